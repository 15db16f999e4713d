"""The named kinds of start: each gives centers, or a partition of the distinct rows."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import scipy

from emlib.fitting import progress
from emlib.fitting.assignment import Assignment
from emlib.fitting.problem import Problem
from emlib.fitting.runs.lockstep import Run, advance
from emlib.fitting.starts.distinct_rows import DistinctRows
from emlib.models.errors import InputError
from emlib.models.kmeans import KMeans
from emlib.models.rows import Array, Rows
from emlib.models.scale import measure

_TREE_ROWS = 1_000  # Ward's method takes time and memory in the square of this
_KMEANS_ITERATIONS = 15
Draw = tuple[int, np.random.Generator]  # a k, and its random generator


def _squared_distances(points: Array, center: Array) -> Array:
    offsets = points - center
    return np.einsum("nd,nd->n", offsets, offsets)


def _spread_out(points: Array, proportions: Array, k: int, rng: np.random.Generator) -> list[int]:
    """k-means++ (Arthur and Vassilvitskii 2007): draw rows by squared distance to those drawn.

    Of a few draws it keeps the one that lowers the sum of squares most.
    """
    chosen, points = [int(rng.choice(len(points), p=proportions))], np.ascontiguousarray(points)
    nearest = _squared_distances(points, points[chosen[0]])
    for _ in range(k - 1):
        odds = proportions * nearest if nearest.any() else proportions
        draws = rng.choice(len(points), 2 + int(np.log(k)), p=odds / odds.sum())
        options = np.minimum(
            nearest, scipy.spatial.distance.cdist(points[draws], points, "sqeuclidean")
        )
        best = int(np.argmin(options @ proportions))
        chosen.append(int(draws[best]))
        nearest = options[best]
    return chosen


def _kmeans_plus_plus(
    sample: DistinctRows, geometry: str, k: int, rng: np.random.Generator
) -> Array:
    return sample.points[_spread_out(sample.view(geometry), sample.proportions, k, rng)]


def _random_rows(sample: DistinctRows, geometry: str, k: int, rng: np.random.Generator) -> Array:
    return sample.points[rng.choice(len(sample.rows), k, replace=False, p=sample.proportions)]


def _random_centers(sample: DistinctRows, geometry: str, k: int, rng: np.random.Generator) -> Array:
    low, high = sample.points.min(axis=0), sample.points.max(axis=0)
    return rng.uniform(low, high, (k, len(low)))


def _farthest_first(sample: DistinctRows, geometry: str, k: int, rng: np.random.Generator) -> Array:
    """The farthest-first traversal of Gonzalez (1985)."""
    points = sample.view(geometry)
    chosen = [int(rng.choice(len(points), p=sample.proportions))]
    nearest = np.full(len(points), np.inf)
    for _ in range(k - 1):
        nearest = np.minimum(nearest, _squared_distances(points, points[chosen[-1]]))
        chosen.append(int(nearest.argmax()))
    return sample.points[chosen]


def _kmeans(sample: DistinctRows, geometry: str, wanted: Sequence[Draw]) -> list[Array]:
    points = sample.view(geometry)
    if not points.any():
        return [np.arange(len(points)) % k for k, _ in wanted]

    def measured() -> Problem:
        rows, d = Rows(np.ascontiguousarray(points.T), sample.weights), points.shape[1]
        return Problem(KMeans(), rows, measure(rows, range(d), [0] * d), 1, Assignment("hard"))

    base, runs = sample.remember(("problem", geometry), measured), []
    for k, rng in wanted:
        problem, centers = (
            replace(base, k=k),
            points[_spread_out(points, sample.proportions, k, rng)],
        )
        start = problem.model.start_from_centers(centers, problem.scale, problem.runs)
        runs.append(Run(problem, start, _KMEANS_ITERATIONS, 1e-6, history=False))
    with progress.stage(0, 0):
        advance(runs)
    return [run.problem.responsibilities(run.last.params, 0).argmax(axis=0) for run in runs]


def _hierarchical(sample: DistinctRows, geometry: str, wanted: Sequence[Draw]) -> list[Array]:
    """Ward's (1963) tree on some of the rows; the others get −1 and join in the first E step."""
    points = sample.view(geometry)
    some = np.random.default_rng(0).permutation(len(points))[:_TREE_ROWS]
    if len(some) == 1:
        return [np.zeros(1, int) for _ in wanted]
    tree = sample.remember(
        ("tree", geometry), lambda: scipy.cluster.hierarchy.linkage(points[some], "ward")
    )
    codes = np.full((len(wanted), len(points)), -1)
    codes[:, some] = [_cut(tree, k) for k, _ in wanted]
    return list(codes)


def _cut(tree: Array, k: int) -> Array:
    """The tree's leaves in exactly k groups, even where merges tie."""
    n = len(tree) + 1
    parent = np.arange(2 * n - 1)
    parent[tree[: n - k, :2].astype(int)] = np.arange(n, 2 * n - k)[:, None]
    for _ in range(n.bit_length()):
        parent = parent[parent]
    return np.unique(parent[:n], return_inverse=True)[1]


_Recipe = Callable[[DistinctRows, str, int, np.random.Generator], Array]
CENTERS: dict[str, _Recipe] = {
    "k-means++": _kmeans_plus_plus,
    "random-rows": _random_rows,
    "random-centers": _random_centers,
    "farthest-first": _farthest_first,
}
PARTITIONS = {"k-means": _kmeans, "hierarchical": _hierarchical}
NAMES = ("auto", *CENTERS, *PARTITIONS, "random-responsibilities")


def start_name(name: str) -> str:
    """The recipe that a name means, however it is hyphenated."""

    def letters(text: str) -> str:
        return "".join(c for c in text.lower() if c not in "-_ ")

    known = {letters(known): known for known in NAMES} | {"random": "random-rows"}
    if letters(name) not in known:
        raise InputError(f"There is no start named {name!r}. Use one of {', '.join(NAMES)}.")
    return known[letters(name)]
