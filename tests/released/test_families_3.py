"""Imputation, the negative binomial and mixtures of regressions, as users call them."""

import json

import numpy as np
import pandas as pd
from click.testing import CliRunner

import emlib
from emlib.cli import main

RNG = np.random.default_rng(0)
X, ODD = RNG.uniform(0, 10, 120), np.arange(120) % 2
LINES = pd.DataFrame({"x": X, "y": np.where(ODD, 2 * X, 30 - X) + RNG.normal(0, 0.5, 120)})
COUNTS = RNG.negative_binomial(3, np.where(ODD, 0.05, 0.7), (2, 120)).T


def test_impute_keeps_the_shape_and_fills_the_blanks():
    gaps = LINES.mask(np.eye(120, 2, dtype=bool))
    filled = emlib.fit(gaps, 2).impute(gaps)
    assert list(filled) == ["x", "y"] and filled.notna().all(axis=None)


def test_a_regression_and_its_parameters():
    start = emlib.RegressionParams(
        weights=[0.5, 0.5], coefficients=[[25, 0], [5, 1]], variances=[9, 9]
    )
    model = emlib.Regression(response="y", shared_variance=True)
    fit = emlib.fit(LINES, 2, model=model, init=start)
    np.testing.assert_allclose(fit.params.coefficients, [[30, -1], [0, 2]], atol=0.4)
    assert fit.params.variances.shape == (2,)


def test_a_negative_binomial_and_its_parameters():
    start = emlib.NegativeBinomialParams(
        weights=[0.5, 0.5], means=[[1, 1], [40, 40]], sizes=np.ones((2, 2))
    )
    fit = emlib.fit(COUNTS, 2, model=emlib.NegativeBinomial(), init=start)
    assert (fit.labels == ODD).all() and fit.params.sizes.shape == fit.params.means.shape == (2, 2)


def test_the_command_fits_a_regression(tmp_path):
    LINES[["y", "x"]].to_csv(path := tmp_path / "lines.csv", index=False)
    options = ["--model", "regression", "--response", "y", "--shared-variance", "--json"]
    facts = json.loads(CliRunner().invoke(main, ["fit", str(path), *options]).stdout)
    assert (facts["k"], facts["response"], len(set(facts["variances"]))) == (2, "y", 1)
    np.testing.assert_allclose(facts["coefficients"], [[30, -1], [0, 2]], atol=0.4)


def test_links_to_the_families_and_their_lessons(visit):
    for link in (
        "/?data=lines&dim=3&model=regression&response=x2&shared_variance=1",
        "/?data=coins&model=negative-binomial",
        "/learn?lesson=filling-in-the-blanks",
        "/learn?lesson=lines-not-lumps",
    ):
        assert visit(link).complaints == []
