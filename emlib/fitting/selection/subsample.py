"""The rows on which a large table is searched."""

from typing import NamedTuple

import numpy as np

from emlib.fitting.starts.distinct_rows import START_ROWS
from emlib.models.rows import Array, Rows

SAMPLE_ROWS = START_ROWS


def draw(weights: Array, size: int, rng: np.random.Generator) -> Array:
    """How many of `size` observations fall on each row, in proportion to its weight.

    This is systematic sampling of the shuffled rows. Rows of equal weight are thus drawn without
    replacement, and a heavy row gets its share of the sample to within one observation.
    """
    order = rng.permutation(len(weights))
    ends = np.cumsum(weights[order])
    marks = (np.arange(size) + rng.random()) * ends[-1] / size
    return np.bincount(order[ends.searchsorted(marks)], minlength=len(weights))


class Subsample(NamedTuple):
    positions: Array  # of the rows that were drawn
    weights: Array  # each one's weight in the sample, which is not its weight in the table


def subsample_of(rows: Rows) -> Subsample | None:
    """A fixed random sample of a large table, in which no column has lost all its spread."""
    weights = rows.weigh(np.ones(len(rows)))
    counted = np.flatnonzero(weights)
    if len(counted) <= SAMPLE_ROWS:
        return None
    copies = draw(weights, SAMPLE_ROWS, np.random.default_rng(0))
    for column in rows.values:
        sampled = column[copies > 0]
        if not np.fmin.reduce(sampled) < np.fmax.reduce(sampled):
            extremes = counted[[np.nanargmin(column[counted]), np.nanargmax(column[counted])]]
            copies[extremes] = np.maximum(copies[extremes], 1)
    positions = np.flatnonzero(copies)
    # A sample must not count for more observations than the table does.
    return Subsample(positions, copies[positions] * min(rows.total / SAMPLE_ROWS, 1.0))
