"""Some of a table's rows, as they were read."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from emlib.data.reading.values.names import free_name
from emlib.data.table import Table
from emlib.models.rows import Array

PREVIEW_ROWS = 200
_ROW_HEIGHT = 30


def show(
    table: Table, positions: Array, leading: Mapping[str, Any], description: str, lines: int = 12
) -> None:
    """Each row's number from 1, the `leading` columns, then the table's own."""
    rows = table.frame.iloc[positions].reset_index(drop=True)
    taken = set(rows.columns)
    front = {"Row": positions + 1, **leading}
    added = pd.DataFrame({free_name(name, taken): values for name, values in front.items()})
    formats: dict[str, Any] = {added.columns[0]: st.column_config.NumberColumn(pinned=True)}
    for name in rows.columns:
        if rows[name].dtype == "category":  # or each would be drawn as a chip
            rows[name] = rows[name].astype("str")
        elif rows[name].dtype == float:  # or small numbers would be rounded to 0
            formats[name] = st.column_config.NumberColumn(format="%.15g")
    st.dataframe(
        pd.concat([added, rows], axis=1),
        hide_index=True,
        column_config=formats,
        placeholder="",
        row_height=_ROW_HEIGHT,
        height="content" if len(rows) <= lines else _ROW_HEIGHT * (lines + 1) + 5,
        alt=description,
    )


def preview(table: Table, leading: pd.DataFrame | None = None) -> None:
    n = len(table.frame)
    first = np.arange(min(n, PREVIEW_ROWS))
    columns = {} if leading is None else dict(leading.iloc[first].items())
    show(table, first, columns, "The first rows of the table")
    if n > PREVIEW_ROWS:
        st.caption(f"The first {PREVIEW_ROWS} of {n:,} rows.")
