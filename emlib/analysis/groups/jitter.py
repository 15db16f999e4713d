"""Undoing the ties that recording puts into numbers: rounding, heaping, floors and ceilings."""

import zlib

import numpy as np

from emlib.analysis.groups.membership import FEWEST_ROWS
from emlib.models.rows import Array


def jitter(values: Array, seed: int) -> Array:
    """What to add to each of (n, d) values, so that no pile of equal ones stands out as a peak.

    A tied value is spread evenly between the nearest values on each side that are about as common.
    On any grid, even or not, that leaves no gap. A floor or a ceiling has no such neighbor, and is
    spread as far as the median of the other rows.
    """
    shifts = np.zeros(values.shape)
    for shift, column in zip(shifts.T, values.T, strict=True):
        seen = np.flatnonzero(~np.isnan(column))
        distinct, which, counts = np.unique(column[seen], return_inverse=True, return_counts=True)
        if 1 < len(distinct) < len(seen):
            # Seeded by the column's ranks, so that neither its place nor its unit matters.
            rng = np.random.default_rng([seed, zlib.crc32(which.astype(np.int64).tobytes())])
            below, above = _reaches(distinct, counts)[:, which]
            shift[seen] = (below + above) * _even_within(which, counts, rng) - below
    return shifts


def has_pile(column: Array) -> bool:
    """Whether one value is far more common than any other, as at a floor or a ceiling."""
    counts = np.sort(np.unique(column[~np.isnan(column)], return_counts=True)[1])
    return bool(len(counts) > 1 and counts[-1] >= FEWEST_ROWS * counts[-2])


def _reaches(distinct: Array, counts: Array) -> Array:
    """(2, distinct) how far each value is spread, down and up."""
    tied = np.flatnonzero(counts > 1)
    offsets = distinct - distinct[tied, None]
    # Half as common, less the chance variation of a count.
    comparable = counts >= (counts[tied] / 2 - np.sqrt(counts[tied]))[:, None]
    found = np.array(
        [
            np.where(comparable & (side > 0), side, np.inf).min(axis=1)
            for side in (-offsets, offsets)
        ]
    )
    found = np.where(np.isinf(found), found[::-1], found)
    for at in np.flatnonzero(np.isinf(found[0])):
        others = np.repeat(offsets[at], counts)
        found[:, at] = np.median(abs(others[others != 0]))
    reaches = np.zeros((2, len(distinct)))
    # The steps of an uneven grid differ at most twofold. A wider one is a real gap.
    reaches[:, tied] = np.minimum(found, 2 * found[::-1])
    return reaches


def _even_within(which: Array, counts: Array, rng: np.random.Generator) -> Array:
    """Evenly spaced fractions for the rows of each value, in random order. They add no ripples."""
    order = np.lexsort([rng.random(len(which)), which])
    firsts = counts.cumsum() - counts
    return np.asarray((np.argsort(order) - firsts[which] + 0.5) / counts[which])
