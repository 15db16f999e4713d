"""A model keeps what was done between the file and the fitted table, and does it to new files."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import emlib
from emlib.analysis.saving.model_writing import model_as_json
from emlib.analysis.saving.snippet import snippet
from emlib.figures.report.page import report_html
from tests.support.mixtures import refusal
from tests.support.uploads import MODELS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LOG = MODELS / "v4" / "log.csv"
RESHAPES = [{"per": "customer"}, {"per": "customer", "pivot": ("aisle", "amount")}]


def found_in_log(**reshape):
    return emlib.triage(emlib.reshape(emlib.read_table(LOG, also_missing="999"), **reshape)).at(2)


@pytest.mark.parametrize("reshape", RESHAPES)
def test_the_model_the_snippet_and_the_report_hold_the_reshape(reshape, monkeypatch):
    found = found_in_log(**reshape)
    model = emlib.load_model(model_as_json(found.result))
    for data in (LOG, pd.read_csv(LOG), found.prepared.table):
        assert_allclose(model.predict_proba(data), found.probabilities, atol=1e-9)
    monkeypatch.chdir(LOG.parent)
    exec(snippet(found.result, {"also_missing": "999"}), names := {})
    assert_array_equal(names["found"].labels, found.labels)
    assert "Made one row per “customer”" in report_html(found.result)


def test_next_months_log_is_added_up_without_its_markers():
    model = emlib.load_model(MODELS / "v4" / "per.json")
    log = b"customer,aisle,amount\nA,food,12\nA,food,999\nA,toys,20\n" + b"B,home,40\n" * 11
    by_hand = pd.DataFrame({"number of rows": [3, 11], "total amount": [32, 440]})
    assert_allclose(model.score_samples(log), model.score_samples(by_hand))
    assert model.predict(log).tolist() == [0, 1]
    assert "customer" in refusal(model.predict, b"aisle,amount\nfood,12\nfood,3\n")


def test_a_model_keeps_what_was_spent_and_dates_written_as_numbers():
    rng, customer = np.random.default_rng(0), np.repeat(range(40), 5)
    log = pd.DataFrame({"customer": [f"c{at}" for at in customer], "qty": rng.integers(1, 20, 200)})
    log["price"] = rng.uniform(1, 5, 200).round(2) + 20 * (customer % 2)
    log["date"] = 20240101 + 100 * rng.integers(3, size=200) + rng.integers(28, size=200)
    found = emlib.triage(emlib.reshape(log, per="customer")).at(2)
    assert {"total qty × price", "days since last date"} <= set(found.answer.recipe.considered)
    model = emlib.load_model(model_as_json(found.result))
    assert_allclose(model.predict_proba(log), found.probabilities, atol=1e-9)


def test_a_name_that_no_new_row_has_adds_up_to_zero():
    model = emlib.load_model(MODELS / "v4" / "pivot.json")
    scores = model.scores(b"customer,aisle,amount\nA,food,12\nA,food,15\nB,home,14\n")
    by_hand = pd.DataFrame({"food": [27, 0], "home": [0, 14], "toys": 0})
    assert_allclose(scores.log_densities, model.score_samples(by_hand))
    assert any("“toys”" in note for note in scores.notes)


def test_a_transposed_table_is_transposed_again():
    rng = np.random.default_rng(0)
    wide = pd.DataFrame(rng.normal(np.repeat([10, 20], 12), 1, (5, 24))).add_prefix("sample ")
    content = wide.set_axis(list("abcde")).rename_axis("gene").to_csv().encode()
    table = emlib.reshape(emlib.read_table(content), transpose=True)
    found = emlib.triage(table).at(2)
    assert_array_equal(emlib.load_model(model_as_json(found.result)).predict(content), found.labels)


def test_only_a_reshape_needs_version_4():
    assert json.loads(model_as_json(found_in_log(per="customer").result))["version"] == 4
    assert json.loads(model_as_json(emlib.triage(np.arange(30.0) ** 2).result))["version"] < 4


@pytest.mark.parametrize("markers", [{"also_missing": 99}, {"missing_in": {"b": 99}}])
@pytest.mark.parametrize("run", [emlib.fit, lambda table, k: emlib.select(table, [k]).best])
def test_a_fit_of_a_table_keeps_its_markers(markers, run, tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal([[0], [8]] * 40, 1, (80, 2)))
    frame = frame.set_axis(["a", "b"], axis=1).round(2)
    frame.loc[:5, "b"] = 99
    content = frame.to_csv(index=False).encode()
    fit = run(emlib.read_table(content, **markers), 2)
    emlib.save_model(fit, tmp_path / "model.json")
    model = emlib.load_model(tmp_path / "model.json")
    assert_allclose(model.score_samples(content), fit.score_samples(frame.replace(99, np.nan)))


def test_ticked_options_are_split_in_a_few_new_rows():
    rng, options = np.random.default_rng(0), np.array(["bus", "bike", "car", "train", "walk"])
    ticks = rng.random((200, 5)) < np.tile(
        [[0.9, 0.9, 0.1, 0.1, 0.5], [0.1, 0.1, 0.9, 0.9, 0.5]], (100, 1)
    )
    frame = pd.DataFrame({"travel": ["; ".join(options[row]) or "walk" for row in ticks]})
    found = emlib.triage(
        emlib.read_table(frame.assign(age=rng.normal(40, 9, 200)).to_csv(index=False).encode())
    ).at(2)
    assert "travel" not in found.columns and len(found.columns) > 3
    first = found.prepared.table.frame[["travel", "age"]][:2]
    model = emlib.load_model(model_as_json(found.result))
    assert_allclose(
        model.predict_proba(first.to_csv(index=False).encode()), found.probabilities[:2]
    )
