"""Find columns that count the rows: in order or not, with gaps, or afresh in each group."""

import numpy as np
import pandas as pd

from emlib.data.reading.values import names
from emlib.wording import folded, vocabulary

_PROBE = 300  # rows
_FEWEST = 8  # A short run such as 1, 2, 3, 4 may well be a measurement.
_MEASURES = vocabulary(
    """age, years, months, weeks, days, hours, minutes, min, sec, score, points, weight, height,
    price, cost, count, distance, depth, dose, percent, kg, g, mg, km, m, cm, mm, ml, lb, alter,
    jahre, tage, punkte, gewicht, ans, poids, edad, años, peso, idade, età, leeftijd, возраст"""
)


def counts_rows(header: str, numbers: np.ndarray, groups: list[pd.Series]) -> bool:
    """`groups` are the table's columns of repeated values."""
    head = numbers[:_PROBE]
    if (head > np.floor(head)).any() or (head < 0).any():
        return False
    head = head[~np.isnan(head)]
    possible = _never_repeats(head) or (np.abs(np.diff(head)) == 1).mean() >= 0.5
    if not (possible or any(_differ_within(group, numbers) for group in groups)):
        return False
    present = numbers[~np.isnan(numbers)]
    if len(present) < max(_FEWEST, 0.9 * len(numbers)) or (present != np.floor(present)).any():
        return False
    if present.min() < 0 or present.max() > 2**53:
        return False
    measure = bool(_MEASURES & set(map(folded, names.words(header))))
    if _never_repeats(present[:_PROBE]) and _never_repeats(present):
        return _is_complete(present) or (not measure and _has_gaps(present))
    if measure:
        return False
    if _restarts(present, header):
        return True
    return present.min() <= 1 and any(_numbers_each(group, numbers) for group in groups)


def _never_repeats(numbers: np.ndarray) -> bool:
    return bool(np.diff(np.sort(numbers)).all())


def _is_complete(numbers: np.ndarray) -> bool:
    """Every whole number of a range, in any order."""
    complete = np.ptp(numbers) == len(numbers) - 1
    return bool(complete and (numbers.min() <= 1 or len(numbers) >= 20))


def _has_gaps(numbers: np.ndarray) -> bool:
    """What is left of a count when some rows are filtered out."""
    count, low, span = len(numbers), numbers.min(), np.ptp(numbers) + 1
    steps = np.diff(np.sort(numbers))
    if count < 12 or steps.min() > 1:  # even steps are a design's: doses, times, positions
        return False
    # Measurements packed as closely would have about this many ties.
    ties = count**2 / (2 * span)
    in_order = abs(np.sign(np.diff(numbers)).sum()) == count - 1
    from_the_start = low <= 3 * span / count
    dense = (steps == 1).mean() >= 0.8 or (in_order and count / span >= 2 / 3)
    if dense and (count >= 20 or from_the_start):
        return True
    if in_order and (low <= 1 or low >= 50 * span):
        return bool(ties > 3.5)
    return bool(ties > (20 if not from_the_start else 6 if in_order else 7))


def _restarts(numbers: np.ndarray, header: str) -> bool:
    for rising in (numbers, numbers[::-1]):
        if (np.diff(rising[:_PROBE]) == 1).mean() < 0.5:
            continue
        steps = np.diff(rising)
        starts = np.flatnonzero(steps <= 0) + 1
        lengths = np.diff([0, *starts, len(rising)])
        if (steps == 1).mean() < 0.7 or len(rising) < 12 or np.median(rising[starts]) > 2:
            continue
        # A short, even cycle is as likely a phase or a weekday, unless a group goes with it.
        cycle = lengths.max() < 10 and len(set(lengths[:-1])) == 1
        if not cycle or names.names_a_numbering(header):
            return True
    return False


def _differ_within(group: pd.Series, numbers: np.ndarray) -> bool:
    return _never_repeats(
        np.fmin(numbers[:_PROBE], 1e12) * _PROBE + pd.factorize(group[:_PROBE])[0]
    )


def _numbers_each(group: pd.Series, numbers: np.ndarray) -> bool:
    """Whether each group's rows hold 1 to its size, or 0 to one less, in any order."""
    if not _differ_within(group, numbers):
        return False
    by_group = pd.Series(numbers).groupby(pd.factorize(group)[0])
    sizes, low = by_group.size(), np.nanmin(numbers)
    whole = (by_group.nunique() == sizes) & (by_group.max() == sizes + low - 1)
    return bool(whole.all() and sizes.mean() >= 3)
