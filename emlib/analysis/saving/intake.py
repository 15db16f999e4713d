"""What was done between a file and the table that was fitted, so that it can be done again."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any, get_args

import numpy as np
import pandas as pd

from emlib.analysis.describe.profile import spelled
from emlib.data.reading.formats.frames import frame_columns
from emlib.data.rows.reshaping import reshaped
from emlib.data.table import RawColumn, Reshape, Summary, Table
from emlib.models.saved_fields import Fields, require
from emlib.notes import Note
from emlib.wording import listed


@dataclass(frozen=True)
class SavedReshape:
    """`markers` has, by column, what meant a missing cell. They apply before rows are added up."""

    reshape: Reshape
    markers: dict[str, tuple[str, ...]]

    def to_saved(self) -> dict[str, Any]:
        return asdict(self.reshape) | {"markers": self.markers}

    @classmethod
    def from_saved(cls, entry: Any) -> "SavedReshape":
        require(isinstance(entry, dict), "reshapes", "a list of objects")
        fields = Fields(entry)
        per, pivot, transpose = (
            fields.get("per", str),
            fields.texts("pivot"),
            entry.get("transpose"),
        )
        require(transpose is (not per), "transpose", "true if there is no key, and else false")
        require(len(pivot) == 0 or (per and len(pivot) == 2), "pivot", "empty, or two names")
        summaries = None if transpose else tuple(map(_summary, fields.get("summaries", list)))
        markers = Fields(fields.get("markers", dict))
        by_column = {name: markers.texts(name) for name in markers.values}
        return cls(Reshape(per, pivot, not per, summaries), by_column)


@dataclass(frozen=True)
class Intake:
    missing: tuple[str, ...] = ()  # markers in any column
    markers: dict[str, tuple[str, ...]] = field(default_factory=dict)  # those of one column
    reshapes: tuple[SavedReshape, ...] = ()


def intake_of(table: Table) -> Intake:
    missing = table.reading.missing if table.reading else ()
    markers = {column.name: column.markers for column in table.columns if column.markers}
    if table.origin is None:
        return Intake(missing, markers)
    source, reshape = intake_of(table.origin.table), table.origin.reshape
    names: Iterable[str] = table.origin.table.frame.columns
    if not reshape.transpose:
        names = [reshape.per, *reshape.pivot, *dict(reshape.summaries or ())]
    by_column = {name: (*source.missing, *source.markers.get(name, ())) for name in names}
    step = SavedReshape(reshape, {name: own for name, own in by_column.items() if own})
    return Intake(missing, markers, (*source.reshapes, step))


def reshaped_as_fitted(
    table: Table, steps: Sequence[SavedReshape], columns: Sequence[str]
) -> Table:
    """A table that already has the model's `columns`, and one row per key, stays as it is."""
    last, frame = steps[-1].reshape, table.frame
    repeats = last.per in frame and frame[last.per].dropna().duplicated().any()
    if set(columns) <= set(frame.columns) and not repeats:
        return table
    for step in steps:
        table = reshaped(_without_markers(table, step.markers), step.reshape)
    return _with_absent_names(table, last, columns) if last.pivot else table


def _summary(entry: Any) -> tuple[str, Summary]:
    sound = type(entry) is list and len(entry) == 2 and type(entry[0]) is str
    kinds = get_args(Summary)
    require(sound and entry[1] in kinds, "summaries", f"pairs of a name and {' or '.join(kinds)}")
    return entry[0], entry[1]


def _without_markers(table: Table, markers: dict[str, tuple[str, ...]]) -> Table:
    frame = table.frame.copy(deep=False)
    for name in set(markers) & set(frame.columns):
        cells, texts = frame[name], pd.Series(markers[name], dtype="str")
        numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce").dropna().astype(float)
        marks = numbers if cells.dtype == float else [*texts, *map(spelled, numbers)]
        frame[name] = cells.mask(cells.isin(marks))
    return replace(table, frame=frame)


def _with_absent_names(table: Table, reshape: Reshape, columns: Sequence[str]) -> Table:
    """Add the pivot's columns for the names that none of the new rows has."""
    absent = [name for name in columns if name not in table.frame]
    if not absent or len(absent) == len(columns):
        return table
    adds_up = dict(reshape.summaries or ()).get(reshape.pivot[1]) == "total"
    cells = pd.DataFrame(0.0 if adds_up else np.nan, table.frame.index, absent)
    like = replace(table.columns[-1], kind="numeric", markers=(), ambiguous=False)
    note = f"No new row has {listed(absent)}, which counts as {'0' if adds_up else 'missing'}."
    return replace(
        table,
        frame=pd.concat([table.frame, cells], axis=1),
        columns=(*table.columns, *(replace(like, name=name) for name in absent)),
        notes=(*table.notes, Note(note)),
        originals=partial(_more_originals, table, cells),
    )


def _more_originals(table: Table, cells: pd.DataFrame) -> list[RawColumn]:
    return [*table.originals(), *frame_columns(cells)]
