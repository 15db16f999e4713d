"""The parts of a density multiply to the engine's f(x), and each is what SciPy says."""

import numpy as np
import pytest
from scipy import stats

from emlib.analysis import arithmetic
from emlib.analysis.density import density
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.figures.density_formulas import density_lines
from emlib.lessons.common.fitted import fitted

MIXED = {"data": "penguins", "model": "mixed", "columns": ("body_mass_g", "bill_length_mm", "sex")}
RUNS = [
    {},
    {"log": ("waiting",), "noise": True},
    {"data": "galaxies", "model": "student-t"},
    {"data": "iris", "model": "student-t", "covariance": "diag"},
    {"data": "iris", "model": "soft-kmeans"},
    {"data": "blobs", "model": "variational"},
    {"data": "coins", "model": "binomial"},
    {"data": "binary", "model": "bernoulli"},
    {"data": "survey", "model": "categorical"},
    MIXED,
]


@pytest.mark.parametrize("changes", RUNS, ids=str)
def test_the_factors_multiply_to_the_density_of_the_e_step(changes):
    run = fitted(DEFAULTS.but(max_iter=3, **changes))
    blank = np.flatnonzero(np.isnan(run.fit.problem.rows.values).any(axis=0))
    for row in (0, 7, *blank[:2]):
        step = arithmetic.e_step(run, 2, row)
        for cluster in range(run.fit.k):
            found = density(run, 2, row, cluster)
            assert found.log_density == pytest.approx(step.log_densities[cluster], abs=1e-8)
            assert density_lines(found, run.prepared.original_row(row), cluster + 1)[-1].formula


def test_the_worked_example_is_written_out():
    points, centers = (10.0, 5.0, 2.0, 1.0, 3.0, 7.0), (3.0, 4.0, 6.0, 3.0, 4.0, 6.0)
    run = fitted(DEFAULTS.but(data="drawn", points=points, k=3, centers=centers, start_variance=3))
    found = density(run, 1, 0, 1)
    assert found.bell.squared_distance == pytest.approx(20 / 3)
    assert found.log_density == pytest.approx(stats.multivariate_normal([6, 3], 3).logpdf([10, 5]))
    last = density_lines(found, {}, 2)[-1].formula
    assert r"0.05305 \times 0.03567" in last and "0.001893" in last


def test_each_count_has_its_binomial_probability():
    run = fitted(DEFAULTS.but(data="coins", model="binomial"))
    params, cells = run.fit.steps[1].params, run.fit.problem.rows.values[:, 4]
    expected = stats.binom.logpmf(cells, params.trials, params.probabilities[1])
    assert list(density(run, 1, 4, 1).log_probabilities.values()) == pytest.approx(expected)
