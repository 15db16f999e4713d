"""Components that emptied, collapsed or are spurious: where it happened, and what to do."""

from dataclasses import dataclass

import numpy as np

from emlib.fitting.loop import State
from emlib.fitting.problem import Problem
from emlib.fitting.runs.lockstep import Batch
from emlib.models.rows import Array

_EMPTIED = 0.01  # rows
_LONE = 1.5  # rows

_REMEDIES = {
    "emptied": "Try another start or fewer clusters.",
    "collapsed": "Use a prior (MAP), fewer clusters or a simpler covariance.",
    "spurious": "Try fewer clusters, or check those rows for outliers.",
}


@dataclass(frozen=True)
class Event:
    cluster: int  # an index; messages count from 1
    kind: str  # emptied, collapsed or spurious
    cause: str

    def __str__(self) -> str:
        return f"Cluster {self.cluster + 1} {self.cause}. {_REMEDIES[self.kind]}"


def emptied(problem: Problem, state: State, before: State | None = None) -> list[Event]:
    new = _is_empty(problem, state.counts).nonzero()[0].tolist()
    if new and before is not None:
        new = [index for index in new if not _is_empty(problem, before.counts)[index]]
    cause = "is empty: other clusters explain every row better"
    return [Event(index, "emptied", cause) for index in new]


def collapsed(state: State, before: State | None = None) -> list[Event]:
    new = state.floored if before is None else state.floored & ~before.floored
    cause = (
        "collapsed: its rows have no spread in some direction, so it rests on the variance floor"
    )
    return [Event(index, "collapsed", cause) for index in new.nonzero()[0].tolist()]


def flaws(problem: Problem, state: State) -> list[Event]:
    """What makes a result degenerate: the gravest flaw of each component that has one."""
    causes, _ = _spurious(problem, Batch(problem.runs, state.params, state.counts, state.floored))
    spurious = [Event(index, "spurious", cause) for index, cause in causes.items()]
    gravest = {e.cluster: e for e in [*spurious, *collapsed(state), *emptied(problem, state)]}
    return [gravest[index] for index in sorted(gravest)]


def soundness(problem: Problem, batch: Batch) -> tuple[Array, Array]:
    """For each run, whether it has no flaw, and the log-likelihood of its spurious gains."""
    causes, spurious_gain = _spurious(problem, batch)
    flawed = batch.floored | _is_empty(problem, batch.counts)
    flawed[list(causes)] = True
    return ~batch.runs.max(flawed), batch.runs.sum(spurious_gain)


def _is_empty(problem: Problem, counts: Array) -> Array:
    """A mask of the empty components. Those that a Bayesian family fades do not count."""
    return (counts < _EMPTIED * problem.scale.row) & (not problem.model.bayesian)


def _spurious(problem: Problem, batch: Batch) -> tuple[dict[int, str], Array]:
    causes, spurious_gain = problem.model.spurious_components(
        batch.params, batch.counts, problem.scale, batch.runs
    )
    if problem.model.has_prior:  # a prior's imagined rows keep any component from being spurious
        return {}, spurious_gain
    lone = np.flatnonzero(batch.counts < _LONE * problem.scale.row).tolist()
    return causes | dict.fromkeys(lone, "holds a single row"), spurious_gain
