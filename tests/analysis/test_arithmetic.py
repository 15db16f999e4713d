import numpy as np
import pytest

from emlib.analysis import arithmetic
from emlib.figures.formulas import cluster_lines, from_log, row_lines
from tests.support.runs import analysis_of

THREE_POINTS = {
    "data": "drawn",
    "points": (10, 5, 2, 1, 3, 7),
    "k": 3,
    "centers": (3, 4, 6, 3, 4, 6),
}
WITH_SEX = {"data": "penguins", "columns": ("body_mass_g", "bill_depth_mm", "sex", "island")}


def test_three_points_by_hand():
    analysis = analysis_of(**THREE_POINTS, start_variance=3.0)
    row = arithmetic.e_step(analysis, 1, 0)
    np.testing.assert_allclose(np.exp(row.log_products), [4.25067e-6, 6.30855e-4, 3.71046e-5], 1e-5)
    np.testing.assert_allclose(row.posterior, [0.006323, 0.938479, 0.055198], atol=1e-6)
    cluster = arithmetic.m_step(analysis, 1, 0)
    assert (cluster.count, cluster.weight) == pytest.approx((1.052262, 0.350754), abs=1e-6)
    np.testing.assert_allclose(
        cluster.weighted_sum / cluster.count, [2.270076, 2.356046], atol=1e-6
    )
    covariance = (cluster.outer_products / cluster.count).ravel()
    np.testing.assert_allclose(covariance, [0.533659, 1.158072, 1.158072, 6.249341], atol=1e-6)


def test_k_means_shows_distances():
    analysis = analysis_of(**THREE_POINTS, model="kmeans")
    table = row_lines(analysis, arithmetic.e_step(analysis, 1, 0))[-1]
    assert [row[1:] for row in table.rows] == [["7.071", ""], ["4.472", "✓"], ["6.083", ""]]


@pytest.mark.parametrize(
    "changes",
    [
        {"standardize": True},
        {"data": "wine", "covariance": "diag"},
        {"data": "blobs", "n": 20_000, "max_iter": 3},
        {"model": "kmeans"},
        {"model": "soft-kmeans"},
        {"model": "student-t"},
        {"assignment": "stochastic"},
        {"data": "iris", "known": 30},
        {"data": "coins"},
        {"data": "binary", "assignment": "hard"},
        {"data": "survey"},
        WITH_SEX,
    ],
    ids=str,
)
def test_the_sums_shown_give_the_step_on_screen(changes):
    analysis = analysis_of(**changes)
    step, resp = arithmetic.m_step(analysis, 2, 1), analysis.fit.steps[3].responsibilities()
    assert step.count == pytest.approx(resp[1].sum())
    np.testing.assert_allclose(arithmetic.e_step(analysis, 2, 7).assigned, resp[:, 7], atol=1e-9)
    if step.mean is not None:
        np.testing.assert_allclose(step.weighted_sum / step.divisors, step.mean)
    if step.mean is not None and changes.get("model") != "student-t":
        rows = np.column_stack(list(map(analysis.prepared.original, analysis.prepared.transforms)))
        # Where a row lacks all its numbers, their expected value is the cluster's mean.
        rows = np.where(np.isnan(rows), analysis.fit.steps[3].params.means[1], rows)
        np.testing.assert_allclose(step.weighted_sum, resp[1] @ rows)
    if step.covariance is not None:
        np.testing.assert_allclose(step.outer_products / step.count, step.covariance)
    if step.estimates is not None:
        np.testing.assert_allclose(step.numerators / step.denominators, step.estimates, atol=1e-8)


@pytest.mark.parametrize(
    ("changes", "said"),
    [({"covariance": "tied"}, "tied structure"), ({"prior": 3.0}, "adjusted for the prior")],
)
def test_a_covariance_that_is_not_the_plain_quotient_says_why(changes, said):
    analysis = analysis_of(**changes)
    assert said in cluster_lines(analysis, arithmetic.m_step(analysis, 1, 0))[-1].words


def test_densities_too_small_for_a_float_are_still_shown():
    assert from_log(np.log(2.5) - 400 * np.log(10)) == "2.500e−400"
