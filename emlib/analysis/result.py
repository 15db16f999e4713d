"""The one result that figures, profiles, exports and saved models take."""

from dataclasses import dataclass
from functools import cached_property

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.filling import can_fill
from emlib.analysis.describe.memberships import Memberships, for_every_row, memberships_of
from emlib.analysis.groups.membership import STRAY, grouped
from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import Preparation
from emlib.analysis.suggestions import Advice, advice_for, basis
from emlib.analysis.triage import wording
from emlib.analysis.triage.answer import Answer
from emlib.analysis.triage.sample import Sample
from emlib.analysis.triage.solutions import Solution
from emlib.analysis.triage.steps import PreparationStep
from emlib.notes import Note, column_notes, merged
from emlib.wording import counted


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Clustering):
    """A table's clusters and what is said of them, whether a search or a user chose the fit."""

    memberships: Memberships  # of every row of the table
    headline: str
    trust: str
    details: tuple[str, ...] = ()  # the statistics behind the headline
    caveats: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # why the fit should not be used as it is
    answer: Answer | None = None  # the search that prepared the rows
    solution: Solution | None = None  # one of its solutions, unless the fit was set by hand

    @property
    def columns(self) -> tuple[str, ...]:
        """The table's columns that the clusters rest on, in the table's order."""
        fitted = self.prepared.unreduced.roles
        return tuple(name for name in self.prepared.table.frame.columns if name in fitted)

    @property
    def preparation(self) -> Preparation:
        """What the user asked for of columns, weights and blanks."""
        return (self.answer or self.analysis).settings.preparation

    @property
    def steps(self) -> tuple[PreparationStep, ...]:
        return self.answer.recipe.steps if self.answer else ()

    @property
    def searched(self) -> Sample | None:
        """The rows that the mixture was fitted to, if a search found it."""
        return self.answer.sample if self.answer and self.solution else None

    @property
    def basis(self) -> str:
        """The sentence that says which columns it rests on, after any reshape."""
        return basis(self.columns, self.prepared.table)

    @cached_property
    def advice(self) -> tuple[Advice, ...]:
        labels = self.memberships.labels
        return advice_for(self.prepared.table, self.preparation, self.columns, labels)

    @property
    def can_fill(self) -> bool:
        """Whether an export has blanks that it could fill."""
        return can_fill(self)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """All that was guessed, left out or changed on the way, and the caveats."""
        told = [
            *self.prepared.table.notes,
            *self._unused(),
            *(self.answer.recipe.notes if self.answer else ()),
            *(step.text for step in self.steps),
            *(self.prepared.notes if self.solution else self.analysis.notes),
        ]
        if strays := len(self.memberships.left_out.get(STRAY, ())):
            told.append(f"In no group, being {STRAY}: {counted(strays, 'row')}.")
        return merged([*told, *self.caveats])

    def _unused(self) -> list[Note]:
        """Notes on the columns that were not used, unless the user chose the columns."""
        wanted = self.preparation
        if wanted.columns is not None:
            return []
        used = {
            *self.columns,
            wanted.weight,
            *(self.answer.recipe.considered if self.answer else ()),
        }
        reasons = (
            (column.name, f"Not used: {{}} ({column.reason}).")
            for column in self.prepared.table.columns
            if column.reason and column.name not in used
        )
        return column_notes(reasons, "clustering")


def result_of(analysis: Analysis, answer: Answer | None = None) -> Result:
    """A fit set by hand, on the rows as `answer` prepared them if that is given.

    It has a cluster for each component that has not faded away.
    """
    fit = analysis.fit
    return Result(
        analysis,
        tuple((component,) for component in range(fit.n_listed)),
        fit.labels,
        memberships=memberships_of(analysis),
        headline=f"{counted(fit.n_listed, 'cluster')}, as you set them.",
        trust="Each cluster is one component of this fit, and may not be a group apart.",
        warnings=fit.notes if fit.degenerate or not fit.converged else (),
        answer=answer,
    )


def result_at(solution: Solution, answer: Answer, analysis: Analysis) -> Result:
    """One solution of a search. `analysis` has its mixture on all the prepared rows."""
    prepared = analysis.prepared
    labels, probabilities = grouped(analysis.fit.responsibilities, solution.groups)
    left_out = dict(prepared.left_out)
    if (labels < 0).any():
        left_out[STRAY] = prepared.positions[labels < 0]
    in_table = for_every_row(prepared, labels, probabilities)
    return Result(
        analysis,
        solution.groups,
        labels,
        "segment" if solution.support == "not supported" else "group",
        memberships=Memberships(*in_table, left_out, "group"),
        headline=wording.headline(answer, solution),
        trust=wording.trust(answer, solution),
        details=wording.details(answer, solution),
        caveats=tuple(wording.caveats(answer, solution)),
        answer=answer,
        solution=solution,
    )
