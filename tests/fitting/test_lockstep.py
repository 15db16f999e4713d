"""A run ends the same in a batch as alone."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import emlib
from emlib.analysis.comparing import many_starts, start_settings
from emlib.analysis.reporting.choosing import Choice, search_settings
from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.sources import source_table
from emlib.fitting.assignment import likeliest, winner_takes_all
from emlib.fitting.runs.lockstep import Run, advance
from emlib.fitting.selection.search import Search
from emlib.models.gaussian_algebra.inverses import inverses
from emlib.models.gaussian_variants import student_t
from tests.support.families import FAMILIES
from tests.support.mixtures import assert_never_worsens, assert_same_params, pair, sample, with_gaps

every_family = pytest.mark.parametrize("family", FAMILIES, ids=str)


def again(fit, **options):
    problem = replace(fit.problem, assignment=replace(fit.problem.assignment, order=None))
    return Run(problem, fit.steps[0].params, **options)


@every_family
@pytest.mark.parametrize("variant", ["plain", "gaps and prior", "hard"])
def test_runs_of_different_k_and_length_end_as_they_do_alone(family, variant):
    data, options = family.draw(120)[0], {"init": "random-rows"}
    if variant == "gaps and prior":
        data = with_gaps(data, 0.1)
        options["model"] = replace(family.model, prior=2) if family.takes_prior else family.model
    if variant == "hard":
        options["assignment"] = "hard"
    shapes = [(1, 3), (2, 12), (2, 4), (4, 9), (3, 12)]
    starts = [(family.fit(data, k, seed=n + k, max_iter=0, **options), n) for k, n in shapes]
    together, alone = ([again(fit, max_iter=n, tol=1e-4) for fit, n in starts] for _ in range(2))
    advance(together[1:], lambda run: 2)  # so that they meet at different iterations
    advance(together)
    for run, lone in zip(together, alone, strict=True):
        assert_allclose(run.objectives, lone.advance().objectives, rtol=1e-7)
        # Rounding shapes a cluster that has no spread, and one that then empties keeps that shape.
        if not any(state.floored.any() for state in lone.states):
            assert_same_params(run.last.params, lone.last.params, 1e-5)


def test_a_collapsed_run_leaves_its_neighbors_alone():
    data = np.vstack([pair(), np.tile([[40.0, 40.0]], (5, 1))])
    starts = [np.repeat([0, 1, 2], [100, 100, 5]), np.arange(205) % 2]
    alone = [emlib.fit(data, s.max() + 1, init=emlib.Partition(s), max_iter=6) for s in starts]
    advance(runs := [again(fit, max_iter=6, tol=1e-6) for fit in alone])
    assert [run.last.floored.any() for run in runs] == [True, False]
    assert_allclose([run.objectives[-1] for run in runs], [fit.log_likelihood for fit in alone])


# A prior follows the scale of the weighted rows, and a run's own weights leave the scale alone.
@pytest.mark.parametrize("family", [f for f in FAMILIES if not f.is_variational], ids=str)
def test_a_runs_own_row_weights_equal_a_weighted_fit(family):
    data, _ = family.draw(120)
    first = family.fit(data, init=family.truth, max_iter=0)
    least = int(family.model.has_noise)  # a weight of 0 would shrink the noise's box
    weights = [None, *np.random.default_rng(0).integers(least, 3, size=(2, 120))]
    advance(runs := [again(first, max_iter=4, tol=0, row_weights=each) for each in weights])
    for run, each in zip(runs, weights, strict=True):
        fit = family.fit(data, init=first.params, weights=each, max_iter=4, tol=0)
        name = "coefficients" if family.is_regression else "means"
        assert_allclose(getattr(run.last.params, name), getattr(fit.params, name), atol=1e-7)


@pytest.mark.parametrize("m", [1, 2, 5, 20])
@pytest.mark.parametrize("many", [(3,), (40, 7)])
def test_inverses_equal_lapacks(m, many):
    roots = np.random.default_rng(0).normal(size=(*many, m, m + 2)) * np.logspace(-3, 3, m)[:, None]
    matrices = roots @ roots.swapaxes(-1, -2)
    found, log_dets = inverses(np.moveaxis(matrices, (-2, -1), (0, 1)))
    assert_allclose(np.moveaxis(found, (0, 1), (-2, -1)), np.linalg.inv(matrices), rtol=1e-6)
    assert_allclose(log_dets, np.linalg.slogdet(matrices)[1], atol=1e-8)


def test_a_step_in_the_degrees_of_freedom_that_would_fall_is_taken_back(monkeypatch):
    start = emlib.fit(pair(), 2).params
    monkeypatch.setattr(student_t, "_newton_step", lambda dof, *_: np.ones_like(dof))
    fit = emlib.fit(pair(), 2, model=emlib.StudentT(), init=start, max_iter=5, tol=0)
    assert_never_worsens(fit)
    assert fit.params.dof.min() > 1


def test_every_listed_candidate_is_what_its_settings_open():
    settings = DEFAULTS.but(data="iris", most_k=5)
    table = source_table(settings.source)
    choice = Choice(table, search_settings(table, settings))
    while not choice.search.done:
        choice.search.advance()
    assert {bool(candidate.max_iter) for candidate in choice.search.candidates} == {True, False}
    for candidate in choice.search.candidates:
        opened, listed = analyze(table, choice.settings_of(candidate, settings)), candidate.bic
        assert opened.fit.bic == pytest.approx(listed, abs=1e-6)
        assert opened.fit.degenerate == candidate.degenerate
        assert_array_equal(opened.fit.labels, choice.search.fit_of(candidate).labels)


def test_ties_on_a_grid_fall_the_same_in_a_search_as_alone():
    data = sample("faithful").round().to_numpy()
    search = Search(data, range(2, 8), models=emlib.KMeans())
    search.advance()
    for candidate in search.candidates:
        fit = emlib.fit(data, candidate.k, model=emlib.KMeans())
        assert fit.steps[-1].objective == pytest.approx(candidate.sum_of_squares)


@pytest.mark.parametrize(
    "changes", [{"model": "kmeans"}, {}, {"assignment": "stochastic"}], ids=str
)
def test_each_of_many_starts_replays_as_it_was_listed(changes):
    settings = DEFAULTS.but(data="iris", k=4, init="random-rows", max_iter=15, **changes)
    table = source_table(settings.source)
    for optimum in many_starts(table, start_settings(settings))[:6]:
        start = optimum.starts[-1]
        replay = analyze(table, start.settings)
        steps = [step.objective + replay.objective_offset for step in replay.fit.steps[::2]]
        assert_allclose(start.objectives, steps)
        assert start.sound != replay.fit.degenerate


def test_weights_that_sum_to_one_are_warned_of():
    choice = emlib.select(pair(), [1, 2], models=emlib.Gaussian(), weights=np.full(200, 1 / 200))
    assert "add up to only 1," in " ".join(choice.notes)


@pytest.mark.parametrize("size", [-1234.5, 0.37])
def test_rounding_does_not_settle_a_tie_but_a_real_lead_does(size):
    log_joint = np.array([[size, size], [np.nextafter(size, np.inf), size + 1e-6]])
    assert likeliest(log_joint).tolist() == [0, 1]
    assert winner_takes_all(log_joint)[0].argmax(axis=0).tolist() == [0, 1]
