"""Missing cells, known labels, hard and stochastic assignment and MAP, against naive answers."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

import emlib
from tests.support.families import FAMILIES, K, log_joint
from tests.support.mixtures import (
    HALVES,
    agreement,
    assert_same_params,
    pair,
    with_gaps,
)

DENSITIES = [family for family in FAMILIES if not (family.is_kmeans or family.is_variational)]
ITERATED = ("VEI", "VEE", "EVE", "VVE", "VEV")
CLOSED_FORM = [
    family
    for family in FAMILIES
    if getattr(family.model, "covariance", "") not in ITERATED
    and not isinstance(family.model, emlib.NegativeBinomial)
    and not family.model.has_noise  # its rows have no label to give
    and not isinstance(family.model, emlib.StudentT | emlib.VariationalGaussian)
]


def family_of(model):
    return next(family for family in FAMILIES if family.model == model)


@pytest.mark.parametrize(
    "model",
    [emlib.Gaussian(), emlib.Gaussian("diag"), emlib.Gaussian("spherical"), emlib.StudentT()],
    ids=repr,
)
def test_one_component_with_gaps_is_the_numerical_maximum(model):
    matrix = [[2, 1, -0.5], [1, 1.5, 0.2], [-0.5, 0.2, 1]]
    data = with_gaps(stats.multivariate_t([1, 2, 3], matrix, df=4, seed=0).rvs(120), 0.25)
    seen = ~np.isnan(data)
    patterns = [
        (p, data[(seen == p).all(axis=1)][:, p]) for p in np.unique(seen, axis=0) if p.any()
    ]

    def unpack(vector):
        factor = np.diag(np.exp(vector[[3] * 3 if model.covariance == "spherical" else [3, 4, 5]]))
        if model.covariance == "full":
            factor[np.tril_indices(3, -1)] = vector[6:9]
        return vector[:3], factor @ factor.T, np.exp(vector[9])

    def cost(vector):
        mean, covariance, dof = unpack(vector)
        density, extra = stats.multivariate_normal, {}
        if isinstance(model, emlib.StudentT):
            density, extra = stats.multivariate_t, {"df": dof}
        parts = (density.logpdf(x, mean[p], covariance[p][:, p], **extra) for p, x in patterns)
        return -sum(np.sum(part) for part in parts)

    best = minimize(cost, np.r_[1, 2, 3, np.zeros(6), 1.5], method="L-BFGS-B", tol=1e-12)
    fit = emlib.fit(data, 1, model=model, tol=1e-10)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-4)
    assert_allclose(fit.params.means[0], unpack(best.x)[0], atol=1e-3)
    assert_allclose(fit.params.covariances[0], unpack(best.x)[1], atol=3e-3)


def test_a_row_with_no_values_is_counted_and_gets_the_mixing_weights():
    data = np.vstack([pair()[50:], [np.nan, np.nan]])
    fit = emlib.fit(data, 2)
    assert_allclose(fit.responsibilities[-1], fit.params.weights)
    assert fit.log_likelihood == pytest.approx(emlib.fit(data[:-1], 2).log_likelihood, abs=1e-3)
    assert any("no values at all: 1" in note for note in fit.notes)


@pytest.mark.parametrize("family", CLOSED_FORM, ids=str)
@pytest.mark.parametrize("init", ["auto", "random-rows"])
def test_with_every_label_known_one_step_is_the_answer(family, init):
    data, made_by = family.draw()
    fit = family.fit(data, labels=made_by, init=init)
    assert fit.converged and fit.n_iter == 1
    assert_array_equal(fit.labels, made_by)
    assert_array_equal(fit.responsibilities, np.eye(K)[made_by])
    if not isinstance(family.model, emlib.SoftKMeans):
        assert_allclose(fit.params.weights, np.bincount(made_by) / len(data))
    if family.is_regression:
        for cluster, found in enumerate(fit.params.coefficients):
            own = data[made_by == cluster]
            design = np.column_stack([np.ones(len(own)), own[:, :-1]])
            assert_allclose(found, np.linalg.lstsq(design, own[:, -1])[0], atol=1e-8)
    elif not isinstance(family.model, emlib.Categorical):
        d = fit.params.means.shape[1]
        expected = [data[made_by == c, :d].mean(axis=0) for c in range(K)]
        assert_allclose(fit.params.means, expected, atol=1e-8)


def test_known_labels_give_each_class_its_own_covariance_and_frequencies():
    family = family_of(emlib.Mixed("VVV", categorical=(3, 4)))
    data, made_by = family.draw()
    params = family.fit(data, labels=made_by).params
    for index in range(K):
        rows = data[made_by == index]
        assert_allclose(params.covariances[index], np.cov(rows[:, :3].T, bias=True))
        proportions = np.bincount(rows[:, 4].astype(int), minlength=4) / len(rows)
        assert_allclose(params.probabilities[1][index], proportions, atol=1e-9)


@pytest.mark.parametrize("init", ["auto", "k-means++", "hierarchical"])
def test_some_labels_name_the_clusters_and_hold_even_against_the_evidence(init):
    data, labels = pair(), np.full(200, -1)
    labels[:5], labels[100:105], labels[5] = 1, 0, 0
    fit = emlib.fit(data, 2, labels=labels, init=init)
    known = labels >= 0
    assert_array_equal(fit.labels[known], labels[known])
    assert np.mean(fit.labels == 1 - HALVES) > 0.97
    joint = log_joint(fit.params, data)
    expected = joint[known, labels[known]].sum() + logsumexp(joint[~known], axis=1).sum()
    assert_allclose(fit.log_likelihood, expected)


@pytest.mark.parametrize("family", DENSITIES, ids=str)
def test_hard_em_climbs_the_classification_likelihood(family):
    data, _ = family.draw()
    fit = family.fit(data, init="k-means", assignment="hard")
    joint = log_joint(fit.params, data)
    assert fit.converged
    assert_array_equal(fit.responsibilities, np.eye(K + 1, K)[joint.argmax(axis=1)])
    assert_allclose(fit.steps[-1].objective, joint.max(axis=1).sum())
    assert_allclose(fit.log_likelihood, logsumexp(joint, axis=1).sum())


@pytest.mark.parametrize("seed", range(4))
def test_a_stochastic_m_step_uses_the_draws_that_its_e_step_shows(seed):
    data = pair() * [0.3, 1] + np.random.default_rng(1).standard_normal((200, 2))
    fit = emlib.fit(data, 3, assignment="stochastic", init="k-means", seed=seed, max_iter=4)
    assert fit.n_iter == 4 and not fit.converged
    for e_step, m_step in zip(fit.steps[1::2], fit.steps[2::2], strict=True):
        drawn = e_step.responsibilities()
        assert set(drawn.ravel()) == {0, 1}
        assert_allclose(m_step.params.means, drawn @ data / drawn.sum(axis=1, keepdims=True))
        some = np.array([150, 3, 77])
        assert_array_equal(e_step.responsibilities(fit.problem.rows.take(some)), drawn[:, some])
        assert m_step.bound <= m_step.objective


def test_stochastic_draws_follow_the_posterior_and_differ_between_iterations():
    values = np.array([-1.0, 0, 0.5, 2])
    start = emlib.GaussianParams([0.2, 0.3, 0.5], [-1, 0, 1], [1, 1, 1])
    fit = emlib.fit(np.repeat(values, 20_000), 3, init=start, assignment="stochastic", max_iter=2)
    first, second = (fit.steps[index].responsibilities() for index in (1, 3))
    expected = softmax(log_joint(start, values[:, None]), axis=1)
    assert_allclose(first.reshape(3, 4, -1).mean(axis=2).T, expected, atol=0.015)
    assert abs(np.corrcoef(first[0, :20_000], second[0, :20_000])[0, 1]) < 0.03


@pytest.mark.parametrize("family", DENSITIES, ids=str)
def test_stochastic_em_hovers_near_the_optimum(family):
    data, made_by = family.draw()
    start = family.truth if family.model.has_noise else emlib.Partition(made_by)
    noisy = family.fit(data, init=start, assignment="stochastic", max_iter=10)
    assert 0 <= family.fit(data, init=start).log_likelihood - noisy.log_likelihood + 1e-2 < 10


def test_stochastic_em_finds_the_groups_by_default():
    assert agreement(emlib.fit(pair(), 2, assignment="stochastic").labels, HALVES) > 0.98


def test_gaussian_map_is_the_normal_inverse_wishart_mode():
    data, strength = pair(), 4.0
    start = emlib.GaussianParams([0.4, 0.6], [[1, 1], [4, 0]], [np.eye(2)] * 2)
    fit = emlib.fit(data, 2, model=emlib.Gaussian(prior=strength), init=start, max_iter=1)
    center, pull, prior_scatter = data.mean(axis=0), strength / 100, strength * data.var(axis=0) / 2
    for index, responsibilities in enumerate(softmax(log_joint(start, data), axis=1).T):
        mean = (responsibilities @ data + pull * center) / (responsibilities.sum() + pull)
        scatter = (responsibilities * (data - mean).T) @ (data - mean) + np.diag(prior_scatter)
        scatter += pull * np.outer(mean - center, mean - center)
        assert_allclose(fit.params.means[index], mean)
        assert_allclose(
            fit.params.covariances[index], scatter / (responsibilities.sum() + strength)
        )
        assert_allclose(
            fit.params.weights[index], (responsibilities.sum() + strength) / (200 + 2 * strength)
        )


def test_the_penalized_objective_adds_the_log_prior_density():
    data, strength = pair(), 9.0
    fit = emlib.fit(data, 2, model=emlib.Gaussian(prior=strength), init="random-rows", max_iter=3)
    wishart = stats.invwishart(strength - 4, np.diag(strength * data.var(axis=0) / 2))

    def log_posterior(params):
        total = logsumexp(log_joint(params, data), axis=1).sum()
        for mean, covariance in zip(params.means, params.covariances, strict=True):
            around = stats.multivariate_normal(data.mean(axis=0), covariance * 100 / strength)
            total += wishart.logpdf(covariance) + around.logpdf(mean)
        return total + stats.dirichlet.logpdf(params.weights, [strength + 1] * 2)

    constant = [step.objective - log_posterior(step.params) for step in fit.steps]
    assert_allclose(constant, constant[0])
    assert_allclose(fit.log_likelihood, logsumexp(log_joint(fit.params, data), axis=1).sum())


def test_discrete_map_adds_imagined_rows_at_the_overall_rate():
    answers, classes = [1, 1, 1, 0, 0, 1], [0, 0, 0, 1, 1, 1]
    overall = (4 + 0.5) / (6 + 1)
    expected = (np.array([3, 1]) + 2 * overall) / (3 + 2)
    coins = emlib.fit(answers, 2, model=emlib.Bernoulli(prior=2), labels=classes)
    assert_allclose(coins.params.probabilities[:, 0], expected)
    tables = emlib.fit(answers, 2, model=emlib.Categorical(prior=2), labels=classes)
    assert_allclose(tables.params.probabilities[0][:, 1], expected)
    assert_allclose(tables.steps[-1].objective, coins.steps[-1].objective)


@pytest.mark.parametrize("family", DENSITIES, ids=str)
def test_a_vanishing_prior_is_maximum_likelihood(family):
    data, _ = family.draw()
    run = {"init": family.truth, "max_iter": 3, "tol": 0}
    weak = family.fit(data, model=replace(family.model, prior=1e-9), **run)
    assert_same_params(weak.params, family.fit(data, **run).params, 1e-6)


@pytest.mark.parametrize("family", DENSITIES, ids=str)
def test_fixed_weights_stay_and_are_not_counted(family):
    data, _ = family.draw()
    run = {"init": family.truth, "max_iter": 3}
    held = family.fit(data, model=replace(family.model, fixed_weights=True), **run)
    assert_allclose(held.params.weights, family.truth.weights)
    saved = 0 if isinstance(family.model, emlib.SoftKMeans) else K - 1 + family.model.has_noise
    assert held.n_parameters == family.fit(data, **run).n_parameters - saved


@pytest.mark.parametrize("model", [emlib.KMeans(), emlib.Gaussian("EII")], ids=repr)
def test_ties_fall_the_same_way_when_a_renumbered_run_is_replayed(model):
    rows = np.random.default_rng(0).integers(12, size=1500)
    for seed in range(40):
        options = {"init": "random-rows", "assignment": "hard", "seed": seed, "max_iter": 1}
        _, e_step, m_step = emlib.fit(rows, 7, model=model, **options).steps
        responsibilities = e_step.responsibilities()
        np.testing.assert_allclose(
            m_step.params.means[:, 0],
            responsibilities @ rows / responsibilities.sum(axis=1),
            atol=1e-9,
        )
