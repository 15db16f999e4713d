"""A row's group, from its components' probabilities."""

from collections.abc import Sequence

import numpy as np

from emlib.models.rows import Array

STRAY = "far from every group"


def grouped(shares: Array, groups: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    """Labels and (n, groups) probabilities, from the (n, k) of components.

    A group's probability is the sum of its components', given that the row is no stray. A stray
    is likelier to belong to the components in no group than to any group; it gets −1 and NaN.
    """
    sums = np.column_stack([shares[:, list(group)].sum(axis=1) for group in groups])
    in_none = np.delete(shares, [index for group in groups for index in group], axis=1)
    stray = in_none.sum(axis=1) > sums.max(axis=1)
    sums[stray] = np.nan
    return np.where(stray, -1, sums.argmax(axis=1)), sums / sums.sum(axis=1, keepdims=True)
