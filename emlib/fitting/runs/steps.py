"""A run as half steps: the start, then an E step and an M step for each iteration."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from emlib.fitting.loop import State
from emlib.fitting.problem import Problem, append_noise, every_term
from emlib.fitting.runs import events
from emlib.fitting.threads import single_threaded_blas
from emlib.models.params import Params
from emlib.models.rows import Array, Rows

_BATCH_CELLS = 100_000  # responsibilities that are found at once


@dataclass(frozen=True, eq=False)
class Step:
    """`objective` depends on `params` alone, so an E step repeats that of the step before."""

    phase: str  # start, E or M
    iteration: int
    params: Any = field(repr=False)
    objective: float
    events: tuple[events.Event, ...]
    problem: Problem = field(repr=False)
    assigned: State = field(repr=False)  # whose parameters gave the present responsibilities

    @property
    def q(self) -> float:
        """Σᵢ Σₖ rᵢₖ log πₖ fₖ(xᵢ), with the last E step's r. For k-means, −(sum of squares)."""
        return self._q_and_entropy[0]

    @property
    def bound(self) -> float:
        """The objective with r held: Q + entropy(r) + log prior, or k-means' sum of squares."""
        if self.phase != "M" and self.problem.assignment.name != "stochastic":
            return self.objective
        return self.problem.objective(sum(self._q_and_entropy), self.params)

    def responsibilities(self, rows: Rows | None = None) -> Array:
        """The (k, n) responsibilities of the last E step; at the start, those of the first."""
        with single_threaded_blas():
            return self.problem.responsibilities(self.assigned.params, self._draws, rows)

    @property
    def _draws(self) -> int:
        return max(self.iteration - 1, 0)

    @cached_property
    def _q_and_entropy(self) -> tuple[float, float]:
        """Found on demand, since it takes a pass over the rows."""
        problem = self.problem
        log_joint = every_term(problem.model, self.params, problem.rows)

        def terms(block: Rows, weighted: Array) -> Array:
            if problem.model.has_noise:
                weighted = append_noise(weighted, block.weigh(np.ones(len(block))))
            q = np.vdot(weighted, log_joint(block))
            if problem.assignment.name != "soft":
                return np.array([q, 0.0])
            row_weights = weighted.sum(axis=0)
            entropy = (
                scipy.special.xlogy(row_weights, row_weights).sum()
                - scipy.special.xlogy(weighted, weighted).sum()
            )
            return np.array([q, entropy])

        with single_threaded_blas():
            q, entropy = problem.sweep(terms, self.assigned.params, self._draws)
        return float(q), float(entropy)


def responsibilities_of(steps: Sequence[Step], rows: Rows) -> Iterator[Array]:
    """`Step.responsibilities` of some steps of one run, found in batches."""
    problem = steps[0].problem
    if problem.assignment.name == "stochastic":  # each iteration has its own draws
        yield from (step.responsibilities(rows) for step in steps)
        return
    together = max(_BATCH_CELLS // (problem.k * len(rows)), 1)
    for first in range(0, len(steps), together):
        some = steps[first : first + together]
        batch = problem.batch([problem.k] * len(some))
        params = Params.joined([step.assigned.params for step in some])
        with single_threaded_blas():
            found = batch.responsibilities(params, 0, rows)
        yield from found.reshape(len(some), problem.k, len(rows))


def half_steps(problem: Problem, states: list[State]) -> tuple[Step, ...]:
    first = states[0]
    steps = [Step("start", 0, first.params, first.objective, (), problem, first)]
    for iteration in range(1, len(states)):
        earlier = states[iteration - 2] if iteration > 1 else None
        old, new = states[iteration - 1], states[iteration]
        emptied = tuple(events.emptied(problem, old, earlier))
        collapsed = tuple(events.collapsed(new, old))
        steps.append(Step("E", iteration, old.params, old.objective, emptied, problem, old))
        steps.append(Step("M", iteration, new.params, new.objective, collapsed, problem, old))
    return tuple(steps)
