"""The numbers of "Lines, not lumps", by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from emlib.analysis import arithmetic
from emlib.lessons.common.fitted import fitted
from emlib.lessons.lines import numbers
from tests.support.runs import analysis_of, played


def responsibilities(params, x, y):
    intercepts, slopes = params.coefficients.T[:, :, None]
    bells = stats.norm(intercepts + slopes * x, np.sqrt(params.variances)[:, None])
    products = params.weights[:, None] * bells.pdf(y)
    return products / products.sum(axis=0)


def test_the_first_m_step_is_weighted_least_squares():
    run = fitted(numbers.settings())
    (x, y), new = run.fit.problem.rows.values, run.fit.steps[2].params
    resp = responsibilities(run.fit.steps[0].params, x, y)
    for at, line in enumerate(numbers.first_lines(run)):
        slope, intercept = np.polyfit(x, y, 1, w=np.sqrt(resp[at]))
        assert_allclose([line.count, line.intercept], [resp[at].sum(), intercept])
        assert_allclose([line.intercept, line.slope], new.coefficients[at])
        assert line.slope == pytest.approx(slope)


@pytest.mark.parametrize("separation", numbers.SEPARATIONS)
def test_the_lines_cross_and_share_the_row_at_the_crossing(separation):
    run = fitted(numbers.settings(separation))
    params, row = run.fit.params, numbers.row_at_the_crossing(run)
    x, y = run.fit.problem.rows.values[:, row]
    assert params.coefficients[0, 1] < 0 < params.coefficients[1, 1]
    assert_allclose(params.coefficients @ [1, x], y, atol=0.3)
    assert_allclose(responsibilities(params, x, y), 0.5, atol=0.05)


def test_lines_and_ellipses_sort_the_rows_and_k_means_cannot():
    right = {}
    for model in ("regression", *numbers.LUMPS.values()):
        run = fitted(numbers.settings(model=model))
        same = np.mean((run.prepared.original("group") == "A") == run.fit.labels)
        right[model] = numbers.share_right(run)
        assert right[model] == pytest.approx(max(same, 1 - same))
    assert right["kmeans"] < 0.75 and min(right["gaussian"], right["regression"]) > 0.95


def test_the_panels_arithmetic_is_that_of_the_normal_equations():
    run = analysis_of(data="lines", dim=3, response="x1", max_iter=4)
    *predictors, y = run.prepared.table.frame[["x2", "x3", "x1"]].to_numpy().T
    design, step = np.array([np.ones(len(y)), *predictors]), run.fit.steps[3]
    resp = step.responsibilities(run.fit.problem.rows)[1]
    line = arithmetic.m_step(run, 2, 1).line
    assert_allclose(line.gram, design * resp @ design.T)
    assert_allclose(line.products, design * resp @ y)
    assert_allclose(line.gram @ line.coefficients, line.products)
    assert line.squares == pytest.approx(resp @ (y - line.coefficients @ design) ** 2)
    row = arithmetic.e_step(run, 2, 7)
    assert_allclose(row.residuals, y[7] - step.params.coefficients @ design[:, 7])
    assert_allclose(row.log_densities, stats.norm(0, row.deviations).logpdf(row.residuals))


def test_the_scene_draws_each_line_with_the_other_predictors_at_their_means():
    run = analysis_of(data="lines", dim=3, x="x2", max_iter=4)
    content, params, frame = played(run), run.fit.params, run.prepared.table.frame
    scene = content["runs"][0]["scene"]
    assert (scene["kind"], scene["xTitle"], scene["yTitle"]) == ("regression", "x2", "x3")
    x, y, slopes, deviations = content["runs"][0]["states"][-1].reshape(2, 4).T
    assert_allclose(y, params.coefficients[:, :2] @ [1, frame["x1"].mean()] + slopes * x)
    assert_allclose([slopes, deviations**2], [params.coefficients[:, 2], params.variances])
    assert any("other predictors at their means" in note for note in content["notes"])
