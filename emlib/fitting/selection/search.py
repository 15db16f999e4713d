"""The search behind `emlib.select`, which can be watched and stopped."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from emlib.fitting.dataset import dataset_for, whole_number
from emlib.fitting.encoding import as_frame
from emlib.fitting.fit import checked_model, fit_dataset
from emlib.fitting.result import Fit
from emlib.fitting.selection.models import suitable_models
from emlib.fitting.selection.schedule import Schedule
from emlib.fitting.selection.scores import (
    CRITERIA,
    SILHOUETTE_ROWS,
    Candidate,
    as_table,
    ranked,
    scored,
)
from emlib.fitting.selection.short_runs import run_race
from emlib.fitting.selection.subsample import subsample_of
from emlib.fitting.summary import Grid, Summarized, Summary, summary_of
from emlib.fitting.summary_tables import cluster_rows, leader_rows, model_title
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.gaussian_algebra.structures import CODES
from emlib.models.rows import Array, Rows
from emlib.wording import counted

Models = Model[Any] | Iterable[Model[Any]] | None


@dataclass(frozen=True, eq=False, repr=False)
class Selection(Summarized):
    """`winner` is the best candidate by `criterion`, and `table` has a row for each."""

    winner: Candidate
    criterion: str
    table: pd.DataFrame
    notes: tuple[str, ...]
    best: Fit  # the winner's settings, on all rows

    def summary(self) -> Summary:
        """The best model at each k, and then the winner's clusters."""
        name = self.criterion if self.criterion == "silhouette" else self.criterion.upper()
        best = self.best
        return summary_of(
            [f"The best {name} is at K = {best.k}, with {model_title(best.model)}."],
            Grid(leader_rows(self.table, self.criterion, name)),
            Grid(cluster_rows(best, best.labels, best.n_listed)),
            list(dict.fromkeys((*self.notes, *best.notes))),
        )


class Search:
    """`select`, one model at a time.

    `Schedule` says which fits come next. One that is not `thorough` only screens the candidates.
    `sample_rows` holds the positions of the rows that are searched, or None for all of them,
    and `sample_weights` their weights in that sample.
    """

    def __init__(
        self,
        data: Any,
        ks: Iterable[int] = range(1, 10),
        *,
        models: Models = None,
        criterion: str = "bic",
        seed: int = 0,
        weights: Any = None,
        thorough: bool = True,
    ) -> None:
        self.seed = whole_number(seed, "seed", 0)
        self.models = _checked_models(suitable_models(data) if models is None else models)
        self.criterion = self.criterion_for(criterion)
        self._whole = dataset_for(data, self.models[0], weights)
        self.dataset = self._whole
        self.sample_rows: Array | None = None
        self.sample_weights: Array | None = None
        if subsample := subsample_of(self._whole.rows):
            self.sample_rows, self.sample_weights = subsample
            frame, named = as_frame(data)
            some = frame.iloc[self.sample_rows]
            rows = some if named else some.to_numpy()
            self.dataset = dataset_for(rows, self.models[0], self.sample_weights)

        self.notes: list[str] = []
        if models is None and 2 < len(self.models) < len(CODES):
            codes = ", ".join(str(model.structure_name) for model in self.models)
            self.notes.append(f"The table is large or wide, so only {codes} were searched.")
        self.ks = self._possible(_checked_ks(ks))
        self.notes += _on_weights(self._whole.rows)
        self.candidates: tuple[Candidate, ...] = ()  # by k, and then in the order of the models
        self._schedule = Schedule(self.models, self.ks, thorough)
        self._race = self._schedule.next_race(self.criterion)
        self._fits: dict[Candidate, Fit] = {}
        self._refits: dict[Candidate, Fit] = {}

    @property
    def total(self) -> int:
        return len(self.ks) * len(self.models)

    @property
    def done(self) -> bool:
        return self._race is None

    @property
    def n_fits(self) -> int:
        """How many fits and reruns have been made."""
        return len(self.candidates) + len(self._schedule.reruns)

    @property
    def fraction(self) -> float:
        """About how much of the work is done. The reruns of the leaders take a third of it."""
        screened, reruns = len(self.candidates) / self.total, len(self._schedule.reruns)
        return 1.0 if self.done else (2 * screened + reruns / (reruns + 2)) / 3

    @property
    def sample_size(self) -> int | None:
        return None if self.sample_rows is None else len(self.sample_rows)

    @property
    def unfinished(self) -> list[str]:
        """A sentence on what is left undone, if anything is."""
        if len(self.candidates) < self.total:
            return [f"Only {len(self.candidates)} of {self.total} candidates were tried."]
        return [] if self.done else ["Some leading candidates have had only a few starts."]

    def advance(self) -> None:
        """Make the next fits, if there are any. Nothing changes until they are finished."""
        if race := self._race:
            for run in run_race(self.dataset, race, self.seed):
                self._schedule.record(race, run)
            self.candidates = self._schedule.candidates
            self._race = self._schedule.next_race(self.criterion)

    def finish(self, model: Model[Any]) -> None:
        """Fit one model at every k as thoroughly as a leader, and follow up any new leader."""
        self._race = self._schedule.unfinished(model) or self._race
        while not self.done:
            self.advance()

    @property
    def full_restarts(self) -> int:
        return self._schedule.full_restarts

    def criterion_for(self, criterion: str | None = None) -> str:
        """What really ranks the candidates when `criterion` is asked for."""
        if criterion is None:
            return self.criterion
        only_kmeans = all(model.by_distance for model in self.models)
        if criterion not in CRITERIA and not (only_kmeans and criterion == "silhouette"):
            raise InputError(
                f"There is no criterion {criterion!r} for these models. Use bic, icl or aic."
            )
        return "silhouette" if only_kmeans else criterion

    def ranking(self, criterion: str | None = None) -> list[Candidate]:
        """The sound candidates so far, best first. There is at least one."""
        if order := ranked(self.candidates, self.criterion_for(criterion)):
            return order
        if not self.candidates:
            raise InputError("No candidate has been fitted yet. Advance the search first.")
        first = self.candidates[0]
        raise InputError(f"No candidate is sound. At k = {first.k}: {first.note}")

    def fit_of(self, candidate: Candidate, keep: bool = True) -> Fit:
        """The very fit that was scored, on the rows that were searched."""
        run = self._schedule.runs[self._schedule.key_of(candidate)]
        fit = self._fits.get(candidate) or run.fit(self.dataset)
        if keep:
            self._fits[candidate] = fit
        return fit

    def selection(self, criterion: str | None = None) -> Selection:
        """The choice among the candidates so far."""
        criterion = self.criterion_for(criterion)
        passed_over: list[str] = []
        for winner in self.ranking(criterion):
            best = self._on_all_rows(winner)
            if not best.degenerate:
                notes = (*self.notes, *self._remarks(winner, criterion), *passed_over)
                return Selection(winner, criterion, self._table(winner), notes, best)
            passed_over.append(
                f"{winner.model!r} at k = {winner.k} scored better on the subsample, "
                "but is degenerate on all rows."
            )
        raise InputError("Every candidate is degenerate on all rows. Include k = 1 in the search.")

    def _table(self, winner: Candidate) -> pd.DataFrame:
        """The winner's row is that of its run alone, which rounds differently than in a race."""
        fit = self.fit_of(winner)
        alone = scored(fit, fit.icl, winner.restarts, winner.max_iter, self.dataset)
        return as_table([alone if each is winner else each for each in self.candidates])

    def _on_all_rows(self, candidate: Candidate) -> Fit:
        if self.sample_rows is None:
            return self.fit_of(candidate)
        if candidate not in self._refits:
            k, model, restarts = candidate.k, candidate.model, candidate.restarts
            fit = fit_dataset(self._whole, k, model, restarts=restarts, seed=self.seed)
            self._refits[candidate] = fit
        return self._refits[candidate]

    def _possible(self, ks: list[int]) -> list[int]:
        distinct = self.dataset.distinct_rows(ks[0]).n_distinct
        if ks[-1] > distinct:
            self.notes.append(
                f"The data has {counted(distinct, 'distinct row')}, "
                f"so no k above {distinct} was tried."
            )
        return [k for k in ks if k <= distinct]

    def _remarks(self, winner: Candidate, criterion: str) -> list[str]:
        notes = []
        if self.sample_size:
            notes.append(
                f"The search used a random {self.sample_size:,} of the {len(self._whole.rows):,} "
                "rows, so its scores are the subsample's. The winner was fitted again on all rows."
            )
        notes += self.unfinished
        if criterion == "silhouette":
            notes.append("K-means is chosen by silhouette, which cannot speak for k = 1.")
            if len(self.dataset.rows) > SILHOUETTE_ROWS:
                notes.append(f"Silhouettes are those of a random {SILHOUETTE_ROWS:,} rows.")
            if self.dataset.rows.missing is not None:
                notes.append("For the silhouette, a missing cell takes its column's mean.")
        if refused := [candidate for candidate in self.candidates if not candidate.fitted]:
            notes.append(
                f"{len(refused)} of the candidates could not be fitted. "
                + refused[0].note.removeprefix("Not fitted. ")
            )
        if self.done and len(self.ks) > 1 and winner.k == self.ks[-1]:
            notes.append(
                f"The best k is the largest tried, {winner.k}. A larger one may be better."
            )
        if winner.note:
            notes.append(winner.note)
        return notes


def _on_weights(rows: Rows) -> list[str]:
    n = len(rows) if rows.weights is None else np.count_nonzero(rows.weights)
    if rows.total >= n / 2:
        return []
    return [
        f"The weights of the {n:,} rows add up to only {rows.total:.3g}, and the scores take "
        "that for the number of rows, so they cannot be trusted to choose k. Scale the weights to "
        "add up to the number of observations."
    ]


def _checked_ks(ks: Iterable[int]) -> list[int]:
    if not isinstance(ks, Iterable) or not (asked := list(ks)):
        raise InputError("`ks` must list the numbers of clusters to try, such as range(1, 10).")
    return sorted({whole_number(k, "k", 1) for k in asked})


def _checked_models(models: Model[Any] | Iterable[Model[Any]]) -> list[Model[Any]]:
    listed = (
        list(models) if isinstance(models, Iterable) and not isinstance(models, str) else [models]
    )
    checked = list(dict.fromkeys(map(checked_model, listed)))
    if not checked:
        raise InputError("`models` is empty. List some, or leave it out to get those that suit.")
    if len({model.support for model in checked}) > 1:
        raise InputError(
            "These models read the columns differently, so their scores cannot be compared. "
            "Search one kind at a time."
        )
    return checked
