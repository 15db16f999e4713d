"""What the caller chose instead of a guess, and what parsing with it gives."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np

from emlib.data.table import RawColumn, Reading, SavedRow, no_such_column
from emlib.models.errors import InputError

FIXED_WIDTH = "fixed"
MAX_HEADER_ROWS = 5
_MOST_TYPED_ROWS = 100_000


@dataclass(frozen=True)
class Options:
    """The overrides of `read_table` that say where the cells are; None means guess."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    header_rows: int | None = None
    keep_rows: tuple[int, ...] = ()
    drop_rows: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        separator, skip_rows = self.separator, self.skip_rows
        if separator not in (None, FIXED_WIDTH) and (
            not isinstance(separator, str)
            or len(separator) != 1
            or not separator.isascii()
            or separator in '"\r\n\0'
        ):
            raise InputError(
                f"{separator!r} cannot separate cells. Give one character, such as a comma, "
                f"a semicolon, a tab or a space, or {FIXED_WIDTH!r} for columns set by position."
            )
        if self.header is not None and not isinstance(self.header, bool):
            raise InputError("header is True or False. To say where it is, give skip_rows.")
        if skip_rows is not None and (not isinstance(skip_rows, Integral) or skip_rows < 0):
            raise InputError(f"Cannot skip {skip_rows!r} rows. Give a whole number from 0 up.")
        if self.header_rows not in (None, *range(1, MAX_HEADER_ROWS + 1)):
            raise InputError(
                f"The names cannot take {self.header_rows!r} rows. Give 1 to {MAX_HEADER_ROWS}."
            )
        if both := set(self.keep_rows) & set(self.drop_rows):
            raise InputError(f"Row {min(both):,} is both to keep and to drop. Choose one.")


@dataclass(frozen=True)
class Choices:
    """The overrides of `read_table` that say what the cells mean."""

    decimal: str | None = None
    missing: tuple[str, ...] | None = None
    also_missing: tuple[str, ...] = ()
    missing_in: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    kinds: Mapping[str, str] = field(default_factory=dict)
    orders: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{self.decimal!r} is not a decimal mark. Give '.' or ','.")
        for name, kind in self.kinds.items():
            if kind not in ("numeric", "categorical"):
                raise InputError(f"Cannot make {name!r} {kind!r}. Choose numeric or categorical.")
            if kind == "numeric" and self.orders.get(name):
                raise InputError(f"{name!r} is to be numeric and to have levels. Choose one.")

    def check_names(self, names: list[str]) -> None:
        for name in (*self.kinds, *self.missing_in, *self.orders):
            if name not in names:
                raise no_such_column(name, names)

    def kind_of(self, name: str) -> str | None:
        return "categorical" if self.orders.get(name) else self.kinds.get(name)


@dataclass(frozen=True, eq=False)
class Parsed:
    """A file cut into columns of cells. `numbers` has each row's number in the file."""

    columns: list[RawColumn]
    reading: Reading
    notes: list[str]
    numbers: np.ndarray | None = None
    excerpt: tuple[SavedRow, ...] = ()


def as_texts(given: Any) -> tuple[str, ...]:
    """One text or number, or several."""
    return tuple(str(item).strip() for item in _several(given))


def as_row_numbers(given: Any) -> tuple[int, ...]:
    numbers = _several(given)
    for number in numbers:
        if not isinstance(number, Integral) or not 1 <= int(number) < 2**62:
            raise InputError(f"{number!r} is no row's number. Count the file's rows from 1.")
    return tuple(sorted(set(map(int, numbers))))


def parse_row_numbers(text: str) -> list[int]:
    """As people type them: "3, 8-10"."""
    numbers: list[int] = []
    for part in re.sub(r"\s*[-–]\s*", "-", text).replace(",", " ").split():
        found = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        run = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not 0 < len(run) <= _MOST_TYPED_ROWS - len(numbers):
            raise InputError(
                f"{part!r} is no row or run of rows. Give numbers such as 3, 8-10, "
                f"up to {_MOST_TYPED_ROWS:,} rows in all."
            )
        numbers += run
    return numbers


def by_column(given: Any, option: str, example: object) -> dict[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{option} goes by column names. Give one like {{'age': {example!r}}}.")
    return dict(sorted((given or {}).items(), key=lambda item: str(item[0])))


def _several(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
