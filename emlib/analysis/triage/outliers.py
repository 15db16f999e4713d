"""A few values so far out that they would set a column's scale, such as typing slips."""

import numpy as np

from emlib.analysis.groups.membership import fewest_in_a_group
from emlib.analysis.triage.logarithms import is_skewed_amount, log_offset
from emlib.models.rows import Array

_TRIMMED = 0.05  # at each end, which is more than slips ever make up
_REACH = 3  # times the range of the rest; for a normal column, over 11 standard deviations


def wild_rows(values: Array) -> tuple[Array, dict[int, tuple[float, float]]]:
    """A mask over (n, d) values, and by position the limits of the columns that have any.

    Enough such rows to make a group are not wild, and nor are many over all the columns.
    """
    wild, limits = np.zeros(len(values), bool), {}
    for at, column in enumerate(values.T):
        low, high = _limits(column[~np.isnan(column)])
        beyond = (column < low) | (column > high)
        if 0 < beyond.sum() < fewest_in_a_group(len(values)):
            wild, limits[at] = wild | beyond, (low, high)
    return (wild, limits) if wild.mean() <= _TRIMMED else (np.zeros_like(wild), {})


def _limits(values: Array) -> tuple[float, float]:
    trimmed = int(np.ceil(_TRIMMED * len(values)))
    rest = np.sort(values)[trimmed:-trimmed]
    if not len(rest) or rest[0] == rest[-1]:
        return -np.inf, np.inf
    low, high = float(rest[0]), float(rest[-1])
    reach = _REACH * (high - low)
    if values.max() > high + reach and is_skewed_amount(rest):  # its tail is long by nature
        offset = log_offset(rest)
        top = (high + offset) * ((high + offset) / (low + offset)) ** _REACH
        return low - reach, max(high + reach, min(top, float(values.max())))
    return low - reach, high + reach
