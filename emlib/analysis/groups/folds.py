"""Cross-validation: a mixture fitted again without each part of the rows in turn."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emlib.analysis.groups.jitter import jitter
from emlib.analysis.groups.neighbors import NEIGHBORS, NeighborGraph
from emlib.fitting import progress
from emlib.fitting.dataset import Dataset
from emlib.fitting.runs.lockstep import Run, advance
from emlib.models.discrete.categorical import one_hot
from emlib.models.rows import Array

FOLDS = 5  # each refit keeps most of the rows, and so stays near the fit that is being tested


@dataclass(frozen=True, eq=False)
class Fold:
    held_out: Array  # (n,) mask of the rows that this fit did not see
    responsibilities: Array  # (k, n) for every row

    def sides(self, one: Sequence[int], other: Sequence[int]) -> Array:
        """(2, n) the responsibilities of two sets of components."""
        return np.array([self.responsibilities[list(side)].sum(axis=0) for side in (one, other)])


@dataclass(frozen=True, eq=False)
class Points:
    """The rows of a search, in the forms in which a dip is looked for.

    `cells` (n, d) are the numeric columns before any reduction, which `axes` (m, d) makes.
    """

    dataset: Dataset
    cells: Array
    axes: Array
    seed: int

    @cached_property
    def numbers(self) -> Array:
        """(n, m) the numbers that are fitted, with blanks estimated."""
        return completed(self.dataset.rows.values[: len(self.axes)].T)

    @cached_property
    def jitter(self) -> Array:
        return jitter(self.cells, self.seed)

    @cached_property
    def jittered(self) -> Array:
        return np.asarray(self.numbers + self.jitter @ self.axes.T)

    @cached_property
    def graph(self) -> NeighborGraph | None:
        """Of the jittered rows, if there are only two or three numeric columns.

        In one, nothing curves. In more, near neighbors say little about gaps.
        """
        on_a_map = not self.categories[1] and 2 <= len(self.axes) == self.cells.shape[1] <= 3
        return NeighborGraph(self.jittered) if on_a_map and len(self.cells) > NEIGHBORS else None

    @cached_property
    def jitter_spreads(self) -> Array:
        return np.asarray(self.jitter.std(axis=0))

    @cached_property
    def jitter_covariance(self) -> Array:
        return np.asarray((self.axes * self.jitter_spreads**2) @ self.axes.T)

    @cached_property
    def dither(self) -> Array:
        """(n,) even jitter within ±1, to spread a stepwise score over its steps."""
        return np.random.default_rng(self.seed).uniform(-1, 1, len(self.cells))

    @cached_property
    def categories(self) -> tuple[Array, list[int]]:
        """The categorical columns as (levels, n) one-hot, and the number of levels in each."""
        codes = self.dataset.rows.values[len(self.axes) :]
        levels = self.dataset.scale.levels or [2] * len(codes)
        return one_hot(codes, levels) if levels else codes, levels


def folds_of(fitted: Run, labels: Array) -> list[Fold]:
    problem, params = fitted.problem, fitted.last.params
    # Dealt out component by component, so that no fold takes most of a small one.
    fold_of_row = np.argsort(np.argsort(labels, kind="stable")) % FOLDS
    held_out = fold_of_row == np.unique(fold_of_row)[:, None]
    runs = [
        Run(problem, params, fitted.max_iter, fitted.tol, (~mask).astype(float), history=False)
        for mask in held_out
    ]
    with progress.quiet():
        advance(runs)
    return [
        Fold(mask, problem.responsibilities(run.last.params, 0))
        for mask, run in zip(held_out, runs, strict=True)
    ]


def completed(values: Array) -> Array:
    """Centered (n, d) values, with blanks by ridge regression on the row's other cells.

    Using the components to fill them would pull the components apart.
    """
    blank = np.isnan(values)
    filled = np.where(blank, 0.0, values)
    covariance = filled.T @ filled / len(filled) if blank.any() else None
    for pattern in np.unique(blank[blank.any(axis=1)], axis=0):
        assert covariance is not None
        rows, seen = (blank == pattern).all(axis=1), ~pattern
        ridge = np.eye(seen.sum()) * seen.sum() / len(filled)
        slopes = np.linalg.solve(
            covariance[np.ix_(seen, seen)] + ridge, covariance[seen][:, pattern]
        )
        filled[np.ix_(rows, pattern)] = filled[np.ix_(rows, seen)] @ slopes
    return filled
