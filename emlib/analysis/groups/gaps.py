"""Rows that empty space parts, whatever their shape.

The hierarchy is single linkage on mutual reachability, as in HDBSCAN. A split in it counts where
many rows face each other across the gap, which is what chance does not bring about.
"""

import numpy as np
import scipy

from emlib.analysis.groups.membership import fewest_in_a_group
from emlib.models.rows import Array

NEIGHBORS = 10  # enough to hold a group together, and few enough not to reach into the next
_CORE = 4  # a later neighbor would lie across the gap between two thin curves
_WIDE_GAP = 17  # just above the most that `_gap_score` reached by chance, on lumps and arcs


def parted_by_space(points: Array) -> Array:
    """Each row's piece, from 0. Empty space lies between any two pieces."""
    n, distances = len(points), scipy.spatial.distance.cdist(points, points)
    if n < 2 * (fewest := max(fewest_in_a_group(n), NEIGHBORS)):
        return np.zeros(n, int)
    # A row's sparseness is the distance to its fourth neighbor, averaged over those around it.
    spans, nearest = scipy.spatial.KDTree(points).query(points, 2 * _CORE - 1)
    cores = spans[:, _CORE][nearest].mean(axis=1) + 1e-12
    reach = np.maximum(distances, np.maximum.outer(cores, cores))
    merges = scipy.cluster.hierarchy.single(scipy.spatial.distance.squareform(reach, checks=False))
    rows = {at: np.array([at]) for at in range(n)}
    pieces: dict[int, list[Array]] = {}
    for at, (a, b, radius, _) in enumerate(merges.tolist(), n):
        sides = rows.pop(a), rows.pop(b)
        within = pieces.pop(a, []), pieces.pop(b, [])
        rows[at] = np.concatenate(sides)
        large = min(map(len, sides)) >= fewest
        if large and _gap_score(distances[np.ix_(*sides)], cores, sides, radius) > _WIDE_GAP:
            within = within[0] or [sides[0]], within[1] or [sides[1]]
        pieces[at] = within[0] + within[1]
    if not (found := pieces[2 * n - 2]):
        return np.zeros(n, int)
    piece_of = np.repeat(np.arange(len(found)), list(map(len, found)))
    return np.asarray(piece_of[distances[np.concatenate(found)].argmin(axis=0)])


def _gap_score(between: Array, cores: Array, sides: tuple[Array, Array], radius: float) -> float:
    """How much denser than the gap the rows along it are: summed on each side, then averaged."""
    one, other = (
        np.log(radius / cores[side][between.min(axis=axis) <= 2 * radius]).sum()
        for side, axis in zip(sides, (1, 0), strict=True)
    )
    return float(np.sqrt(max(one * other, 0)))
