"""Finding a table's rows by a name or an identifier."""

from contextlib import suppress

import numpy as np

from emlib.data.table import Table
from emlib.models.rows import Array


def rows_with(table: Table, text: str) -> Array:
    """The positions of rows with `text` in a cell of words, or as their numeric identifier."""
    found = np.zeros(len(table.frame), bool)
    for column in table.columns:
        cells = table.frame[column.name]
        if cells.dtype != float:
            words = cells.astype("str").str
            found |= words.contains(text, case=False, regex=False, na=False).to_numpy(bool)
        elif not column.used:
            with suppress(ValueError):
                found |= cells.to_numpy() == float(text)
    return np.flatnonzero(found)
