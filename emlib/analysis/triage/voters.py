"""Partitions by methods other than EM, and how far partitions agree.

Choosing the partition that shares most with the others is consensus clustering (Strehl and Ghosh,
2002). The methods are Ward's (1963) hierarchy, k-means, and normalized spectral clustering (Ng,
Jordan and Weiss, 2002) on the graph of nearest neighbors.
"""

from __future__ import annotations  # so that SciPy's sparse arrays load only when used

from collections.abc import Sequence

import numpy as np
import scipy

from emlib.analysis.groups.neighbors import NEIGHBORS
from emlib.models.rows import Array

AGREED = 0.5  # below this, other methods part the rows more differently than alike
CLOSE = 0.9  # scores within this of each other, or partitions so alike, are near ties
SAME = 0.96  # partitions this alike differ in about one row in a hundred
_STARTS = 3  # of k-means: Ward's partition, and two by k-means++ in case that is poor
ITERATIONS = 30  # by then a partition hardly changes, though the parameters may creep on


class Voters:
    """Three partitions of one view, at any count."""

    def __init__(self, points: Array) -> None:
        self._points = points
        distances = scipy.spatial.distance.pdist(points)
        self._hierarchy = scipy.cluster.hierarchy.ward(distances)
        self._graph = _neighbor_graph(scipy.spatial.distance.squareform(distances))

    def partitions(self, ks: Sequence[int], rng: np.random.Generator) -> list[list[Array]]:
        """For each k: by Ward's method, k-means and the graph."""
        vectors, found = _leading_eigenvectors(self._graph, max(ks)), []
        for k in ks:
            ward = scipy.cluster.hierarchy.fcluster(self._hierarchy, k, "maxclust") - 1
            lengths = np.linalg.norm(vectors[:, :k], axis=1, keepdims=True)
            embedded = vectors[:, :k] / np.maximum(lengths, 1e-300)
            found.append([ward, *(k_means(p, k, ward, rng) for p in (self._points, embedded))])
        return found


def k_means(points: Array, k: int, start: Array, rng: np.random.Generator) -> Array:
    """Labels, from the best of a few runs of Lloyd's algorithm that go side by side."""
    points = np.asfortranarray(points, np.float32)
    centers = _spread_centers(points, k, rng)
    labels = np.array([start, *_nearest(points, centers[1:])[0]])
    for _ in range(ITERATIONS):
        members = (labels[:, None] == np.arange(k)[:, None]).astype(np.float32)
        sizes = members.sum(axis=2, keepdims=True)
        centers = np.where(sizes > 0, members @ points / np.maximum(sizes, 1), centers)
        before, (labels, least) = labels, _nearest(points, centers)
        if np.array_equal(labels, before):
            break
    return np.asarray(labels[least.sum(axis=1).argmin()])


def agreements(some: Sequence[Array], others: Sequence[Array]) -> Array:
    """(some, others) the adjusted Rand index of each pair of partitions."""
    (first, k1), (second, k2) = _members(some), _members(others)
    shared = (first @ second.T).astype(float)
    in_both = (shared * (shared - 1)).reshape(len(some), k1, len(others), k2).sum(axis=(1, 3))
    in_first, in_second = (
        (sizes * (sizes - 1)).reshape(-1, k).sum(axis=1)
        for sizes, k in (
            (first.sum(axis=1, dtype=float), k1),
            (second.sum(axis=1, dtype=float), k2),
        )
    )
    n = first.shape[1]
    by_chance = np.outer(in_first, in_second) / (n * (n - 1))
    most = (in_first[:, None] + in_second) / 2
    return np.asarray((in_both - by_chance) / np.maximum(most - by_chance, 1e-9))


def _members(partitions: Sequence[Array]) -> tuple[Array, int]:
    labels = np.array(partitions)
    k = int(labels.max()) + 1
    members = labels[:, None] == np.arange(k)[:, None]
    return members.reshape(-1, labels.shape[1]).astype(np.float32), k


def _distances(points: Array, centers: Array) -> Array:
    """(tries, k, n) squared distances, less each point's own squared length."""
    distances = (-2 * centers) @ points.T
    distances += (centers**2).sum(axis=2, keepdims=True)
    return np.asarray(distances)


def _nearest(points: Array, centers: Array) -> tuple[Array, Array]:
    """(tries, n) labels and distances. Over so short an axis, `argmin` is several times slower."""
    distances = _distances(points, centers)
    least, ranks = distances.min(axis=1), np.arange(centers.shape[1], dtype=np.int8)[:, None]
    return ((distances == least[:, None]) * ranks).max(axis=1).astype(int), least


def _spread_centers(points: Array, k: int, rng: np.random.Generator) -> Array:
    """(tries, k, d) by k-means++: each center is drawn by its squared distance from the others."""
    centers = np.empty((_STARTS, k, points.shape[1]), points.dtype)
    lengths, nearest = (points**2).sum(axis=1), np.full((_STARTS, len(points)), np.inf)
    odds = np.ones(nearest.shape)
    for at in range(k):
        running = odds.cumsum(axis=1)
        centers[:, at] = points[(running < rng.random((_STARTS, 1)) * running[:, -1:]).sum(axis=1)]
        distances = lengths + _distances(points, centers[:, at : at + 1])[:, 0]
        odds = nearest = np.minimum(nearest, np.maximum(distances, 0))
    return centers


def _neighbor_graph(distances: Array) -> scipy.sparse.csr_array:
    n = len(distances)
    k = min(NEIGHBORS, int(np.sqrt(n)))
    nearest = np.argpartition(distances, k, axis=1)[:, : k + 1]
    ends = np.repeat(np.arange(n), k + 1), nearest.ravel()
    links = scipy.sparse.csr_array((np.ones(nearest.size), ends), shape=(n, n))
    return (links + links.T) / 2


def _leading_eigenvectors(graph: scipy.sparse.csr_array, count: int) -> Array:
    """(n, count) of the normalized graph.

    Every row also has a faint link to all others, or each tiny separate piece would come first.
    """
    n, faint = graph.shape[0], 1 / NEIGHBORS
    scale = (graph.sum(axis=1) + faint) ** -0.5

    def times(vector: Array) -> Array:
        return np.asarray(scale * (graph @ (scale * vector) + faint / n * (scale @ vector)))

    operator = scipy.sparse.linalg.LinearOperator((n, n), times, dtype=float)
    start, basis = np.cos(np.arange(n)), min(n, 4 * count + 20)
    _, vectors = scipy.sparse.linalg.eigsh(
        operator, count, which="LA", v0=start, ncv=basis, tol=1e-4
    )
    return np.asarray(vectors[:, ::-1])
