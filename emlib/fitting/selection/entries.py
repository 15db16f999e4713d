"""One model fitted at several k in one race, as entries in a search."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import log, nan
from typing import Any, NamedTuple

from emlib.fitting.assignment import Assignment
from emlib.fitting.dataset import Dataset
from emlib.fitting.fit import MAX_ITER, TOL, assignment_name, data_notes
from emlib.fitting.loop import Run, gathered
from emlib.fitting.problem import Problem
from emlib.fitting.result import Fit
from emlib.fitting.selection.scores import Candidate, scored
from emlib.fitting.starts.best_of_many import Plan, best_runs
from emlib.fitting.starts.race import Bar, outlook
from emlib.fitting.starts.starter import Starter
from emlib.fitting.threads import single_threaded_blas
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.params import Params


@dataclass(frozen=True, eq=False)
class Entry:
    candidate: Candidate
    start: Params | None = None  # of the winning run, which is cheaper to keep than its steps
    unclaimed: float = nan  # the BIC that more iterations may yet gain

    def fit(self, dataset: Dataset) -> Fit:
        """The run that was scored, with all its steps."""
        k, model = self.candidate.k, self.candidate.model
        notes = data_notes(dataset, k, model)
        assert self.start is not None
        limit = self.candidate.max_iter or MAX_ITER
        with single_threaded_blas():
            run = Run(_problem(dataset, k, model), self.start, limit, TOL).advance()
            return Fit(run, dataset.encoding, notes, renumber=True)


class Heat(NamedTuple):
    """One race: a model at some values of k."""

    model: Model[Any]
    ks: Sequence[int]
    restarts: int
    max_iter: int = MAX_ITER
    to_beat: Mapping[int, float] | None = None  # by k, a BIC; runs with no hope of it stop early
    grace: int = 0  # but not before this many iterations


def entries(dataset: Dataset, heat: Heat, seed: int) -> list[Entry]:
    model, ks, restarts, max_iter, to_beat, grace = heat
    found, notes = [], {}
    with single_threaded_blas():
        for k in ks:
            try:
                notes[k] = data_notes(dataset, k, model)
            except InputError as refusal:
                size = model.n_parameters(k, dataset.scale)
                found.append(Entry(Candidate(model, k, 1, size, note=f"Not fitted. {refusal}")))
        if not notes:
            return found
        starter = Starter(_problem(dataset, 1, model), dataset.distinct_rows(max(ks)))
        charge = log(dataset.rows.total)
        bars = {
            k: Bar((model.n_parameters(k, dataset.scale) * charge - bic) / 2, grace)
            for k, bic in (to_beat or {}).items()
            if not (model.has_prior or model.by_distance)  # their merit is no log-likelihood
        }
        plan = Plan("auto", restarts, seed, max_iter, TOL, history=False, bars=bars)
        winners = best_runs(starter, list(notes), plan)
        density = replace(starter.problem, model=model.density_model(), assignment=Assignment())
        certainties = density.batch(list(notes)).certainty(
            gathered([w.run for w in winners]).params
        )
        for (run, cut_short), certainty in zip(winners, certainties.tolist(), strict=True):
            fit = Fit(run, dataset.encoding, notes[run.problem.k], renumber=True)
            limit = run.max_iter if cut_short and run.max_iter < MAX_ITER else None
            unclaimed = 2 * (outlook(run) - run.merit) * (limit is not None)
            candidate = scored(fit, fit.bic - 2 * certainty, restarts, limit, dataset)
            found.append(Entry(candidate, run.start, unclaimed))
    return found


def _problem(dataset: Dataset, k: int, model: Model[Any]) -> Problem:
    rule = Assignment(assignment_name(None, model, dataset.rows))
    return Problem(model, dataset.rows, dataset.scale, k, rule)
