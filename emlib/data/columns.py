"""Describe the columns of a table that is already in memory."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from emlib.data import limits
from emlib.data.reading.formats.frames import cell_text, frame_columns
from emlib.data.reading.options import Choices
from emlib.data.reading.values.kinds import MAX_LEVELS
from emlib.data.reading.values.names import unique_names
from emlib.data.reading.values.typed_table import type_columns
from emlib.data.table import ColumnRole, RawColumn, Table
from emlib.fitting.encoding import as_frame
from emlib.models.errors import InputError

MAX_BARS = 20


def table_from_frame(
    frame: pd.DataFrame,
    name: str,
    *,
    kinds: Mapping[str, str] | None = None,
    roles: Mapping[str, ColumnRole] | None = None,
) -> Table:
    """Give a DataFrame the same kinds and defaults as a file. Its index is not a column.

    `roles` are those of the columns that are known not to be features.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Expected a DataFrame, not {type(frame).__name__}. Convert it first.")
    limits.check_shape(*frame.shape)
    # Copy-on-write makes this a free snapshot, safe from the caller's later edits.
    originals = partial(frame_columns, frame.copy(deep=False))
    raw = originals()
    names, _ = unique_names([column.header for column in raw])
    declared, orders = {}, {}
    for column, dtype in zip(names, frame.dtypes, strict=True):
        if isinstance(dtype, pd.CategoricalDtype) and len(dtype.categories) <= MAX_LEVELS:
            declared[column] = "categorical"
            if dtype.ordered and column not in (kinds or {}):
                orders[column] = tuple(cell_text(level).strip() for level in dtype.categories)
    # A dtype says what a column holds, but not that it is to be fitted.
    known: dict[str, ColumnRole | None] = dict.fromkeys(declared.keys() - (kinds or {}).keys())
    known |= roles or {}
    kinds = declared | dict(kinds or {})
    found = type_columns(raw, Choices(kinds=kinds, orders=orders), known=known)
    digest = partial(_digest, originals, kinds | {key: repr(v) for key, v in orders.items()})
    return Table(
        name, found.frame, found.columns, found.notes, found.label, None, originals, digest
    )


def table_from_array(values: Any) -> Table:
    """An array's columns are all measurements, however much one looks like a row number."""
    frame = frame_from_array(values)
    filled = frame.columns[np.isfinite(frame).any()]
    table = table_from_frame(frame, "data", kinds=dict.fromkeys(filled, "numeric"))
    columns = tuple(
        replace(column, used=True, reason="", role="feature") for column in table.columns
    )
    return replace(table, columns=columns, label=None)


def frame_from_array(values: Any) -> pd.DataFrame:
    frame, _ = as_frame(values)
    try:
        return frame.astype(float).rename(columns=array_column_name)
    except (TypeError, ValueError):
        raise InputError("An array must hold only numbers. Give a DataFrame instead.") from None


def array_column_name(position: int) -> str:
    return f"x{position + 1}"


def _digest(originals: Callable[[], list[RawColumn]], kinds: Mapping[str, str]) -> str:
    digest = hashlib.sha256(repr(sorted(kinds.items())).encode())
    for column in originals():
        digest.update(repr((column.header, str(column.cells.type))).encode())
        cells = column.cells.to_pandas(types_mapper=pd.ArrowDtype)
        if cells.dtype.kind in "fiu":
            cells = column.cells.to_pandas()
        digest.update(pd.util.hash_pandas_object(cells, index=False).to_numpy().tobytes())
    return digest.hexdigest()


def histogram(table: Table, name: str) -> list[int]:
    """At most 20 bar heights: equal-width bins of numbers, or else the count of each level.

    Levels come in their own order; of more than 20, the commonest are given, largest first.
    """
    kind = table.column(name).kind
    values = table.frame[name].dropna()
    if values.empty:
        return []
    if values.dtype != np.float64 or kind == "binary":
        counts = values.value_counts()
        counts = counts.sort_index() if len(counts) <= MAX_BARS else counts.head(MAX_BARS)
        return counts.tolist()
    # Halving keeps the span finite for any finite numbers.
    offsets = values.to_numpy() / 2 - values.min() / 2
    span = float(offsets.max())
    if span == 0:
        return [len(values)]
    one_bar_a_value = span < MAX_BARS / 2 and (values == values.round()).all()
    bars = int(2 * span) + 1 if one_bar_a_value else MAX_BARS
    return np.histogram(offsets / span, bins=bars, range=(0, 1))[0].tolist()
