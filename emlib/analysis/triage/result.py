"""What `triage` returns."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from emlib.analysis.describe.descriptions import description, how_figured, strays_by_name
from emlib.analysis.describe.memberships import Memberships
from emlib.analysis.describe.profile import ColumnProfile, Profile
from emlib.analysis.describe.sentences import share
from emlib.analysis.prepare import Prepared
from emlib.analysis.result import Result, result_at
from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import Settings
from emlib.analysis.suggestions import Suggestion
from emlib.analysis.triage.answer import Answer, Finding, find_groups
from emlib.analysis.triage.solutions import Solution
from emlib.analysis.triage.steps import PreparationStep
from emlib.data.table import Table
from emlib.fitting import progress
from emlib.fitting.assignment import Assignment
from emlib.fitting.dataset import whole_number
from emlib.fitting.fit import TOL
from emlib.fitting.problem import Problem
from emlib.fitting.result import Fit
from emlib.fitting.runs.lockstep import Run
from emlib.fitting.summary import Summarized, Summary, summary_of
from emlib.fitting.threads import single_threaded_blas
from emlib.models.params import Params
from emlib.models.rows import Array, Rows
from emlib.models.scale import measure
from emlib.wording import counted

_REPLAYED_CELLS = 50_000_000  # cells × iterations: a few seconds


class Triage(Summarized):
    """A table's groups, at one count. Groups are indexed from 0.

    `finding` is "groups", "weak", "none" or "undecided", and is the same at every count.
    """

    def __init__(
        self,
        table: Table,
        answer: Answer,
        count: int | None = None,
        prepared: Prepared | None = None,
    ) -> None:
        self.answer = answer
        self.solution: Solution = answer.solution(count or answer.recommended)
        self.prepared = prepared or answer.recipe.applied_to(table)
        self.finding: Finding = answer.finding
        self.n_groups: int = self.solution.count

    def at(self, n_groups: int) -> "Triage":
        """The same triage at another count of groups, such as one of `levels`."""
        count = whole_number(n_groups, "n_groups", 1)
        return Triage(self.prepared.table, self.answer, count, self.prepared)

    @property
    def levels(self) -> tuple[int, ...]:
        """The other counts on offer."""
        return tuple(count for count in self.answer.offered if count != self.n_groups)

    @property
    def support(self) -> str:
        """Whether this count is "clear", "overlapping" or "not supported"."""
        return self.solution.support

    @property
    def agreement(self) -> float:
        """From 0 to 1: how far other ways of looking at the table agree with these groups."""
        return self.solution.agreement

    @property
    def labels(self) -> Array:
        """(n,) the group of each row of the input; −1 if it is left out or a stray."""
        return self.memberships.labels

    @property
    def probabilities(self) -> Array:
        """(n, n_groups), with NaN where the label is −1."""
        return self.memberships.probabilities

    @property
    def columns(self) -> tuple[str, ...]:
        """The table's columns that the groups rest on."""
        return self.answer.recipe.preparation.columns or ()

    @cached_property
    def fit(self) -> Fit:
        """The mixture whose components make up the groups, on the prepared rows."""
        return self._run_from(self.solution.params, 0)

    @cached_property
    def profile(self) -> pd.DataFrame:
        """A row a group: its share of each level, or its means in the file's units.

        A mean is geometric where the logarithm was fitted.
        """
        by_name = {column.name: column for column in self.description.columns}
        columns = [by_name[name] for name in self.columns]
        averages = np.vstack([self._released_means(column) for column in columns]).T
        titles = [column.title(trait) for column in columns for trait in range(len(column.means))]
        return pd.DataFrame(averages, columns=titles).rename_axis("group")

    @property
    def rules(self) -> str:
        """Rules of thumb that sort a row into a group, and how often they are right; or ""."""
        return self.result.rules.text

    @property
    def notes(self) -> tuple[str, ...]:
        """All that was guessed, left out or changed on the way, and the caveats."""
        return self.result.notes

    @cached_property
    def suggestions(self) -> tuple["Suggestion[Triage]", ...]:
        """Other searches that may suit the table better. Each has `kind`, `text` and `follow()`."""
        table, settings = self.prepared.table, self.answer.settings
        return tuple(
            Suggestion(**vars(advice), table=table, settings=settings, search=self._search)
            for advice in self.described.advice
        )

    def summary(self) -> Summary:
        """The answer as text: headline, trust, a line a group, rules, other counts and notes."""
        shown = self.described
        opening = [shown.headline, shown.trust, shown.basis]
        opening += [f"{advice.text} ({advice.flags})" for advice in shown.advice]
        paragraphs = _described(shown)
        if shown.k != self.n_groups:
            paragraphs.append(
                [f"For each row's segment, use --groups {shown.k}, or .at({shown.k})."]
            )
        others = ", ".join(f"{n} ({self.answer.solutions[n].support})" for n in self.levels)
        return summary_of(
            opening,
            *paragraphs,
            [f"Other counts on offer: {others}."] if others else [],
            [note for note in self.notes if note not in self.result.basis],
        )

    # The rest serves the pages and the command, and may change.

    @cached_property
    def result(self) -> Result:
        return result_at(self.solution, self.answer, self.analysis)

    @cached_property
    def described(self) -> Result:
        """The groups or, under the finding that there are none, the best segments."""
        count = self.answer.segments
        if self.n_groups > 1 or self.answer.recommended > 1 or count == 1:
            return self.result
        trust = (
            f"{self.trust} If you need segments even so, {count} are described below; "
            "they are only cuts, and others might serve as well."
        )
        return replace(self.at(count).result, headline=self.headline, trust=trust)

    @property
    def headline(self) -> str:
        return self.result.headline

    @property
    def trust(self) -> str:
        return self.result.trust

    @property
    def details(self) -> tuple[str, ...]:
        return self.result.details

    @property
    def steps(self) -> tuple[PreparationStep, ...]:
        return self.answer.recipe.steps

    @property
    def memberships(self) -> Memberships:
        return self.result.memberships

    @property
    def description(self) -> Profile:
        return self.result.profile

    @cached_property
    def analysis(self) -> Analysis:
        """The components, as any other fit of a table."""
        return Analysis(self.answer.settings.but(seed=self.answer.seed), self.prepared, self.fit)

    def replay(self) -> Analysis:
        """EM from the search's start on the table's own rows, with components in the same order.

        The search saw a sample with its rounding undone, so this ends only close to `fit`.
        """
        affordable = max(_REPLAYED_CELLS // self.prepared.frame.size, 10)
        fit = self._run_from(self.solution.start, min(self.solution.iterations, affordable))
        return replace(self.analysis, fit=fit)

    def _search(self, table: Table, settings: Settings) -> "Triage":
        weights = self.answer.recipe.weights if table is self.prepared.table else None
        return Triage(table, find_groups(table, settings, self.answer.seed, weights))

    def _released_means(self, column: ColumnProfile) -> Array:
        if (offset := column.transform.log_offset) is None:
            return column.averages
        logs = np.log(self.prepared.unreduced.original(column.name).to_numpy() + offset)
        seen = (self.result.labels >= 0) & ~np.isnan(logs)
        labels, weights = self.result.labels[seen], self.prepared.weights
        weights = np.ones(len(labels)) if weights is None else weights[seen]
        sums, mass = (
            np.bincount(labels, w, self.n_groups) for w in (weights * logs[seen], weights)
        )
        return np.asarray(np.exp(sums / np.where(mass > 0, mass, np.nan))[None] - offset)

    def _run_from(self, start: Params, iterations: int) -> Fit:
        encoding = self.answer.encoding
        rows = Rows(encoding.encode(self.prepared.frame), self.prepared.weights)
        scale = measure(rows, encoding.names, encoding.level_counts)
        problem = Problem(self.solution.model, rows, scale, len(start.weights), Assignment())
        with single_threaded_blas(), progress.quiet():
            run = Run(problem, start, iterations, TOL if iterations else 0).advance()
            return Fit(run, encoding, [], renumber=False)


def _described(result: Result) -> list[list[str]]:
    """A paragraph on the groups, and one with their rules."""
    if result.k == 1:
        return []
    profile, rules = result.profile, result.rules
    groups = [
        f"{title}: {counted(profile.rows[at], 'row')} ({share(profile.proportions[at])}). "
        + description(result, at)
        for at, title in enumerate(result.titles())
    ]
    return [
        [*groups, *filter(None, [strays_by_name(result), how_figured(result)])],
        ["Rules of thumb:", *rules.lines, rules.accuracy_text] if rules.lines else [],
    ]
