"""The voters, how steady their answer is, and the tables on which it once went wrong."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.cluster import AgglomerativeClustering, KMeans
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score

import emlib
from emlib.analysis.triage import candidates, vote
from emlib.analysis.triage.sample import MOST_ROWS, sample_of
from emlib.analysis.triage.voters import Voters, agreements
from emlib.data.samples import load_sample
from tests.support.mixtures import pair

FIXTURES = Path(__file__).parents[2] / "fixtures"


@cache
def case(name):
    return emlib.triage(FIXTURES / "answers" / f"{name}.csv")


def apart(distance, n=200, seed=0):
    rows = np.random.default_rng(seed).normal(size=(n, 2))
    rows[: n // 2, 0] += distance
    return rows


def test_agreement_is_the_adjusted_rand_index():
    rng = np.random.default_rng(0)
    some, others = rng.integers(3, size=(4, 90)), rng.integers(5, size=(2, 90))
    others[0, :60] = some[0, :60]
    expected = [[adjusted_rand_score(a, b) for b in others] for a in some]
    assert_allclose(agreements(some, others), expected, atol=1e-12)


def test_ward_and_k_means_vote_as_scikit_learn_would():
    rows, _ = make_blobs(300, 3, centers=4, cluster_std=2.5, random_state=1)
    ((ward, k_means, _),) = Voters(rows).partitions([4], np.random.default_rng(0))
    assert adjusted_rand_score(ward, AgglomerativeClustering(4).fit_predict(rows)) == 1
    assert (
        adjusted_rand_score(k_means, KMeans(4, n_init=10, random_state=0).fit_predict(rows)) > 0.97
    )


def test_the_spectral_voter_follows_curves_where_k_means_does_not():
    rows, moon = make_moons(300, noise=0.05, random_state=0)
    ((_, k_means, spectral),) = Voters(rows).partitions([2], np.random.default_rng(0))
    assert adjusted_rand_score(moon, spectral) > 0.95 and adjusted_rand_score(moon, k_means) < 0.5


@pytest.mark.parametrize("name", ["penguins", "wine"])
def test_neither_order_nor_seed_changes_the_answer(name):
    table = load_sample(name)
    found = emlib.triage(table)
    rng = np.random.default_rng(0)
    rows, columns = rng.permutation(len(table.frame)), rng.permutation(table.frame.columns)
    shuffled = emlib.triage(table.frame.iloc[rows][columns], columns=found.answer.recipe.considered)
    assert found.n_groups == 3 and np.array_equal(shuffled.labels, found.labels[rows])
    assert [emlib.triage(table, seed=seed).n_groups for seed in (1, 2)] == [3, 3]


def test_a_large_table_is_sampled_at_random_whatever_its_order():
    frame = pd.DataFrame(np.random.default_rng(0).random((10_000, 2)), columns=["a", "b"])
    samples = [
        sample_of(each, None, np.random.default_rng(0)) for each in (frame, frame.sort_values("a"))
    ]
    pd.testing.assert_frame_equal(samples[0].rows, samples[1].rows)
    assert len(samples[0].rows) == MOST_ROWS and samples[0].partial
    assert_allclose(samples[0].rows.quantile([0.1, 0.9]), [[0.1] * 2, [0.9] * 2], atol=0.03)


def test_a_group_at_the_end_of_a_large_table_is_found():
    rows = np.random.default_rng(0).normal(size=9_000) + 9 * (np.arange(9_000) >= 7_000)
    assert np.bincount(emlib.triage(rows).labels).tolist() == [7_000, 2_000]


def test_answer_patterns_with_counts_give_the_classes_of_the_people():
    rng = np.random.default_rng(0)
    side = rng.integers(2, size=(100_000, 1))
    answers = np.where(rng.random((100_000, 13)) < 0.85, side, 1 - side)
    patterns, counts = np.unique(answers, axis=0, return_counts=True)
    found = emlib.triage(patterns, weights=counts)
    assert len(patterns) > MOST_ROWS and (found.finding, found.n_groups) == ("groups", 2)


def test_groups_that_overlap_are_weak_evidence_and_far_ones_are_clear():
    near, far = emlib.triage(apart(3.5, 120)), emlib.triage(apart(7, 120))
    assert (near.finding, near.n_groups, near.support) == ("weak", 2, "overlapping")
    assert (far.finding, far.n_groups, far.support) == ("groups", 2, "clear")
    assert "weak" in near.headline and f"{far.solution.agreement:.0%}" in far.trust
    assert min(far.solution.stability) == 1 > max(near.solution.stability) > 0.8


def test_a_clear_dip_is_not_clear_groups_without_agreement(monkeypatch):
    for module in (vote, candidates):
        monkeypatch.setattr(module, "agreements", lambda a, b: 0.4 * agreements(a, b))
    found = emlib.triage(np.c_[pair(), pair()[::-1] + apart(0)])
    assert found.solution.border.dip.score > 5
    assert (found.finding, found.support) == ("weak", "overlapping")


def test_two_counts_that_are_close_are_both_named():
    found = emlib.triage(load_sample("penguins"))
    assert found.answer.rival == 2 and "2 groups are nearly as good" in found.trust
    assert emlib.triage(pair()).answer.rival is None


def test_long_groups_side_by_side_are_found_although_k_means_cuts_across_them():
    rng, side = np.random.default_rng(0), np.arange(400) % 2
    along = rng.normal(0, 6, (400, 1))
    rows = along + rng.normal(0, 0.3, (400, 4)) + np.outer(side, [1, -1, 1, -1])
    assert adjusted_rand_score(side, emlib.triage(rows).labels) > 0.95


def test_latent_classes_without_a_dip_are_mentioned():
    rng = np.random.default_rng(0)
    answers = rng.normal(size=(800, 1)) + 1.3 * rng.normal(size=(800, 8)) > 0
    found = emlib.triage(answers)
    assert found.finding == "none" and "latent classes fit far better" in found.trust


@pytest.mark.parametrize("name", ["categories_ignored", "break_offs", "counts_as_codes"])
def test_two_groups_are_found_among_categories_blanks_and_counts(name):
    assert (case(name).finding, case(name).n_groups) == ("groups", 2)


def test_a_column_that_is_mostly_zero_is_used():
    assert "mortgage" in case("mostly_zero_dropped").columns


def test_five_segments_are_supported():
    assert 5 in case("five_segments").answer.offered
    assert case("five_segments").at(5).support != "not supported"


def test_rows_that_share_one_far_value_are_a_group_or_are_mentioned():
    found = case("point_mass")
    assert found.n_groups == 2 or any("the same value" in note for note in found.notes)


def test_with_no_groups_there_are_segments_to_show():
    found = emlib.triage(FIXTURES / "descriptions" / "no_segments_shown.csv")
    assert (found.finding, found.n_groups, found.labels.any()) == ("none", 1, False)
    assert found.answer.segments in found.levels and len(set(found.at(30).labels)) == 30


def test_rare_values_in_a_wide_table_do_not_take_the_axes_from_its_groups():
    rng, side = np.random.default_rng(0), np.arange(200) % 2
    telling = rng.normal(size=(200, 6)) + 3.0 * side[:, None]
    # Fifteen sets of twelve columns, each far from zero in two rows of its own.
    rare = np.repeat(np.arange(200)[:, None] // 2 == np.arange(15), 12, axis=1)
    rows = np.hstack([telling, 30.0 * rare + rng.normal(size=rare.shape)])
    found = emlib.triage(rows, undo=["outliers", "noise"])
    assert adjusted_rand_score(side[30:], found.labels[30:]) > 0.95


def test_a_table_of_a_few_rows_is_undecided_but_shows_its_two_segments():
    found = emlib.triage(apart(9, 8))
    assert found.finding == "undecided" and found.described.k == 2
    assert adjusted_rand_score(np.arange(8) < 4, found.described.labels) == 1
