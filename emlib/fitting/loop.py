"""The one EM loop, and when it stops."""

from dataclasses import dataclass
from enum import Enum
from itertools import pairwise

import numpy as np

from emlib.fitting import progress
from emlib.fitting.problem import Problem, blocks_of
from emlib.models.params import Params
from emlib.models.rows import Array

_ROUNDING = 1e-11  # a gain a row that is only floating-point noise
_TOLERANCE_ROWS = 20_000  # above this many rows, the tolerance stops growing with n
_EXACT_ROWS = 50_000  # up to this many, hard assignments run until no row moves
_ALIKE = 0.2  # components whose log density ratio varies less than this have not separated


class Stop(Enum):
    SETTLED = "settled"  # nothing moves at all
    TOLERANCE = "tolerance"
    COINCIDENT = "coincident"  # nothing moves, but two components are one
    MAX_ITER = "max_iter"


@dataclass(frozen=True, eq=False)
class State:
    """The parameters after some number of iterations, and what they score."""

    params: Params
    objective: float
    counts: Array  # (k,) soft counts under these parameters
    floored: Array  # (k,) which components the M step left on the variance floor


class Run:
    """EM from one start. It can be advanced a little at a time, so that starts can race."""

    def __init__(self, problem: Problem, start: Params, max_iter: int, tol: float) -> None:
        self.problem, self.max_iter, self.tol = problem, max_iter, tol
        self.states: list[State] = []
        self.stop: Stop | None = Stop.MAX_ITER if max_iter == 0 else None
        self._record(start, np.zeros(problem.k, bool))

    def advance(self, iterations: int | None = None) -> "Run":
        """Iterate until a reason to stop, or at most `iterations` more times."""
        goal = self.max_iter if iterations is None else self.n_iter + iterations
        while self.stop is None and self.n_iter < goal:
            params, floored = self.problem.m_step(self._sums, self.last.params, self.n_iter)
            self._record(params, floored)
            self.stop = self._reason_to_stop()
            progress.report(max(self.n_iter / goal, self.n_iter / (self.n_iter + 40)), "Running EM")
        return self

    def _record(self, params: Params, floored: Array) -> None:
        """One pass both scores the parameters and is the next iteration's E step."""
        expectation = self.problem.e_step(params, len(self.states))
        self._sums = expectation.sums
        self.states.append(State(params, expectation.objective, expectation.sums.counts, floored))

    @property
    def last(self) -> State:
        return self.states[-1]

    @property
    def n_iter(self) -> int:
        return len(self.states) - 1

    @property
    def merit(self) -> float:
        return self.problem.model.merit(self.last.objective, self.problem.scale)

    def _reason_to_stop(self) -> Stop | None:
        if self.tol > 0 and self.problem.assignment.name != "stochastic":
            model, scale = self.problem.model, self.problem.scale
            merits = [model.merit(state.objective, scale) for state in self.states[-4:]]
            gains = [after - before for before, after in pairwise(merits)]
            if gains[-1] <= _ROUNDING * scale.total:
                labels = self.problem.rows.labels
                if self.n_iter > 1 and labels is not None and labels.min() >= 0:
                    self.states.pop()  # with every row labeled, the step before was the answer
                return Stop.COINCIDENT if self._components_coincide() else Stop.SETTLED
            if self._little_is_left(gains) and not self._components_coincide():
                return Stop.TOLERANCE
        return Stop.MAX_ITER if self.n_iter >= self.max_iter else None

    def _little_is_left(self, gains: list[float]) -> bool:
        """Aitken's rule, twice running: gains that shrink by a ratio ρ total gain / (1 − ρ).

        A small gain alone proves nothing, since EM crawls where clusters overlap.
        """
        scale = self.problem.scale
        if self.problem.assignment.name == "hard" and scale.total <= _EXACT_ROWS * scale.row:
            return False
        allowed = self.tol * min(scale.total, _TOLERANCE_ROWS * scale.row)
        return len(gains) == 3 and all(
            b < a and b / (1 - b / a) < allowed for a, b in pairwise(gains)
        )

    def _components_coincide(self) -> bool:
        """Two components with one density are a plateau, however small the gains."""
        problem = self.problem
        if problem.k == 1 or problem.assignment.name == "hard":
            return False
        rows = problem.rows.take(slice(None, None, 1 + len(problem.rows) // 2000))
        if rows.labels is not None and len(np.unique(rows.labels[rows.labels >= 0])) == problem.k:
            return False
        score = problem.model.log_joint(self.last.params, rows)
        log_joint = np.hstack([score(block).log_joint for block in blocks_of(rows, problem.k)])
        log_joint -= log_joint.mean(axis=1, keepdims=True)
        return any(
            abs(log_joint[:index] - log_joint[index]).mean(axis=1).min() < _ALIKE
            for index in range(1, problem.k)
        )
