"""The options of every command that reads a table."""

import csv
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from emlib.data.reading.options import parse_row_numbers
from emlib.models.errors import InputError

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}


def _separator(_: click.Context, __: click.Parameter, text: str | None) -> str | None:
    return _SEPARATORS.get(text or "", text)


def _rows(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> list[int]:
    try:
        return parse_row_numbers(",".join(texts))
    except InputError as error:
        raise click.BadParameter(str(error)) from None


def _by_column(_: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any]:
    """A name may hold "=" itself, unless it is given an order, whose levels more often do."""
    chosen: dict[str, Any] = {}
    for text in texts:
        if "=" not in text:
            raise click.BadParameter(f"{text!r} is not of the form {option.metavar}.")
        name, value = text.split("=", 1) if option.name == "orders" else text.rsplit("=", 1)
        if option.name == "orders":
            chosen[name] = next(csv.reader([" ".join(value.split())], skipinitialspace=True), [])
        else:
            chosen[name] = value if option.name == "kinds" else [*chosen.get(name, []), value]
    return chosen


_REPEATED: dict[str, Any] = {"multiple": True}
_ROWS = _REPEATED | {"callback": _rows, "metavar": "3,8-10"}
_BY_COLUMN = _REPEATED | {"callback": _by_column}
_OPTIONS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "sheet": ("--sheet", "The name of a workbook's sheet.", {}),
    "encoding": ("--encoding", "Such as utf-8 or cp1252.", {}),
    "separator": (
        "--separator",
        "One character, 'tab', 'space', or 'fixed' for columns set by position.",
        {"callback": _separator},
    ),
    "header": ("--header/--no-header", "Whether the first row holds names.", {"default": None}),
    "skip_rows": ("--skip-rows", "The number of rows above the header.", {"type": int}),
    "header_rows": ("--header-rows", "The number of rows that hold the names.", {"type": int}),
    "keep_rows": ("--keep-rows", "Restore rows that were left out, by their numbers.", _ROWS),
    "drop_rows": ("--drop-rows", "Leave rows out, by their numbers in the file.", _ROWS),
    "decimal": ("--decimal", "The decimal mark: '.' or ','.", {}),
    "missing": ("--missing", "A marker for missing values, in place of the usual.", _REPEATED),
    "also_missing": ("--also-missing", "A marker beside the usual ones.", _REPEATED),
    "missing_in": (
        "--missing-in",
        "A marker in one column.",
        _BY_COLUMN | {"metavar": "COLUMN=99"},
    ),
    "kinds": ("--kind", "numeric or categorical.", _BY_COLUMN | {"metavar": "COLUMN=KIND"}),
    "orders": (
        "--order",
        "A column's levels from low to high, or nothing for no order.",
        _BY_COLUMN | {"metavar": "COLUMN=A,B,C"},
    ),
}


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives the command one argument, `reading`, with the options of `read_table` that were set.

    It goes directly above the function, so that these options come last in the help.
    """

    @wraps(command)
    def gathered(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _OPTIONS}
        reading = {name: value for name, value in given.items() if value not in (None, (), [], {})}
        command(reading=reading, **arguments)

    decorated: Callable[..., None] = gathered
    for name, (flag, purpose, settings) in reversed(_OPTIONS.items()):
        decorated = click.option(flag, name, help=purpose, **settings)(decorated)
    return decorated
