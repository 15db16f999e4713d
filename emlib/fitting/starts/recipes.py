"""Where a run begins: a named recipe, or centers, a partition or parameters that are given."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from emlib.fitting import progress
from emlib.fitting.assignment import Assignment, posterior
from emlib.fitting.loop import Run
from emlib.fitting.problem import Problem
from emlib.fitting.starts.distinct_rows import DistinctRows, as_points
from emlib.models.errors import InputError
from emlib.models.kmeans import KMeans
from emlib.models.params import Params, frozen, require_shape
from emlib.models.rows import Array, Rows
from emlib.models.scale import measure

_TREE_ROWS = 1_000  # Ward's method takes time and memory in the square of this
_KMEANS_ITERATIONS = 15


@dataclass(frozen=True, eq=False)
class Centers:
    """Start from these (k, d) centers, in this order."""

    array: Any


@dataclass(frozen=True, eq=False)
class Partition:
    """Start with an M step on these labels, one a row. Clusters follow the labels' sorted order."""

    labels: Any


def given_start(init: Centers | Partition | Params, problem: Problem) -> tuple[Params, list[str]]:
    """The start, and notes on anything in it that had to change."""
    model, scale, k = problem.model, problem.scale, problem.k
    if isinstance(init, Partition):
        return _from_labels(init.labels, problem), []
    if isinstance(init, Centers):
        if scale.levels:
            raise InputError(
                f"{type(model).__name__} does not support a start from centers, since categories "
                "have none. Give a Partition or the family's parameters."
            )
        centers = frozen(init.array, "centers", 2)
        require_shape(centers, (k, scale.d), "centers")
        return model.start_from_centers(centers, scale), []
    require_shape(init.weights, (k,), "weights")
    if init.weights.min() < 0 or abs(init.weights.sum() - 1) > 1e-3:
        raise InputError("The start's weights must be ≥ 0 and sum to 1.")
    return model.checked_start(replace(init, weights=init.weights / init.weights.sum()), scale)


def _from_labels(labels: Any, problem: Problem) -> Params:
    cells = labels if hasattr(labels, "shape") else np.array(labels, dtype=object)
    if cells.shape != (len(problem.rows),):
        raise InputError(f"A Partition needs one label a row: {len(problem.rows)}.")
    codes, names = pd.factorize(pd.Series(labels), sort=True)
    if codes.min() < 0 or len(names) != problem.k:
        raise InputError(
            f"A Partition must label every row, with k = {problem.k} different labels. "
            f"This one has {len(names)}, and {(codes < 0).sum()} blanks."
        )
    return from_shares(problem, problem.rows, members(codes, problem.k))


def members(codes: Array, k: int) -> Array:
    """(k, n) responsibilities of 0 and 1."""
    return (codes == np.arange(k)[:, None]).astype(float)


def from_shares(problem: Problem, rows: Rows, shares: Array) -> Params:
    """The parameters that (k, n) responsibilities imply."""
    weighted = rows.weigh(shares) + 1e-300
    centers = weighted @ as_points(rows.values, problem.scale) / weighted.sum(axis=1)[:, None]
    d = problem.scale.n_numeric
    centers[:, :d] = centers[:, :d].clip(problem.scale.low[:d], problem.scale.high[:d])
    rough = problem.model.start_from_centers(centers, problem.scale)
    return problem.from_responsibilities(shares, rough, rows)


@dataclass(frozen=True, eq=False)
class Starter:
    """Makes starts for one problem. The same name, geometry and attempt give the same start."""

    problem: Problem
    sample: DistinctRows
    seed: int

    def start(self, name: str, attempt: int, geometry: str | None = None) -> Params:
        geometry = geometry or ("raw" if self.problem.model.depends_on_scale else "standardized")
        rng = np.random.default_rng([self.seed, attempt])
        if name in _CENTERS:
            centers = _CENTERS[name](self.sample, geometry, self.problem.k, rng)
            params = self.problem.model.start_from_centers(centers, self.problem.scale)
        elif name == "random-responsibilities":
            shares = rng.random((self.problem.k, len(self.sample.rows)))
            params = from_shares(self.problem, self.sample.rows, shares / shares.sum(axis=0))
        else:
            codes = self.sample.remember(
                (name, geometry, self.problem.k, self.seed, attempt),
                lambda: _PARTITIONS[name](self.sample, geometry, self.problem.k, rng),
            )
            params = self.from_shares(members(codes, self.problem.k))
        return self._match_labels(params)

    def from_shares(self, shares: Array) -> Params:
        blur = self.problem.model.start_blur
        blurred = shares * (1 - blur) + blur * shares.mean(axis=0) if blur else shares
        return from_shares(self.problem, self.sample.rows, blurred)

    def from_known_labels(self) -> Params | None:
        """The labeled rows' class means, if every cluster has some."""
        labels = self.sample.rows.labels
        if labels is None or len(np.unique(labels[labels >= 0])) < self.problem.k:
            return None
        weights = members(labels, self.problem.k) * self.sample.weights
        centers = weights @ self.sample.points / weights.sum(axis=1)[:, None]
        params: Params = self.problem.model.start_from_centers(centers, self.problem.scale)
        return params

    def _match_labels(self, params: Params) -> Params:
        """Number the components so that they agree with the known labels as far as they can."""
        rows = self.sample.rows
        if rows.labels is None:
            return params
        shares, _ = posterior(self.problem.model.log_joint(params, rows)(rows).log_joint)
        agreement = rows.weigh(members(rows.labels, self.problem.k)) @ shares.T
        return params.take(scipy.optimize.linear_sum_assignment(agreement, maximize=True)[1])


def _squared_distances(points: Array, center: Array) -> Array:
    offsets = points - center
    return np.einsum("nd,nd->n", offsets, offsets)


def _spread_out(points: Array, shares: Array, k: int, rng: np.random.Generator) -> list[int]:
    """k-means++ (Arthur and Vassilvitskii 2007): draw rows by squared distance to those drawn.

    Of a few draws it keeps the one that lowers the sum of squares most.
    """
    chosen = [int(rng.choice(len(points), p=shares))]
    nearest = _squared_distances(points, points[chosen[0]])
    for _ in range(k - 1):
        odds = shares * nearest if nearest.any() else shares
        draws = rng.choice(len(points), 2 + int(np.log(k)), p=odds / odds.sum())
        options = [np.minimum(nearest, _squared_distances(points, points[i])) for i in draws]
        best = int(np.argmin([shares @ option for option in options]))
        chosen.append(int(draws[best]))
        nearest = options[best]
    return chosen


def _kmeans_plus_plus(
    sample: DistinctRows, geometry: str, k: int, rng: np.random.Generator
) -> Array:
    return sample.points[_spread_out(sample.view(geometry), sample.shares, k, rng)]


def _random_rows(sample: DistinctRows, geometry: str, k: int, rng: np.random.Generator) -> Array:
    return sample.points[rng.choice(len(sample.rows), k, replace=False, p=sample.shares)]


def _random_centers(sample: DistinctRows, geometry: str, k: int, rng: np.random.Generator) -> Array:
    low, high = sample.points.min(axis=0), sample.points.max(axis=0)
    return rng.uniform(low, high, (k, len(low)))


def _farthest_first(sample: DistinctRows, geometry: str, k: int, rng: np.random.Generator) -> Array:
    points = sample.view(geometry)
    chosen = [int(rng.choice(len(points), p=sample.shares))]
    nearest = np.full(len(points), np.inf)
    for _ in range(k - 1):
        nearest = np.minimum(nearest, _squared_distances(points, points[chosen[-1]]))
        chosen.append(int(nearest.argmax()))
    return sample.points[chosen]


def _kmeans(sample: DistinctRows, geometry: str, k: int, rng: np.random.Generator) -> Array:
    points = sample.view(geometry)
    if not points.any():
        return np.arange(len(points)) % k

    def measured() -> Problem:
        rows, d = Rows(np.ascontiguousarray(points.T), sample.weights), points.shape[1]
        return Problem(KMeans(), rows, measure(rows, range(d), [0] * d), k, Assignment("hard"))

    problem = replace(sample.remember(("problem", geometry), measured), k=k)
    start = problem.model.start_from_centers(
        points[_spread_out(points, sample.shares, k, rng)], problem.scale
    )
    with progress.quiet():
        run = Run(problem, start, _KMEANS_ITERATIONS, tol=1e-6).advance()
    return problem.responsibilities(run.last.params, 0).argmax(axis=0)


def _hierarchical(sample: DistinctRows, geometry: str, k: int, rng: np.random.Generator) -> Array:
    """Ward's tree on some of the rows; the others get −1 and join in the first E step."""
    points = sample.view(geometry)
    codes = np.full(len(points), -1)
    some = np.random.default_rng(0).permutation(len(points))[:_TREE_ROWS]
    if len(some) == 1:
        return np.zeros(1, int)
    tree = sample.remember(
        ("tree", geometry), lambda: scipy.cluster.hierarchy.linkage(points[some], "ward")
    )
    codes[some] = _cut(tree, k)
    return codes


def _cut(tree: Array, k: int) -> Array:
    """The tree's leaves in exactly k groups, even where merges tie."""
    n = len(tree) + 1
    group = np.arange(2 * n - 1)
    for merge in range(n - k - 1, -1, -1):
        group[tree[merge, :2].astype(int)] = group[n + merge]
    return np.unique(group[:n], return_inverse=True)[1]


_Recipe = Callable[[DistinctRows, str, int, np.random.Generator], Array]
_CENTERS: dict[str, _Recipe] = {
    "k-means++": _kmeans_plus_plus,
    "random-rows": _random_rows,
    "random-centers": _random_centers,
    "farthest-first": _farthest_first,
}
_PARTITIONS: dict[str, _Recipe] = {"k-means": _kmeans, "hierarchical": _hierarchical}
NAMES = ("auto", *_CENTERS, *_PARTITIONS, "random-responsibilities")


def start_name(name: str) -> str:
    """The recipe that a name means, however it is hyphenated."""

    def letters(text: str) -> str:
        return "".join(c for c in text.lower() if c not in "-_ ")

    known = {letters(known): known for known in NAMES} | {"random": "random-rows"}
    if letters(name) not in known:
        raise InputError(f"There is no start named {name!r}. Use one of {', '.join(NAMES)}.")
    return known[letters(name)]
