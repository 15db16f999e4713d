"""The best of several starts: a race, then split-and-merge moves on the winner."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, cycle, islice

import numpy as np

from emlib.fitting import progress
from emlib.fitting.assignment import Assignment
from emlib.fitting.events import flaws
from emlib.fitting.loop import Run
from emlib.fitting.problem import Problem
from emlib.fitting.starts import Starter
from emlib.models.base import Params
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
_HEATS = ((8, 1 / 2), (20, 1 / 4))  # iterations, and the part of the field that goes on
_TRIAL = 25  # iterations in which a move must overtake
_SAME = 1e-3  # merits this close are one optimum


def best_run(starter: Starter, name: str, restarts: int, max_iter: int, tol: float) -> Run:
    problem = starter.problem
    if restarts == 1 or problem.k == 1:
        first = next(_starts(starter, "k-means" if name == "auto" else name))
        return Run(problem, first, max_iter, tol).advance()

    # Starts race on the sketch if the table is large, and without noise if the run has some.
    noisy = problem.assignment.name == "stochastic"
    arena = replace(
        problem,
        rows=starter.sketch.rows if starter.sketch.sampled else problem.rows,
        assignment=Assignment() if noisy else problem.assignment,
    )
    race_tol = tol * 100 if starter.sketch.sampled else tol
    split = 0.3 if starter.sketch.sampled else 1.0
    with progress.stage(0, split, "Trying starts"):
        with progress.stage(0, 0.6):
            winner = _race(arena, islice(_starts(starter, name), restarts), max_iter, race_tol)
        if name == "auto" and problem.rows.labels is None:
            with progress.stage(0.6, 1):
                winner = _improve(winner, starter, restarts // 2)
    if not (noisy or starter.sketch.sampled):
        return winner
    with progress.stage(split, 1):
        start = winner.last if starter.sketch.sampled else winner.states[0]
        return Run(problem, start.params, max_iter, tol).advance()


def _starts(starter: Starter, name: str) -> Iterator[Params]:
    plan = chain(_OPENING, cycle(_ROTATION)) if name == "auto" else cycle([(name, None)])
    if name == "auto" and (known := starter.from_known_labels()):
        yield known
    for attempt, (recipe, geometry) in enumerate(plan):
        yield starter.start(recipe, attempt, geometry)


def standing(run: Run) -> tuple[bool, float]:
    """Any sound run beats any degenerate one, whatever their likelihoods."""
    return not flaws(run.problem, run.last), run.merit


def _race(arena: Problem, starts: Iterator[Params], max_iter: int, tol: float) -> Run:
    field = _unlike([Run(arena, start, max_iter, tol) for start in starts])
    size, running = len(field), len(field)
    for heat, (iterations, part) in enumerate(_HEATS):
        for place, run in enumerate(field[:running]):
            progress.report((heat + place / running) / (len(_HEATS) + 1), "Trying starts")
            with progress.quiet():
                run.advance(iterations)
        ahead = _unlike(sorted(field[:running], key=standing, reverse=True))
        field, running = ahead + field[running:], min(len(ahead), max(2, round(size * part)))

    # Finish the leaders, and go on down the field while all of them turn out degenerate.
    finished: list[Run] = []
    with progress.stage(len(_HEATS) / (len(_HEATS) + 1), 1):
        for run in field:
            if len(finished) >= running and any(standing(run)[0] for run in finished):
                break
            finished.append(run.advance())
    return _first_best(finished)


def _first_best(runs: list[Run]) -> Run:
    """Among runs at one optimum the earliest wins, so that rounding never decides."""
    sound, merit = max(map(standing, runs))
    return next(run for run in runs if standing(run) >= (sound, merit - 1e-7))


def _unlike(runs: list[Run]) -> list[Run]:
    """Starts that differ only in how they number the clusters need to run only once."""
    kept: list[Run] = []
    for run in runs:
        if all(abs(run.merit - other.merit) > 1e-9 * run.problem.scale.total for other in kept):
            kept.append(run)
    return kept


def _improve(best: Run, starter: Starter, tries: int) -> Run:
    """Free one component and use it to split another (after Ueda and others 2000)."""
    moves = _moves(best, starter)
    for tried in range(tries):
        if (start := next(moves, None)) is None:
            break
        progress.report(tried / tries, "Trying starts")
        sound, merit = standing(best)
        with progress.quiet():
            trial = Run(best.problem, start, best.max_iter, best.tol).advance(_TRIAL)
            if standing(trial) > (sound, merit + _SAME) and (
                standing(trial.advance()) > (sound, merit + _SAME)
            ):
                best, moves = trial, _moves(trial, starter)
    return best


def _moves(run: Run, starter: Starter) -> Iterator[Params]:
    """Starts in which one component gives up its rows and takes half of another's."""
    problem, sketch = run.problem, starter.sketch
    log_joint = problem.model._scorer(run.last.params, sketch.rows)(sketch.rows).log_joint
    points = sketch.view("raw" if problem.model._depends_on_scale else "standardized")
    flawed = {event.cluster for event in flaws(problem, run.last)}

    def without(index: int) -> tuple[Array, float]:
        rest = log_joint.copy()
        rest[index] = -np.inf
        shares, scores = problem.assignment(rest, sketch.rows, 0)
        return shares, np.inf if index in flawed else float(sketch.weights @ scores)

    removals = [without(index) for index in range(problem.k)]
    least_missed = sorted(range(problem.k), key=lambda index: -removals[index][1])
    pairs = [(a, b) for a in range(problem.k) for b in range(problem.k - 1)]
    for rank, target_rank in sorted(pairs, key=lambda pair: 1.5 * pair[0] + pair[1]):
        freed = least_missed[rank]
        shares = removals[freed][0].copy()
        bulk = (shares * sketch.weights) @ (points**2).sum(axis=1)
        counts = shares @ sketch.weights
        bulk -= (((shares * sketch.weights) @ points) ** 2).sum(axis=1) / np.maximum(counts, 1e-300)
        target = [index for index in np.argsort(-bulk) if index != freed][target_rank]
        side = _far_side(points, shares[target] * sketch.weights)
        shares[freed], shares[target] = shares[target] * side, shares[target] * ~side
        yield starter.from_shares(shares)


def _far_side(points: Array, weights: Array) -> Array:
    """Which points lie beyond their weighted mean along their longest axis."""
    centered = points - weights @ points / max(weights.sum(), 1e-300)
    axis = np.linalg.eigh((centered.T * weights) @ centered)[1][:, -1]
    return np.asarray(centered @ axis > 0)
