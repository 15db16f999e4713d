"""One model fitted at several k in one race, as entries in a search."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import Any

from emlib.fitting.assignment import Assignment
from emlib.fitting.dataset import Dataset
from emlib.fitting.fit import MAX_ITER, TOL, assignment_name, data_notes
from emlib.fitting.loop import Run
from emlib.fitting.problem import Problem
from emlib.fitting.result import Fit
from emlib.fitting.selection.scores import Candidate, scored
from emlib.fitting.starts.best_of_many import Plan, best_runs
from emlib.fitting.starts.starter import Starter
from emlib.fitting.threads import single_threaded_blas
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.params import Params

_OUTLOOK = 20  # a run that was cut short is credited with this many more iterations at its pace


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


def entries(
    dataset: Dataset,
    model: Model[Any],
    ks: Sequence[int],
    seed: int,
    restarts: int,
    max_iter: int = MAX_ITER,
) -> list[Entry]:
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
        plan = Plan("auto", restarts, seed, max_iter, TOL, history=False)
        for run, cut_short in best_runs(starter, list(notes), plan):
            fit = Fit(run, dataset.encoding, notes[run.problem.k], renumber=True)
            limit = max_iter if cut_short and max_iter < MAX_ITER else None
            unclaimed = 2 * _OUTLOOK * (run.merits[-1] - run.merits[-2]) * (limit is not None)
            found.append(Entry(scored(fit, restarts, limit, dataset), run.start, unclaimed))
    return found


def _problem(dataset: Dataset, k: int, model: Model[Any]) -> Problem:
    rule = Assignment(assignment_name(None, model, dataset.rows))
    return Problem(model, dataset.rows, dataset.scale, k, rule)
