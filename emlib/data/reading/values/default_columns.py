"""Choose the columns to cluster on by default, and the class column to keep aside."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from emlib.data.reading.values.blanks import are_ticks
from emlib.data.reading.values.names import class_likeness
from emlib.data.reading.values.redundancy import redundant_columns
from emlib.data.table import Column, Role

_MAX_UNNAMED_CLASSES = 20
_SET_ASIDE: dict[Role | None, str] = {
    "index": "the rows' names",
    "ignored": "set aside by the file itself",
    "beside": "beside the table, not part of it",
}


def choose_defaults(
    frame: pd.DataFrame, columns: list[Column], roles: Mapping[str, Role | None]
) -> tuple[tuple[Column, ...], str | None]:
    """The columns with `used` and `reason` settled, and the label's name."""
    aside = {name: _SET_ASIDE[role] for name, role in roles.items() if role in _SET_ASIDE}
    # Row names that repeat are groups, and are judged as any other column of levels.
    for column in columns:
        if roles.get(column.name) == "index" and (column.kind != "numeric" or len(columns) == 1):
            del aside[column.name]
    inside = [column for column in columns if column.name not in aside]
    numeric = [column.name for column in inside if column.kind == "numeric"]
    discrete = [column for column in inside if column.kind in ("binary", "categorical")]
    label = None
    if len(numeric) + len(discrete) > 1:
        declared = (column.name for column in discrete if roles.get(column.name) == "class")
        label = next(declared, None) or _named_class(discrete)
    others = [column for column in discrete if column.name != label]
    discrete_is_bulk = not numeric or len(others) > max(len(numeric), 2)

    if discrete_is_bulk:
        reasons = redundant_columns(frame, numeric, [column.name for column in others])
    else:
        reasons = redundant_columns(frame, numeric, [])
        reasons |= {column.name: "not a measurement; it can be added" for column in others}
        label = label or _likely_class([c for c in others if not are_ticks(frame[c.name])])
    reasons |= aside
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
