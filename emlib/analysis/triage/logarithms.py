"""Which columns are skewed amounts."""

import numpy as np

from emlib.models.rows import Array

SKEWED = 0.75  # a lognormal column has this once its values span a factor of about three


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
    if seen.min() < 0 or (skew := skewness(seen)) < SKEWED:
        return False
    return abs(skewness(np.log(seen + log_offset(seen)))) < skew - 1e-9


def skewness(values: Array) -> float:
    seen = values[~np.isnan(values)]
    spread = seen.std()
    return float((((seen - seen.mean()) / spread) ** 3).mean()) if spread else 0.0
