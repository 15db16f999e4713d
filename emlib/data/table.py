"""A table as read: its values, what each column is, and the way back to the original cells."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from emlib.models.errors import InputError

Kind = Literal["numeric", "binary", "categorical", "id", "date", "text", "constant", "empty"]
# What the file itself says of a column, by its declarations or by where the column stands.
Role = Literal["index", "class", "ignored", "beside"]
# What a column is for. Only features are fitted by default; the others still describe the groups.
ColumnRole = Literal[
    "feature",
    "class",
    "outcome",
    "identifier",
    "key",  # an identifier that repeats
    "time",
    "coordinate",
    "weight",
    "sparse",
    "exported",
    "other",  # free text, a constant, a copy of another column
]
# What a key's rows of one column become. "same" is their one value, "different" the count of their
# values, "spent" the total of a price times its quantity, and "days" the recency and span of dates
# written as numbers. "times" is the same for dates in text, or for years and other plain times.
Summary = Literal["same", "mean", "total", "spent", "usual", "different", "days", "times"]


@dataclass(frozen=True)
class Column:
    """What a column holds. `reason` says why it is left out by default, and is "" if used.

    `description` is the question, unit or label that the file gives it. `suspects` are values
    that look like codes for no answer, and `markers` those given as such for this column alone.
    """

    name: str
    kind: Kind
    used: bool
    missing: int
    mean: float | None
    reason: str
    distinct: int  # counted up to 2,000
    description: str = ""
    suspects: tuple[str, ...] = ()
    markers: tuple[str, ...] = ()
    ambiguous: bool = False  # its numbers, such as 1,702, fit either decimal mark
    role: ColumnRole = "feature"
    option_of: str = ""  # the column of ticked options that it was made from


@dataclass(frozen=True)
class Reading:
    """The value each option of `read_table` had; None where the format has no such option.

    `skip_rows` counts the rows above the header, `separator` " " stands for any run of blanks,
    and `missing` lists the markers that were given, or else those that were found.
    """

    format: str
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    encoding: str | None = None
    separator: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    decimal: str | None = None
    missing: tuple[str, ...] = ()
    header_rows: int | None = None


@dataclass(frozen=True, eq=False)
class RawColumn:
    """A column before any interpretation.

    Where each cell has a type of its own (workbooks, JSON), `cells` is their text and `stored`
    holds the values themselves. `levels` is None unless the file declares the column to be
    categorical, and empty if it does not list them.
    """

    header: str
    cells: pa.ChunkedArray
    stored: list[Any] | None = None
    description: str = ""
    role: Role | None = None
    levels: tuple[str, ...] | None = None
    ordered: bool = False


@dataclass(frozen=True)
class SavedRow:
    """A row as the file has it, numbered from 1 as a spreadsheet would show it."""

    number: int
    cells: tuple[str, ...]
    part: Literal["above", "header", "data", "left out"]
    reason: str = ""


@dataclass(frozen=True)
class Reshape:
    """One row per key, a pivot (which goes with a key), or a transpose.

    `summaries` are chosen to suit the table if None. Given, they make the same columns of any log.
    """

    per: str = ""
    pivot: tuple[str, ...] = ()  # the column of names, and that of values
    transpose: bool = False
    summaries: tuple[tuple[str, Summary], ...] | None = None


@dataclass(frozen=True, eq=False)
class Origin:
    """The table that a reshaped one was made from, and how.

    `rows` has, for each row of `table`, the position of the row that it went into, or −1. After a
    transpose it is None.
    """

    table: "Table"
    reshape: Reshape
    rows: np.ndarray | None
    sentence: str


@dataclass(frozen=True, eq=False)
class Table:
    """Values in `frame`, a description of each column, and notes on all that was guessed.

    `label` names the class column kept aside for comparison. `originals()` parses the source
    again and gives its untouched cells, in the frame's rows and columns; columns made of
    ticked options come last, and have none. `excerpt` has the file's top and bottom, and the rows
    left out between them.
    """

    name: str
    frame: pd.DataFrame = field(repr=False)
    columns: tuple[Column, ...] = field(repr=False)
    notes: tuple[str, ...]
    label: str | None
    reading: Reading | None
    originals: Callable[[], list[RawColumn]] = field(repr=False)
    fingerprint: Callable[[], str] = field(repr=False)
    source_rows: np.ndarray | None = field(default=None, repr=False)
    excerpt: tuple[SavedRow, ...] = field(default=(), repr=False)
    origin: Origin | None = field(default=None, repr=False)

    @cached_property
    def digest(self) -> str:
        """Equal for the same content read the same way. Only caches need it, so it can wait."""
        return self.fingerprint()

    def column(self, name: str) -> Column:
        if name not in self._by_name:
            raise no_such_column(name, list(self._by_name))
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def has_gaps(self) -> bool:
        """Whether rows between the first and the last were left out in reading."""
        numbers = self.source_rows
        return numbers is not None and bool(numbers[-1] - numbers[0] >= len(numbers))


def no_such_column(name: str, names: list[str]) -> InputError:
    shown = ", ".join(map(repr, names[:12])) + (", …" if len(names) > 12 else "")
    return InputError(f"There is no column {name!r}. Choose from {shown}.")
