"""Negative binomial mixtures, against SciPy's density and a general-purpose optimizer."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.special import expit, logsumexp

import emlib
from emlib.fitting.selection.models import suitable_models
from tests.support.families import log_joint
from tests.support.mixtures import assert_never_worsens, refusal, with_gaps

MODEL = emlib.NegativeBinomial()


def visits(n=600, seed=0):
    """Two kinds of patient, and three long-tailed counts of each."""
    means = np.array([[1.0, 0.5, 12], [15, 6, 2]])[np.arange(n) % 2]
    return stats.nbinom.rvs(1.5, 1.5 / (1.5 + means), random_state=seed).astype(float)


@pytest.mark.parametrize("gaps", [0, 0.2])
def test_the_fit_is_the_maximum_that_a_general_optimizer_finds(gaps):
    data = with_gaps(visits(), gaps)

    def deviance(t):
        params = emlib.NegativeBinomialParams(expit([t[0], -t[0]]), *np.exp(t[1:]).reshape(2, 2, 3))
        return -logsumexp(log_joint(params, data), axis=1).sum()

    best = optimize.minimize(deviance, np.r_[0, np.log([1, 0.5, 12, 15, 6, 2]), np.zeros(6)])
    fit = emlib.fit(data, 2, model=MODEL, tol=1e-9)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-4)
    assert_allclose(fit.params.sizes.ravel(), np.exp(best.x[7:]), rtol=2e-3)
    assert fit.n_parameters == len(best.x)


@pytest.mark.parametrize("size", [1e-6, 0.3, 99.0, 101.0, 1e4, 1e6])
def test_probabilities_keep_their_digits_at_any_size(size):
    """Γ(x + s) / Γ(s) is a product of x terms, which cannot cancel."""
    counts, mean = np.array([0, 1, 2, 7, 60]), 4.0
    start = emlib.NegativeBinomialParams([1.0], [mean], [size])
    fit = emlib.fit(counts, 1, model=MODEL, init=start, max_iter=0, tol=0)
    expected = [
        math.fsum(math.log((size + i) / (size + mean) * mean / (i + 1)) for i in range(x))
        - size * math.log1p(mean / size)
        for x in counts
    ]
    assert_allclose(fit.score_samples(counts), expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("mean", [0.05, 5, 1e4, 1e8])
def test_counts_with_no_overdispersion_fit_as_a_poisson_does(mean):
    rng = np.random.default_rng(0)
    data = np.column_stack([rng.binomial(math.ceil(2 * mean), mean / math.ceil(2 * mean), 400)] * 2)
    data[:, 1] = 0
    fit, poisson = (emlib.fit(data, 1, model=model) for model in (MODEL, emlib.Poisson()))
    assert fit.converged and not fit.degenerate and "no more than a Poisson's" in fit.notes[-1]
    assert fit.log_likelihood == pytest.approx(poisson.log_likelihood, abs=1e-3)


@pytest.mark.parametrize("size", [1e-6, 1e6])
def test_a_size_comes_back_from_either_end(size):
    data = visits()[::2, 2]
    start = emlib.NegativeBinomialParams([1.0], [1.0], [size])
    fit = emlib.fit(data, 1, model=MODEL, init=start)
    assert_allclose(fit.params.sizes, emlib.fit(data, 1, model=MODEL).params.sizes, rtol=1e-3)
    assert fit.params.sizes[0, 0] == pytest.approx(1.5, rel=0.2)


@pytest.mark.parametrize("seed", range(12))
def test_the_objective_never_falls_on_wild_counts(seed):
    rng = np.random.default_rng(seed)
    means, sizes = 10 ** rng.uniform(-2, 5, 3), 10 ** rng.uniform(-1.5, 4, 3)
    data = with_gaps(rng.poisson(rng.gamma(sizes, means / sizes, (80, 3))), 0.1, seed)
    model = emlib.NegativeBinomial(prior=seed % 2)
    assert_never_worsens(emlib.fit(data, 3, model=model, init="random-rows", max_iter=40, tol=0))


def test_the_search_prefers_two_long_tails_to_many_poissons():
    found = emlib.select(visits(), range(1, 5))
    assert (found.best.model, found.best.k) == (MODEL, 2)
    assert emlib.select(visits(), range(1, 5), models=emlib.Poisson()).best.k == 4


def test_the_search_keeps_a_poisson_where_that_is_enough():
    data = np.random.default_rng(0).poisson(np.tile([[0.5, 6], [5, 1]], (200, 1)))
    found = emlib.select(data, range(1, 4))
    assert (found.best.model, found.best.k) == (emlib.Poisson(), 2)


@pytest.mark.parametrize("low, high", [(18, 90), (0, 101), (1, 6), (0, 11)])
def test_ages_scores_and_ratings_are_not_taken_for_counts(low, high):
    data = np.random.default_rng(0).integers(low, high, (300, 2))
    assert {type(model) for model in suitable_models(data)} == {emlib.Gaussian}


def test_what_is_not_a_count_is_refused():
    assert "needs whole numbers" in refusal(emlib.fit, [0, 1.5, 3], 1, model=MODEL)
    start = emlib.NegativeBinomialParams([1.0], [2], [0])
    assert "sizes above 0" in refusal(emlib.fit, [0, 1, 3], 1, model=MODEL, init=start)
