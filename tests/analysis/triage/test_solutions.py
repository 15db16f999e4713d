"""Which groups are found, and which other counts are offered."""

from functools import cache

import numpy as np
import pytest
from sklearn.datasets import make_blobs, make_circles, make_moons
from sklearn.metrics import adjusted_rand_score

import emlib
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.sources import source_table
from emlib.analysis.triage.answer import triage_settings
from emlib.data.samples import load_sample
from tests.support.mixtures import pair, refusal


def spirals():
    along, arm = np.tile(np.linspace(0.8, 7.5, 100), 3), np.repeat(range(3), 100)
    angles = along + arm * 2 * np.pi / 3
    points = (along + 1)[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    return points + np.random.default_rng(0).normal(0, 0.03, points.shape), arm


def lattice(count, rows_each):
    centers = [(12 * (index % 6), 12 * (index // 6)) for index in range(count)]
    return make_blobs(count * rows_each, centers=centers, random_state=0)


@cache
def lump():
    return emlib.triage(np.random.default_rng(0).standard_t(4, (300, 2)))


@pytest.mark.parametrize(
    "make",
    [
        lambda: make_moons(500, noise=0.1, random_state=7),
        lambda: make_circles(500, noise=0.06, factor=0.5, random_state=7),
        spirals,
        lambda: lattice(12, 30),
    ],
    ids=["moons", "rings", "spirals", "12 blobs"],
)
def test_shapes_come_out_whole(make):
    points, truth = make()
    found = emlib.triage(points)
    assert found.headline == f"The data falls into {len(set(truth))} groups."
    assert adjusted_rand_score(truth, found.labels) > 0.95


def test_more_groups_than_a_search_can_hold_are_at_least_so_many():
    found = emlib.triage(lattice(36, 25)[0])
    assert "at least" in found.headline and found.n_groups > 20


@pytest.mark.parametrize("seed", [3, 8, 10])
def test_plain_blobs_are_not_split_at_chance_ripples(seed):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(90, 5)) + 6 * (np.arange(90) % 2)[:, None] * rng.random(5)
    assert emlib.triage(rows).n_groups == 2


@pytest.mark.parametrize("seed", [2, 7, 15])
def test_a_thin_arc_is_not_cut_at_its_widest_chance_gap(seed):
    rng = np.random.default_rng(seed)
    angles = rng.uniform(0, 4, 300)
    arc = np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.03, (300, 2))
    assert emlib.triage(arc).finding == "none"


def test_one_ring_is_one_population():
    points, ring = make_circles(800, noise=0.06, random_state=0)
    assert emlib.triage(points[ring == 0]).finding == "none"


def test_iris_has_two_clear_groups_and_a_finer_three():
    table = load_sample("iris")
    found = emlib.triage(table)
    assert {2, 3} <= {found.n_groups, *found.levels} and found.n_groups not in found.levels
    assert [found.at(n).support for n in (2, 3, 6)] == ["clear", "overlapping", "not supported"]
    assert sorted(np.bincount(found.at(2).labels)) == [50, 100]
    assert adjusted_rand_score(table.frame["Species"], found.at(3).labels) > 0.85


def test_a_few_far_rows_are_strays_and_no_group():
    far = np.random.default_rng(0).normal(10, 0.3, (4, 2))
    found = emlib.triage(np.vstack([pair(), far]))
    assert found.n_groups == 2 and np.flatnonzero(found.labels < 0).tolist() == [200, 201, 202, 203]
    assert set(found.memberships.columns()["left_out_because"].dropna()) == {"far from every group"}


def test_one_population_is_one_group():
    assert (lump().finding, lump().n_groups, lump().levels) == ("none", 1, (2, 3, 4, 5, 6))
    assert not lump().labels.any() and (lump().probabilities == 1).all()


@pytest.mark.parametrize("count", [2, 3, 4, 11])
def test_one_population_can_be_cut_into_segments_that_say_so(count):
    cut = lump().at(count)
    assert (cut.finding, cut.support) == ("none", "not supported")
    assert "one population" in cut.headline and set(cut.labels) == set(range(count))


@pytest.mark.parametrize("n", [2, 3, 9])
def test_too_few_rows_leave_it_undecided(n):
    found = emlib.triage(pair()[:: 200 // n][:n])
    assert found.finding == "undecided" and not found.labels.any()


def test_another_pages_algorithm_does_not_steer_it():
    steered = DEFAULTS.but(prior=50.0, fixed_weights=True, covariance="fixed", k=7, seed=3, level=4)
    assert triage_settings(steered) == triage_settings(DEFAULTS)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"columns": ["height"]}, "no column 'height'"),
        ({"undo": "everything"}, "no step 'everything'"),
        ({"weights": -np.ones(200)}, "none negative"),
        ({"weights": [1, 2]}, "shape"),
        ({"log": "x1"}, "negative values"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arguments_are_refused(arguments, said):
    assert said in refusal(lambda: emlib.triage(pair(), **arguments))


@pytest.mark.parametrize("count", [0, 31, 2.5])
def test_an_impossible_count_is_refused(count):
    assert "groups" in refusal(lump().at, count)


@pytest.mark.parametrize("changes", [{"n": 300}, {"data_seed": 1}])
def test_moons_are_cut_neither_at_a_chance_gap_nor_by_a_few_ellipses(changes):
    table = source_table(DEFAULTS.but(data="moons", **changes).source)
    assert adjusted_rand_score(table.frame["group"], emlib.triage(table).labels) > 0.8
