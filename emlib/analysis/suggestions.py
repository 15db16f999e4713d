"""What else to ask of a table: a reshape, or a search without a column that the groups restate."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from emlib.analysis.restating import restated
from emlib.analysis.settings.chosen import Preparation, Settings
from emlib.analysis.settings.columns import triage_columns
from emlib.analysis.settings.resets import revised
from emlib.data.rows.patterns import row_pattern
from emlib.data.rows.reshaping import reshaped
from emlib.data.table import Reshape, Table
from emlib.models.rows import Array
from emlib.wording import listed

Found = TypeVar("Found")


@dataclass(frozen=True)
class Advice:
    """A change of settings that is likely to give a better answer. Its words hold users' text."""

    kind: Literal["per", "pivot", "transpose", "without"]
    text: str
    action: str = field(repr=False)  # for a button
    flags: str = field(repr=False)  # of `emlib triage`
    changes: dict[str, Any] = field(repr=False, hash=False)  # by the settings' names


@dataclass(frozen=True)
class Suggestion(Advice, Generic[Found]):
    """Advice that can be followed from Python."""

    table: Table = field(repr=False, compare=False)
    settings: Settings = field(repr=False, compare=False)
    search: Callable[[Table, Settings], Found] = field(repr=False, compare=False)

    def follow(self) -> Found:
        """A new triage, with this suggestion taken. The one that made it stays as it is."""
        settings = revised(self.settings, **self.changes)
        if self.kind == "without":
            return self.search(self.table, settings)
        return self.search(reshaped(self.table, settings.preparation.reshape), settings)


def advice_for(
    table: Table, preparation: Preparation, fitted: Sequence[str] = (), labels: Array | None = None
) -> tuple[Advice, ...]:
    """With no `labels`, as when nothing could be fitted, only what the table itself suggests."""
    pattern = row_pattern(table)
    if pattern and pattern.remedy:
        return (_to_reshape(pattern.remedy),)
    if labels is None or (found := restated(table, fitted, labels)) is None:
        return ()
    names, one = listed(found.names), len(found.names) == 1
    kept = tuple(name for name in triage_columns(table, preparation) if name not in found.columns)
    return (
        Advice(
            "without",
            f"This split only restates {names}, and hardly shows in the other columns. "
            f"Search without {'it' if one else 'them'}.",
            f"Search without {names}",
            " ".join(f"--without {shlex.quote(name)}" for name in found.columns),
            {"columns": kept, "log": tuple(name for name in preparation.log if name in kept)},
        ),
    )


def _to_reshape(reshape: Reshape) -> Advice:
    if reshape.transpose:
        text = "Transpose the table, to look for groups among its columns."
        return Advice("transpose", text, "Transpose", "--transpose", {"transpose": True})
    key, flags = listed([reshape.per]), f"--per {shlex.quote(reshape.per)}"
    if not reshape.pivot:
        text = f"Make one row per {key}, and look for groups among those."
        return Advice("per", text, f"One row per {key}", flags, {"per": reshape.per})
    names = listed(reshape.pivot[:1])
    both = ",".join(f'"{name}"' if "," in name else name for name in reshape.pivot)
    return Advice(
        "pivot",
        f"Pivot the table, to one row per {key} and one column per {names}.",
        f"One column per {names}",
        f"{flags} --pivot {shlex.quote(both)}",
        {"per": reshape.per, "pivot": reshape.pivot},
    )


def basis(fitted: Sequence[str], table: Table) -> str:
    """The sentence with which an answer opens. Columns come in the table's order."""
    chosen = set(fitted)
    names = [name for name in table.frame.columns if name in chosen]
    reshape = f"{table.origin.sentence} " if table.origin else ""
    if len(names) == 1:
        return f"{reshape}The answer rests on one column, {listed(names)}."
    return f"{reshape}The answer rests on {len(names):,} columns: {listed(names, 12)}."
