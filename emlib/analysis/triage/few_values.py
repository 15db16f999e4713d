"""What to do with numeric columns that have few different values."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from emlib.analysis.settings.columns import Role
from emlib.analysis.triage.steps import Steps
from emlib.models.rows import Array

_FEW_VALUES = 7
_LONGEST_SCALE = 10
_MOST_CODES = 50
_ROWS_PER_VALUE = 4
_ONE_VALUE = 0.6  # the share of the rows on one value that leaves a column no spread to speak of
_FEWEST_POINTS = 4  # on a rating scale
_FEWEST_SCALES = 3


class Treatment(NamedTuple):
    numbers: list[str]
    categories: list[str]
    ratings: bool  # the numbers are mostly rating scales


def is_few_valued(values: Array) -> bool:
    """Codes and ratings count up from 0 or 1, which tells them from coarse measurements."""
    distinct, counts = _tally(values)
    if len(distinct) > max(2, counts.sum() / _ROWS_PER_VALUE):
        return False
    if len(distinct) <= _FEW_VALUES:
        return True
    if not (distinct[0] in (0, 1) and (distinct == np.round(distinct)).all()):
        return False
    return distinct[-1] <= _LONGEST_SCALE or (len(distinct) <= _MOST_CODES and _jagged(counts))


def _jagged(counts: Array) -> bool:
    """Neighboring codes have unrelated frequencies. A count's root has a spread of ½."""
    return bool(np.median(abs(np.diff(np.sqrt(counts), 2))) > 1.5 * np.sqrt(6) / 2)


def are_codes(rows: pd.DataFrame, numeric: list[str]) -> bool:
    """Whether most of these columns are categories written as digits."""
    few = [name for name in numeric if is_few_valued(rows[name].to_numpy())]
    return len(few) > max(len(numeric) / 2, 1) and not _are_ratings(rows, few)


def treatment(rows: pd.DataFrame, roles: dict[str, Role], steps: Steps) -> Treatment:
    """Beside enough measurements they are left out. Otherwise they are ratings or categories."""
    numeric = [name for name, role in roles.items() if role == "numeric"]
    categories = [name for name in roles if roles[name] != "numeric"]
    few = [name for name in numeric if is_few_valued(rows[name].to_numpy())]
    rest = _without(numeric, few)
    flat = [name for name in rest if _mostly_one_value(rows[name].to_numpy())]
    measured = _without(rest, flat)
    if not few + flat or len(roles) == 1:
        return Treatment(numeric, categories, False)
    if len(measured) >= len(few) + len(flat) + len(categories):
        if steps.take("few-values", few + flat):
            return Treatment(measured, categories, False)
        return Treatment(rest, few + categories, False)
    if len(few) > len(rest) + len(categories) and _are_ratings(rows, few):
        if steps.take("ratings", few):
            return Treatment(numeric, categories, True)
    elif not few or not steps.take("codes", few):
        return Treatment(numeric, categories, False)
    return Treatment(rest, few + categories, False)


def _are_ratings(rows: pd.DataFrame, few: list[str]) -> bool:
    """Most of them end at the same number, and use enough points below it."""
    scales = [_tally(rows[name].to_numpy())[0] for name in few]
    tops = [scale[-1] for scale in scales if len(scale) >= _FEWEST_POINTS]
    alike = max(map(tops.count, set(tops)), default=0)
    return alike >= max(_FEWEST_SCALES, 2 / 3 * len(few))


def _mostly_one_value(values: Array) -> bool:
    counts = _tally(values)[1]
    return bool(counts.max() > _ONE_VALUE * counts.sum())


def _tally(values: Array) -> tuple[Array, Array]:
    return np.unique(values[~np.isnan(values)], return_counts=True)


def _without(names: list[str], unwanted: list[str]) -> list[str]:
    dropped = set(unwanted)
    return [name for name in names if name not in dropped]
