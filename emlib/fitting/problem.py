"""A model, its data and an assignment rule: the E step and the M step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from emlib.fitting.assignment import Assignment
from emlib.fitting.threads import add_up
from emlib.models import noise
from emlib.models.contract import Model, Statistics
from emlib.models.params import Params
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets, one_run
from emlib.models.scale import Scale

_CACHED = 600_000  # numbers in a block's features and responsibilities
_LARGEST = 1_500_000  # numbers in any one array of a block, however wide the rows or their gaps
_RACED_ROWS = 10_000  # tables up to this size see many batches of different k


def blocks_of(rows: Rows, k: int, model: Model[Any]) -> list[Rows]:
    """Blocks that fit a core's cache, yet are long enough to outweigh NumPy's cost per call."""
    d = len(rows.values)
    size = min(max(_CACHED // (k + (d + 1) * (d + 2) // 2), 1024), 48_000)
    size = max(min(size, _LARGEST // (k * model.numbers_per_cell(rows, k))), 8)
    if size < len(rows) <= _RACED_ROWS:  # few sizes, so cached blocks outlast a change of k
        size = 2 ** (size.bit_length() - 1)
    return rows.blocks(size)


def every_term(model: Model[Any], params: Params, rows: Rows) -> Callable[[Rows], Array]:
    """One run's log joint for a block: (k, b), or (k + 1, b) with the noise last."""
    score, run = model.log_joint(params, rows), one_run(len(params.weights))

    def terms(block: Rows) -> Array:
        log_joint, log_noise = score(block).log_joint, model.log_noise(params, block, run)
        return log_joint if log_noise is None else np.vstack([log_joint, log_noise])

    return terms


def append_noise(responsibilities: Array, whole: Array | float = 1.0) -> Array:
    """(k, …) → (k + 1, …): the noise comes last, and has what the clusters leave of `whole`."""
    return np.concatenate([responsibilities, [np.maximum(whole - responsibilities.sum(axis=0), 0)]])


@dataclass(frozen=True, slots=True)
class Expectation:
    objectives: Array  # (runs,)
    sums: Statistics

    def __add__(self, other: "Expectation") -> "Expectation":
        return Expectation(self.objectives + other.objectives, self.sums + other.sums)


@dataclass(frozen=True, eq=False)
class Problem:
    """What EM solves: one run of k components, or a batch of runs with k components in all."""

    model: Model[Any]
    rows: Rows
    scale: Scale
    k: int
    assignment: Assignment
    offsets: RunOffsets | None = None
    row_weights: Array | None = None  # (runs, n) factors on the rows' own

    @cached_property
    def runs(self) -> RunOffsets:
        return self.offsets or one_run(self.k)

    def batch(self, ks: Sequence[int], row_weights: Array | None = None) -> "Problem":
        return replace(self, k=sum(ks), offsets=RunOffsets(ks), row_weights=row_weights)

    def e_step(self, params: Params, iteration: int) -> Expectation:
        """Find each row's responsibilities, and add up the M step's sufficient statistics."""
        score = self.model.log_joint(params, self.rows)

        def expect(placed: tuple[slice, Rows]) -> Expectation:
            place, block = placed
            log_joint, sufficient_statistics = score(block)
            responsibilities, objectives = self.assign(log_joint, params, block, iteration)
            if self.row_weights is not None:
                objectives *= self.row_weights[:, place]
                responsibilities *= self.row_weights[self.runs.run, place]
            sums = sufficient_statistics(block.weigh(responsibilities))
            if self.model.has_noise:
                sums = replace(sums, noise_counts=self._noise_counts(sums.counts, block, place))
            return Expectation(block.weigh(objectives).sum(axis=1), sums)

        whole = add_up(expect, self._blocks)
        return Expectation(self._objectives(whole.objectives, params), whole.sums)

    def assign(
        self, log_joint: Array, params: Params, block: Rows, iteration: int
    ) -> tuple[Array, Array]:
        """A block's (k, b) responsibilities, and its (runs, b) row objectives."""
        log_noise = self.model.log_noise(params, block, self.runs)
        return self.assignment(log_joint, block, iteration, self.runs, log_noise)

    def _noise_counts(self, counts: Array, block: Rows, place: slice) -> Array:
        """(k,) what each run's soft counts leave of a block's rows."""
        own = self.row_weights
        rows = block.total if own is None else block.weigh(own[:, place]).sum(axis=1)
        return np.asarray(np.maximum(rows - self.runs.sum(counts), 0)[self.runs.run])

    def m_step(self, sums: Statistics, old: Params) -> tuple[Params, Array]:
        """New parameters from the E step's sums, and a mask of the collapsed components."""
        weights = self.model.mixing_weights(sums, old, self.runs)
        return self.model.m_step(sums, weights, old, self.scale, self.runs)

    def objective(self, total: float, params: Params) -> float:
        """From one run's sum of log joints: add the log prior, or turn it into a sum of squares."""
        return float(self._objectives(np.array([total]), params)[0])

    def _objectives(self, totals: Array, params: Params) -> Array:
        if self.model.by_distance:
            return np.maximum(-totals, 0.0)
        if not self.model.has_prior:
            return totals
        return totals + self.runs.sum(self.model.log_prior(params, self.scale, self.runs))

    def sweep(
        self, function: Callable[[Rows, Array], Array], params: Params, iteration: int
    ) -> Array:
        """Add up `function` of each block and its weighted responsibilities under `params`."""
        score = self.model.log_joint(params, self.rows)

        def visit(placed: tuple[slice, Rows]) -> Array:
            block = placed[1]
            responsibilities, _ = self.assign(score(block).log_joint, params, block, iteration)
            return function(block, block.weigh(responsibilities))

        return add_up(visit, self._blocks)

    def certainty(self, params: Params) -> Array:
        """For each run, Σᵢ ln maxₖ rᵢₖ."""

        def of_block(block: Rows, weighted: Array) -> Array:
            weights = block.weigh(np.ones(len(block)))
            counted = weights > 0
            each = (weighted[some].reshape(-1, k, len(block)) for some, k in self.runs.stretches)
            largest = np.vstack([responsibilities.max(axis=1) for responsibilities in each])
            if self.model.has_noise:
                largest = np.maximum(largest, weights - self.runs.sum(weighted))
            return np.asarray(np.log(largest[:, counted] / weights[counted]) @ weights[counted])

        return self.sweep(of_block, params, 0)

    def responsibilities(self, params: Params, iteration: int, rows: Rows | None = None) -> Array:
        """The (k, n) responsibilities of all the rows, or of some taken from them."""
        rows = self.rows if rows is None else rows
        score = self.model.log_joint(params, rows)
        responsibilities = np.empty((self.k, len(rows)))
        for place, block in self._placed(rows):
            log_joint = score(block).log_joint
            responsibilities[:, place] = self.assign(log_joint, params, block, iteration)[0]
        return responsibilities

    def from_responsibilities(self, responsibilities: Array, rough: Params, rows: Rows) -> Params:
        """One M step from given (k, n) responsibilities. `rough` fills in missing cells."""
        score = self.model.log_joint(rough, rows)

        def summed(placed: tuple[slice, Rows]) -> Statistics:
            place, block = placed
            return score(block).sufficient_statistics(block.weigh(responsibilities[:, place]))

        sums = add_up(summed, self._placed(rows))
        if self.model.has_noise:
            odds = noise.START_WEIGHT / (1 - noise.START_WEIGHT)
            sums = replace(sums, noise_counts=odds * self.runs.pooled(sums.counts + 1e-300))
        return self.m_step(sums, rough)[0]

    @cached_property
    def _blocks(self) -> list[tuple[slice, Rows]]:
        return self._placed(self.rows)

    def _placed(self, rows: Rows) -> list[tuple[slice, Rows]]:
        blocks = blocks_of(rows, self.k, self.model)
        size = len(blocks[0])
        return [(slice(i * size, (i + 1) * size), block) for i, block in enumerate(blocks)]
