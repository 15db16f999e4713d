"""A small classification tree with round thresholds, grown best first by Gini impurity.

The method is CART (Breiman, Friedman, Olshen and Stone 1984). A row with a blank where the tree
asks reaches no leaf.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from emlib.models.rows import Array

_ROUNDING_LOSS = 0.01  # of a split's gain, for a rounder threshold
_SIMPLER_LOSS = 0.02  # of the accuracy, for fewer leaves


class Condition(NamedTuple):
    feature: int
    threshold: float
    over: bool  # or else at most

    def holds(self, values: Array) -> Array:
        cells = values[:, self.feature]
        return np.asarray(cells > self.threshold if self.over else cells <= self.threshold)


class Leaf(NamedTuple):
    conditions: tuple[Condition, ...]
    cluster: int


@dataclass(frozen=True, eq=False)
class _Node:
    leaf: Leaf
    rows: Array
    right: float  # the weight of its rows that are in its cluster
    gain: float  # of its best split
    split: Condition | None


def grow(values: Array, members: Array, most_leaves: int, deepest: int) -> list[Leaf]:
    """`members` is (rows, clusters), with each row's weight in its cluster's column.

    Of the trees on the way, the smallest is taken that names as many clusters as any, and is
    nearly as accurate as the best of those.
    """

    def node(conditions: tuple[Condition, ...], rows: Array) -> _Node:
        totals, gain, split = members[rows].sum(axis=0), 0.0, None
        if len(conditions) < deepest and np.count_nonzero(totals) > 1:
            gain, split = _best_split(values[rows], members[rows])
        return _Node(Leaf(conditions, int(totals.argmax())), rows, totals.max(), gain, split)

    trees = [[node((), np.arange(len(values)))]]
    while len(nodes := trees[-1]) < most_leaves:
        at, parent = max(enumerate(nodes), key=lambda pair: pair[1].gain)
        if parent.split is None:
            break
        children = [
            node((*parent.leaf.conditions, side), parent.rows[side.holds(values[parent.rows])])
            for side in (parent.split._replace(over=False), parent.split)
        ]
        trees.append([*nodes[:at], *children, *nodes[at + 1 :]])
    named = np.array([len({node.leaf.cluster for node in tree}) for tree in trees])
    right = np.array([sum(node.right for node in tree) for tree in trees]) / members.sum()
    right[named < named.max()] = -1
    chosen = trees[int((right >= right.max() - _SIMPLER_LOSS).argmax())]
    return _without_idle_splits([node.leaf for node in chosen])


def predict(leaves: list[Leaf], values: Array) -> Array:
    """−1 for a row that reaches no leaf."""
    labels = np.full(len(values), -1)
    for conditions, cluster in leaves:
        labels[np.all([condition.holds(values) for condition in conditions], axis=0)] = cluster
    return labels


def _best_split(values: Array, members: Array) -> tuple[float, Condition | None]:
    by_cluster = np.ascontiguousarray(members.T[members.any(axis=0)])
    best_gain, best = 1e-9 * members.sum(), None
    for feature, cells in enumerate(values.T):
        order = np.argsort(cells)[: np.count_nonzero(~np.isnan(cells))]
        ordered = cells[order]
        cuts = np.flatnonzero(ordered[:-1] != ordered[1:])
        if not len(cuts):
            continue
        running = by_cluster.take(order, axis=1).cumsum(axis=1)
        below, whole = running.take(cuts, axis=1), running[:, -1:]
        gains = np.zeros(len(order) - 1)
        gains[cuts] = _purity(below) + _purity(whole - below) - _purity(whole)
        # Of features that are as good, the first stays, which is the plainest.
        if gains.max() > best_gain * (1 + 1e-9):
            best_gain, best = float(gains.max()), (feature, ordered, gains)
    if best is None:
        return 0.0, None
    return best_gain, Condition(best[0], _round_threshold(*best[1:]), over=True)


def _purity(totals: Array) -> Array:
    """For each column of the clusters' weights: their sum, times 1 − the Gini impurity."""
    return np.asarray((totals**2).sum(axis=0) / np.maximum(totals.sum(axis=0), 1e-300))


def _round_threshold(ordered: Array, gains: Array) -> float:
    """`gains[i]` is that of a cut between `ordered[i]` and the next."""
    at = int(gains.argmax())
    middle = float(ordered[at] / 2 + ordered[at + 1] / 2)
    coarsest = -math.floor(math.log10(ordered[-1] - ordered[0]))
    for decimals in range(coarsest, coarsest + 15):
        # Between two whole numbers, the lower one says the same as the half.
        for threshold in (round(middle, decimals), round(float(ordered[at]), decimals)):
            cut = int(np.searchsorted(ordered, threshold, side="right")) - 1
            in_wide_gap = threshold == ordered[at] and middle - threshold >= 10.0**-decimals
            fits = 0 <= cut < len(gains) and gains[cut] >= (1 - _ROUNDING_LOSS) * gains[at]
            if fits and not in_wide_gap:
                return threshold
    return float(ordered[at])


def _without_idle_splits(leaves: list[Leaf]) -> list[Leaf]:
    """Two sides of a split that name the same cluster become one leaf."""
    for at, (one, other) in enumerate(pairwise(leaves)):
        if one.cluster == other.cluster and one.conditions[:-1] == other.conditions[:-1]:
            joined = Leaf(one.conditions[:-1], one.cluster)
            return _without_idle_splits([*leaves[:at], joined, *leaves[at + 2 :]])
    return leaves
