"""The rows without their far outliers, from which a model that expects them takes some starts.

Distances and variances that include the outliers see every group as one speck, and a start built
on them spends a component on the outliers.
"""

from dataclasses import replace

import numpy as np

from emlib.fitting.starts.distinct_rows import DistinctRows
from emlib.models.rows import Array

_QUANTILES = np.array([0.15, 0.5, 0.85])
_FENCE = 2.0  # outliers lie this many widths of the middle 70% beyond it


def inliers_of(sample: DistinctRows, k: int) -> DistinctRows | None:
    """None if there are no far outliers, or too few other rows for k clusters."""
    inliers = sample.remember("inliers", lambda: _inliers(sample))
    return inliers if inliers and inliers.n_distinct >= k else None


def _inliers(sample: DistinctRows) -> DistinctRows | None:
    low, middle, high = np.array(
        [_quantiles(column, sample.weights) for column in sample.rows.values]
    ).T
    width = np.where(high > low, high - low, sample.scale.spread)
    values = sample.rows.values.T
    far = ((values < low - _FENCE * width) | (values > high + _FENCE * width)).any(axis=1)
    if not far.any() or far.all():
        return None
    scale = replace(sample.scale, center=middle, spread=width / 2)
    return DistinctRows(sample.rows.take(np.flatnonzero(~far)), scale, whole=True)


def _quantiles(column: Array, weights: Array) -> Array:
    order = np.argsort(column)  # missing cells come last, and weigh nothing
    reached = np.cumsum(np.where(np.isnan(column), 0, weights)[order])
    return np.nan_to_num(column[order[np.searchsorted(reached, reached[-1] * _QUANTILES)]])
