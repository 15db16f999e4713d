"""Rules of thumb, applied as a person would: from their words alone."""

import re

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import cross_val_score
from sklearn.tree import DecisionTreeClassifier

from tests.support.answers import labelled


def holds(clause, frame):
    if match := re.fullmatch("(.+) is (not )?(“.+”)", clause):
        cells, named = frame[match[1]], re.findall("“(.+?)”", match[3])
        return cells.isin(named) != bool(match[2])
    match = re.fullmatch(r"(.+?)(?: over ([^ ]+?),?)?(?: (?:up to|is) ([^ ]+))?", clause)
    low, high = (
        text and float(text.replace("−", "-").replace(",", "")) for text in match.groups()[1:]
    )
    cells = frame.eval(match[1].replace("−", "-"))
    return (cells > (-np.inf if low is None else low)) & (
        cells <= (np.inf if high is None else high)
    )


def typed_by_hand(rules, frame):
    labels = np.full(len(frame), -1)
    for line in rules.lines:
        conditions, number = re.fullmatch(r"(.+): cluster (\d+)", line).groups()
        rows = np.all([holds(clause, frame) for clause in conditions.split(" and ")], axis=0)
        assert (labels[rows] < 0).all(), "two rules hold for one row"
        labels[rows] = int(number) - 1
    return labels


def customers(n, seed, k=4):
    centers = np.random.default_rng(k).normal(0, 2, (k, 3))
    rng = np.random.default_rng(seed)
    labels = rng.integers(k, size=n)
    a, b, c = rng.normal(centers[labels]).T
    plan = np.where(rng.random(n) < 0.8, labels % 3, rng.integers(3, size=n))
    columns = {"spend": 9000 * np.exp(a), "age": b * 5 + 40, "dose": c / 1000}
    return pd.DataFrame(columns | {"plan": np.array(["basic", "plus", "max"])[plan]}), labels


@pytest.mark.parametrize("k", [2, 3, 4, 6])
def test_the_stated_accuracy_is_that_of_the_words_on_new_rows(k):
    frame, labels = customers(1200, 0, k)
    rules = labelled(frame, labels, columns=tuple(frame), label="").rules
    new, truth = customers(5000, 1, k)
    assert (typed_by_hand(rules, new) == truth).mean() == pytest.approx(rules.accuracy, abs=0.035)
    assert len(rules.lines) <= k + 3
    peer = DecisionTreeClassifier(max_leaf_nodes=k + 3, random_state=0)
    assert rules.accuracy > cross_val_score(peer, pd.get_dummies(frame), labels).mean() - 0.035


def test_rules_for_random_labels_are_not_flattered_by_their_own_rows():
    rng = np.random.default_rng(0)
    frame, labels = (
        pd.DataFrame(rng.normal(size=(80, 20))).add_prefix("x"),
        rng.integers(2, size=80),
    )
    rules = labelled(frame, labels).rules
    assert (typed_by_hand(rules, frame) == labels).mean() > 0.75 > 0.66 > rules.accuracy
    assert "rough" in rules.accuracy_text


def test_a_threshold_is_round_and_lies_in_the_gap():
    rng = np.random.default_rng(0)
    flipper = np.r_[rng.uniform(170, 203.3, 99), rng.uniform(216.1, 230, 99)]
    rules = labelled(pd.DataFrame({"flipper": flipper}), np.repeat([0, 1], 99)).rules
    assert rules.text == (
        "flipper up to 210: cluster 1\nflipper over 210: cluster 2\n"
        "Right for 100% of rows that the rules were not made from."
    )


def test_a_blank_where_a_rule_asks_counts_as_wrong():
    rng, labels = np.random.default_rng(0), np.repeat([0, 1], 100)
    frame = pd.DataFrame({"x": rng.normal(labels * 20.0), "y": rng.normal(size=200)})
    frame.loc[::10, "x"] = np.nan
    rules = labelled(frame, labels).rules
    assert rules.accuracy == pytest.approx(0.9)
    assert "The 10% with a blank" in rules.accuracy_text


def test_ordered_answers_are_cut_once():
    scale = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
    codes = np.resize(range(5), 200)
    frame = pd.DataFrame({"happy": pd.Categorical.from_codes(codes, scale, ordered=True)})
    assert labelled(frame, (codes > 2).astype(int), columns=("happy",), label="").rules.lines == (
        "happy is “Strongly disagree” to “Neutral”: cluster 1",
        "happy is “Agree” or “Strongly agree”: cluster 2",
    )


def test_one_cluster_has_no_rules():
    assert labelled(customers(50, 0)[0], np.zeros(50, int)).rules.text == ""
