import re

import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter
from numpy.testing import assert_allclose, assert_array_equal

import emlib
from tests.support.families import FAMILIES
from tests.support.mixtures import SAMPLES, pair


def line(result, name):
    """The numbers on the summary's line that begins with `name`."""
    cells = re.search(rf"^{re.escape(name)}  (.*)", result.summary(), re.MULTILINE)[1]
    return [float(cell.replace(",", "")) for cell in cells.split()]


def test_a_fits_summary_gives_each_columns_figures_under_its_name():
    frame = pd.read_csv(SAMPLES / "penguins.csv").dropna()[["island", "body_mass_g", "sex"]]
    labels = pd.factorize(frame.body_mass_g > 4_000)[0]
    fit = emlib.fit(frame, 2, model=emlib.Mixed(), labels=labels)
    assert line(fit, "rows") == np.bincount(labels).tolist()
    assert_allclose(
        line(fit, "mean of body_mass_g"), frame.body_mass_g.groupby(labels).mean(), atol=0.5
    )
    for column, level in (("island", "Dream"), ("sex", "male")):
        proportions = (frame[column] == level).groupby(labels).mean()
        assert_allclose(line(fit, f"P({column} = {level})"), proportions, atol=1e-3)


def test_a_yes_or_no_column_gives_the_chance_of_its_second_word():
    fit = emlib.fit(pd.DataFrame({"ill": ["yes", "no", "no", "no"]}), 1, model=emlib.Bernoulli())
    assert line(fit, "P(ill = yes)") == [0.25]


def test_means_far_from_zero_are_still_told_apart():
    fit = emlib.fit(pair()[:, 0] + 1e7, 2)
    assert_allclose(line(fit, "mean of x1"), fit.params.means[:, 0], rtol=0, atol=0.06)


@pytest.mark.parametrize("family", {type(f.model): f for f in FAMILIES}.values(), ids=str)
def test_every_family_has_a_summary(family):
    fit = family.fit(family.draw(90)[0], 2, init="k-means++")
    assert_allclose(line(fit, "weight"), fit.params.weights, atol=1e-3)
    assert "x3" in fit.summary()


def test_a_selections_summary_has_the_best_score_at_each_k():
    choice = emlib.select(pair(), [1, 2, 3], models=[emlib.Gaussian(), emlib.Gaussian("tied")])
    assert choice.summary().startswith("The best BIC is at K = 2")
    rows = re.findall(
        r"^\d +Gaussian \(\w+\) +([\d,.]+) +([\d,.]+)$", choice.summary(), re.MULTILINE
    )
    best = choice.table.groupby("k").bic.min()
    shown = [[float(cell.replace(",", "")) for cell in row] for row in rows]
    assert_allclose(shown, np.c_[best, best - best.min()], atol=0.006)


@pytest.mark.parametrize(
    "make",
    [
        lambda frame: emlib.fit(frame, 2),
        lambda frame: emlib.select(frame, [1, 2], models=[emlib.KMeans()]),
        emlib.triage,
    ],
    ids=["fit", "select", "triage"],
)
def test_a_result_shows_as_its_summary_and_names_stay_text(make):
    result = make(pd.DataFrame(pair(), columns=["<img src=x>\x1b[2J", "b"]))
    for shown in (result, result.summary()):
        formats, _ = DisplayFormatter().format(shown)
        assert formats["text/plain"] == str(shown) == result.summary()
        assert "<img src=x>" in str(shown) and "\x1b" not in str(shown)
        assert "&lt;img src=x&gt;" in formats["text/html"] and "<img" not in formats["text/html"]


def test_a_fit_predicts_the_rows_of_a_table():
    table = emlib.read_table(SAMPLES / "iris.csv")
    fit = emlib.fit(table, 3, restarts=1)
    assert_array_equal(fit.predict(table), fit.labels)
