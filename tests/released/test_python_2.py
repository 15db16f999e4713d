"""What version 0.2 added to Python: triage, pictures, saving, and three kinds of mixture."""

from pathlib import Path

import numpy as np
import pytest

import emlib

FAITHFUL = Path(__file__).parents[2] / "emlib/data/samples/faithful.csv"


@pytest.fixture(scope="module")
def found():
    columns = ["eruptions", "waiting"]
    return emlib.triage(FAITHFUL, columns, None, 0, undo=["log"], log=[], incomplete="keep")


def test_a_triage_has_its_attributes(found):
    assert (found.finding, found.n_groups, found.support) == ("groups", 2, "clear")
    assert found.labels.shape == (272,) and found.probabilities.shape == (272, 2)
    assert list(found.columns) == list(found.profile.columns) == ["eruptions", "waiting"]
    assert found.at(found.levels[0]).n_groups == found.levels[0] != 2
    assert found.fit.k >= 2 and "2 groups" in found.summary()
    assert all(isinstance(note, str) for note in found.notes)


def test_a_triage_is_saved_and_reported(found, tmp_path):
    emlib.save_model(found, tmp_path / "model.json")
    assert (emlib.load_model(tmp_path / "model.json").predict(FAITHFUL) == found.labels).all()
    emlib.save_report(found, tmp_path / "report.html")
    assert "2 groups" in (tmp_path / "report.html").read_text("utf-8")


def test_a_table_is_fitted_drawn_and_played(found, tmp_path):
    table = emlib.read_table(FAITHFUL, drop_rows=[2], also_missing=["?"])
    assert list(table.source_rows[:2]) == [3, 4]
    fit, choice = emlib.fit(table, 2), emlib.select(table, [1, 2], models=[emlib.Gaussian()])
    assert "waiting" in fit.summary() and "waiting" in choice.summary()
    for result in (fit, choice, found):
        assert emlib.plot(result).data
    emlib.animate(fit, columns=["waiting", "eruptions"]).save(tmp_path / "run.html")
    assert "<html" in (tmp_path / "run.html").read_text("utf-8")
    with pytest.warns(emlib.FitWarning):
        emlib.fit(table, 2, init="random-rows", max_iter=1)


def test_the_new_families_fit():
    rng = np.random.default_rng(0)
    start = emlib.PoissonParams([0.5, 0.5], [[1], [9]])
    counts = emlib.fit(rng.poisson([2] * 200 + [20] * 200), 2, model=emlib.Poisson(), init=start)
    assert counts.params.rates.ravel() == pytest.approx([2, 20], rel=0.1)
    rows = np.r_[rng.normal(0, 1, 200), rng.normal(10, 1, 200)]
    noisy = emlib.fit(np.r_[rows, 30, 45, 60], 2, model=emlib.Gaussian(noise=True))
    assert list(noisy.labels[-3:]) == [-1] * 3 and 0 < noisy.noise_weight < 0.1
    faded = emlib.fit(rows, 6, model=emlib.VariationalGaussian(concentration=0.01))
    assert (faded.params.weights > 0.01).sum() == 2
    held = emlib.fit(rows, 2, model=emlib.FixedCenters(held=1), init=emlib.Centers([[1], [8]]))
    assert held.params.means[0, 0] == 1
