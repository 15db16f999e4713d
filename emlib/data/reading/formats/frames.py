"""Raw columns from sources that carry their own types: DataFrames, Arrow and Python values."""

import datetime
import json
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.table import RawColumn


def frame_columns(frame: pd.DataFrame) -> list[RawColumn]:
    columns = []
    for label, series in frame.items():
        header = " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
        try:
            columns.append(arrow_column(header, pa.chunked_array(pa.array(series))))
        except (pa.ArrowException, OverflowError, TypeError, UnicodeError):
            cells = series.astype(object).where(series.notna(), None).tolist()
            columns.append(object_column(header, cells))
    return columns


def arrow_column(header: str, cells: pa.ChunkedArray) -> RawColumn:
    """Numbers stay numbers; every other type becomes text."""
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    if isinstance(cells.type, pa.ExtensionType):
        # pandas stores periods and intervals as bare numbers, which mean nothing to a reader.
        series = cells.to_pandas()
        return object_column(header, series.astype(object).where(series.notna(), None).tolist())
    if pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type):
        return RawColumn(header, cells)
    if pa.types.is_boolean(cells.type):
        return RawColumn(header, pc.if_else(cells, "True", "False"))
    if cells.type in (pa.string(), pa.large_string()) or pa.types.is_decimal(cells.type):
        return RawColumn(header, cells.cast(pa.string()))
    try:
        return object_column(header, cells.to_pylist())
    except (OverflowError, ValueError):  # a date beyond Python's years 1 to 9999
        return RawColumn(header, cells.cast(pa.string()))


def object_column(header: str, values: Sequence[Any]) -> RawColumn:
    cells = pa.chunked_array([[cell_text(value) for value in values]], pa.string())
    return RawColumn(header, cells, list(values))


def cell_text(value: Any) -> str:
    """A stored value as a person would type it."""
    if isinstance(value, float):
        # Workbooks store every number as a float, whole or not.
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, list | dict):
        value = json.dumps(value, ensure_ascii=False, default=str, skipkeys=True)
    text = str(value)
    # JSON can hold half a surrogate pair, which UTF-8 cannot.
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()
