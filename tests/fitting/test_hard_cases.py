"""Kinds of data on which mixture libraries are known to go wrong."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import emlib
from emlib.fitting.starts import recipes
from emlib.models.gaussian_algebra.structures import CODES
from tests.support.mixtures import (
    HALVES,
    agreement,
    assert_never_worsens,
    pair,
    refusal,
)

GAUSSIANS = [emlib.Gaussian(code) for code in CODES]
OTHERS = [emlib.KMeans(), emlib.SoftKMeans(), emlib.Gaussian("fixed"), emlib.StudentT()]
CONTINUOUS = [*GAUSSIANS, *OTHERS, emlib.Gaussian(prior=1)]
COMMON = [emlib.Gaussian(name) for name in ("full", "tied", "diag", "spherical")] + OTHERS
QUICK = {"init": "k-means"}


def each(models):
    return pytest.mark.parametrize("model", models, ids=repr)


@each(CONTINUOUS)
@pytest.mark.parametrize("copies", [1, 15], ids=["centered", "expanded"])
def test_a_far_origin_changes_nothing(model, copies):
    data = np.tile(pair(), (copies, 1))
    plain = emlib.fit(data, 2, model=model, **QUICK)
    for offset, dtype in [(1.7e9, float), (1e4, np.float32), (np.array([-1e12, 3e7]), float)]:
        moved = (data + offset).astype(dtype)
        fit = emlib.fit(moved, 2, model=model, **QUICK)
        assert_array_equal(fit.labels, plain.labels)
        assert_array_equal(fit.predict(moved), plain.labels)
        assert_allclose(fit.params.means - offset, plain.params.means, atol=2e-3)
        assert_allclose(fit.params.covariances, plain.params.covariances, atol=5e-3)
        assert fit.converged and not fit.degenerate


@each(CONTINUOUS)
def test_a_change_of_unit_changes_nothing(model):
    plain = emlib.fit(pair(), 2, model=model, **QUICK)
    units = [[1e-4, 1e-4], [1e-60, 1e-60], [1e60, 1e60]]
    if not model.depends_on_scale:
        units += [[1, 1000], [1e-12, 1e12]]
    for unit in np.array(units):
        fit = emlib.fit(pair() * unit, 2, model=model, **QUICK)
        assert_array_equal(fit.labels, plain.labels)
        assert_allclose(fit.params.means / unit, plain.params.means, atol=1e-6)
        covariances = fit.params.covariances / np.outer(unit, unit)
        assert_allclose(covariances, plain.params.covariances, atol=1e-6)
        assert_allclose(fit.log_likelihood + 200 * np.log(unit).sum(), plain.log_likelihood)
        assert fit.n_iter == plain.n_iter and not fit.degenerate


@each([model for model in GAUSSIANS if model.depends_on_scale])
@pytest.mark.parametrize("init", ["random-centers", "random-responsibilities"])
def test_units_too_unlike_for_one_floor_still_never_worsen_the_objective(model, init):
    assert_never_worsens(emlib.fit(pair() * [1e6, 1e-6], 2, model=model, init=init, max_iter=20))


@pytest.mark.parametrize("covariance", ["full", "tied", "diag"])
@pytest.mark.parametrize("unit", [1e-4, [1, 1000]])
def test_the_default_search_is_free_of_units(covariance, unit):
    model = emlib.Gaussian(covariance)
    labels = emlib.fit(pair() * unit, 2, model=model).labels
    assert_array_equal(labels, emlib.fit(pair(), 2, model=model).labels)
    assert agreement(labels, HALVES) > 0.98


@each([model for model in CONTINUOUS if model.depends_on_scale])
def test_models_said_to_depend_on_scale_do(model):
    plain, stretched = (emlib.fit(pair() * [1, u], 2, model=model, **QUICK) for u in (1, 30))
    assert abs(stretched.log_likelihood + 200 * np.log(30) - plain.log_likelihood) > 1e-3


@each(CONTINUOUS)
@pytest.mark.parametrize("offset", [0, 1.7e9])
@pytest.mark.parametrize("extra", ["constant", "sum", "copy"])
def test_a_column_that_adds_nothing_is_named(model, offset, extra):
    data = pd.DataFrame(pair() + offset, columns=["a", "b"])
    data["extra"] = {"constant": 0.1, "sum": data.a + data.b, "copy": data.a * 2.54}[extra]
    try:
        fit = emlib.fit(data, 2, model=model, **QUICK)
    except emlib.InputError as error:
        assert "'extra'" in str(error)
    else:
        assert any("'extra'" in note for note in fit.notes)
        assert agreement(fit.labels, HALVES) > 0.97


@each(COMMON)
@pytest.mark.parametrize("far", [12, 1e3, 1e9])
@pytest.mark.parametrize("d", [1, 2])
def test_a_component_on_one_outlier_is_flagged(model, far, d):
    data = np.vstack([np.random.default_rng(0).standard_normal((40, d)), np.full(d, far)])
    on_the_outlier = emlib.Partition(np.arange(41) == 40)
    for init in ("auto", "farthest-first", on_the_outlier):
        fit = emlib.fit(data, 2, model=model, init=init, max_iter=100)
        assert np.isfinite([fit.log_likelihood, fit.bic, fit.icl]).all()
        if fit.responsibilities.sum(axis=0).min() < 1.4:
            assert fit.degenerate and any(note.startswith("Cluster") for note in fit.notes)
    assert fit.degenerate


@each([*COMMON, emlib.Categorical(), emlib.Binomial(5)])
@pytest.mark.parametrize("copies", [20, 3000])
def test_too_few_distinct_rows_are_counted(model, copies):
    data = np.repeat([[0, 1], [2, 0], [5, 5]], copies, axis=0)
    for init in ("auto", "random-responsibilities", emlib.Partition(np.arange(len(data)) % 5)):
        assert "3 distinct rows" in refusal(emlib.fit, data, 5, model=model, init=init)


@pytest.mark.parametrize("covariance", ["full", "diag", "spherical", "VEV", "VVE"])
@pytest.mark.parametrize("apart", [1e3, 1e5, 1e9])
@pytest.mark.parametrize(("n", "d"), [(100, 1), (100, 2), (6000, 1), (6000, 2)])
def test_tight_groups_far_apart_keep_their_variances(covariance, apart, n, d):
    groups = np.random.default_rng(0).standard_normal((2, n, d))
    groups[1] += apart
    model = emlib.Gaussian(covariance)
    fit = emlib.fit(np.vstack(groups), 2, model=model, init="k-means++")
    assert fit.converged and not fit.degenerate
    assert_never_worsens(fit, slack=1e-7)
    traces = fit.params.covariances.trace(axis1=1, axis2=2)
    assert_allclose(traces, groups.var(axis=1).sum(axis=1), 1e-6 if covariance != "VEV" else 0.02)


@pytest.mark.parametrize("covariance", ["full", "diag", "tied"])
@pytest.mark.parametrize("assignment", ["soft", "hard"])
@pytest.mark.parametrize("init", ["k-means", "farthest-first", "random-centers"])
def test_a_leap_onto_a_tight_far_group_is_not_a_collapse(covariance, assignment, init):
    for seed in range(3):
        groups = np.random.default_rng(seed).standard_normal((2, 3000, 1))
        groups[1] += 1e10
        model = emlib.Gaussian(covariance)
        fit = emlib.fit(np.vstack(groups), 2, model=model, init=init, assignment=assignment)
        assert_never_worsens(fit)
        assert not any(step.events for step in fit.steps)
        assert_allclose(fit.params.covariances.sum(), groups.var(axis=1).sum(), 1e-6)


@pytest.mark.parametrize("apart", [1e3, 1e5, 1e9])
def test_kmeans_keeps_its_sum_of_squares_for_groups_far_apart(apart):
    groups = np.random.default_rng(0).standard_normal((2, 100, 2))
    groups[1] += apart
    fit = emlib.fit(np.vstack(groups), 2, model=emlib.KMeans(), init=emlib.Centers(groups[:, 0]))
    assert_allclose(fit.steps[0].objective, ((groups - groups[:, :1]) ** 2).sum(), 1e-6)
    assert_allclose(fit.steps[-1].objective, 100 * groups.var(axis=1).sum(), 1e-6)
    assert_allclose(fit.params.covariances[0, 0, 0], groups.var(axis=1).mean(), 1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("init", ["auto", "k-means++", "random-responsibilities"])
def test_slow_progress_is_not_taken_for_convergence(seed, init):
    rng = np.random.default_rng(seed)
    data = np.r_[rng.normal(0, 1, 1600), rng.normal(2.5, 1, 400)]
    fit = emlib.fit(data, 2, init=init, seed=seed)
    limit = emlib.fit(data, 2, init=fit.params, tol=1e-12, max_iter=3000)
    assert not fit.converged or limit.log_likelihood - fit.log_likelihood < 0.05
    assert fit.converged or init != "auto"


@each([*COMMON[:4], emlib.SoftKMeans(), emlib.StudentT()])
@pytest.mark.parametrize("seed", range(3))
def test_the_plateau_where_components_coincide_is_not_convergence(model, seed):
    fit = emlib.fit(pair(), 2, model=model, init="random-responsibilities", seed=seed, max_iter=300)
    gap = np.linalg.norm(np.subtract(*fit.params.means))
    spread_ratio = np.divide(*np.linalg.det(fit.params.covariances))
    assert not fit.converged or gap > 0.5 or abs(np.log(spread_ratio)) > 0.5


@each(COMMON[:4])
def test_a_start_with_twin_components_says_so(model):
    fit = emlib.fit(pair(), 2, model=model, init=emlib.Centers([[3, 0], [3, 0]]))
    assert not fit.converged
    assert any("coincide" in note for note in fit.notes)


@pytest.mark.parametrize("covariance", ["full", "diag", "EVI"])
@pytest.mark.parametrize("k", [2, 3, 5])
def test_no_sound_component_sits_on_one_value_of_a_rating(covariance, k):
    data = np.random.default_rng(k).normal(3, 1, (300, 2)).round().clip(1, 5)
    fit = emlib.fit(data, k, model=emlib.Gaussian(covariance), restarts=4, max_iter=100)
    assert any("discrete" in note for note in fit.notes)
    narrowest = np.sqrt(fit.params.covariances.diagonal(axis1=1, axis2=2).min())
    assert fit.degenerate or narrowest > 0.2


@pytest.mark.parametrize("degrees", [45, 20, 100])
@pytest.mark.parametrize("seed", range(3))
def test_long_parallel_groups_are_found_by_default(degrees, seed):
    data = np.random.default_rng(seed).normal(0, [10, 0.3], (300, 2))
    data[150:, 1] += 3
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    fit = emlib.fit(data @ [[cos, sin], [-sin, cos]], 2, seed=seed)
    assert agreement(fit.labels, np.repeat([0, 1], 150)) == 1


def test_the_coding_of_levels_changes_nothing():
    codes = np.random.default_rng(0).integers([2, 3, 6], size=(200, 3))
    words = pd.DataFrame(np.array(list("abcdef"))[codes])
    unused_levels = words.astype(pd.CategoricalDtype(list("zfedcba")))
    codings = [codes, codes * 10 + 1, codes - 0.5, words, words.to_numpy(), unused_levels]
    start = {"init": emlib.Partition(np.arange(200) % 3), "max_iter": 10}
    fits = [emlib.fit(data, 3, model=emlib.Categorical(), **start) for data in codings]
    assert [fit.n_parameters for fit in fits] == [26] * len(codings)
    assert_allclose([fit.bic for fit in fits], fits[0].bic)


@each(COMMON[:5])
def test_whole_weights_equal_repeated_rows_in_a_default_fit(model):
    copies = np.random.default_rng(0).integers(5, size=200)
    data = pair()
    data[copies == 0] = 1e6  # rows that do not count must not set the scale either
    weighted = emlib.fit(data, 2, model=model, weights=copies)
    repeated = emlib.fit(np.repeat(data, copies, axis=0), 2, model=model)
    assert_allclose(weighted.params.covariances, repeated.params.covariances, atol=1e-7)
    assert_allclose(weighted.bic, repeated.bic)


@each([emlib.Gaussian(), emlib.Gaussian("diag"), emlib.KMeans(), emlib.StudentT(dof=5)])
@pytest.mark.parametrize(
    "init",
    [*recipes.NAMES, emlib.Centers([[0, 0], [5, 1]]), emlib.Partition(HALVES)],
    ids=lambda init: init if isinstance(init, str) else type(init).__name__,
)
def test_every_start_takes_blank_cells(model, init):
    data = pair()
    data[::10, 1] = np.nan
    restarts = 3 if isinstance(init, str) else None
    fit = emlib.fit(data, 2, model=model, init=init, restarts=restarts)
    assert agreement(fit.labels, HALVES) > 0.98
    assert_array_equal(fit.predict(data[::10]), fit.labels[::10])


@each([emlib.Gaussian(), emlib.KMeans(), emlib.StudentT(dof=5)])
@pytest.mark.parametrize("centers", [[[0, 0], [20, 5], [40, -5]], [[0, 0], [0, 20], [0, 40]]])
def test_cluster_numbers_depend_on_neither_seed_nor_row_order(model, centers):
    data = np.random.default_rng(0).standard_normal((150, 2)) + np.repeat(centers, 50, axis=0)
    first = emlib.fit(data, 3, model=model).labels
    assert sorted(first[::50]) == [0, 1, 2]
    for seed in range(1, 10):
        order = slice(None, None, (-1) ** seed)
        fit = emlib.fit(data[order], 3, model=model, seed=seed, restarts=3)
        assert_array_equal(fit.labels[order], first)


@pytest.mark.parametrize("unit", [1000, 0.001])
@pytest.mark.parametrize("beta", [1e-9, 1, 1e9])
def test_soft_kmeans_stays_finite_for_any_stiffness(unit, beta):
    fit = emlib.fit(pair() * unit, 2, model=emlib.SoftKMeans(beta), restarts=2, max_iter=20)
    assert np.isfinite(fit.log_likelihood)
    assert_allclose(fit.responsibilities.sum(axis=1), 1)


@pytest.mark.parametrize("d", [1, 3])
def test_degrees_of_freedom_stop_at_a_stated_cap(d):
    fit = emlib.fit(np.random.default_rng(0).random((300, d)), 1, model=emlib.StudentT())
    assert fit.converged and fit.params.dof[0] == 200
    assert any("cap of 200" in note for note in fit.notes)


def test_degrees_of_freedom_stop_at_a_stated_least_value():
    fit = emlib.fit(stats.t.rvs(0.5, size=300, random_state=0), 1, model=emlib.StudentT())
    assert fit.params.dof[0] == 1
    assert any("least value of 1" in note for note in fit.notes)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("reach", [30, 1000])
@pytest.mark.parametrize("one_sided", [False, True])
def test_student_t_finds_the_groups_among_far_outliers_by_default(seed, reach, one_sided):
    outliers = np.random.default_rng(seed).uniform(-reach, reach, (10, 2))
    data = np.vstack([pair(seed), abs(outliers) + 10 if one_sided else outliers])
    fit = emlib.fit(data, 2, model=emlib.StudentT())
    assert agreement(fit.labels[:200], HALVES) > 0.97
    assert_allclose(fit.params.means, [[0, 0], [6, 0]], atol=0.5)


@each([emlib.Bernoulli(), emlib.Binomial(3), emlib.Categorical(), emlib.Mixed()])
@pytest.mark.parametrize("trained_on", [0, 1])
def test_a_value_never_seen_in_training_is_unlikely_but_possible(model, trained_on):
    data = np.random.default_rng(0).integers(2, size=(100, 5)).astype(float)
    data[:, 0] = trained_on
    if isinstance(model, emlib.Mixed):
        data[:, 4] = pair()[::2, 0]
    fit = emlib.fit(data, 2, model=model, **QUICK, max_iter=20)
    new = data[:3].copy()
    new[:, 0] = 1 - trained_on
    assert np.isfinite(fit.score_samples(new)).all()
    assert_allclose(fit.predict_proba(new).sum(axis=1), 1)


@each(CONTINUOUS)
def test_more_columns_than_rows_is_refused_or_noted(model):
    data = np.random.default_rng(0).standard_normal((12, 30))
    data[6:] += 4
    try:
        fit = emlib.fit(data, 2, model=model, **QUICK)
    except emlib.InputError as error:
        assert "12 rows for 30 columns" in str(error)
    else:
        assert any("12 rows for 30 columns" in note for note in fit.notes)
        assert agreement(fit.labels, np.repeat([0, 1], 6)) == 1
