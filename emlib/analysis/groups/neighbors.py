"""Which rows are each other's near neighbors. In two or three columns, this follows curves."""

from typing import NamedTuple

import numpy as np
import scipy

from emlib.models.rows import Array

NEIGHBORS = 10
COLUMNS = (2, 3)  # in one, chance leaves gaps; in more, neighbors say little about gaps


class Links(NamedTuple):
    """Pairs of rows that are each among the other's `NEIGHBORS` nearest."""

    first: Array
    second: Array


def mutual_neighbors(points: Array) -> Links:
    n, k = len(points), min(NEIGHBORS, len(points) - 1)
    nearest = scipy.spatial.KDTree(points).query(points, np.arange(2, k + 2))[1]
    ends = np.repeat(np.arange(n), k), nearest.ravel()
    graph = scipy.sparse.csr_array((np.ones(n * k), ends), shape=(n, n))
    return Links(*graph.multiply(graph.T).nonzero())


def islands(points: Array, fewest_rows: float) -> Array:
    """Each row's connected piece, from 0. Rows of too small a piece go to the nearest other."""
    n, links = len(points), mutual_neighbors(points)
    graph = scipy.sparse.coo_array((np.ones(len(links.first)), links), shape=(n, n))
    pieces = scipy.sparse.csgraph.connected_components(graph, directed=False)[1]
    large = np.bincount(pieces)[pieces] >= fewest_rows
    if not large.any():
        return np.zeros(n, int)
    nearest = scipy.spatial.KDTree(points[large]).query(points)[1]
    return np.asarray(np.unique(pieces[large][nearest], return_inverse=True)[1])
