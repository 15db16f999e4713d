"""Curves come out whole, and apart from each other."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import emlib
from emlib.analysis.groups.neighbors import NeighborGraph
from emlib.analysis.groups.valleys import CLEAR_DIP


def spirals(arms, n, seed):
    rng, arm = np.random.default_rng(seed), np.arange(n) % arms
    radii = np.sqrt(rng.uniform(2**2, 12**2, n))
    angles = radii + 2 * np.pi * arm / arms
    return radii[:, None] * np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.1, (n, 2)), arm


def test_a_ring_has_no_dip_between_its_halves_and_two_discs_do():
    rng = np.random.default_rng(0)
    angles, side = rng.uniform(0, 2 * np.pi, 800), np.arange(800) % 2
    around = np.c_[np.cos(angles), np.sin(angles)]
    ring = around + rng.normal(0, 0.05, (800, 2))
    discs = around * np.sqrt(rng.random((800, 1))) + np.outer(2 * side - 1, [1, 0])
    of_ring, of_discs = (
        NeighborGraph(rows).dip(rows[:, 0] < 0, rows[:, 0] >= 0) for rows in (ring, discs)
    )
    assert of_ring.score < 2 and of_discs.score > CLEAR_DIP


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("arms", [1, 2])
def test_a_spiral_is_one_piece_although_each_turn_faces_the_next_across_a_gap(arms, seed):
    rows, arm = spirals(arms, 700, seed)
    assert adjusted_rand_score(arm, NeighborGraph(rows).pieces) == 1


def test_two_linked_rings_are_two_groups_and_the_details_say_who_was_asked():
    rng, ring = np.random.default_rng(0), np.arange(600) % 2
    angles = rng.uniform(0, 2 * np.pi, 600)
    rows = np.c_[np.cos(angles) + ring, np.sin(angles) * ring, np.sin(angles) * (1 - ring)]
    found = emlib.triage(rows + rng.normal(0, 0.05, (600, 3)))
    assert (found.finding, adjusted_rand_score(ring, found.labels)) == ("groups", 1)
    assert "can see long or curved groups" in found.details[0]


def test_round_groups_keep_one_component_each():
    rng = np.random.default_rng(0)
    found = emlib.triage(rng.normal(size=(300, 2)) + 9 * np.eye(3, 2)[np.arange(300) % 3])
    assert found.n_groups == found.fit.k == 3 and "curved" not in found.details[0]


@pytest.mark.parametrize("n", [10, 11, 25])
def test_a_few_rows_on_a_straight_line_get_an_answer(n):
    along = np.arange(n) + 100.0 * (np.arange(n) >= n // 2)
    assert emlib.triage(np.c_[along, along**1.01]).n_groups == 2
