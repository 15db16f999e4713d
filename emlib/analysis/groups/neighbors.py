"""Groups of any shape, by which rows are near each other. It serves in two or three columns.

Empty space parts the rows first. Each part is then cut into many small stretches, and those with
the most links between them are merged, until a clear dip lies along every border that is left.
"""

from functools import cache

import numpy as np
import scipy

from emlib.analysis.groups.gaps import NEIGHBORS, parted_by_space
from emlib.analysis.groups.membership import Group
from emlib.analysis.groups.placing import by_distance
from emlib.analysis.groups.valleys import dip_of
from emlib.analysis.settings.chosen import MAX_K
from emlib.models.rows import Array

_EVEN = 2.7  # the distance between the halves of an even cloud, in their own spreads
_THIN = 2.9  # four times as many neighbors reach 2 times as far on a plane, and 4 on a line
_CLEAR_GAP = 3.5  # a dip; above the usual bar, since the borders are drawn on these same rows


def parted_by_gaps(points: Array) -> Array:
    """Each row's piece, from 0."""
    coarse, pieces = parted_by_space(points), np.full(len(points), -1)
    for own in coarse == np.unique(coarse)[:, None]:
        pieces[own] = pieces.max() + 1 + _parted_by_dips(points[own])
    return _rejoined(points, pieces)


def _rejoined(points: Array, pieces: Array) -> Array:
    """A chance gap in one curve passes for a real one if another curve lies along it."""
    for piece in np.unique(pieces):
        own = pieces == piece
        if own.all():
            break
        distances = scipy.spatial.KDTree(points[own]).query(points[~own])[0]
        nearest = pieces[~own][distances.argmin()]
        dip = dip_of(by_distance(points, own, pieces == nearest))
        if dip.score < 1 and 0 < dip.distance < _EVEN:
            pieces[own] = nearest
    return np.asarray(np.unique(pieces, return_inverse=True)[1])


def _parted_by_dips(points: Array) -> Array:
    count = min(2 * MAX_K, len(points) // NEIGHBORS)
    if count <= 2 or _is_thin(points):
        return np.zeros(len(points), int)
    labels = stretches(points, count)
    members = np.eye(labels.max() + 1)[labels]
    links, sizes = members.T @ (_closeness(points) @ members), members.sum(axis=0)
    pieces: dict[int, Group] = {at: (at,) for at in range(len(sizes))}

    @cache
    def apart(one: Group, other: Group) -> bool:
        sides = np.isin(labels, one), np.isin(labels, other)
        return dip_of(by_distance(points, *sides)).score >= _CLEAR_GAP

    while True:
        pairs = np.argwhere(np.triu(links, 1) > 0)
        strengths = links[tuple(pairs.T)] / sizes[pairs].min(axis=1)
        ordered = pairs[np.argsort(-strengths, kind="stable")].tolist()
        pair = next(((a, b) for a, b in ordered if not apart(pieces[a], pieces[b])), None)
        if pair is None:
            return np.asarray(sum(at * np.isin(labels, p) for at, p in enumerate(pieces.values())))
        kept, gone = pair
        pieces[kept] += pieces.pop(gone)
        sizes[kept] += sizes[gone]
        links[kept] += links[gone]
        links[:, kept] += links[:, gone]
        links[gone] = links[:, gone] = 0


def _is_thin(points: Array) -> bool:
    """Whether the rows lie on a thread.

    A thread that bends faces itself across a gap, and chance alone nearly cuts it.
    """
    near, far = scipy.spatial.KDTree(points).query(points, [NEIGHBORS // 2, 2 * NEIGHBORS])[0].T
    return bool(np.median(far) > _THIN * np.median(near))


def stretches(points: Array, count: int) -> Array:
    """Labels by Ward's method on distances along a curve, so that no stretch jumps a turn."""
    near = _neighbor_distances(points, NEIGHBORS // 2)
    graph = near.minimum(near.T).maximum(_spanning_tree(points))
    landmarks = np.linspace(0, len(points) - 1, min(len(points), 2 * MAX_K)).astype(int)
    along = scipy.sparse.csgraph.dijkstra(graph, directed=False, indices=landmarks).T
    merges = scipy.cluster.hierarchy.ward(scipy.spatial.distance.pdist(along))
    return np.asarray(scipy.cluster.hierarchy.fcluster(merges, count, "maxclust") - 1)


def _closeness(points: Array) -> scipy.sparse.csr_array:
    """(n, n) links between neighbors. Long ones, among stray rows or across a gap, count less."""
    near = _neighbor_distances(points, NEIGHBORS).tocoo()
    reach = near.max(axis=1).toarray().ravel()
    reach = np.minimum(reach, np.median(reach))
    near.data = np.exp(-(near.data**2) / (reach[near.row] * reach[near.col]))
    links = near.tocsr()
    # The tree lets a piece that no neighbor reaches be tested too.
    faint = 1e-9 * _spanning_tree(points).sign()
    return links.minimum(links.T) + (links + links.T) / NEIGHBORS + faint + faint.T


def _neighbor_distances(points: Array, count: int) -> scipy.sparse.csr_array:
    n, k = len(points), min(count, len(points) - 1)
    distances, nearest = scipy.spatial.KDTree(points).query(points, np.arange(2, k + 2))
    ends = np.repeat(np.arange(n), k), nearest.ravel()
    return scipy.sparse.csr_array((distances.ravel() + 1e-9, ends), shape=(n, n))


def _spanning_tree(points: Array) -> scipy.sparse.csr_array:
    """The shortest one lies among the edges of the Delaunay triangulation."""
    n, d = points.shape
    if n <= d + 1:
        return _neighbor_distances(points, n)
    corners = scipy.spatial.Delaunay(points, qhull_options="QJ").simplices
    ends = np.unique(corners[:, np.transpose(np.triu_indices(d + 1, 1))].reshape(-1, 2), axis=0).T
    lengths = np.linalg.norm(points[ends[0]] - points[ends[1]], axis=1) + 1e-9
    edges = scipy.sparse.csr_array((lengths, tuple(ends)), shape=(n, n))
    return scipy.sparse.csr_array(scipy.sparse.csgraph.minimum_spanning_tree(edges))
