"""A model, its data and an assignment rule: the E step and the M step."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from emlib.fitting.assignment import Assignment
from emlib.fitting.threads import add_up
from emlib.models.contract import Model, Statistics
from emlib.models.params import Params
from emlib.models.rows import Array, Rows
from emlib.models.scale import Scale

_CACHED = 400_000  # numbers in a block's features and responsibilities
_LARGEST = 1_500_000  # numbers in any one array of a block, however wide the rows or their gaps


def blocks_of(rows: Rows, k: int) -> list[Rows]:
    """Blocks small enough for a core's cache, yet long enough that each NumPy call pays."""
    d = len(rows.values)
    size = min(max(_CACHED // (k + (d + 1) * (d + 2) // 2), 1024), 32_000)
    affordable = _LARGEST // (k * (d + rows.missing_pairs))
    return rows.blocks(min(size, max(affordable, 8)))


@dataclass(frozen=True, slots=True)
class Expectation:
    objective: float
    sums: Statistics

    def __add__(self, other: "Expectation") -> "Expectation":
        return Expectation(self.objective + other.objective, self.sums + other.sums)


@dataclass(frozen=True, eq=False)
class Problem:
    model: Model[Any]
    rows: Rows
    scale: Scale
    k: int
    assignment: Assignment

    def e_step(self, params: Params, iteration: int) -> Expectation:
        """Share out each row among the components, and add up what the M step needs."""
        score = self.model.log_joint(params, self.rows)

        def expect(block: Rows) -> Expectation:
            log_joint, sufficient_statistics = score(block)
            responsibilities, row_objectives = self.assignment(log_joint, block, iteration)
            total = float(block.weigh(row_objectives).sum())
            return Expectation(total, sufficient_statistics(block.weigh(responsibilities)))

        whole = add_up(expect, blocks_of(self.rows, self.k))
        return Expectation(self.objective(whole.objective, params), whole.sums)

    def m_step(self, sums: Statistics, old: Params, iteration: int) -> tuple[Params, Array]:
        """The parameters that best explain those shares, and a mask of collapsed components."""
        weights = self.model.mixing_weights(sums.counts, old)
        params, floored = self.model.m_step(sums, weights, old, self.scale)
        params = self.model.conditional_step(
            params, self.rows, lambda f: self.sweep(f, old, iteration)
        )
        return params, floored

    def objective(self, total: float, params: Params) -> float:
        """From a sum of log joints: add the log prior, or turn it into a sum of squares."""
        if self.model.by_distance:
            return max(-total, 0.0)
        return total + self.model.log_prior(params, self.scale) if self.model.prior else total

    def sweep(
        self, function: Callable[[Rows, Array], Array], params: Params, iteration: int
    ) -> Array:
        """Add up `function` of each block and its weighted responsibilities under `params`."""
        score = self.model.log_joint(params, self.rows)

        def visit(block: Rows) -> Array:
            responsibilities, _ = self.assignment(score(block).log_joint, block, iteration)
            return function(block, block.weigh(responsibilities))

        return add_up(visit, blocks_of(self.rows, self.k))

    def responsibilities(self, params: Params, iteration: int, rows: Rows | None = None) -> Array:
        """The (k, n) responsibilities of all the rows, or of some taken from them."""
        rows = self.rows if rows is None else rows
        score = self.model.log_joint(params, rows)
        shares = np.empty((self.k, len(rows)))
        at = 0
        for block in blocks_of(rows, self.k):
            log_joint = score(block).log_joint
            shares[:, at : at + len(block)] = self.assignment(log_joint, block, iteration)[0]
            at += len(block)
        return shares

    def from_responsibilities(self, shares: Array, rough: Params, rows: Rows) -> Params:
        """One M step from given (k, n) responsibilities. `rough` fills in missing cells."""
        score, at, sums = self.model.log_joint(rough, rows), 0, None
        for block in blocks_of(rows, self.k):
            part = score(block).sufficient_statistics(block.weigh(shares[:, at : at + len(block)]))
            sums, at = part if sums is None else sums + part, at + len(block)
        assert sums is not None
        weights = self.model.mixing_weights(sums.counts, rough)
        params: Params = self.model.m_step(sums, weights, rough, self.scale)[0]
        return params
