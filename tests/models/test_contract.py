"""What every family promises."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linear_sum_assignment
from scipy.special import logsumexp, softmax, xlogy

import emlib
from emlib.fitting import problem
from emlib.models import kmeans
from emlib.models.gaussian_algebra import densities
from tests.support.families import FAMILIES, K, e_step_joint, log_joint
from tests.support.mixtures import assert_never_worsens, assert_same_params, with_gaps

SHORT = {"init": "random-rows", "max_iter": 8, "tol": 0}
every_family = pytest.mark.parametrize("family", FAMILIES, ids=str)
every_density = pytest.mark.parametrize("family", [f for f in FAMILIES if not f.is_kmeans], ids=str)
with_and_without_gaps = pytest.mark.parametrize("gaps", [0, 0.2], ids=["complete", "gaps"])


def some_labels(made_by):
    return np.where(np.arange(len(made_by)) % 5 == 0, made_by, -1)


@every_family
@pytest.mark.parametrize("variant", ["plain", "hard", "prior", "labels", "weights", "gaps", "all"])
def test_objective_never_worsens_and_responsibilities_sum_to_one(family, variant):
    data, made_by = family.draw()
    options = {"init": "random-rows", "max_iter": 15, "tol": 0}
    if variant in ("hard", "all"):
        options["assignment"] = "hard"
    if variant in ("prior", "all") and family.takes_prior:
        options["model"] = replace(family.model, prior=3)
    if variant in ("labels", "all"):
        options["labels"] = some_labels(made_by)
    if variant in ("weights", "all"):
        options["weights"] = np.random.default_rng(0).exponential(size=len(data))
    if variant in ("gaps", "all"):
        data = with_gaps(data)
    for seed in range(2):
        fit = family.fit(data, K + seed, seed=seed, **options)
        assert_never_worsens(fit)
        assert fit.responsibilities.min() >= 0
        assert family.completed(fit.responsibilities).min() > -1e-12
        assert_allclose(family.completed(fit.responsibilities).sum(axis=1), 1)
        assert_allclose(fit.params.weights.sum() + fit.noise_weight, 1)


@every_family
@pytest.mark.parametrize("assignment", [None, "hard"])
def test_objective_never_worsens_while_components_collapse(family, assignment):
    for seed in range(4):
        data, _ = family.draw(14, seed)
        data = np.vstack([data, np.repeat(data[:2], 5, axis=0)])
        fit = family.fit(
            data, 5, init="random-rows", assignment=assignment, seed=seed, max_iter=30, tol=0
        )
        assert_never_worsens(fit, slack=1e-7)


@every_family
@with_and_without_gaps
def test_densities_agree_with_scipy(family, gaps):
    data = with_gaps(family.draw()[0], gaps)
    fit = family.fit(data, **SHORT)
    expected = log_joint(fit.params, data)
    assert_allclose(fit.score_samples(data), logsumexp(expected, axis=1), atol=family.rounding)
    assert_allclose(fit.log_likelihood, logsumexp(expected, axis=1).sum())
    if family.is_kmeans:
        squares = np.nansum((data[:, None] - fit.params.means) ** 2, axis=2)
        assert_array_equal(fit.labels, squares.argmin(axis=1))
        assert_allclose(fit.steps[-1].objective, squares.min(axis=1).sum())
    else:
        assert_allclose(
            family.completed(fit.responsibilities),
            softmax(e_step_joint(fit.params, data), axis=1),
            atol=family.rounding,
        )
    assert_allclose(fit.predict_proba(data), fit.responsibilities, atol=1e-12)
    assert_array_equal(fit.predict(data), fit.labels)


@every_density
def test_criteria_follow_their_definitions(family):
    data, _ = family.draw()
    fit = family.fit(data, **SHORT)
    joint = log_joint(fit.params, data)
    deviance = -2 * logsumexp(joint, axis=1).sum()
    assert_allclose(fit.aic, deviance + 2 * fit.n_parameters)
    assert_allclose(fit.bic, deviance + np.log(len(data)) * fit.n_parameters)
    assert_allclose(fit.icl, fit.bic - 2 * np.log(softmax(joint, axis=1).max(axis=1)).sum())


@pytest.mark.parametrize("family", [f for f in FAMILIES if f.takes_prior], ids=str)
@with_and_without_gaps
def test_q_and_the_bound_climb_under_the_log_likelihood(family, gaps):
    data = with_gaps(family.draw()[0], gaps)
    steps = family.fit(data, **SHORT | {"max_iter": 2}).steps
    for e_step, m_step in zip(steps[1::2], steps[2::2], strict=True):
        held = softmax(log_joint(e_step.params, data), axis=1)
        entropy = -xlogy(held, held).sum()
        after = log_joint(m_step.params, data)
        divergence = -entropy - (held * (after - logsumexp(after, axis=1, keepdims=True))).sum()
        assert_allclose(e_step.q + entropy, e_step.objective)
        assert_allclose(m_step.q, (held * after).sum())
        assert_allclose(m_step.bound, m_step.q + entropy)
        assert_allclose(m_step.objective, m_step.bound + divergence)
        assert e_step.bound == e_step.objective < m_step.bound < m_step.objective


@pytest.mark.parametrize("family", [f for f in FAMILIES if not f.is_regression], ids=str)
@with_and_without_gaps
def test_default_fit_recovers_the_parameters_from_its_own_samples(family, gaps):
    source = family.fit(family.draw()[0], init=family.truth, max_iter=0)
    data, _ = source.sample(3000, seed=1)
    fit = family.fit(with_gaps(data, gaps / 4), restarts=4)
    truth = source.params
    apart = ((truth.means[:, None] - fit.params.means) ** 2).sum(axis=2)
    found = fit.params.take(linear_sum_assignment(apart)[1])
    assert fit.converged and not fit.degenerate
    assert_allclose(found.weights, truth.weights, atol=0.04)
    assert_allclose(found.means, truth.means, atol=0.07 if truth.means.max() <= 1 else 0.2)
    assert_allclose(found.covariances, truth.covariances, rtol=0.2, atol=0.2)
    if isinstance(truth, emlib.StudentTParams):
        assert_allclose(found.dof, truth.dof, rtol=0.35)
    if isinstance(truth, emlib.MixedParams):
        assert_allclose(np.hstack(found.probabilities), np.hstack(truth.probabilities), atol=0.05)


@every_family
@with_and_without_gaps
@pytest.mark.parametrize("start", [SHORT, {"restarts": 3, "max_iter": 30}], ids=["one", "race"])
def test_weights_equal_repeated_rows(family, gaps, start):
    data = with_gaps(family.draw(150)[0], gaps / 2)
    copies = np.random.default_rng(0).integers(5, size=len(data))
    weighted = family.fit(data, weights=copies, **start)
    repeated = family.fit(np.repeat(data, copies, axis=0), **start)
    assert_same_params(weighted.params, repeated.params, 1e-6)
    for name in ("log_likelihood", "bic", "aic", "icl", "converged", "degenerate"):
        assert getattr(weighted, name) == pytest.approx(getattr(repeated, name))
    assert_array_equal(np.repeat(weighted.labels, copies), repeated.labels)


@every_family
def test_a_seed_fixes_the_run_and_another_changes_it(family):
    data, _ = family.draw()
    first, again, other = (family.fit(data, seed=seed, **SHORT) for seed in (1, 1, 2))
    assert [s.objective for s in first.steps] == [s.objective for s in again.steps]
    assert_same_params(first.params, again.params, 0)
    assert first.steps[0].objective != other.steps[0].objective


@every_family
@with_and_without_gaps
def test_block_size_makes_no_difference(family, gaps, monkeypatch):
    data, made_by = family.draw()
    options = {"labels": some_labels(made_by), "weights": 1 + made_by, **SHORT, "max_iter": 3}
    whole = family.fit(with_gaps(data, gaps / 8), **options)
    expected = whole.responsibilities
    monkeypatch.setattr(problem, "blocks_of", lambda rows, k, model: rows.blocks(23))
    pieces = family.fit(with_gaps(data, gaps / 8), **options)
    assert_same_params(pieces.params, whole.params)
    assert_allclose(pieces.responsibilities, expected, atol=1e-9)


@pytest.mark.parametrize(
    "family", [f for f in FAMILIES if isinstance(f.truth, emlib.GaussianParams)], ids=str
)
@with_and_without_gaps
def test_centered_and_expanded_routes_agree(family, gaps, monkeypatch):
    data = with_gaps(family.draw()[0], gaps)
    # A cluster that starts on a stray collapses, and only the centered route can follow it.
    run = SHORT | {"init": family.truth} if family.model.has_noise else SHORT
    monkeypatch.setattr(densities, "_FEW_CELLS", 0)
    with monkeypatch.context() as patch:
        patch.delattr(densities, "Centered")
        expanded = family.fit(data, **run)
    monkeypatch.delattr(densities.Expanded, "_evaluate")
    monkeypatch.setattr(densities, "CANCELLATION", -1)
    monkeypatch.setattr(kmeans, "CANCELLATION", -1)
    centered = family.fit(data, **run)
    assert_same_params(expanded.params, centered.params)
    assert_allclose(expanded.steps[-1].objective, centered.steps[-1].objective)


@every_family
def test_parameters_are_read_only_and_survive_pickling(family):
    data, _ = family.draw()
    fit = family.fit(data, **SHORT)
    with pytest.raises(ValueError, match="read-only"):
        fit.params.weights[0] = 1
    copy = pickle.loads(pickle.dumps(fit))
    assert_array_equal(copy.predict_proba(data), fit.predict_proba(data))


@every_family
def test_a_run_continues_from_its_own_parameters(family):
    data, _ = family.draw()
    whole = family.fit(data, **SHORT)
    resumed = family.fit(data, init=whole.steps[6].params, max_iter=5, tol=0)
    assert_same_params(resumed.params, whole.params)
