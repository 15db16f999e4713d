"""Advancing any number of runs through the EM loop as one batch. A lone run is a batch of one.

On a small table nearly all the time of a step goes into NumPy's calls, not its arithmetic, so a
step of a hundred runs costs little more than a step of one.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from emlib.fitting import progress
from emlib.fitting.loop import Iterate, State, em
from emlib.fitting.problem import Expectation, Problem
from emlib.fitting.runs.stopping import ROUNDING, Stop, aitken_converged, components_coincide
from emlib.models.contract import Statistics
from emlib.models.params import Params
from emlib.models.rows import Array
from emlib.models.run_offsets import RunOffsets


def advance(runs: Sequence["Run"], until: Callable[["Run"], int] | None = None) -> None:
    """Iterate each run to a reason to stop, or to the iteration that `until` gives it.

    The runs must have the same model, rows and assignment. Each ends as it would have alone, but
    for rounding. Those of equal k are quickest next to each other.
    """
    if new := [run for run in runs if not run.scaled_objectives]:
        problem, starts = _problem_of(new), Params.joined([run.start for run in new])
        _record(new, problem, next(em(problem, starts, np.zeros(problem.k, bool))))
    goals = {run: run.max_iter if until is None else until(run) for run in runs}

    def unfinished(run: Run) -> bool:
        return run.stop is None and run.n_iter < goals[run]

    while going := list(filter(unfinished, runs)):  # a new batch whenever a run leaves
        problem = _problem_of(going)
        for iterate in _resumed(going, problem):
            _record(going, problem, iterate)
            done = going[0].n_iter
            progress.report(max(done / goals[going[0]], done / (done + 40)), "Running EM")
            if not all(map(unfinished, going)):
                break


@dataclass(frozen=True, eq=False)
class Batch:
    """The states of several runs, with their components side by side."""

    runs: RunOffsets
    params: Params
    counts: Array
    floored: Array


class _Place(NamedTuple):
    batch: Batch
    position: int


class Run:
    """EM from one start. It can be advanced a little at a time, so that starts can race.

    `row_weights` (n,) multiply the rows' own, as for a fold or a resample. Without `history`,
    `states` holds only the last.
    """

    def __init__(
        self,
        problem: Problem,
        start: Params,
        max_iter: int,
        tol: float,
        row_weights: Array | None = None,
        history: bool = True,
    ) -> None:
        self.problem, self.start, self.max_iter, self.tol = problem, start, max_iter, tol
        self.row_weights, self.history = row_weights, history
        self.objectives: list[float] = []
        self.scaled_objectives: list[float] = []  # as log-likelihoods, so higher is better
        self.stop: Stop | None = None
        self.trail: list[_Place] = []
        self.sums: Statistics | None = None  # of the whole batch that it was last in

    def advance(self, iterations: int | None = None) -> "Run":
        """Iterate alone until a reason to stop, or at most `iterations` more times."""
        advance([self], None if iterations is None else lambda run: run.n_iter + iterations)
        return self

    @property
    def n_iter(self) -> int:
        return len(self.scaled_objectives) - 1

    @property
    def scaled_objective(self) -> float:
        return self.scaled_objectives[-1]

    @property
    def last(self) -> State:
        return self._state(-1)

    @property
    def states(self) -> list[State]:
        return [self._state(at) for at in range(-len(self.trail), 0)]

    def record(self, place: _Place, objective: float, sums: Statistics) -> None:
        self.objectives.append(objective)
        self.scaled_objectives.append(
            self.problem.model.scaled_objective(objective, self.problem.scale)
        )
        if not self.history:
            self.trail.clear()
        self.trail.append(place)
        self.stop = self._reason_to_stop()
        self.sums = None if self.stop else sums

    def _state(self, at: int) -> State:
        (batch, position), objective = self.trail[at], self.objectives[at]
        if len(batch.runs) == 1:
            return State(batch.params, objective, batch.counts, batch.floored)
        own = batch.runs.of(position)
        return State(
            batch.params.take(own), objective, batch.counts[own].copy(), batch.floored[own]
        )

    def _reason_to_stop(self) -> Stop | None:
        problem, scaled_objectives = self.problem, self.scaled_objectives
        if self.tol > 0 and self.n_iter and problem.assignment.name != "stochastic":
            if scaled_objectives[-1] - scaled_objectives[-2] <= ROUNDING * problem.scale.total:
                labels = problem.rows.labels
                if len(self.trail) > 2 and labels is not None and labels.min() >= 0:
                    # With every row labeled, the step before was the answer.
                    del self.trail[-1], self.objectives[-1], scaled_objectives[-1]
                alike = components_coincide(problem, self.last.params)
                return Stop.COINCIDENT if alike else Stop.SETTLED
            nearly = aitken_converged(problem, scaled_objectives, self.tol)
            if nearly and not components_coincide(problem, self.last.params):
                return Stop.TOLERANCE
        return Stop.MAX_ITER if self.n_iter >= self.max_iter else None


def gathered(runs: Sequence[Run]) -> Batch:
    """The last states of these runs."""
    if len(runs) == 1 == len(runs[0].trail[-1].batch.runs):
        return runs[0].trail[-1].batch
    parts = [(run.trail[-1].batch, which) for run, which in _by_batch(runs)]
    return Batch(
        RunOffsets(run.problem.k for run in runs),
        Params.joined([batch.params.take(which) for batch, which in parts]),
        np.concatenate([batch.counts[which] for batch, which in parts]),
        np.concatenate([batch.floored[which] for batch, which in parts]),
    )


def _by_batch(runs: Sequence[Run]) -> list[tuple[Run, Array]]:
    """For neighbors that were last in one batch: the first of them, and their components in it."""
    found = []
    for batch, neighbors in groupby(runs, lambda run: run.trail[-1].batch):
        together = list(neighbors)
        found.append((together[0], batch.runs.components(r.trail[-1].position for r in together)))
    return found


def _sums_of(runs: Sequence[Run]) -> Statistics:
    return Statistics.joined([run.sums.take(which) for run, which in _by_batch(runs) if run.sums])


def _problem_of(runs: Sequence[Run]) -> Problem:
    weights = None
    if any(run.row_weights is not None for run in runs):
        ones = np.ones(len(runs[0].problem.rows))
        weights = np.array([ones if run.row_weights is None else run.row_weights for run in runs])
    return runs[0].problem.batch([run.problem.k for run in runs], weights)


def _resumed(runs: Sequence[Run], problem: Problem) -> Iterator[Iterate]:
    """Runs pause after an E step, so they go on with the M step that is due."""
    batch, sums = gathered(runs), _sums_of(runs)
    objectives = np.array([run.objectives[-1] for run in runs])
    last = Iterate(batch.params, batch.floored, Expectation(objectives, sums))
    params, floored = problem.m_step(sums, batch.params)
    return em(problem, params, floored, runs[0].n_iter + 1, last)


def _record(runs: Sequence[Run], problem: Problem, iterate: Iterate) -> None:
    params, floored, expectation = iterate
    batch = Batch(problem.runs, params, expectation.sums.counts.copy(), floored)
    for position, objective in enumerate(expectation.objectives.tolist()):
        runs[position].record(_Place(batch, position), objective, expectation.sums)
