"""`emlib.triage`."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from emlib.analysis.settings.chosen import DEFAULTS, STEPS
from emlib.analysis.triage.answer import find_groups
from emlib.analysis.triage.result import Triage
from emlib.data.arguments import as_table, as_tuple, column_names
from emlib.data.rows.patterns import row_pattern
from emlib.data.rows.reshaping import reshaped
from emlib.data.table import Reshape, Table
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
        Those to consider; by default all measurements and categories, but no key, date or class.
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
        and `summary()`. `levels` has the other counts on offer, and `at` gives one. Each of
        `suggestions` has a `text`, and `follow()` gives the triage that it suggests.

    Examples
    --------
    >>> from importlib.resources import files
    >>> found = emlib.triage(files("emlib") / "data/samples/faithful.csv")
    >>> found.finding, found.n_groups, found.labels.shape
    ('groups', 2, (272,))
    """
    table, undone = as_table(data), as_tuple(undo)
    if unknown := [step for step in undone if step not in STEPS]:
        raise InputError(f"There is no step {unknown[0]!r} to undo. Use {', '.join(STEPS)}.")
    if incomplete not in ("keep", "drop"):
        raise InputError(f'`incomplete` must be "keep" or "drop", not {incomplete!r}.')
    if columns is None and weights is None and not log:
        table = _with_something_to_fit(table)
    shape = table.origin.reshape if table.origin else Reshape()
    settings = DEFAULTS.but(
        data="upload",
        per=shape.per,
        pivot=shape.pivot,
        transpose=shape.transpose,
        columns=None if columns is None else column_names(columns, table),
        weight=weights if isinstance(weights, str) else "",
        undo=undone,
        log=column_names(log, table),
        incomplete=incomplete,
    )
    per_row = None
    if weights is not None and not isinstance(weights, str):
        per_row = one_a_row(weights, "weights", len(table.frame))
        if np.isinf(per_row).any() or (per_row < 0).any() or not (per_row > 0).any():
            raise InputError("Row weights must be finite, none negative, and at least one above 0.")
    return Triage(table, find_groups(table, settings, whole_number(seed, "seed", 0), per_row))


def _with_something_to_fit(table: Table) -> Table:
    """A log of who bought what and when has no column to fit until it is reshaped."""
    if any(column.role == "feature" for column in table.columns):
        return table
    pattern = row_pattern(table)
    return reshaped(table, pattern.remedy) if pattern and pattern.remedy else table
