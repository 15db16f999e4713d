"""Choose the columns to cluster on by default, and the class column to keep aside."""

from dataclasses import replace

import pandas as pd

from emlib.data.reading.values.names import class_likeness
from emlib.data.reading.values.redundancy import redundant_columns
from emlib.data.table import Column

_MAX_UNNAMED_CLASSES = 20


def choose_defaults(
    frame: pd.DataFrame, columns: list[Column]
) -> tuple[tuple[Column, ...], str | None]:
    """The columns with `used` and `reason` settled, and the label's name."""
    numeric = [column.name for column in columns if column.kind == "numeric"]
    discrete = [column for column in columns if column.kind in ("binary", "categorical")]
    label = _named_class(discrete) if len(numeric) + len(discrete) > 1 else None
    others = [column for column in discrete if column.name != label]
    discrete_is_bulk = not numeric or len(others) > max(len(numeric), 2)

    if discrete_is_bulk:
        reasons = redundant_columns(frame, numeric, [column.name for column in others])
    else:
        reasons = redundant_columns(frame, numeric, [])
        reasons |= {column.name: "not a measurement; it can be added" for column in others}
        label = label or _likely_class(others)
    if label is not None:
        reasons[label] = "kept aside to compare with the clusters"
    settled = (
        replace(column, used=False, reason=reasons[column.name])
        if column.name in reasons
        else column
        for column in columns
    )
    return tuple(settled), label


def _named_class(discrete: list[Column]) -> str | None:
    best = max(discrete, key=lambda column: class_likeness(column.name), default=None)
    return best.name if best is not None and class_likeness(best.name) else None


def _likely_class(discrete: list[Column]) -> str | None:
    """Beside measurements, the class is by custom the last column of a few levels."""
    few = [column.name for column in discrete if column.distinct <= _MAX_UNNAMED_CLASSES]
    return few[-1] if few else None
