"""One answer: in the result, the export, the saved model and the snippet."""

import pickle
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_rand_score

import emlib
from emlib.analysis.triage.result import Triage
from emlib.data.columns import table_from_array
from emlib.fitting import progress

POINTS, TRUTH = make_moons(240, noise=0.06, random_state=0)


@cache
def moons():
    return emlib.triage(np.vstack([POINTS, [np.nan, np.nan]]))


def test_a_group_is_a_set_of_components_and_its_probability_their_sum():
    found = moons()
    assert (found.finding, found.n_groups, found.support) == ("groups", 2, "clear")
    assert found.fit.k > 2 and adjusted_rand_score(TRUTH, found.labels[:-1]) > 0.98
    sums = [found.fit.responsibilities[:, list(each)].sum(axis=1) for each in found.solution.groups]
    assert_allclose(found.probabilities[:-1], np.transpose(sums))


def test_a_row_that_is_left_out_keeps_its_place():
    assert moons().labels[-1] == -1 and np.isnan(moons().probabilities[-1]).all()
    assert "1 of 241 rows" in moons().summary()


@pytest.mark.parametrize("count", [2, 3])
def test_the_saved_model_sorts_rows_into_the_same_groups(count, tmp_path):
    found = moons().at(count)
    emlib.save_model(found, tmp_path / "model.json")
    model = emlib.load_model(tmp_path / "model.json")
    assert model.k == count
    assert_array_equal(model.predict(POINTS), found.labels[:-1])
    assert_allclose(model.predict_proba(POINTS), found.probabilities[:-1], atol=1e-9)


def test_the_profile_is_of_the_labeled_rows():
    means = [POINTS[moons().labels[:-1] == group].mean(axis=0) for group in (0, 1)]
    assert_allclose(moons().profile[["x1", "x2"]], means)


def test_an_answer_survives_the_trip_from_a_worker():
    answer = pickle.loads(pickle.dumps(moons().answer))
    assert_array_equal(Triage(moons().prepared.table, answer).labels, moons().labels)


def test_the_replay_ends_where_the_groups_are():
    replayed = moons().replay().fit
    assert replayed.n_iter > 0 and (replayed.labels == moons().fit.labels).mean() > 0.95


def test_an_early_stop_is_undecided_and_never_no_evidence():
    def stop(fraction, doing):
        raise progress.Stopped

    table = table_from_array(np.random.default_rng(0).normal(size=(100, 2)))
    with progress.listening(stop):
        found = emlib.triage(table)
    assert (found.finding, found.n_groups) == ("undecided", 1) and "stopped" in found.summary()
