"""Numbers that may not mean what they seem: a 0 for no answer, and a point on a circle."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from emlib.data.reading.values.names import words
from emlib.data.table import Column
from emlib.wording import folded, vocabulary

_PROBE = 5_000  # rows
_SCALE_TOPS = range(4, 11)
_USUAL_TOPS = (5, 7)  # scales that end here nearly always start at 1
_FEWEST_ITEMS = 3
_MOST_ITEMS = 200
_SURE = 3  # standard errors
_ANGLES = vocabulary(
    """angle, direction, dir, bearing, heading, azimuth, aspect, orientation, phase, hue, deg,
    degrees, rad, radians, winkel, richtung, windrichtung"""
)
_HOURS = vocabulary("hour, hr, stunde, uhrzeit, heure, hora")


def zeros_for_no_answer(frame: pd.DataFrame, columns: Sequence[Column]) -> list[str]:
    """The ratings whose 0 does not behave as the lowest point of their scale."""
    scales: dict[float, list[str]] = {}
    for column in columns:
        if column.kind == "numeric" and _SCALE_TOPS[0] <= column.distinct <= _SCALE_TOPS[-1] + 1:
            values = frame[column.name]
            if values.min() >= 0 and values.max() in _SCALE_TOPS and not (values % 1 > 0).any():
                scales.setdefault(values.max(), []).append(column.name)
    suspected = []
    for top, items in scales.items():
        answers = frame[items[:_MOST_ITEMS]].iloc[:: len(frame) // _PROBE + 1]
        if len(items) >= _FEWEST_ITEMS and _zero_is_apart(answers, top):
            suspected += [name for name in items if frame[name].min() == 0]
    return suspected


def _zero_is_apart(answers: pd.DataFrame, top: float) -> bool:
    """On a true scale, those who answer 0 lie even lower on related items than those who answer 1.

    Those who gave no answer lie in the middle.
    """
    zero, one, two = ((answers == point).to_numpy() for point in (0, 1, 2))
    if min(zero.sum(), one.sum()) < 10:
        return False
    expected = _expected_from_other_items(answers.where(answers > 0))
    at_zero, at_one = (expected[cells & ~np.isnan(expected)] for cells in (zero, one))
    if min(len(at_zero), len(at_one)) >= 10:
        # A row's cells are not independent, so the errors count rows.
        errors = (
            at_zero.std() / zero.any(axis=1).sum() ** 0.5,
            at_one.std() / one.any(axis=1).sum() ** 0.5,
        )
        if at_one.mean() < -_SURE * errors[1]:
            rise = at_zero.mean() - at_one.mean()
            return bool(rise > max(_SURE * np.hypot(*errors), -at_one.mean() / 2))
    # Where the items say nothing of each other, a dip at 1 gives it away. A count's root has a
    # standard error of ½.
    roots = np.sqrt([zero.sum(), one.sum(), two.sum()])
    return top in _USUAL_TOPS and bool(min(roots[0], roots[2]) - roots[1] > _SURE / 2**0.5)


def _expected_from_other_items(answers: pd.DataFrame) -> np.ndarray:
    """For each cell, the mean of its row's other standard scores, weighted by correlation."""
    scores = ((answers - answers.mean()) / answers.std()).to_numpy()
    weights = np.nan_to_num(answers.corr().to_numpy())
    np.fill_diagonal(weights, 0)
    total = ~np.isnan(scores) @ abs(weights)
    return np.asarray(np.nan_to_num(scores) @ weights / np.where(total > 0, total, np.nan))


def circle_of(values: pd.Series) -> str:
    """Such as "360 meets 0", for an angle or a clock hour that goes all the way round."""
    parts = set(map(folded, words(str(values.name))))
    turns = [(0.0, 24.0)] if parts & _HOURS and "per" not in parts else []
    if parts & _ANGLES:
        turns += [(0, 360), (-180, 180), (0, 2 * np.pi), (-np.pi, np.pi)]
    for start, end in turns:
        slack = (end - start) / 1_000  # π is rounded in a file
        inside = start - slack <= values.min() and values.max() <= end + slack
        if inside and values.max() - values.min() > 0.9 * (end - start):
            return f"{end:.3g} meets {start:.3g}"
    return ""
