"""The default fit's optima."""

import numpy as np
import pytest

import emlib
from tests.support.mixtures import agreement
from tests.support.references import ellipsoids, mclust_cases


@pytest.mark.parametrize(
    ("data", "k", "theirs"), [pytest.param(*c[1:], id=f"{c[0]}-{c[2]}") for c in mclust_cases()]
)
def test_the_default_is_sound_and_as_good_as_mclust(data, k, theirs):
    fit = emlib.fit(data, k)
    assert not fit.degenerate and fit.log_likelihood >= theirs - 0.5


@pytest.mark.parametrize("seed", range(4))
def test_the_default_is_as_good_as_a_start_from_the_truth(seed):
    data, truth = ellipsoids(100 + seed, 600, 4, 4)
    informed = emlib.fit(data, 4, init=emlib.Partition(truth))
    assert emlib.fit(data, 4).log_likelihood >= informed.log_likelihood - 0.5


def test_a_few_rows_on_a_line_do_not_win_despite_their_likelihood():
    rng = np.random.default_rng(0)
    truth = np.repeat([0, 1], 60)
    line = np.array([[-1, 2.5], [0, 2.8], [1, 3.1], [2, 3.4]]) + rng.normal(0, 1e-5, (4, 2))
    data = np.vstack([rng.normal(size=(120, 2)) + np.outer(truth, [3.5, 0]), line])
    sliver = emlib.fit(data, 2, init=emlib.Partition([0] * 120 + [1] * 4))
    fit = emlib.fit(data, 2)
    assert sliver.log_likelihood > fit.log_likelihood and sliver.degenerate
    assert not fit.degenerate and agreement(fit.labels[:120], truth) > 0.9


def test_a_small_real_cluster_is_found():
    rng = np.random.default_rng(0)
    parts = [((0, 0), 1, 300), ((6, 0), 1, 300), ((3, 9), 0.3, 10)]
    data = np.vstack([rng.normal(center, spread, (n, 2)) for center, spread, n in parts])
    fit = emlib.fit(data, 3)
    assert not fit.degenerate and np.bincount(fit.labels).min() == 10


def test_starts_race_on_a_sample_of_a_large_table_and_say_so():
    data, truth = ellipsoids(1, 30_000, 3, 4)
    fit, informed = emlib.fit(data, 4), emlib.fit(data, 4, init=emlib.Partition(truth))
    assert fit.log_likelihood == pytest.approx(informed.log_likelihood, abs=0.5)
    assert "sample of 5,000 rows" in " ".join(fit.notes)
