"""The best of several starts: a race, then moves that try to improve on the leader."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, cycle, islice
from typing import NamedTuple

import numpy as np

from emlib.fitting import progress
from emlib.fitting.assignment import Assignment
from emlib.fitting.problem import Problem
from emlib.fitting.runs.lockstep import Run, advance
from emlib.fitting.starts.inliers import inliers_of
from emlib.fitting.starts.moves import Moves
from emlib.fitting.starts.race import Cutoff, ShortRuns, race
from emlib.fitting.starts.starter import Order, Starter
from emlib.models.params import Params
from emlib.models.rows import Array

DEFAULT_RESTARTS = 12
# Each (start, geometry) is good at something that the others miss.
_OPENING = (
    ("hierarchical", "half-whitened"),
    ("k-means", None),
    ("k-means", "whitened"),
    ("hierarchical", None),
)
_ROTATION = (
    ("k-means++", None),
    ("k-means", None),
    ("random-rows", None),
    ("k-means", "whitened"),
)
_FEWEST_FOR_MOVES = 7  # restarts; with fewer, the race's winner is not challenged
_MOST_ROUNDS = 4  # of moves
_ROUNDS_TO_SURVIVE = 2
_REPEATED = 0.7  # with at most this part of the rows distinct, it pays to count their copies


@dataclass(frozen=True)
class Plan:
    recipe: str
    restarts: int
    seed: int
    max_iter: int
    tol: float
    history: bool = True
    # By k, and only for races without moves. The winner of an abandoned race gets the `max_iter`
    # that reproduces it.
    cutoffs: Mapping[int, Cutoff] | None = None


class Winner(NamedTuple):
    run: Run
    cut_short: bool  # whether a higher `max_iter` could have given another winner


def best_runs(starter: Starter, ks: Sequence[int], plan: Plan) -> list[Winner]:
    """The best run at each k. Each is the same as if its k had been asked for alone."""
    problem, sample = starter.problem, starter.sample
    if plan.restarts == 1 or max(ks) == 1:
        starts = [several[0] for several in _starts(starter, ks, replace(plan, restarts=1))]
        return _to_the_end(problem, starts, plan)

    # Starts race on a sample if the table is large, and by soft EM if the run is stochastic.
    stochastic = problem.assignment.name == "stochastic"
    fewer = sample.sampled or len(sample.rows) <= _REPEATED * len(problem.rows)
    arena = replace(
        problem,
        rows=sample.rows if fewer else problem.rows,
        assignment=Assignment() if stochastic else problem.assignment,
    )
    again = stochastic or sample.sampled
    tol = plan.tol * 100 if sample.sampled else plan.tol
    racing = replace(plan, tol=tol, history=plan.history and not again)
    split = 0.3 if sample.sampled else 1.0
    with progress.stage(0, split, "Trying starts"):
        contests = [
            ShortRuns(_runs(arena, several, racing), (plan.cutoffs or {}).get(k))
            for k, several in zip(ks, _starts(starter, ks, plan), strict=True)
        ]
        moving = plan.recipe == "auto" and plan.restarts >= _FEWEST_FOR_MOVES
        if moving and problem.rows.labels is None:
            with progress.stage(0, 0.3):
                race(contests, to_the_end=False)
            with progress.stage(0.3, 0.9):
                _improve(contests, starter, plan, lambda starts: _runs(arena, starts, racing))
        with progress.stage(0.9 if moving else 0, 1):
            race(contests, to_the_end=True)
    winners = [Winner(contest.leader, contest.cut_short) for contest in contests]
    if again:
        starts = [run.last.params if sample.sampled else run.start for run, _ in winners]
        with progress.stage(split, 1):
            return _to_the_end(problem, starts, plan)
    for run, _ in winners:
        run.problem = replace(run.problem, rows=problem.rows)
    return winners


def _runs(problem: Problem, starts: Sequence[Params], plan: Plan) -> list[Run]:
    of_k = {k: replace(problem, k=k) for k in {len(start.weights) for start in starts}}
    return [
        Run(of_k[len(start.weights)], start, plan.max_iter, plan.tol, history=plan.history)
        for start in starts
    ]


def _to_the_end(problem: Problem, starts: Sequence[Params], plan: Plan) -> list[Winner]:
    advance(runs := _runs(problem, starts, plan))
    return [Winner(run, run.n_iter >= plan.max_iter) for run in runs]


def _starts(starter: Starter, ks: Sequence[int], plan: Plan) -> list[list[Params]]:
    """For each k, its starts."""
    orders, special = [], []
    for k in ks:
        lone, auto = plan.restarts == 1 or k == 1, plan.recipe == "auto"
        varied = chain(_OPENING, cycle(_ROTATION))
        recipes = (
            varied if auto and not lone else cycle([("k-means" if auto else plan.recipe, None)])
        )
        special.append(_special_starts(starter, k, plan) if auto and not lone else [])
        wanted = islice(enumerate(recipes), 1 if lone else plan.restarts - len(special[-1]))
        orders.append([Order(k, recipe, plan.seed, at, view) for at, (recipe, view) in wanted])
    made = iter(starter.starts(list(chain(*orders))))
    return [[*first, *islice(made, len(rest))] for first, rest in zip(special, orders, strict=True)]


def _special_starts(starter: Starter, k: int, plan: Plan) -> list[Params]:
    starts = [known] if (known := starter.from_known_labels(k)) else []
    if starter.problem.model.expects_outliers and (inliers := inliers_of(starter.sample, k)):
        orders = [
            Order(k, recipe, plan.seed, at, view) for at, (recipe, view) in enumerate(_OPENING)
        ]
        starts += replace(starter, sample=inliers).starts(orders[:3])
    return starts[: plan.restarts]


def _improve(
    contests: Sequence[ShortRuns],
    starter: Starter,
    plan: Plan,
    runs_from: Callable[[Sequence[Params]], list[Run]],
) -> None:
    """Challenge each leader with rounds of moves from its own clusters."""
    rounds = {contest: _challenges(contest, starter, plan) for contest in contests}
    for done in range(_MOST_ROUNDS):
        moves = {
            contest: responsibilities
            for contest in contests
            if (responsibilities := next(rounds[contest], None))
        }
        starts = iter(starter.from_responsibilities(list(chain(*moves.values()))))
        for contest, responsibilities in moves.items():
            contest.entering = runs_from(list(islice(starts, len(responsibilities))))
        with progress.stage(done / _MOST_ROUNDS, (done + 1) / _MOST_ROUNDS):
            race(list(moves), to_the_end=False)


def _challenges(contest: ShortRuns, starter: Starter, plan: Plan) -> Iterator[list[Array]]:
    rng = np.random.default_rng(plan.seed)
    while contest.leader.problem.k > 1:
        scaled_objective, moves = (
            contest.leader.scaled_objective,
            iter(Moves(leader := contest.leader, starter, rng)),
        )
        for _ in range(_ROUNDS_TO_SURVIVE):
            yield list(islice(moves, plan.restarts - 3))
            # Only a leader at a different optimum has new moves to offer.
            if (
                contest.leader is not leader
                and abs(contest.leader.scaled_objective - scaled_objective)
                > 10 * contest.negligible
            ):
                break
        else:
            return
