"""What `fit` and `select` are given: a table's used columns, and remarks on a DataFrame's."""

from typing import Any

import numpy as np
import pandas as pd

from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import Preparation
from emlib.analysis.settings.columns import chosen_roles
from emlib.data.columns import table_from_frame
from emlib.data.table import Table
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.registry import FAMILIES
from emlib.wording import listed

_INSPECTED_ROWS = 1_000


def suited_model(table: Table) -> Model[Any]:
    """The family that the pages would choose."""
    return FAMILIES[catalog.suitable(table, chosen_roles(table, Preparation()))[0]]()


def used_columns(table: Table) -> tuple[pd.DataFrame, list[str]]:
    """Every row stays, so that a result's rows are the table's."""
    roles = chosen_roles(table, Preparation())
    unused: dict[str, list[str]] = {}
    for column in table.columns:
        if column.name not in roles:
            unused.setdefault(column.reason, []).append(column.name)
    notes = [f"Not used: {listed(names)} ({reason})." for reason, names in unused.items()]
    return table.frame[[name for name in table.frame if name in roles]], [*table.notes, *notes]


def doubtful_columns(frame: pd.DataFrame) -> list[str]:
    """Notes on the columns that `read_table` would take for an identifier or a class."""
    head = frame.iloc[:_INSPECTED_ROWS]
    if all(_has_fractions(cells) for _, cells in head.items()):
        return []
    try:
        first = spread = table_from_frame(head, "data")
        if len(frame) > len(head):  # the first rows of a sorted table are all of one class
            some = np.linspace(0, len(frame) - 1, _INSPECTED_ROWS).astype(int)
            spread = table_from_frame(frame.iloc[some], "data")
    except InputError:  # no table could be made of it, yet it was fitted
        return []
    looks = {
        column.name: "an identifier"
        for column, cells in zip(first.columns, frame.columns, strict=True)
        if column.kind == "id" and frame[cells].dropna().is_unique
    }
    looks |= {spread.label: "a class"} if spread.label else {}
    return [
        f"Column {listed([name])} looks like {what}, and was fitted with the rest. "
        "Drop it, unless the clusters should rest on it."
        for name, what in looks.items()
    ]


def _has_fractions(cells: pd.Series) -> bool:
    return cells.dtype.kind == "f" and bool((cells > np.floor(cells)).any())
