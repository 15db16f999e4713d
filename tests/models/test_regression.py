"""Mixtures of regressions, against least squares by hand and a general-purpose optimizer."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats
from scipy.special import expit, logsumexp, softmax

import emlib
from tests.support.families import log_joint
from tests.support.mixtures import refusal

LINES = emlib.Regression("y")


def crossing(n=300, deviations=(0.3, 0.6), seed=0):
    """y = 9 − x + 0.5 z in the even rows, and 1 + 2 x − z in the odd ones."""
    rng = np.random.default_rng(seed)
    x, z, odd = rng.uniform(0, 6, n), rng.normal(size=n), np.arange(n) % 2
    y = np.where(odd, 1 + 2 * x - z, 9 - x + 0.5 * z) + rng.normal(0, np.take(deviations, odd))
    return pd.DataFrame({"x": x, "z": z, "y": y})


@pytest.mark.parametrize("shared", [False, True])
def test_one_iteration_is_weighted_least_squares(shared):
    data = crossing().to_numpy()
    start = emlib.RegressionParams([0.4, 0.6], [[7, 0, 0], [4, 1, 0]], [4, 4])
    model = emlib.Regression(2, shared_variance=shared)
    new = emlib.fit(data, 2, model=model, init=start, max_iter=1, tol=0).params
    resp = softmax(log_joint(start, data), axis=1)
    design, y = np.column_stack([np.ones(len(data)), data[:, :2]]), data[:, 2]
    lines = [np.linalg.lstsq(design * w[:, None], y * w)[0] for w in np.sqrt(resp.T)]
    squares = (resp * (y[:, None] - design @ np.transpose(lines)) ** 2).sum(axis=0)
    assert_allclose(new.coefficients, lines)
    assert_allclose(new.variances, squares.sum() / len(y) if shared else squares / resp.sum(0))


def test_the_fit_is_the_maximum_that_a_general_optimizer_finds():
    frame = crossing()

    def deviance(t):
        weights = expit([t[0], -t[0]])
        params = emlib.RegressionParams(weights, t[1:7].reshape(2, 3), np.exp(t[7:]))
        return -logsumexp(log_joint(params, frame), axis=1).sum()

    best = optimize.minimize(deviance, [0, 9, -1, 0.5, 1, 2, -1, -2, -1])
    fit = emlib.fit(frame, 2, model=LINES)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-3)
    assert_allclose(fit.params.coefficients.ravel(), best.x[1:7], atol=1e-3)
    assert fit.n_parameters == len(best.x)
    assert emlib.fit(frame, 2, model=emlib.Regression("y", True)).n_parameters == len(best.x) - 1


def test_the_search_counts_the_lines():
    assert emlib.select(crossing(), range(1, 5), models=LINES).best.k == 2
    assert emlib.select(crossing().iloc[::2], range(1, 4), models=LINES).best.k == 1


@pytest.mark.parametrize("seed", range(4))
def test_a_thin_line_is_found_within_a_wide_scatter(seed):
    rng = np.random.default_rng(seed)
    x, thin = rng.uniform(1.3, 3, 150), np.arange(150) % 3 == 0
    y = np.where(thin, rng.normal(x, 0.005), rng.normal(1.56 + 0.22 * x, 0.2))
    found = emlib.fit(np.column_stack([x, y]), 2, model=emlib.Regression(1)).params
    assert_allclose(found.coefficients[1], [0, 1], atol=0.02)
    assert np.sqrt(found.variances[1]) == pytest.approx(0.005, rel=0.4)


@pytest.mark.parametrize(("shift", "unit"), [(0, 1e-9), (1.7e9, 60), (-1e4, 1e-3), (0, 1e40)])
def test_units_change_nothing_but_the_numbers(shift, unit):
    frame = crossing()
    plain = emlib.fit(frame, 2, model=LINES)
    moved = frame.assign(x=shift + unit * frame["x"], z=frame["z"] / 1e6, y=1e5 + 50 * frame["y"])
    fit = emlib.fit(moved, 2, model=LINES)
    assert_array_equal(fit.labels, plain.labels)
    assert fit.log_likelihood == pytest.approx(plain.log_likelihood - 300 * np.log(50), abs=1e-3)
    slopes = fit.params.coefficients[:, 1:] * [unit, 1e-6] / 50
    assert_allclose(slopes, plain.params.coefficients[:, 1:], rtol=1e-4)


def test_the_response_may_stand_anywhere_by_name_or_position(tmp_path):
    frame = crossing()
    expected, first = emlib.fit(frame, 2, model=LINES), frame[["y", "x", "z"]]
    for data, response in [(first, "y"), (first, 0), (first.to_numpy(), 0), (first.to_numpy(), -3)]:
        fit = emlib.fit(data, 2, model=emlib.Regression(response))
        assert_allclose(fit.params.coefficients, expected.params.coefficients)
        emlib.save_model(fit, tmp_path / "lines.json")
        saved = emlib.load_model(tmp_path / "lines.json")
        assert_array_equal(saved.predict(data), expected.labels)
        assert_allclose(saved.score_samples(data), expected.score_samples(frame))


def test_rows_with_a_blank_do_not_move_the_lines_and_are_told_of():
    frame = crossing()
    frame.loc[:9, "x"] = frame.loc[5:19, "y"] = np.nan
    fit, complete = (emlib.fit(rows, 2, model=LINES, tol=1e-10) for rows in (frame, frame.dropna()))
    assert fit.log_likelihood == pytest.approx(complete.log_likelihood)
    assert_allclose(fit.params.coefficients, complete.params.coefficients, atol=1e-4)
    assert_allclose(fit.responsibilities[:20], np.tile(fit.params.weights, (20, 1)))
    assert "lack the response or a predictor: 20" in fit.notes[0]


def test_a_blank_response_is_filled_from_the_lines_and_a_blank_predictor_stays():
    fit = emlib.fit(crossing(), 2, model=LINES)
    new = pd.DataFrame({"x": [2.0, np.nan], "z": [1.0, 1.0], "y": [np.nan, 3.0]})
    with pytest.warns(UserWarning, match="'x' keeps 1 blank"):
        filled = fit.impute(new)
    expected = fit.params.weights @ fit.params.coefficients @ [1, 2, 1]
    assert_allclose(filled, [[2, 1, expected], [np.nan, 1, 3]])


def test_a_line_through_two_far_rows_is_degenerate_and_a_prior_prevents_it():
    x = np.r_[np.linspace(0, 1, 30), 0.2, 0.8]
    data = np.column_stack([x, np.r_[stats.norm.rvs(size=30, random_state=0), 40, 60]])
    start = emlib.RegressionParams([0.9, 0.1], [[0, 0], [50, 0]], [1, 100])
    with pytest.warns(emlib.FitWarning, match="Cluster 2 collapsed"):
        emlib.fit(data, 2, model=emlib.Regression(1), init=start)
    assert not emlib.fit(data, 2, model=emlib.Regression(1, prior=1), init=start).degenerate


def test_the_summary_names_each_coefficient():
    told = str(emlib.fit(crossing(), 2, model=LINES).summary())
    assert "intercept of y" in told and "slope on z" in told and "mean of" not in told


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f.drop(columns="y"), "The response 'y' is not a column. Choose one of “x” and"),
        (lambda f: f.assign(y=np.nan), "The response 'y' has no values"),
        (lambda f: f.assign(y=3.0), "The response 'y' is constant"),
        (lambda f: f.assign(y="high"), "The response 'y' does not hold numbers"),
        (lambda f: f.assign(y=2 * f["x"] - f["z"]), "The response 'y' is determined by"),
        (lambda f: f.assign(z="north"), "The predictor 'z' does not hold numbers"),
        (lambda f: f.assign(z=1.0), "The predictor 'z' is constant"),
        (lambda f: f.assign(w=f["x"] - 2 * f["z"] + 5), "The predictor 'w' is determined by"),
        (lambda f: f[["y"]], "needs a predictor beside 'y'"),
        (lambda f: f.assign(x=f["x"].where(f.index < 3)), "more than 3 rows with every cell"),
    ],
)
def test_bad_data_is_refused_by_name(change, message):
    assert message in refusal(emlib.fit, change(crossing()), 2, model=LINES)


def test_bad_settings_are_refused():
    assert "name or position of one column" in refusal(emlib.Regression, ["x", "y"])
    assert "True or False" in refusal(emlib.Regression, "y", shared_variance="yes")
    assert "cannot draw new rows" in refusal(emlib.fit(crossing(), 2, model=LINES).sample, 5)
    both = [LINES, emlib.Gaussian()]
    assert "cannot be compared" in refusal(emlib.select, crossing(), [1, 2], models=both)
