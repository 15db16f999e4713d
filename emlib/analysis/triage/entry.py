"""`emlib.triage`."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from emlib.analysis.settings.chosen import DEFAULTS, STEPS
from emlib.analysis.triage.answer import find_groups
from emlib.analysis.triage.result import Triage
from emlib.data.columns import table_from_array, table_from_frame
from emlib.data.reading import read_table
from emlib.data.table import Table
from emlib.fitting.dataset import one_a_row, whole_number
from emlib.fitting.terminal_bar import terminal_bar
from emlib.models.errors import InputError


@terminal_bar()
def triage(
    data: Any,
    columns: Iterable[str | int] | None = None,
    weights: Any = None,
    seed: int = 0,
    *,
    undo: Iterable[str] = (),
    log: Iterable[str | int] = (),
    incomplete: str = "keep",
) -> Triage:
    """Find whether a table has groups, how many, and which row is in which.

    Parameters
    ----------
    data : path, table, DataFrame, or array of shape (n, d)
    columns : names or positions, optional
        Those to consider; by default those that `read_table` marks as used.
    weights : a column's name, or array of shape (n,), optional
        Whole numbers count rows; others are rescaled.
    seed : int
        Fixes every random choice.
    undo : names
        Steps of the preparation not to take, such as "log".
    log : names or positions
        Columns to take logarithms of, skewed or not.
    incomplete : "keep" or "drop"
        What becomes of the rows with missing cells.

    Returns
    -------
    Triage
        With `finding`, `n_groups`, `labels` (n,), `probabilities` (n, n_groups), `profile`, `notes`
        and `summary()`. `levels` has the other counts on offer, and `at` gives one.

    Examples
    --------
    >>> from importlib.resources import files
    >>> found = emlib.triage(files("emlib") / "data/samples/faithful.csv")
    >>> found.finding, found.n_groups, found.labels.shape
    ('groups', 2, (272,))
    """
    table, undone = _as_table(data), _listed(undo)
    if unknown := [step for step in undone if step not in STEPS]:
        raise InputError(f"There is no step {unknown[0]!r} to undo. Use {', '.join(STEPS)}.")
    if incomplete not in ("keep", "drop"):
        raise InputError(f'`incomplete` must be "keep" or "drop", not {incomplete!r}.')
    settings = DEFAULTS.but(
        data="upload",
        columns=None if columns is None else _names(columns, table),
        weight=weights if isinstance(weights, str) else "",
        undo=undone,
        log=_names(log, table),
        incomplete=incomplete,
    )
    per_row = None
    if weights is not None and not isinstance(weights, str):
        per_row = one_a_row(weights, "weights", len(table.frame))
        if np.isinf(per_row).any() or (per_row < 0).any() or not (per_row > 0).any():
            raise InputError("Row weights must be finite, none negative, and at least one above 0.")
    return Triage(table, find_groups(table, settings, whole_number(seed, "seed", 0), per_row))


def _as_table(data: Any) -> Table:
    if isinstance(data, Table):
        return data
    if isinstance(data, pd.DataFrame | pd.Series):
        return table_from_frame(pd.DataFrame(data), "data")
    return (
        table_from_array(data) if isinstance(data, np.ndarray | list | tuple) else read_table(data)
    )


def _names(columns: Any, table: Table) -> tuple[str, ...]:
    names = table.frame.columns

    def name(column: Any) -> str:
        by_position = isinstance(column, Integral) and str(column) not in names
        if by_position and 0 <= int(column) < len(names):
            return str(names[column])
        return table.column(str(column)).name

    return tuple(dict.fromkeys(map(name, _listed(columns))))


def _listed(values: Any) -> tuple[Any, ...]:
    return (
        tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else (values,)
    )
