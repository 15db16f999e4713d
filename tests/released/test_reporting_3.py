"""What release 0.3 promises after a fit. Never edit this file."""

import numpy as np
import pytest

import emlib


@pytest.fixture(scope="module")
def answers():
    rng = np.random.default_rng(0)
    member = rng.integers(2, size=300)
    return rng.binomial(1, 0.1 + 0.8 * member[:, None], (300, 4)), rng.normal(3 * member)


@pytest.fixture(scope="module")
def fit(answers):
    return emlib.fit(answers[0], 2, model=emlib.Bernoulli())


def test_diagnostics(fit):
    checked = emlib.diagnostics(fit)
    assert checked.classification.shape == (2, 2) and 0.7 < checked.entropy < 1
    assert checked.g2 > 0 and checked.x2 > 0 and checked.dof == 6 and 0 < checked.p_value < 1
    assert checked.bivariate_residuals.shape == (4, 4) and not checked.sparse
    assert not checked.notes and "entropy" in checked.summary()


def test_outcome_means(fit, answers):
    means = emlib.outcome_means(fit, values=answers[1], seed=1)
    assert {"mean", "standard_error", "low", "high", "uncorrected"} <= set(means.columns)
    assert sorted(means["mean"]) == pytest.approx([0, 3], abs=0.3)
    assert {"statistic", "dof", "p_value", "notes"} <= set(means.attrs)
    assert emlib.outcome_means(fit, ["a", "b", "c"] * 100)["mean"].shape == (2, 3)


def test_intervals(fit):
    bounds = emlib.intervals(result=fit, resamples=40, seed=1, columns=None)
    assert {"cluster", "column", "level", "figure", "counted_by"} <= set(bounds.columns)
    sizes = bounds.query("figure == 'size' and counted_by == 'probabilities'")
    assert len(sizes) == 2 and (sizes["low"] < sizes["estimate"]).all()
    assert (sizes["estimate"] < sizes["high"]).all()


def test_bootstrap_test(answers):
    test = emlib.bootstrap_test(answers[0], k=2, model=None, draws=3, seed=1, weights=None)
    assert test.statistic > test.simulated.max() and test.p_value == 0.25
    assert "p = 0.250" in test.summary()
