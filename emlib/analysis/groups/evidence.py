"""The rows that a verdict rests on, and the same model fitted again to parts of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from emlib.analysis.groups.neighbors import Neighbors
from emlib.fitting import progress
from emlib.fitting.assignment import Assignment
from emlib.fitting.dataset import Dataset
from emlib.fitting.loop import Run, advance
from emlib.fitting.problem import Problem
from emlib.fitting.result import Fit
from emlib.models.categorical import one_hot
from emlib.models.params import Params
from emlib.models.rows import Array, Rows

MOST_ROWS = 5_000
FOLDS = 5
_FOLD_ITERATIONS = 15
_REFIT_TOL = 1e-4


@dataclass(frozen=True, eq=False)
class Fold:
    held_out: Array  # (n,) mask of the rows that this fit did not see
    shares: Array  # (k, n) its responsibilities for every row

    def shares_of(self, one: Sequence[int], other: Sequence[int]) -> Array:
        """(2, n) for two sets of components."""
        return np.array([self.shares[list(side)].sum(axis=0) for side in (one, other)])


class Evidence:
    """A fit, and rows whose weights add up to the number of independent observations."""

    def __init__(self, fit: Fit, dataset: Dataset, seed: int) -> None:
        self.fit, self.scale = fit, dataset.scale
        self.rng = np.random.default_rng(seed)
        distinct = dataset.distinct_rows(fit.k).rows
        self.steps = np.array([rounding_step(c) for c in distinct.values[: self.scale.n_numeric]])
        self.rows = _observations(distinct, bool(self.steps.all()), self.scale.row)
        self.weights: Array = self.rows.weigh(np.ones(len(self.rows)))
        rule = Assignment("hard" if fit.model.by_distance else "soft")
        self.problem = Problem(fit.model, self.rows, self.scale, fit.k, rule)
        self.shares: Array = self.problem.responsibilities(fit.params, 0)
        self.labels: Array = self.shares.argmax(axis=0)
        self.has_numbers = self.scale.n_numeric > 0 and fit.model.support.most_count != 1
        self.has_categories = bool(self.scale.levels) or not self.has_numbers

    def refits(self, starts: Sequence[Params], counts: Array, iterations: int) -> list[Run]:
        """A short run from each start. `counts` is (starts, n): how often each takes a row."""
        runs = [
            Run(self.problem, start, iterations, _REFIT_TOL, own, history=False)
            for start, own in zip(starts, counts.astype(float), strict=True)
        ]
        with progress.quiet():
            advance(runs)
        return runs

    @cached_property
    def confusion(self) -> Array:
        """(k, k): the rows of one component that, by their probabilities, go to another."""
        density = replace(
            self.problem, model=self.fit.model.density_model(), assignment=Assignment()
        )
        shares = density.responsibilities(self.fit.params, 0)
        return np.asarray((shares * self.weights) @ shares.T)

    @cached_property
    def folds(self) -> list[Fold]:
        # Dealt out cluster by cluster, so that no fold takes most of a small one.
        order = np.lexsort([self.rng.random(len(self.rows)), self.labels])
        fold_of_row = np.argsort(order) % FOLDS
        held_out = fold_of_row == np.unique(fold_of_row)[:, None]
        runs = self.refits([self.fit.params] * len(held_out), ~held_out, _FOLD_ITERATIONS)
        shares = (self.problem.responsibilities(run.last.params, 0) for run in runs)
        return list(map(Fold, held_out, shares))

    @cached_property
    def neighbors(self) -> Neighbors:
        return Neighbors(self.numbers)

    @cached_property
    def dither(self) -> Array:
        """(n,) even noise within ±½, to spread a stepwise score over its steps."""
        return self.rng.uniform(-0.5, 0.5, len(self.rows))

    @cached_property
    def categories(self) -> tuple[Array, list[int]]:
        """The categorical or yes-or-no columns as (levels, n) one-hot, and the levels of each."""
        levels = self.scale.levels or [2] * self.scale.d
        return one_hot(self.rows.values[-len(levels) :], levels), levels

    @cached_property
    def numbers(self) -> Array:
        """(n, d) numeric columns, standardized, with rounding undone and blanks estimated.

        Rounded values leave gaps that are no valleys, so each is spread evenly over its step.
        """
        d = self.scale.n_numeric
        values = self.rows.values[:d].T - self.scale.center[:d]
        values = values + self.steps * self.rng.uniform(-0.5, 0.5, values.shape)
        return _completed(values / np.where(self.scale.spread[:d], self.scale.spread[:d], np.inf))


def rounding_step(column: Array) -> float:
    """The spacing of the grid that a column's values lie on, or 0 if there is none."""
    gaps = np.sort(np.diff(np.unique(column[~np.isnan(column)])))
    if not len(gaps):
        return 1.0
    step = gaps[(len(gaps) - 1) // 4]
    return float(step) if np.isclose(gaps, step, rtol=0.02, atol=0).mean() >= 0.25 else 0.0


def _observations(distinct: Rows, on_grid: bool, row: float) -> Rows:
    """On a grid, a row's copies are separate observations. Off one, they are a single one."""
    weights = distinct.weigh(np.ones(len(distinct)))
    if distinct.missing is not None:
        weights = weights * ~distinct.missing.all(axis=0)
    if on_grid:
        n = min(round(weights.sum() / row), MOST_ROWS)
        marks = (np.arange(n) + 0.5) * weights.sum() / n
        return Rows(distinct.values.take(np.searchsorted(weights.cumsum(), marks), axis=1))
    kept = np.flatnonzero(weights)
    effective = weights[kept] * weights.sum() / (weights @ weights)
    return Rows(distinct.values.take(kept, axis=1), effective)


def _completed(values: Array) -> Array:
    """Blanks by regression on the other columns. Using the clusters would pull them apart."""
    blank = np.isnan(values)
    filled = np.where(blank, 0.0, values)
    for _ in range(4 * blank.any()):
        precision = np.linalg.inv(filled.T @ filled / len(filled) + 0.01 * np.eye(len(blank.T)))
        for column in np.flatnonzero(blank.any(axis=0)):
            rows = blank[:, column]
            filled[rows, column] -= filled[rows] @ precision[column] / precision[column, column]
    return filled
