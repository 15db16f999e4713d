"""How far two clusterings of the same rows agree, and which of their clusters correspond."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from emlib.fitting.dataset import whole_number
from emlib.models.errors import InputError
from emlib.models.rows import Array


def adjusted_rand(a: Any, b: Any) -> float:
    """The adjusted Rand index (Hubert and Arabie 1985) of two lists of labels of any kind.

    It is 1 for the same partition, and about 0 for unrelated ones.
    """
    first, second = (pd.factorize(labels)[0] for labels in _paired(a, b))

    def pairs(codes: Array) -> float:
        sizes = np.unique(codes, return_counts=True)[1].astype(float)
        return float(sizes @ (sizes - 1)) / 2

    in_both = pairs(first * (second.max() + 1) + second)
    in_first, in_second = pairs(first), pairs(second)
    everyone = len(first) * (len(first) - 1) / 2
    if in_first == in_second == in_both:
        return 1.0
    by_chance = in_first * in_second / everyone
    return (in_both - by_chance) / ((in_first + in_second) / 2 - by_chance)


def match_clusters(reference_labels: Any, other_labels: Any, k_other: int) -> Array:
    """For each of the other clusters, the reference cluster that it matches: (k_other,).

    The matching is one to one and keeps as many rows as it can under the same number. Clusters
    left over get fresh numbers, counting on from the highest reference label.
    """
    k_other = whole_number(k_other, "k_other", 1)
    reference, other = map(_cluster_numbers, _paired(reference_labels, other_labels))
    if other.max() >= k_other:
        raise InputError(f"A label is {other.max()}, but k_other is {k_other}. Count from 0.")
    used = np.unique(reference)
    cells = other * len(used) + np.searchsorted(used, reference)
    shared = np.bincount(cells, minlength=k_other * len(used)).reshape(k_other, -1)
    matched, partners = scipy.optimize.linear_sum_assignment(shared, maximize=True)
    numbers = np.full(k_other, -1)
    numbers[matched] = used[partners]
    numbers[numbers < 0] = used[-1] + 1 + np.arange(k_other - len(matched))
    return numbers


def _paired(a: Any, b: Any) -> tuple[pd.Series, pd.Series]:
    if np.ndim(a) != 1 or np.shape(a) != np.shape(b) or not len(a):
        raise InputError(
            f"The labels have shapes {np.shape(a)} and {np.shape(b)}. "
            "Give each clustering one label a row, for the same rows."
        )
    first, second = pd.Series(a), pd.Series(b)
    if first.isna().any() or second.isna().any():
        raise InputError("Some labels are blank. Leave those rows out of both clusterings.")
    return first, second


def _cluster_numbers(labels: pd.Series) -> Array:
    if not pd.api.types.is_integer_dtype(labels) or labels.min() < 0:
        raise InputError("Clusters are matched by number. Give whole numbers from 0 as labels.")
    return np.asarray(labels, dtype=int)
