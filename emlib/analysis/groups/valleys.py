"""Whether the rows thin out between two sets of components."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy

from emlib.analysis.groups.membership import FEWEST_ROWS
from emlib.models.rows import Array

CLEAR_DIP = 3.0  # a z score: chance gives it less than once in a hundred tries
SURE = 4.0  # a z score that even the best of a fit's many borders seldom reaches by chance
_PEAK_WIDTHS = np.arange(1, 4) / 2  # half-widths in a side's spreads, from its tip to its whole
_CELLS = 10  # between the sides; narrower windows would hold too few rows
_WINDOWS = np.triu_indices(_CELLS - 1, 1)
_SHALLOW = 0.95  # of the peaks' density; with many rows, a lesser ripple would be significant


class Placed(NamedTuple):
    """Rows along a line that runs from 0 at one side's mean to 1 at the other's.

    `sides` is 0 or 1, or −1 for a row of neither, which can fill a valley but not raise a peak.
    """

    places: Array
    sides: Array


@dataclass(frozen=True, eq=False)
class Dip:
    """How the rows lie between two sides. The scores are like z scores.

    `score` says that a window is sparser than each side. `sag` says that it is sparser than a
    slope from one side to the other, which is less proof but takes fewer rows.
    """

    rows: Placed = field(repr=False)
    score: float = 0.0
    sag: float = 0.0
    distance: float = 0.0  # between the sides' medians, in their own spreads
    window: tuple[float, float] | None = None  # where the rows thin out most clearly


def dip_of(rows: Placed) -> Dip:
    """Under a density with one peak, no window is sparser than windows on both sides of it."""
    order = np.argsort(rows.places)
    places, sides = rows.places[order], rows.sides[order]
    own = [places[sides == side] for side in (0, 1)]
    if min(map(len, own)) < FEWEST_ROWS:
        return Dip(rows)
    quartiles = np.array([_quantiles(side, 0.25, 0.5, 0.75) for side in own])
    left, right = quartiles[:, 1]
    if not left < right:
        return Dip(rows)
    # As a normal's standard deviation, and wide enough to hold rows that are all tied.
    spreads = np.maximum((quartiles[:, 2] - quartiles[:, 0]) / 1.35, (right - left) / _CELLS / 2)
    everyone, members = np.arange(len(places) + 1.0), np.append(0.0, np.cumsum(sides >= 0))

    def count(start: Array, stop: Array, running: Array) -> Array:
        return np.asarray(running[places.searchsorted(stop)] - running[places.searchsorted(start)])

    edges = np.linspace(left, right, _CELLS + 1)[1:-1]
    start, stop = (edges[ends, None] for ends in _WINDOWS)
    reach = spreads[:, None] * _PEAK_WIDTHS
    peaks = (
        (left - reach[0], np.minimum(left + reach[0], start)),
        (np.maximum(right - reach[1], stop), right + reach[1]),
    )
    valley = count(start, stop, everyone)
    counts = np.array([count(low, high, members) for low, high in peaks]) + 1e-9
    widths = np.array([high - low for low, high in peaks])
    excesses = excess(counts, widths, valley, stop - start)
    scores = excesses.max(axis=2).min(axis=0)

    along = ((start + stop) / 2 - left) / (right - left)
    pulls = np.array([1 - along, along])
    slope = ((counts / widths) ** pulls).prod(axis=0)
    behind_slope = 1 / (pulls**2 / counts).sum(axis=0)  # the rows that its precision is worth
    sags = excess(behind_slope, behind_slope / slope, valley, stop - start) * excesses.all(axis=0)

    best = scores.argmax()
    window = (float(start[best, 0]), float(stop[best, 0])) if scores[best] else None
    distance = float((right - left) / spreads.mean())
    return Dip(rows, float(scores[best]), float(sags.max()), distance, window)


def excess(peak: Array, peak_width: Array, valley: Array, valley_width: Array) -> Array:
    """The root of the likelihood ratio statistic against a shallow dip; 0 if none is deeper.

    Flat data of many rows has chance ripples that would pass a test against equal densities.
    """
    valley_width = valley_width * _SHALLOW
    expected = (peak + valley) / (peak_width + valley_width) + 1e-300
    ratio = scipy.special.xlogy(peak, peak / (expected * peak_width))
    ratio += scipy.special.xlogy(valley, valley / (expected * valley_width))
    denser = (peak * valley_width > valley * peak_width) & (peak >= FEWEST_ROWS)
    return np.where(denser, np.sqrt(2 * np.maximum(ratio, 0)), 0.0)


def _quantiles(ascending: Array, *probabilities: float) -> Array:
    n = len(ascending)
    return np.asarray(np.interp(np.array(probabilities) * (n - 1), np.arange(n), ascending))
