"""A table and its columns, from whatever form a caller gives them in."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from emlib.data.columns import table_from_array, table_from_frame
from emlib.data.reading import read_table
from emlib.data.table import Table


def as_table(data: Any) -> Table:
    if isinstance(data, Table):
        return data
    if isinstance(data, pd.DataFrame | pd.Series):
        return table_from_frame(pd.DataFrame(data), "data")
    return (
        table_from_array(data) if isinstance(data, np.ndarray | list | tuple) else read_table(data)
    )


def column_names(columns: Any, table: Table) -> tuple[str, ...]:
    names = table.frame.columns

    def name(column: Any) -> str:
        by_position = isinstance(column, Integral) and str(column) not in names
        if by_position and 0 <= int(column) < len(names):
            return str(names[column])
        return table.column(str(column)).name

    return tuple(dict.fromkeys(map(name, as_tuple(columns))))


def as_tuple(values: Any) -> tuple[Any, ...]:
    return (
        tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else (values,)
    )
