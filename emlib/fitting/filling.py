"""Imputed values, put into the blanks of a user's data in the form that it came in."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from emlib.fitting.encoding import Encoding, Levels, as_frame
from emlib.models.rows import Array
from emlib.wording import counted


def with_blanks_filled(data: Any, encoding: Encoding, completed: Array) -> Any:
    """A copy of `data`, whose blanks come from the (d, n) coded rows."""
    frame, named = as_frame(data)
    frame = frame.copy()
    labels = encoding.labels_in(frame, named)
    for label, levels, values in zip(labels, encoding.levels, completed, strict=True):
        column = frame[label]
        if not column.hasnans:
            continue
        if levels is None:
            frame[label] = values
        else:
            frame[label] = _with_levels(column, levels, values.round().astype(int))
        if left := np.isnan(values).sum():
            warnings.warn(
                f"Column {label!r} keeps {counted(left, 'blank')} that this model cannot predict.",
                stacklevel=3,
            )
    if named:
        return frame
    if isinstance(data, pd.Series):
        return frame[0].rename(data.name)
    return frame.to_numpy(copy=True).reshape(np.shape(data))


def _with_levels(column: pd.Series, levels: Levels, codes: Array) -> pd.Series:
    """Each blank takes the level that its code names, spelled as the column spells it."""
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    known = column.cat.categories if categorical else column.dropna().unique()
    own = {str(value) if isinstance(levels[0], str) else value: value for value in known}
    spelled = np.array([own.get(level, level) for level in levels], dtype=object)
    blank = column.isna().to_numpy()
    cells = column.to_numpy(dtype=object, copy=True)
    cells[blank] = spelled[codes[blank]]
    if categorical:
        new = [level for level in pd.unique(cells[blank]) if level not in known]
        return pd.Series(cells, column.index, column.cat.add_categories(new).dtype)
    return pd.Series(cells, column.index).infer_objects()
