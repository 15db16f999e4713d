"""A row's group, from its components' probabilities."""

from collections.abc import Sequence

import numpy as np

from emlib.models.rows import Array

Group = tuple[int, ...]  # components
Pair = tuple[Group, Group]
STRAY = "far from every group"
FEWEST_ROWS = 5  # fewer have no spread to speak of, and are outliers


def fewest_in_a_group(n_rows: float) -> float:
    """Among many rows, a handful come together by chance."""
    return max(FEWEST_ROWS, float(np.sqrt(n_rows)) / 2)


def grouped(responsibilities: Array, groups: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    """Labels and (n, groups) probabilities, from the (n, k) of components.

    A group's probability is the sum of its components', given that the row is no stray. A stray
    is likelier to belong to the components in no group than to any group; it gets −1 and NaN.
    """
    sums = np.column_stack([responsibilities[:, list(group)].sum(axis=1) for group in groups])
    in_none = np.delete(responsibilities, [index for group in groups for index in group], axis=1)
    stray = in_none.sum(axis=1) > sums.max(axis=1)
    sums[stray] = np.nan
    return np.where(stray, -1, sums.argmax(axis=1)), sums / sums.sum(axis=1, keepdims=True)
