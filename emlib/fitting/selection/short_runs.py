"""One model fitted at several k by a race of short runs of EM, and each winner's scores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import log, nan
from typing import Any, NamedTuple

from emlib.fitting.assignment import Assignment
from emlib.fitting.dataset import Dataset
from emlib.fitting.fit import MAX_ITER, TOL, assignment_name, data_notes
from emlib.fitting.problem import Problem
from emlib.fitting.result import Fit
from emlib.fitting.runs.lockstep import Run, gathered
from emlib.fitting.selection.scores import Candidate, scored
from emlib.fitting.starts.best_of_many import Plan, best_runs
from emlib.fitting.starts.race import Cutoff, projected_objective
from emlib.fitting.starts.starter import Starter
from emlib.fitting.threads import single_threaded_blas
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.params import Params


@dataclass(frozen=True, eq=False)
class ScoredRun:
    """The best run of one model at one k."""

    candidate: Candidate
    start: Params | None = None  # cheaper to keep than the run's steps
    projected_gain: float = nan  # the BIC that more iterations may yet gain

    def fit(self, dataset: Dataset) -> Fit:
        """The run that was scored, with all its steps."""
        k, model = self.candidate.k, self.candidate.model
        notes = data_notes(dataset, k, model)
        assert self.start is not None
        limit = self.candidate.max_iter or MAX_ITER
        with single_threaded_blas():
            run = Run(_problem(dataset, k, model), self.start, limit, TOL).advance()
            return Fit(run, dataset.encoding, notes, renumber=True)


class Race(NamedTuple):
    """Which starts to race: those of a model at some values of k."""

    model: Model[Any]
    ks: Sequence[int]
    restarts: int
    max_iter: int = MAX_ITER
    to_beat: Mapping[int, float] | None = None  # by k, a BIC; runs that cannot reach it stop early
    grace: int = 0  # but not before this many iterations


def run_race(dataset: Dataset, race: Race, seed: int) -> list[ScoredRun]:
    model, ks, restarts, max_iter, to_beat, grace = race
    found, notes = [], {}
    with single_threaded_blas():
        for k in ks:
            try:
                notes[k] = data_notes(dataset, k, model)
            except InputError as refusal:
                size = model.n_parameters(k, dataset.scale)
                found.append(ScoredRun(Candidate(model, k, 1, size, note=f"Not fitted. {refusal}")))
        if not notes:
            return found
        starter = Starter(_problem(dataset, 1, model), dataset.distinct_rows(max(ks)))
        penalty = log(dataset.rows.total)
        cutoffs = {
            k: Cutoff((model.n_parameters(k, dataset.scale) * penalty - bic) / 2, grace)
            for k, bic in (to_beat or {}).items()
            if not (model.has_prior or model.by_distance)  # their objective is no log-likelihood
        }
        plan = Plan("auto", restarts, seed, max_iter, TOL, history=False, cutoffs=cutoffs)
        winners = best_runs(starter, list(notes), plan)
        density = replace(starter.problem, model=model.density_model(), assignment=Assignment())
        certainties = density.batch(list(notes)).certainty(
            gathered([w.run for w in winners]).params
        )
        for (run, cut_short), certainty in zip(winners, certainties.tolist(), strict=True):
            fit = Fit(run, dataset.encoding, notes[run.problem.k], renumber=True)
            limit = run.max_iter if cut_short and run.max_iter < MAX_ITER else None
            projected_gain = (
                0.0 if limit is None else 2 * (projected_objective(run) - run.scaled_objective)
            )
            candidate = scored(fit, fit.bic - 2 * certainty, restarts, limit, dataset)
            found.append(ScoredRun(candidate, run.start, projected_gain))
    return found


def _problem(dataset: Dataset, k: int, model: Model[Any]) -> Problem:
    rule = Assignment(assignment_name(None, model, dataset.rows))
    return Problem(model, dataset.rows, dataset.scale, k, rule)
