"""`emlib.reshape`."""

from collections.abc import Iterable
from typing import Any

from emlib.data.arguments import as_table, column_names
from emlib.data.rows.reshaping import reshaped
from emlib.data.table import Reshape, Table
from emlib.models.errors import InputError


def reshape(
    table: Any,
    per: str | int | None = None,
    pivot: Iterable[str | int] | None = None,
    transpose: bool = False,
) -> Table:
    """Make a table whose rows are the things to cluster.

    Parameters
    ----------
    table : path, table or DataFrame
    per : a column's name or position
        Make one row for each of its values, with the number of rows, each amount's total, each
        other number's mean, each category's usual value, and with dates the recency and span.
    pivot : (names, values)
        With `per`: make a column for each value of `names`, which holds `values`.
    transpose : bool
        Make a row of each column of numbers.

    Returns
    -------
    Table
        As from `read_table`. A model saved from its triage reshapes new tables the same way.

    Examples
    --------
    >>> log = emlib.read_table(b"customer,amount\\nAda,5\\nBo,2\\nAda,4\\nBo,1\\nAda,3")
    >>> emlib.reshape(log, per="customer").frame.to_numpy().tolist()
    [['Ada', 3.0, 12.0], ['Bo', 2.0, 3.0]]
    """
    source = as_table(table)
    if per is None and pivot is None and not transpose:
        return source
    if source.origin is not None:
        raise InputError("This table is reshaped already. Reshape the one that it was made from.")
    keys = () if per is None else column_names(per, source)
    if len(keys) > 1:
        raise InputError("A key is one column. Join several into one first.")
    pair = () if pivot is None else column_names(pivot, source)
    return reshaped(source, Reshape(keys[0] if keys else "", pair, bool(transpose)))
