"""Groups of any shape, by which rows are near each other. It serves in two or three columns.

As in Chameleon (Karypis, Han and Kumar, 1999), the graph of nearest neighbors is cut into many
small stretches, and the best linked are merged. Here that goes on until a dip lies along every
border that is left.
"""

from __future__ import annotations  # so that SciPy's sparse arrays load only when used

from functools import cache, cached_property

import numpy as np
import scipy

from emlib.analysis.groups.membership import FEWEST_ROWS, Group
from emlib.analysis.groups.valleys import Dip, Placed, dip_of
from emlib.analysis.settings.chosen import MAX_K
from emlib.models.rows import Array

NEIGHBORS = 10  # enough to hold a group together, and few enough not to reach into the next
_OWN_BORDER = 3.5  # above the usual bar for a dip, since these same rows drew the border
_MEETING = 1.5  # of the narrowest crossing; with more, the next turn of a spiral would count
_MOST_STRETCH = 3  # of a step across a curve; ten rows of an even cloud seldom look so thin


class NeighborGraph:
    def __init__(self, points: Array) -> None:
        self._distances = _local_distances(points)
        nearest = np.argsort(self._distances, axis=1)[:, 1 : NEIGHBORS + 1]
        self._spans = np.take_along_axis(self._distances, nearest, axis=1)
        tree = _spanning_tree(points, self._distances)

        def links(count: int) -> scipy.sparse.csr_array:
            ends = np.indices(nearest[:, :count].shape)[0].ravel(), nearest[:, :count].ravel()
            return _graph_of(np.array(ends), self._distances)

        wide, close = links(NEIGHBORS).maximum(tree), links(NEIGHBORS // 2)
        self._graph = wide.maximum(wide.T)
        self._close_graph = close.minimum(close.T).maximum(tree)

    def stretches(self, rows: Array, count: int) -> Array:
        """Labels for a mask's rows, by Ward's method on distances along the graph."""
        merges = scipy.cluster.hierarchy.ward(scipy.spatial.distance.pdist(self._along[rows]))
        return np.asarray(scipy.cluster.hierarchy.fcluster(merges, count, "maxclust") - 1)

    @cached_property
    def pieces(self) -> Array:
        """Each row's piece, from 0. The rows thin out between any two pieces."""
        n = len(self._distances)
        labels = self.stretches(np.ones(n, bool), max(min(2 * MAX_K, n // NEIGHBORS), 1))
        members = np.eye(labels.max() + 1)[labels]
        links, sizes = members.T @ (self._closeness() @ members), members.sum(axis=0)
        pieces: dict[int, Group] = {at: (at,) for at in range(len(sizes))}

        @cache
        def apart(one: Group, other: Group) -> bool:
            dip = self.dip(np.isin(labels, one), np.isin(labels, other))
            return (dip.score + dip.sag) / 2 >= _OWN_BORDER

        while True:
            pairs = np.argwhere(np.triu(links, 1) > 0)
            strengths = links[tuple(pairs.T)] / sizes[pairs].min(axis=1)
            ordered = pairs[np.argsort(-strengths, kind="stable")].tolist()
            pair = next(((a, b) for a, b in ordered if not apart(pieces[a], pieces[b])), None)
            if pair is None:
                return np.argmax([np.isin(labels, piece) for piece in pieces.values()], axis=0)
            # The smaller cannot stand alone. It joins its best linked piece, even across a dip.
            gone = min(pair, key=lambda at: sizes[at])
            kept = next(b if a == gone else a for a, b in ordered if gone in (a, b))
            pieces[kept] += pieces.pop(gone)
            sizes[kept] += sizes[gone]
            links[kept] += links[gone]
            links[:, kept] += links[:, gone]
            links[gone] = links[:, gone] = 0

    def dip(self, one: Array, other: Array) -> Dip:
        """Between two masks' rows, placed by their distance along the graph from where they meet.

        So a bend fakes no dip, and nor does a curve that passes by itself farther on.
        """
        sides = np.flatnonzero(one), np.flatnonzero(other)
        if min(map(len, sides)) < FEWEST_ROWS:
            return Dip(Placed(np.zeros(0), np.zeros(0, int)))
        between = self._distances[np.ix_(*sides)]
        first = self._depths(sides[0], between)
        second = self._depths(sides[1], between.T)
        places = np.concatenate([-first, second]) + np.median(first)
        length = max(np.median(first) + np.median(second), 1e-9)
        return dip_of(Placed(places / length, np.repeat([0, 1], [len(first), len(second)])))

    def _depths(self, own: Array, between: Array) -> Array:
        """How far one side's rows are from the border, given their distances to the other's."""
        across, spans = between.min(axis=1), self._spans[own]
        # The border runs midway between the rows that face each other. Any line between rows leaves
        # a strip empty, which taking off half of each row's own spacing fills.
        depths = across - (between.min(axis=0)[between.argmin(axis=1)] + spans[:, 0]) / 2
        narrowest = across.min() + np.median(spans[:, NEIGHBORS // 2])
        meeting = np.flatnonzero(across <= _MEETING * narrowest)
        paths, _, sources = scipy.sparse.csgraph.dijkstra(
            self._graph[own][:, own], indices=meeting, min_only=True, return_predecessors=True
        )
        return np.where(sources >= 0, paths + depths[np.maximum(sources, 0)], depths)

    @cached_property
    def _along(self) -> Array:
        """(n, landmarks) path lengths. Only the closest links are used, so none jumps a turn."""
        n = len(self._distances)
        landmarks = np.linspace(0, n - 1, min(n, 2 * MAX_K)).astype(int)
        paths = scipy.sparse.csgraph.dijkstra(self._close_graph, directed=False, indices=landmarks)
        return np.asarray(paths.T)

    def _closeness(self) -> scipy.sparse.csr_array:
        """Long links, among stray rows or across a gap, count less, but always above 0."""
        links = self._graph.tocoo(copy=True)
        reach = np.minimum(self._spans[:, -1], np.median(self._spans[:, -1]))
        squares = links.data**2 / (reach[links.row] * reach[links.col])
        links.data = np.exp(-squares) + 1e-12 / squares
        return links.tocsr()


def _local_distances(points: Array) -> Array:
    """(n, n) Mahalanobis distances by the covariance of each row's neighbors.

    A step along a curve keeps its length, and a step across to the next curve grows.
    """
    around = points[scipy.spatial.KDTree(points).query(points, NEIGHBORS)[1]]
    around -= around.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(around.swapaxes(1, 2) @ around)
    stretch = np.minimum(variances[:, -1:] / (abs(variances) + 1e-30), _MOST_STRETCH**2) ** 0.5
    squares = np.zeros((len(points), len(points)))
    for axis in np.moveaxis(axes * np.maximum(stretch, 1)[:, None], 2, 0):
        places = axis @ points.T
        squares += (places - places.diagonal()[:, None]) ** 2
    distances = np.sqrt(squares)
    return np.asarray((distances + distances.T) / 2 + 1e-9 * (1 - np.eye(len(points))))


def _spanning_tree(points: Array, distances: Array) -> scipy.sparse.csr_array:
    """It links the rows that no neighbor reaches. It lies in the Delaunay triangulation."""
    d = points.shape[1]
    corners = scipy.spatial.Delaunay(points, qhull_options="QJ").simplices
    ends = np.unique(corners[:, np.transpose(np.triu_indices(d + 1, 1))].reshape(-1, 2), axis=0).T
    return scipy.sparse.csr_array(
        scipy.sparse.csgraph.minimum_spanning_tree(_graph_of(ends, distances))
    )


def _graph_of(ends: Array, distances: Array) -> scipy.sparse.csr_array:
    """From (2, links) rows. Up to version 1.15, SciPy's graph routines take only 32-bit indices."""
    pairs = tuple(ends.astype(np.int32))
    return scipy.sparse.csr_array((distances[pairs], pairs), shape=distances.shape)
