"""The best of several starts: a race, then moves that try to improve on the leader."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, cycle, islice

import numpy as np

from emlib.fitting import progress
from emlib.fitting.assignment import Assignment
from emlib.fitting.events import flaws
from emlib.fitting.loop import Run
from emlib.fitting.problem import Problem
from emlib.fitting.starts.inliers import inliers_of
from emlib.fitting.starts.moves import Moves
from emlib.fitting.starts.recipes import Starter
from emlib.models.gaussian import GaussianParams
from emlib.models.params import Params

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
_HEAT = 5  # iterations that every start gets
_HORIZON = 50  # a run is given up if this many more iterations at its pace would not do
_NEGLIGIBLE = 1e-4  # log-likelihood a row
_THIN = 0.03  # a variance, as a part of the average component's in the same direction
_LUCK_COLUMNS = 50  # beyond this, measuring thinness would cost more than the fit


def best_run(starter: Starter, name: str, restarts: int, max_iter: int, tol: float) -> Run:
    problem = starter.problem
    if restarts == 1 or problem.k == 1:
        first = next(_starts(starter, "k-means" if name == "auto" else name))
        return Run(problem, first, max_iter, tol).advance()

    # Starts race on the sample if the table is large, and without noise if the run has some.
    noisy = problem.assignment.name == "stochastic"
    arena = replace(
        problem,
        rows=starter.sample.rows if starter.sample.sampled else problem.rows,
        assignment=Assignment() if noisy else problem.assignment,
    )
    race_tol = tol * 100 if starter.sample.sampled else tol
    split = 0.3 if starter.sample.sampled else 1.0
    with progress.stage(0, split, "Trying starts"):
        with progress.stage(0, 0.4):
            field = _race(arena, islice(_starts(starter, name), restarts), max_iter, race_tol)
        if name == "auto" and problem.rows.labels is None:
            with progress.stage(0.4, 0.9):
                field = _improve(field, starter, 2 * (restarts - 3))
        with progress.stage(0.9, 1):
            winner = _finish(field)
    if not (noisy or starter.sample.sampled):
        return winner
    with progress.stage(split, 1):
        start = winner.last if starter.sample.sampled else winner.states[0]
        return Run(problem, start.params, max_iter, tol).advance()


def _starts(starter: Starter, name: str) -> Iterator[Params]:
    plan = chain(_OPENING, cycle(_ROTATION)) if name == "auto" else cycle([(name, None)])
    if name == "auto" and (known := starter.from_known_labels()):
        yield known
    heavy_tailed = name == "auto" and starter.problem.model.heavy_tailed
    if heavy_tailed and (inliers := inliers_of(starter.sample, starter.problem.k)):
        for attempt, (recipe, geometry) in enumerate(_OPENING[:3]):
            yield replace(starter, sample=inliers).start(recipe, attempt, geometry)
    for attempt, (recipe, geometry) in enumerate(plan):
        yield starter.start(recipe, attempt, geometry)


def standing(run: Run) -> tuple[bool, float]:
    """Any sound run beats any degenerate one, whatever their likelihoods."""
    return not flaws(run.problem, run.last), run.merit - _luck(run)


def _luck(run: Run) -> float:
    """The log-likelihood that small components owe to being very thin.

    A thorough search finds a few rows that happen to line up in any sample. Without this credit
    they lose, while a real small cluster, which also gains by lying apart, still wins.
    """
    params, scale = run.last.params, run.problem.scale
    few = run.last.counts < (3 * scale.n_numeric + 7) * scale.row
    if not (few.any() and isinstance(params, GaussianParams) and scale.n_numeric <= _LUCK_COLUMNS):
        return 0.0
    average = np.tensordot(run.last.counts / run.last.counts.sum(), params.covariances, 1)
    deviations = np.sqrt(average.diagonal())
    units = np.outer(deviations, deviations)
    whitener = np.linalg.inv(np.linalg.cholesky(average / units))
    variances = np.linalg.eigvalsh(whitener @ (params.covariances[few] / units) @ whitener.T)
    thinness = np.log(_THIN / variances.clip(1e-300, _THIN)).sum(axis=1)
    return float(run.last.counts[few] @ thinness / 2)


def _race(arena: Problem, starts: Iterator[Params], max_iter: int, tol: float) -> list[Run]:
    """Every start, run for as long as it had a chance. The leader comes first."""
    field = []
    runs = _unlike([Run(arena, start, max_iter, tol) for start in starts])
    for place, run in enumerate(runs):
        progress.report(place / len(runs) / 2, "Trying starts")
        with progress.quiet():
            field.append(run.advance(_HEAT))
    field = _unlike(sorted(field, key=standing, reverse=True))
    _chase(field[0], -np.inf)
    for place in range(1, len(field)):
        progress.report((1 + place / len(field)) / 2, "Trying starts")
        if _overtakes(field[place], field[0]):
            field.insert(0, field.pop(place))
    return field


def _improve(field: list[Run], starter: Starter, tries: int) -> list[Run]:
    """Challenge the leader with moves from its own clusters."""
    leader, rng = field[0], np.random.default_rng(starter.seed)
    moves = iter(Moves(leader, starter, rng))
    for tried in range(tries):
        progress.report(tried / tries, "Trying starts")
        trial = Run(leader.problem, next(moves), leader.max_iter, leader.tol)
        if _overtakes(trial, leader):
            # A move that only got further up the same hill would suggest the same moves again.
            if abs(trial.merit - leader.merit) > 10 * _negligible(trial):
                moves = iter(Moves(trial, starter, rng))
            leader, field = trial, [trial, *field]
    return field


def _finish(field: list[Run]) -> Run:
    """Run the leader to the end. If it degenerates on the way, the next sound run does."""
    if standing(field[0].advance())[0]:
        return field[0]
    for run in sorted(field[1:], key=standing, reverse=True):
        if standing(run)[0] and standing(run.advance())[0]:
            return run
    return field[0]


def _overtakes(run: Run, leader: Run) -> bool:
    """It takes a margin to overtake, so that rounding never decides between equals."""
    sound, merit = standing(leader)
    _chase(run, merit if sound else -np.inf)
    needed = merit + _negligible(run)
    return (run.merit > needed or not sound) and standing(run) > (sound, needed)


def _chase(run: Run, target: float) -> None:
    """Advance until, at its present pace, the run will not reach `target` or gain much more."""
    model, scale = run.problem.model, run.problem.scale
    with progress.quiet():
        run.advance(max(0, _HEAT - run.n_iter))
    while run.stop is None and not run.last.floored.any():  # a collapse is for good
        before, last, now = (model.merit(state.objective, scale) for state in run.states[-3:])
        hope = _HORIZON * (now - last)
        slowing = now - last <= last - before  # one that speeds up is leaving a plateau
        if slowing and (now + hope < target or hope < _negligible(run)):
            return
        with progress.quiet():
            run.advance(1)


def _negligible(run: Run) -> float:
    return _NEGLIGIBLE * run.problem.scale.total


def _unlike(runs: list[Run]) -> list[Run]:
    """Starts that differ only in how they number the clusters need to run only once."""
    kept: list[Run] = []
    for run in runs:
        if all(abs(run.merit - other.merit) > 1e-9 * run.problem.scale.total for other in kept):
            kept.append(run)
    return kept
