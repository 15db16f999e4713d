"""Notice readings that drift: each row is much like the one before it."""

import numpy as np
import pandas as pd

from emlib.data.reading.values.roles.named import names_a_clock
from emlib.data.rows.times import as_days
from emlib.data.table import Table

_PROBE = 20_000  # rows
_FEWEST_READINGS = 30  # with fewer, a high autocorrelation can be chance
_DRIFTING = 0.7  # the autocorrelation at lag 1
_ENOUGH_COLUMNS = 1 / 3  # to shape the groups; rain and wind have no memory
_MOST_COLUMNS = 0.6
_MOST_TURNS = 0.58  # halfway from noise to a random walk


def drifts(table: Table, measured: list[str]) -> bool:
    """Rows that are sorted by class or size resemble their neighbors too, but do not drift."""
    head = table.frame.iloc[:_PROBE]
    readings = head[[name for name in measured if head[name].nunique() > 1]]
    if readings.empty or len(head) < _FEWEST_READINGS:
        return False
    clocks = [
        head[column.name]
        for column in table.columns
        if column.role == "time" or (column.role == "identifier" and names_a_clock(column.name))
    ]
    for times in clocks:
        enough = _ENOUGH_COLUMNS
        if times.nunique() >= _FEWEST_READINGS:
            # Several sensors may report at each time. The first is followed.
            days = pd.Series(times.to_numpy() if times.dtype == float else as_days(times)[0])
            order = days.dropna().drop_duplicates().sort_values().index
            ranks = readings.iloc[order].rank()
            if not (order.is_monotonic_increasing or order.is_monotonic_decreasing):
                enough = _MOST_COLUMNS  # it may be a date of birth, which age follows
        elif times.is_monotonic_increasing:
            ranks = readings.rank()
        else:
            continue
        if (_follows(ranks) & (_wanders(ranks) | _moves_away(ranks))).mean() >= enough:
            return True
    # Without a time, more columns must drift, since two may only trace the outline of a shape.
    signs = np.sign(readings.diff())
    is_sorted = (signs.sum().abs() > 0.7 * signs.abs().sum()).any()
    if not clocks and (is_sorted or readings.shape[1] < 3):
        return False
    ranks = readings.rank()
    return bool((_follows(ranks) & _wanders(ranks)).mean() > 0.5)


def _follows(ranks: pd.DataFrame) -> pd.Series:
    """Whether each column has a high autocorrelation, by von Neumann's ratio."""
    return 1 - (ranks.diff() ** 2).mean() / (2 * ranks.var()) >= _DRIFTING


def _wanders(ranks: pd.DataFrame) -> pd.Series:
    """The turning point test: noise about a level changes direction at two steps in three."""

    def turns_seldom(values: pd.Series) -> bool:
        steps = np.sign(values.diff().dropna().to_numpy())
        turns = np.diff(steps[steps != 0]) != 0
        error = np.sqrt(8 / 45 / max(len(turns), 1))
        return len(turns) > 0 and bool(turns.mean() < min(_MOST_TURNS, 2 / 3 - 2 * error))

    return ranks.apply(turns_seldom)


def _moves_away(ranks: pd.DataFrame) -> pd.Series:
    """Whether rows some way apart usually differ far more than neighbors, as under a slow drift."""
    near, far = (ranks.diff(lag).abs().median() for lag in (1, len(ranks) // 20 + 1))
    return far > 2 * near
