"""A table as read: its values, what each column is, and the way back to the original cells."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandas as pd
import pyarrow as pa

from emlib.models.errors import InputError

Kind = Literal["numeric", "binary", "categorical", "id", "date", "text", "constant", "empty"]


@dataclass(frozen=True)
class Column:
    """What a column holds. `reason` says why it is left out by default, and is "" if used."""

    name: str
    kind: Kind
    used: bool
    missing: int
    mean: float | None
    reason: str
    distinct: int  # counted up to 2,000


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


@dataclass(frozen=True, eq=False)
class RawColumn:
    """A column before any interpretation.

    Where each cell has a type of its own (workbooks, JSON), `cells` is their text and `stored`
    holds the values themselves.
    """

    header: str
    cells: pa.ChunkedArray
    stored: list[Any] | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """Values in `frame`, a description of each column, and notes on all that was guessed.

    `label` names the class column kept aside for comparison. `originals()` parses the source
    again and gives its untouched cells, in the frame's rows and columns.
    """

    name: str
    frame: pd.DataFrame = field(repr=False)
    columns: tuple[Column, ...] = field(repr=False)
    notes: tuple[str, ...]
    label: str | None
    reading: Reading | None
    originals: Callable[[], list[RawColumn]] = field(repr=False)
    fingerprint: Callable[[], str] = field(repr=False)

    @cached_property
    def digest(self) -> str:
        """Equal for the same content read the same way. Only caches need it, so it can wait."""
        return self.fingerprint()

    def column(self, name: str) -> Column:
        for column in self.columns:
            if column.name == name:
                return column
        raise no_such_column(name, [column.name for column in self.columns])


def no_such_column(name: str, names: list[str]) -> InputError:
    shown = ", ".join(map(repr, names[:12])) + (", …" if len(names) > 12 else "")
    return InputError(f"There is no column {name!r}. Choose from {shown}.")
