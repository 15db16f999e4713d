"""Take a model's columns from a new table, using what the model knows where the reader guessed."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from emlib.analysis.saving.fitted_ranges import FittedRange
from emlib.analysis.saving.saved_columns import SavedColumn
from emlib.data.reading.values.blanks import UNTICKED, are_ticks
from emlib.data.reading.values.cells import interpret
from emlib.data.reading.values.markers import ANYWHERE, Markers
from emlib.data.reading.values.numbers import MARK_NAMES, Convention
from emlib.data.table import RawColumn, Table
from emlib.models.rows import Array
from emlib.notes import Note, as_note
from emlib.wording import listed


class NewCells:
    """The cells of rows to score, read as the model needs them.

    In only a few rows, the file reader may take a cell for a tick, a code or a time of day.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        self.decimal = (table.reading and table.reading.decimal) or "."
        self._settled_notes: dict[str, str] = {}
        self._taken: list[str] = []
        self._overruled: list[str] = []

    def numbers(self, column: SavedColumn, fitted: FittedRange | None) -> pd.Series:
        """Cells that hold no number stay as they are written."""
        name, values = column.name, self.table.frame[column.name]
        described = self.table.column(name)
        self._taken.append(name)
        if values.dtype == "float64" and not (described.ambiguous and fitted):
            return values
        numbers = self._parsed(name, Convention(self.decimal))
        if described.ambiguous and fitted:
            numbers = self._settled(name, fitted, numbers)
        elif described.kind in ("text", "id", "date") or are_ticks(values):
            self._overruled.append(name)
        if values.dtype == "float64":
            return pd.Series(numbers)
        written = self._written(name) if are_ticks(values) else values.astype(object)
        return written.where(pd.isna(numbers), numbers)

    def levels(self, column: SavedColumn) -> pd.Series:
        name, values = column.name, self.table.frame[column.name]
        self._taken.append(name)
        if are_ticks(values) != (UNTICKED in column.levels):
            self._overruled.append(name)
            return self._written(name)
        # The reader may have taken a level for a missing value: NA for Namibia, or "Don't know".
        if values.hasnans and (
            ANYWHERE & set(map(str.lower, column.levels))
            or (values.dtype == "category" and values.cat.ordered)
            or (values.dtype == "float64" and not all(map(str.isdecimal, column.levels)))
        ):
            return self._written(name)
        return values

    def notes(self) -> list[str]:
        """Those of the reader that bear on the columns taken, and what was settled here."""
        standing = set(self._taken) - set(self._overruled)

        def bears(note: Note) -> bool:
            columns = (
                standing - set(self._settled_notes) if note.topic == "decimal mark" else standing
            )
            return note.topic != "clustering" and (
                not note.columns or bool(columns & {*note.columns})
            )

        return [*self._settled_notes.values(), *filter(bears, map(as_note, self.table.notes))]

    def _settled(self, name: str, fitted: FittedRange, guessed: Array) -> Array:
        """Read 1,702 as 1.702 or as 1702, whichever lies nearer the fitted range."""
        readings = {mark: self._parsed(name, Convention(mark, forced=True)) for mark in ".,"}
        mark = min(readings, key=lambda mark: fitted.distance(readings[mark]))
        if fitted.share_far(readings[mark]) > 0.5:
            return guessed
        # Both may fit a column that spans several powers of ten.
        if all(fitted.distance(reading) <= 1 for reading in readings.values()):
            return guessed
        self._settled_notes[name] = (
            f"In {listed([name])}, the {MARK_NAMES[mark]} was taken for the decimal mark, since "
            "that gives values like those that the model was fitted to."
        )
        frame = self.table.frame.copy(deep=False)
        frame[name] = readings[mark]
        self.table = replace(self.table, frame=frame)
        return readings[mark]

    def _parsed(self, name: str, convention: Convention) -> Array:
        given = self.table.reading.missing if self.table.reading else ()
        missing = Markers(extra=given + self.table.column(name).markers)
        numbers = interpret(self._originals[name], convention, missing, "numeric").numbers
        assert numbers is not None
        return numbers

    def _written(self, name: str) -> pd.Series:
        written = self._originals[name].cells.to_pandas().astype(object)
        return written.mask(written.isin(self.table.column(name).markers))

    @cached_property
    def _originals(self) -> dict[str, RawColumn]:
        return dict(zip(self.table.frame.columns, self.table.originals(), strict=False))
