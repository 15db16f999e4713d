"""Several ways of measuring how far apart rows are. Groups that are real show in most of them."""

import numpy as np
import pandas as pd

from emlib.analysis.groups.folds import completed
from emlib.analysis.reduction import leading_axes
from emlib.analysis.triage.logarithms import SKEWED, is_skewed_amount, log_offset, skewness
from emlib.models.rows import Array

_MOST_AXES = 30  # distances change little with more, and take longer
_CLIP = 3.5  # standard deviations: one normal value in 2,000 lies beyond
_PROFILE_COLUMNS = 10  # fewer columns say too little of a row's shape apart from its size


def views_of(
    rows: pd.DataFrame, numbers: list[str], measurements: list[str], codes: list[str], axes: int
) -> list[Array]:
    """(n, ·) points, on principal axes. The last view has the leading `axes`, half whitened.

    `measurements` and `codes` are among the `numbers`, and all other columns are categories.
    """
    categories = _indicators(rows.drop(columns=numbers))
    values = rows[numbers].to_numpy(float)
    views = []
    even = _standard(_without_skew(values)).clip(-_CLIP, _CLIP)
    if numbers:
        spans = np.nanmax(even, axis=0) - np.nanmin(even, axis=0)
        # By its range, a column with two humps counts for more than one with long tails.
        scaled = (
            _standard(values),
            _standard(even),
            _standard(even) * np.nanstd(even, axis=0) * _CLIP / spans,
        )
        views += [np.hstack([_filled(each), categories]) for each in scaled]
    plainest = 1 if numbers else 0
    if 0 < len(measurements) < rows.shape[1]:
        plainest = len(views)
        views.append(_filled(_standard(even[:, np.isin(numbers, measurements)])))
    if len(numbers) >= _PROFILE_COLUMNS and _share_a_unit(values):
        views.append(_profiles(values))
    if codes or not numbers:
        views.append(np.hstack([_indicators(rows[codes]), categories]))
    views = [_on_principal_axes(view) for view in views]
    leading = views[plainest][:, :axes]
    return [*views, leading / np.sqrt(leading.std(axis=0))]


def _standard(values: Array) -> Array:
    if not values.size:
        return values
    return np.asarray((values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0))


def _filled(values: Array) -> Array:
    return completed(values) if values.shape[1] <= _MOST_AXES else np.nan_to_num(values)


def _without_skew(values: Array) -> Array:
    """By a logarithm, and where that is not possible or not enough, by asinh about the median."""
    even = values.copy()
    for column in even.T:
        if is_skewed_amount(column):
            column[:] = np.log(column + log_offset(column))
        if abs(skewness(column)) > SKEWED:
            low, median, high = np.nanpercentile(column, [25, 50, 75])
            column[:] = np.arcsinh((column - median) / (high - low or np.nanstd(column)))
    return even


def _indicators(columns: pd.DataFrame) -> Array:
    """Centered one-hot columns, in which a blank is the average."""
    parts = [np.zeros((len(columns), 0))]
    for _, column in columns.items():
        codes, levels = pd.factorize(column, sort=True)
        chosen = (codes[:, None] == np.arange(len(levels))).astype(float)
        parts.append((chosen - chosen[codes >= 0].mean(axis=0)) * (codes >= 0)[:, None])
    return np.hstack(parts)


def _share_a_unit(values: Array) -> bool:
    """Counts, or columns whose middle half of spreads lie within a factor of three."""
    low, high = np.percentile(np.nanstd(values, axis=0), [25, 75])
    return bool(high < 3 * low or (np.nanmin(values, axis=0) == 0).mean() > 0.5)


def _profiles(values: Array) -> Array:
    """Each row's shape without its size. For amounts, this is Hellinger's distance."""
    values = np.where(np.isnan(values), np.nanmean(values, axis=0), values)
    shapes = np.sqrt(values) if values.min() >= 0 else values - values.mean(axis=1, keepdims=True)
    return np.asarray(shapes / np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-300))


def _on_principal_axes(points: Array) -> Array:
    centered = points - points.mean(axis=0)
    variances, axes = leading_axes(centered, None, _MOST_AXES)
    return np.asarray(centered @ axes[variances >= 1e-9 * variances[0]].T)
