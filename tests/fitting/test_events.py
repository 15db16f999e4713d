"""Components that collapse or empty are reported at their step, and never repaired in silence."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import emlib
from emlib.models.gaussian_algebra.structures import CODES
from tests.support.mixtures import assert_never_worsens, pair

WITH_A_SPIKE = np.vstack([pair(), np.tile([3.0, 6.0], (5, 1))])
AT_THE_SPIKE = emlib.Centers([[0, 0], [6, 0], [3, 6]])


def events_of(fit):
    return [(step.phase, event.kind, event.cluster) for step in fit.steps for event in step.events]


@pytest.mark.parametrize("code", [code for code in CODES if code[0] == "V"])
def test_a_collapse_is_marked_once_on_its_m_step_with_a_remedy(code):
    fit = emlib.fit(WITH_A_SPIKE, 3, model=emlib.Gaussian(code), init=AT_THE_SPIKE)
    assert events_of(fit) == [("M", "collapsed", 2)]
    assert fit.degenerate and np.isfinite(fit.log_likelihood)
    assert any(note.startswith("Cluster 3 collapsed") and "MAP" in note for note in fit.notes)
    assert_never_worsens(fit)


@pytest.mark.parametrize("model", [emlib.Gaussian(prior=1), emlib.Gaussian("tied")], ids=repr)
def test_the_remedies_prevent_the_collapse(model):
    fit = emlib.fit(WITH_A_SPIKE, 3, model=model, init=AT_THE_SPIKE)
    assert not fit.degenerate and not events_of(fit)


@pytest.mark.parametrize(
    "model",
    [*map(emlib.Gaussian, CODES), emlib.KMeans(), emlib.SoftKMeans(), emlib.StudentT()],
    ids=repr,
)
def test_an_emptied_component_is_marked_on_its_e_step_and_stays_put(model):
    fit = emlib.fit(pair(), 3, model=model, init=emlib.Centers([[0, 0], [500, 500], [6, 0]]))
    assert events_of(fit) == [("E", "emptied", 1)]
    assert fit.degenerate and any(note.startswith("Cluster 2 is empty") for note in fit.notes)
    assert_allclose(fit.params.means[1], [500, 500])
    assert_never_worsens(fit)
    assert np.isfinite([fit.bic, fit.icl, fit.steps[-1].q, fit.steps[-1].bound]).all()


def test_a_sliver_through_a_few_rows_is_degenerate():
    line = np.array([[0, 8], [1, 8.51], [2, 8.99], [3, 9.5]])
    start = emlib.Partition(np.repeat([0, 1, 2], [100, 100, 4]))
    fit = emlib.fit(np.vstack([pair(), line]), 3, init=start)
    assert fit.degenerate and any("sliver" in note for note in fit.notes)


def test_running_out_of_iterations_is_noted_unless_it_was_asked_for():
    cut_short, exact = (
        emlib.fit(pair(), 3, init="random-rows", max_iter=2, tol=tol) for tol in (1e-6, 0)
    )
    assert not cut_short.converged and "not converged after 2" in cut_short.notes[-1]
    assert exact.n_iter == 2 and not exact.notes
