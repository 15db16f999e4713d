"""Which columns are skewed amounts."""

import numpy as np

from emlib.analysis.groups.evidence import rounding_step
from emlib.models.rows import Array

_SKEWED = 0.75


def log_offset(values: Array) -> float:
    """What to add to values ≥ 0 so that zeros have a logarithm close to their neighbors'.

    It is the positive value with as many below it as there are zeros, to one digit.
    """
    zeros, positive = (values == 0).sum(), np.sort(values[values > 0])
    if not zeros or not len(positive):
        return 0.0 if len(positive) else 1.0
    return float(f"{positive[min(zeros, len(positive) // 2 + 1) - 1]:.1g}")


def is_skewed_amount(values: Array) -> bool:
    """None is negative, they trail off to the right, and their logarithms are more even."""
    seen = values[~np.isnan(values)]
    if seen.min() < 0 or (skew := _skewness(seen)) < _SKEWED:
        return False
    return abs(_skewness(np.log(seen + log_offset(seen)))) < skew


def above_zero(unrounded: Array, values: Array, offset: float) -> Array:
    """Undoing the rounding must not take a value to where it has no logarithm."""
    step, least = rounding_step(values), np.nanmin(values) + offset
    return np.asarray(values + (unrounded - values) * (least / step if step > least else 1.0))


def _skewness(values: Array) -> float:
    spread = values.std()
    return float((((values - values.mean()) / spread) ** 3).mean()) if spread else 0.0
