"""Which rows are each other's near neighbors. In two or three columns, this follows curves."""

from itertools import combinations

import numpy as np
import scipy

from emlib.models.rows import Array
from emlib.models.scale import Scale

NEIGHBORS = 10
FEWEST_ON_AN_ISLAND = 2 * NEIGHBORS
_COLUMNS = (2, 3)  # in one, chance leaves gaps; in more, neighbors say little about gaps
_SHORE_ROWS = 15
_SHORES_PER_LOG_ROW = 5.5
_STRAIT = 2  # times the rows' own spacing


def follow_curves(scale: Scale) -> bool:
    return scale.d == scale.n_numeric and scale.d in _COLUMNS


class Neighbors:
    """`links` is (2, ·): rows on one island that are among each other's nearest, or next in line.

    `islands` gives each row's, from 0. Empty space lies between any two of them.
    """

    def __init__(self, points: Array) -> None:
        k = min(NEIGHBORS, len(points) - 1)
        distances, nearest = scipy.spatial.KDTree(points).query(points, np.arange(2, k + 2))
        self._points, self._spacing = points, distances[:, min(1, k - 1)]
        links, pieces = _mutual(nearest), self._pieces(_mutual(nearest[:, : k // 2 + 1]))
        ends = np.unique(np.sort(pieces[links], axis=0), axis=1).T
        joined = [(a, b) for a, b in ends if a == b or not self._parted(pieces == a, pieces == b)]
        islands = _connected(np.array(joined, int).reshape(-1, 2).T, pieces.max() + 1)[pieces]
        spans = self._across_chance_gaps(islands)
        self.islands: Array = _connected(islands[spans], islands.max() + 1)[islands]
        links = np.hstack([links, spans, spans[::-1]])
        self.links: Array = links[:, self.islands[links[0]] == self.islands[links[1]]]

    def _across_chance_gaps(self, islands: Array) -> Array:
        """(2, ·) links. Along a thin curve the widest gap that chance leaves grows as ln n.

        A gap is real only if strips as wide as it, on its two sides, hold more rows than that.
        """
        rows = [np.flatnonzero(islands == island) for island in range(islands.max() + 1)]
        spans = [np.zeros((2, 0), int)]
        for one, other in combinations(rows, 2):
            links = np.hstack([self._shore(one, other), self._shore(other, one)])
            if links.shape[1] < _SHORES_PER_LOG_ROW * np.log(len(islands)):
                spans.append(links)
        return np.hstack(spans)

    def _shore(self, own: Array, far: Array) -> Array:
        """(2, ·) rows of `own` within twice the gap's width of `far`, and their nearest there."""
        across, nearest = scipy.spatial.KDTree(self._points[far]).query(self._points[own])
        return np.array([own, far[nearest]])[:, across <= 2 * across.min()]

    def _pieces(self, links: Array) -> Array:
        """Rows of too small a piece go to the nearest other."""
        pieces = _connected(links, len(self._points))
        large = np.bincount(pieces)[pieces] >= FEWEST_ON_AN_ISLAND
        if not large.any():
            return np.zeros(len(pieces), int)
        nearest = scipy.spatial.KDTree(self._points[large]).query(self._points)[1]
        return np.asarray(np.unique(pieces[large][nearest], return_inverse=True)[1])

    def _parted(self, one: Array, other: Array) -> bool:
        """Rows on a thin curve have neighbors across a gap, yet two such curves can face each
        other along a whole shore, which chance does not bring about."""
        for own, far in ((one, other), (other, one)):
            shore, facing = self._shore(np.flatnonzero(own), np.flatnonzero(far))
            width = np.linalg.norm(self._points[shore] - self._points[facing], axis=1).min()
            if len(shore) < _SHORE_ROWS or width < _STRAIT * np.median(self._spacing[shore]):
                return False
        return True


def _mutual(nearest: Array) -> Array:
    n, k = nearest.shape
    ends = np.repeat(np.arange(n), k), nearest.ravel()
    graph = scipy.sparse.csr_array((np.ones(n * k), ends), shape=(n, n))
    return np.array(graph.multiply(graph.T).nonzero())


def _connected(links: Array, n: int) -> Array:
    graph = scipy.sparse.coo_array((np.ones(links.shape[1]), tuple(links)), shape=(n, n))
    return np.asarray(scipy.sparse.csgraph.connected_components(graph, directed=False)[1])
