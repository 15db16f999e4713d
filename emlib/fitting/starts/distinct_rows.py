"""A small stand-in for the data, on which starts are chosen.

It holds distinct rows in sorted order, with their copies as weights. A start therefore depends
neither on the order of the rows, nor on whether they are weighted or repeated.
"""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from emlib.models.discrete.categorical import one_hot
from emlib.models.rows import Array, Rows
from emlib.models.scale import Scale

START_ROWS = 5_000
T = TypeVar("T")


class DistinctRows:
    def __init__(self, rows: Rows, scale: Scale, whole: bool = False) -> None:
        self.scale = scale
        counted = None if rows.weights is None else np.flatnonzero(rows.weights)
        self.sampled = not whole and len(rows if counted is None else counted) > START_ROWS
        if self.sampled:
            self.rows = _distinct(_sample(rows))
        else:
            self.rows = _distinct(rows if counted is None else rows.take(counted))
        unlabeled = self.rows if rows.labels is None else _distinct(Rows(self.rows.values))
        self.n_distinct = len(unlabeled)
        assert self.rows.weights is not None
        self.weights: Array = self.rows.weights
        self.proportions: Array = self.weights / self.weights.sum()
        self.memory: dict[Hashable, Any] = {}

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something once for these rows, such as a partition that models share."""
        if key not in self.memory:
            self.memory[key] = compute()
        result: T = self.memory[key]
        return result

    @cached_property
    def points(self) -> Array:
        """(n, ·) rows as a model's centers are given. Missing cells take the column's mean."""
        return as_points(self.rows.values, self.scale)

    def view(self, geometry: str) -> Array:
        """The points, with distances raw, standardized, whitened, or between the last two."""
        return self.remember(geometry, lambda: self._view(geometry))

    def _view(self, geometry: str) -> Array:
        centered = self.points - self.proportions @ self.points
        spread = self.scale.spread[: self.scale.n_numeric]
        if len(spread) and spread.any():
            unit = np.sqrt(np.mean(spread**2)) if geometry == "raw" else np.where(spread, spread, 1)
            centered[:, : len(spread)] /= unit
        if geometry in ("raw", "standardized"):
            return centered
        variances, axes = principal_axes(centered, self.proportions)
        kept = variances > 1e-12 * variances.max()
        if not kept.any():
            return centered
        power = 0.5 if geometry == "whitened" else 0.25
        return np.asarray(centered @ (axes[:, kept] / variances[kept] ** power))


def principal_axes(centered: Array, proportions: Array) -> tuple[Array, Array]:
    """Variances in rising order, and their axes as columns. There are at most as many as rows."""
    if len(centered) >= centered.shape[1]:
        variances, axes = np.linalg.eigh((centered.T * proportions) @ centered)
        return variances, axes
    _, deviations, axes = np.linalg.svd(
        centered * np.sqrt(proportions)[:, None], full_matrices=False
    )
    return deviations[::-1] ** 2, axes[::-1].T


def as_points(values: Array, scale: Scale) -> Array:
    """(d, n) rows → (n, ·), with categories one-hot and gaps filled by the column's mean."""
    d = scale.n_numeric
    parts = [np.where(np.isnan(values[:d]), scale.center[:d, None], values[:d])]
    if scale.levels:
        overall = np.concatenate(
            [proportions for proportions in scale.frequencies if proportions is not None]
        )
        lacking = np.repeat(np.isnan(values[d:]), scale.levels, axis=0)
        parts.append(np.where(lacking, overall[:, None], one_hot(values[d:], scale.levels)))
    return np.vstack(parts).T


def _sample(rows: Rows) -> Rows:
    """A fixed sample, drawn by weight, that keeps some rows of every known label."""
    rng = np.random.default_rng(0)
    if rows.weights is None:
        chosen = rng.choice(len(rows), START_ROWS, replace=False)
    else:
        chosen = rng.choice(len(rows), START_ROWS, p=rows.weights / rows.total)
    if rows.labels is not None:
        classes = range(rows.labels.max() + 1)
        known = (np.flatnonzero(rows.weigh(rows.labels == c))[:20] for c in classes)
        chosen = np.concatenate([chosen, *known])
    sample = rows.take(chosen)
    return Rows(sample.values, np.full(len(chosen), rows.total / len(chosen)), sample.labels)


def _distinct(rows: Rows) -> Rows:
    keys = np.where(np.isnan(rows.values), np.inf, rows.values)
    if rows.labels is not None:
        keys = np.vstack([keys, rows.labels])
    order = np.lexsort(keys[::-1])
    keys = keys[:, order]
    firsts = np.flatnonzero(np.r_[True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)])
    weights = np.add.reduceat(rows.weigh(np.ones(len(rows)))[order], firsts)
    kept = rows.take(order[firsts])
    return Rows(kept.values, weights, kept.labels)
