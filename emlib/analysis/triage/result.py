"""What `triage` returns."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.memberships import Memberships
from emlib.analysis.describe.profile import Profile
from emlib.analysis.describe.sentences import sentence, share
from emlib.analysis.groups.membership import STRAY, grouped
from emlib.analysis.prepare import Prepared
from emlib.analysis.run import Analysis
from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import Settings
from emlib.analysis.settings.resolved import ResolvedMethod, ResolvedPreparation, ResolvedSettings
from emlib.analysis.triage import wording
from emlib.analysis.triage.answer import Answer, Finding
from emlib.analysis.triage.levels import Level
from emlib.analysis.triage.steps import Step
from emlib.data.table import Table
from emlib.fitting import progress
from emlib.fitting.assignment import Assignment
from emlib.fitting.dataset import whole_number
from emlib.fitting.fit import TOL
from emlib.fitting.loop import Run
from emlib.fitting.problem import Problem
from emlib.fitting.result import Fit
from emlib.fitting.summary import Summarized, Summary, summary_of
from emlib.fitting.threads import single_threaded_blas
from emlib.models.params import Params
from emlib.models.rows import Array, Rows
from emlib.models.scale import measure
from emlib.wording import counted, listed

_REPLAYED_CELLS = 50_000_000  # cells × iterations: a few seconds


class Triage(Summarized):
    """A table's groups, at one level. Groups are indexed from 0.

    `finding` is "groups", "weak", "none" or "undecided", and is the same at every level.
    """

    def __init__(
        self,
        table: Table,
        answer: Answer,
        count: int | None = None,
        prepared: Prepared | None = None,
    ) -> None:
        self.answer = answer
        self.level: Level = answer.level(count or answer.recommended)
        self.prepared = prepared or answer.recipe.applied_to(table)
        self.finding: Finding = answer.finding
        self.n_groups: int = self.level.count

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
        """Whether this level is "clear", "overlapping" or "not supported"."""
        return self.level.support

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
        return self._run_from(self.level.params, 0)

    @cached_property
    def profile(self) -> pd.DataFrame:
        """A row a group: its averages in the file's units, or its share of each level."""
        by_name = {column.name: column for column in self.description.columns}
        columns = [by_name[name] for name in self.columns]
        averages = np.vstack([column.averages for column in columns]).T
        titles = [column.title(trait) for column in columns for trait in range(len(column.means))]
        return pd.DataFrame(averages, columns=titles).rename_axis("group")

    @property
    def notes(self) -> tuple[str, ...]:
        """All that was guessed, left out or changed on the way, and the caveats."""
        table, recipe = self.prepared.table, self.answer.recipe
        named = self.answer.settings.preparation
        considered = {*recipe.considered, named.weight}
        unused = [
            f"Column {listed([column.name])} is not used: {column.reason}."
            for column in table.columns
            if column.reason and named.columns is None and column.name not in considered
        ]
        strays = len(self.memberships.left_out.get(STRAY, ()))
        return (
            *table.notes,
            *unused,
            *recipe.notes,
            *(step.text for step in self.steps),
            *self.prepared.notes,
            *[f"In no group, being {STRAY}: {counted(strays, 'row')}."] * bool(strays),
            *wording.caveats(self.answer, self.level),
        )

    def summary(self) -> Summary:
        """The answer as text: headline, a line a group, trust, other levels and notes."""
        profile = self.description
        groups = [
            f"Group {at + 1}: {counted(rows, 'row')} ({share(profile.shares[at])}). "
            + sentence(profile, at)
            for at, rows in enumerate(profile.rows.tolist())
        ]
        others = ", ".join(f"{n} ({self.answer.levels[n].support})" for n in self.levels)
        return summary_of(
            [self.headline, self.trust],
            groups * (self.n_groups > 1),
            [f"Other counts on offer: {others}."] * bool(others),
            list(self.notes),
        )

    # The rest serves the pages and the command, and may change.

    @property
    def headline(self) -> str:
        return wording.headline(self.answer, self.level)

    @property
    def trust(self) -> str:
        return wording.trust(self.answer, self.level)

    @property
    def details(self) -> tuple[str, ...]:
        return wording.details(self.answer, self.level)

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.answer.recipe.steps

    @cached_property
    def memberships(self) -> Memberships:
        prepared, n = self.prepared, len(self.prepared.table.frame)
        labels, probabilities = np.full(n, -1), np.full((n, self.n_groups), np.nan)
        found = grouped(self.fit.responsibilities, self.level.groups)
        labels[prepared.positions], probabilities[prepared.positions] = found
        labels.flags.writeable = probabilities.flags.writeable = False
        left_out = dict(prepared.left_out)
        if len(strays := prepared.positions[found[0] < 0]):
            left_out[STRAY] = strays
        return Memberships(labels, probabilities, left_out, "group")

    @cached_property
    def clustering(self) -> Clustering:
        noun = "segment" if self.support == "not supported" else "group"
        labels = self.labels[self.prepared.positions]
        return Clustering(self.analysis, self.level.groups, labels, noun)

    @property
    def description(self) -> Profile:
        return self.clustering.profile

    @cached_property
    def analysis(self) -> Analysis:
        """The components, as any other fit of a table."""
        return Analysis(self._settings, self.prepared, self.fit)

    def replay(self) -> Analysis:
        """EM from the search's start on the table's own rows, with components in the same order.

        The search saw a sample with its rounding undone, so this ends only close to `fit`.
        """
        affordable = max(_REPLAYED_CELLS // self.prepared.frame.size, 10)
        fit = self._run_from(self.level.start, min(self.level.iterations, affordable))
        return replace(self.analysis, fit=fit)

    @property
    def _settings(self) -> ResolvedSettings:
        given, transforms = self.answer.settings, self.answer.recipe.transforms
        settings: Settings = given.but(
            **catalog.model_settings(self.level.model),
            k=len(self.level.params.weights),
            init="auto",
            seed=self.answer.seed,
            columns=self.columns,
            standardize=bool(transforms),
            log=tuple(name for name, each in transforms.items() if each.log_offset is not None),
            level=None if self.n_groups == self.answer.recommended else self.n_groups,
        )
        decided: dict[str, Any] = {
            "preparation": ResolvedPreparation(**vars(settings.preparation)),
            "method": ResolvedMethod(**vars(settings.method)),
        }
        return ResolvedSettings(**vars(settings) | decided)

    def _run_from(self, start: Params, iterations: int) -> Fit:
        encoding = self.answer.encoding
        rows = Rows(encoding.encode(self.prepared.frame), self.prepared.weights)
        scale = measure(rows, encoding.names, encoding.level_counts)
        problem = Problem(self.level.model, rows, scale, len(start.weights), Assignment())
        with single_threaded_blas(), progress.quiet():
            run = Run(problem, start, iterations, TOL * bool(iterations)).advance()
            return Fit(run, encoding, [], renumber=False)
