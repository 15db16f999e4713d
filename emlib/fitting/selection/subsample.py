"""The rows on which a large table is searched."""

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


def sample_rows(rows: Rows) -> Array | None:
    """A fixed random sample, in which no column has lost all its spread."""
    counted = np.flatnonzero(rows.weigh(np.ones(len(rows))))
    if len(counted) <= SAMPLE_ROWS:
        return None
    shuffled = np.random.default_rng(0).permutation(counted)
    needed: set[int] = set()
    for column in rows.values:
        sampled = column[shuffled[:SAMPLE_ROWS]]
        if not np.fmin.reduce(sampled) < np.fmax.reduce(sampled):
            needed |= {int(np.nanargmin(column[shuffled])), int(np.nanargmax(column[shuffled]))}
    first = np.argsort(~np.isin(np.arange(len(shuffled)), list(needed)), kind="stable")
    return np.sort(shuffled[first[:SAMPLE_ROWS]])
