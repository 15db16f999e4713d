"""From columns of raw cells to a typed frame with a description of each column."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from emlib.data.reading.values.cells import Values, interpret
from emlib.data.reading.values.default_columns import choose_defaults
from emlib.data.reading.values.kinds import Typed, classify
from emlib.data.reading.values.names import unique_names
from emlib.data.reading.values.numbers import Convention, guess_convention
from emlib.data.reading.wording import listed
from emlib.data.table import Column, RawColumn, no_such_column
from emlib.fitting.progress import report
from emlib.models.errors import InputError

_SAMPLE_CELLS = 20_000


@dataclass(frozen=True)
class Triage:
    frame: pd.DataFrame
    columns: tuple[Column, ...]
    label: str | None
    notes: tuple[str, ...]
    decimal: str
    missing: tuple[str, ...]


def triage(
    raw: list[RawColumn],
    *,
    kinds: Mapping[str, str] | None = None,
    decimal: str | None = None,
    missing: tuple[str, ...] | None = None,
    separator: str | None = None,
) -> Triage:
    if not raw or len(raw[0].cells) == 0:
        raise InputError("The table has no rows of data. Give one with rows below its header.")
    names, notes = unique_names([column.header for column in raw])
    chosen = _checked_kinds(kinds or {}, names)
    convention = (
        Convention(decimal, forced=True) if decimal else guess_convention(_samples(raw), separator)
    )

    def examine(name: str, column: RawColumn) -> tuple[Values, Typed]:
        values = interpret(column, convention, missing, chosen.get(name))
        typed = classify(name, column.header, values, chosen.get(name), alone=len(raw) == 1)
        if chosen.get(name) == "numeric" and typed.column.kind == "empty":
            raise InputError(
                f"Column {name!r} holds no numbers in one unit, so it cannot be numeric. "
                "Keep its own kind, or check the decimal mark."
            )
        return values, typed

    series, described, found = {}, [], set[str]()
    remarked: dict[str, list[str]] = {}
    # Arrow and NumPy release the interpreter lock, so long columns gain from threads.
    pool = ThreadPoolExecutor(min(pa.cpu_count(), 4) if len(raw[0].cells) > 20_000 else 1)
    try:
        for name, (values, typed) in zip(names, pool.map(examine, names, raw), strict=True):
            series[name] = typed.series
            described.append(typed.column)
            found |= values.markers - {""}
            for remark in values.remarks + typed.remarks:
                remarked.setdefault(remark, []).append(name)
            report(len(series) / len(names), "Examining columns")
    finally:
        pool.shutdown(cancel_futures=True)

    if convention.decimal == "," and not convention.forced:
        notes.append("Numbers were read with a decimal comma.")
    if found:
        notes.append(f"Read as missing values: {listed(sorted(found), most=8)}.")
    notes += [f"In {listed(where)}, {remark}." for remark, where in remarked.items()]
    frame = pd.DataFrame(series, copy=False)
    columns, label = choose_defaults(frame, described)
    if not any(column.used for column in columns):
        notes.append("No column looks fit for clustering. Check how the file was read.")
    markers = tuple(sorted(found)) if missing is None else missing
    return Triage(frame, columns, label, tuple(notes), convention.decimal, markers)


def _checked_kinds(kinds: Mapping[str, str], names: list[str]) -> Mapping[str, str]:
    for name, kind in kinds.items():
        if name not in names:
            raise no_such_column(name, names)
        if kind not in ("numeric", "categorical"):
            raise InputError(f"Cannot make {name!r} {kind!r}. Choose numeric or categorical.")
    return kinds


def _samples(raw: list[RawColumn]) -> list[pa.Array]:
    """The first cells of each column that the source spells as text."""
    rows = _SAMPLE_CELLS // len(raw) + 20
    return [
        column.cells[:rows].combine_chunks()
        if column.stored is None
        else pa.array([cell for cell in column.stored[:rows] if type(cell) is str], pa.string())
        for column in raw
        if pa.types.is_string(column.cells.type)
    ]
