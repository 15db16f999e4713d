"""The search behind `emlib.select`, which can be watched and stopped."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from emlib.fitting.dataset import Dataset, dataset_for, whole_number
from emlib.fitting.encoding import as_frame
from emlib.fitting.fit import checked_model, fit_dataset
from emlib.fitting.result import Fit
from emlib.fitting.selection.models import suitable_models
from emlib.fitting.selection.scores import (
    CRITERIA,
    SILHOUETTE_ROWS,
    Candidate,
    as_table,
    ranked,
    scored,
)
from emlib.fitting.selection.subsample import sample_rows
from emlib.fitting.starts.race import DEFAULT_RESTARTS
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.gaussian_algebra.structures import CODES

_SCREENING = (2, 6)  # restarts: the second number only where the first ends degenerate
_FINALISTS = 8
_GAIN = 0.05  # in BIC; a smaller one is the same optimum
Models = Model[Any] | Iterable[Model[Any]] | None


@dataclass(frozen=True, eq=False)
class Selection:
    """`winner` is the best candidate by `criterion`, and `table` has a row for each."""

    winner: Candidate
    criterion: str
    table: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...]
    best: Fit  # the winner's settings, on all rows


class Search:
    """`select`, one fit at a time.

    Every candidate gets a few starts, with k ascending. Then the finalists get the full number.
    `sample_rows` holds the positions of the rows that are searched, or None for all of them.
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
    ) -> None:
        self.seed = whole_number(seed, "seed", 0)
        self.models = _checked_models(suitable_models(data) if models is None else models)
        self.criterion = self.criterion_for(criterion)
        self._whole = dataset_for(data, self.models[0], weights)
        self.sample_rows = sample_rows(self._whole.rows)
        self.dataset = self._whole
        if self.sample_rows is not None:
            frame, named = as_frame(data)
            some = frame.iloc[self.sample_rows]
            kept = self._whole.rows.take(self.sample_rows).weights
            self.dataset = dataset_for(some if named else some.to_numpy(), self.models[0], kept)

        self.notes: list[str] = []
        if models is None and 2 < len(self.models) < len(CODES):
            codes = ", ".join(str(model.structure_name) for model in self.models)
            self.notes.append(f"The table is large or wide, so only {codes} were searched.")
        self.ks = self._possible(_checked_ks(ks))
        self._plan = [(k, model) for k in self.ks for model in self.models]
        self.candidates: tuple[Candidate, ...] = ()
        self._finalists: set[int] = set()  # positions of those that have had their turn
        self._refits: dict[Candidate, Fit] = {}
        self._leaders: dict[Candidate, Fit] = {}

    @property
    def total(self) -> int:
        return len(self._plan)

    @property
    def done(self) -> bool:
        return len(self.candidates) == self.total and self._next_finalist() is None

    @property
    def n_fits(self) -> int:
        """It grows whenever the results may have changed."""
        return len(self.candidates) + len(self._finalists)

    @property
    def fraction(self) -> float:
        """About how much of the work is done. The finalists take a third of it."""
        screened, finals = len(self.candidates) / self.total, len(self._finalists) / _FINALISTS
        return screened if len(self.models) == 1 else (2 * screened + finals) / 3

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
        """Make the next fit, if there is one. Nothing changes until it is finished."""
        if (at := len(self.candidates)) < self.total:
            self._enter(at, *self._screen(*self._plan[at]))
        elif (finalist := self._next_finalist()) is not None:
            thorough, fit = self._try(*self._plan[finalist], DEFAULT_RESTARTS)
            if not thorough.degenerate and thorough.bic < self.candidates[finalist].bic - _GAIN:
                self._enter(finalist, thorough, fit)
            self._finalists.add(finalist)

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

    def fit_of(self, candidate: Candidate) -> Fit:
        """The very fit that was scored, on the rows that were searched."""
        return self._leaders.get(candidate) or self._fit(self.dataset, candidate)

    def selection(self, criterion: str | None = None) -> Selection:
        """The choice among the candidates so far."""
        criterion = self.criterion_for(criterion)
        passed_over: list[str] = []
        for winner in self.ranking(criterion):
            best = self._on_all_rows(winner)
            if not best.degenerate:
                notes = (*self.notes, *self._remarks(winner, criterion), *passed_over)
                return Selection(winner, criterion, as_table(self.candidates), notes, best)
            passed_over.append(
                f"{winner.model!r} at k = {winner.k} scored better on the subsample, "
                "but is degenerate on all rows."
            )
        raise InputError("Every candidate is degenerate on all rows. Include k = 1 in the search.")

    def _on_all_rows(self, candidate: Candidate) -> Fit:
        if self.sample_rows is None:
            return self.fit_of(candidate)
        if candidate not in self._refits:
            self._refits[candidate] = self._fit(self._whole, candidate)
        return self._refits[candidate]

    def _fit(self, dataset: Dataset, candidate: Candidate) -> Fit:
        k, model, restarts = candidate.k, candidate.model, candidate.restarts
        return fit_dataset(dataset, k, model, restarts=restarts, seed=self.seed)

    def _screen(self, k: int, model: Model[Any]) -> tuple[Candidate, Fit | None]:
        for restarts in (DEFAULT_RESTARTS,) if k == 1 or len(self.models) == 1 else _SCREENING:
            candidate, fit = self._try(k, model, restarts)
            # Where fewer clusters were already too many, more starts would be wasted.
            if not candidate.degenerate or any(
                other.degenerate and other.model == model for other in self.candidates
            ):
                break
        return candidate, fit

    def _next_finalist(self) -> int | None:
        """The nearest to the lead in BIC or ICL.

        The criterion asked for plays no part, so one search serves them all.
        """
        if len(self._finalists) == _FINALISTS:
            return None
        gaps: dict[int, float] = {}
        for name in ("bic", "icl"):
            order = ranked(self.candidates, name)
            for at, candidate in enumerate(self.candidates):
                had_all = at in self._finalists or candidate.restarts == DEFAULT_RESTARTS
                if not (had_all or candidate.degenerate):
                    gap = getattr(candidate, name) - getattr(order[0], name)
                    gaps[at] = min(gap, gaps.get(at, gap))
        return min(gaps, key=lambda at: round(gaps[at], 3), default=None)

    def _try(self, k: int, model: Model[Any], restarts: int) -> tuple[Candidate, Fit | None]:
        try:
            fit = fit_dataset(self.dataset, k, model, restarts=restarts, seed=self.seed)
        except InputError as refusal:
            size = model.n_parameters(k, self.dataset.scale)
            return Candidate(model, k, 1, size, note=f"Not fitted. {refusal}"), None
        return scored(fit, restarts, self.dataset, " ".join(fit.notes)), fit

    def _enter(self, at: int, candidate: Candidate, fit: Fit | None) -> None:
        """Only the fits that a criterion would choose are worth their memory."""
        candidates = (*self.candidates[:at], candidate, *self.candidates[at + 1 :])
        fits = self._leaders | ({candidate: fit} if fit else {})
        best = {c for name in {self.criterion, *CRITERIA} for c in ranked(candidates, name)[:1]}
        self.candidates, self._leaders = candidates, {c: fits[c] for c in best if c in fits}

    def _possible(self, ks: list[int]) -> list[int]:
        distinct = self.dataset.distinct_rows(ks[0]).n_distinct
        if ks[-1] > distinct:
            self.notes.append(
                f"The data has {distinct} distinct row{'s' * (distinct > 1)}, "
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
