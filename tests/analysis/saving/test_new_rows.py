import warnings

import numpy as np
import pandas as pd
import pytest

import emlib
from emlib.analysis.saving.model_writing import model_as_json
from tests.support.exports import as_text

RNG = np.random.default_rng(0)
TALL = np.arange(80) % 2 == 0
HEIGHTS = np.where(TALL, 1.85, 1.6) + RNG.normal(0, 0.02, 80).round(3)


def model_of(frame, tmp_path, family=None):
    emlib.save_model(emlib.fit(frame, 2, model=family), tmp_path / "model.json")
    return emlib.load_model(tmp_path / "model.json")


def tabbed(*cells, name="height"):
    return as_text([["who", name], *([f"P{at}", cell] for at, cell in enumerate(cells))], "\t")


@pytest.mark.parametrize(
    ("unit", "cells", "mark"),
    [
        (1, ["1,602", "1,851", "1,599"], "comma"),
        (1000, ["1,602", "1,851", "1,599"], "point"),
        (1000, ["1.602", "1.851", "1.599"], "comma"),
        (1, ["1.602", "1.851", "1.599"], "point"),
    ],
)
def test_the_model_settles_the_decimal_mark(tmp_path, unit, cells, mark):
    model = model_of(pd.DataFrame({"height": HEIGHTS * unit}), tmp_path)
    right = model.scores(pd.DataFrame({"height": np.array([1.602, 1.851, 1.599]) * unit}))
    for data in (tabbed(*cells), emlib.read_table(tabbed(*cells))):
        scores = model.scores(data)
        np.testing.assert_allclose(scores.log_densities, right.log_densities)
        assert scores.table.frame["height"][0] == pytest.approx(1.602 * unit)
        (note,) = scores.notes
        assert f"the {mark} was taken" in note


def test_a_decimal_mark_that_was_set_stands_and_earns_a_warning(tmp_path):
    model = model_of(pd.DataFrame({"height": HEIGHTS}), tmp_path)
    with pytest.warns(UserWarning, match="far outside the fitted range.*1,599 to 1,851"):
        model.predict(emlib.read_table(tabbed("1,602", "1,851", "1,599"), decimal="."))


@pytest.mark.parametrize("family", [None, emlib.KMeans(), emlib.StudentT()])
def test_only_far_values_earn_a_warning(tmp_path, family):
    model = model_of(pd.DataFrame({"height": HEIGHTS}), tmp_path, family)
    with warnings.catch_warnings(action="error"):
        model.predict(pd.DataFrame({"height": HEIGHTS}))
    with pytest.warns(UserWarning, match="most values lie far outside"):
        model.predict(pd.DataFrame({"height": HEIGHTS * 100}))
    with pytest.warns(UserWarning, match="1 value lies far outside"):
        model.predict(pd.DataFrame({"height": [*HEIGHTS, 99]}))


def test_the_readers_notes_on_the_models_columns_are_passed_on(tmp_path):
    model = model_of(pd.DataFrame({"height": HEIGHTS}), tmp_path)
    rows = [["Title"], ["height", "fee"], ["<1.55", "$3"], [1.86, "$4"], [1.61, "$7"]]
    skipped, limit = model.scores(as_text(rows)).notes
    assert "Title" in skipped and "“<1.55”" in limit


@pytest.mark.parametrize("fitted", [("yes", "no"), (1, 0), (True, False), ("Ja", "Nein")])
@pytest.mark.parametrize("new", [("Yes", "NO"), ("TRUE", "FALSE"), ("1", "0")])
def test_yes_is_yes_however_it_is_spelled(tmp_path, fitted, new):
    frame = pd.DataFrame({"member": np.where(np.arange(80) % 5, *fitted)})
    model = model_of(frame, tmp_path, emlib.Bernoulli() if fitted[0] == 1 else emlib.Categorical())
    scores = model.scores(tabbed(*new, name="member"))
    np.testing.assert_allclose(scores.log_densities, np.log([0.8, 0.2]), atol=0.05)
    assert not scores.notes


def test_a_columns_own_codes_and_ticks_go_with_the_model():
    rows = [["x" if at % step else "" for step in (3, 4, 5)] for at in range(60)]
    rows = [[at, *row, "abz"[at % 3]] for at, row in enumerate(rows)]
    names = ["id", "bus", "car", "bike", "q"]
    found = emlib.triage(emlib.read_table(as_text([names, *rows]), missing_in={"q": "z"}))
    model = emlib.load_model(model_as_json(found.result))
    whole = model.scores(found.prepared.table).log_densities
    for at in (0, 1, 2):  # alone in its file, a row shows no column to be one of ticks
        scores = model.scores(as_text([names, rows[at]]))
        assert (scores.log_densities[0], scores.notes) == (pytest.approx(whole[at]), ())
