"""The EM algorithm (Dempster, Laird and Rubin 1977): an E step, an M step, and again."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from emlib.fitting.problem import Expectation, Problem
from emlib.models.params import Params
from emlib.models.rows import Array


class Iterate(NamedTuple):
    """Parameters, and the E step's result under them."""

    params: Params
    floored: Array  # (k,) which components the M step left on the variance floor
    expectation: Expectation


def em(
    problem: Problem, params: Params, floored: Array, first: int = 0, last: Iterate | None = None
) -> Iterator[Iterate]:
    """Alternate the two steps from `params`, for as long as the caller asks for more.

    To resume a run, give the number of its `first` new iteration, and its `last` iterate.
    """
    for iteration in count(first):
        # E step: each row's responsibilities, summed into sufficient statistics. The same pass
        # gives the objective.
        expectation = problem.e_step(params, iteration)
        last = _never_lower(problem, Iterate(params, floored, expectation), last)
        yield last

        # M step: the parameters that maximize the expected complete-data log-likelihood.
        params, floored = problem.m_step(last.expectation.sums, last.params)


def _never_lower(problem: Problem, new: Iterate, old: Iterate | None) -> Iterate:
    """An exact M step cannot lower the objective. If an approximate one did, undo that part."""
    if old is None or problem.assignment.name == "stochastic":
        return new
    fell = new.expectation.objectives < old.expectation.objectives
    if not fell.any():
        return new
    safe = problem.model.undo_inexact_step(new.params, old.params, fell[problem.runs.run])
    return new if safe is None else Iterate(safe, new.floored, problem.e_step(safe, 0))


@dataclass(frozen=True, eq=False)
class State:
    """The parameters after some number of iterations, and what they score."""

    params: Params
    objective: float
    counts: Array  # (k,) soft counts under these parameters
    floored: Array  # (k,) which components the M step left on the variance floor
