"""Whether the rows thin out between two sets of components."""

from typing import NamedTuple

import numpy as np
import scipy

from emlib.analysis.groups.evidence import Evidence
from emlib.models.rows import Array

_FEWEST_ROWS = 5  # fewer than this in a peak are outliers, not a group
_PEAK_WIDTHS = np.array([0.5, 1.0, 1.5])  # half-widths, in a side's own spreads
_NARROWEST = 0.04  # the least spread, as a part of the distance between the sides
_CELLS = 10
_SHALLOW = 0.95  # a valley's density must be below this part of the peaks'
_MOST_LOST = 1 / 3  # a row whose blanks hold more of the contrast than this cannot be placed
_TUBE = 0.95  # the part of the two sides' rows that the tube between them is wide enough for


class _Line(NamedTuple):
    """Fisher's discriminant, running from 0 at one side's mean to 1 at the other's."""

    origin: Array
    span: Array
    direction: Array
    precision: Array  # within the sides


def valley_score(evidence: Evidence, one: list[int], other: list[int]) -> float:
    """Like a z score: how clearly the rows are sparser between the two sides than at both.

    Each row is placed along a direction that was found without it. A direction chosen on the
    same rows would find a gap in any small sample of many columns.
    """
    points, d = evidence.numbers, evidence.scale.n_numeric
    places, sides, weights = [], [], []
    for fold in evidence.folds:
        shares = np.array([fold.shares[one].sum(axis=0), fold.shares[other].sum(axis=0)])
        line = _line(points, shares * evidence.weights * ~fold.held_out)
        if line is None:
            continue
        place = (points - line.origin) @ line.direction
        member = shares.sum(axis=0) > 0.5
        tested = fold.held_out
        if member.any() and not member.all():
            # Two clusters cut from an even cloud narrow toward their border, which would pass for
            # a valley. So every row in a straight tube counts, whichever cluster it is in.
            aside = points - line.origin - place[:, None] * line.span
            distance = np.einsum("nd,nd->n", aside @ line.precision, aside)
            tested = tested & (distance <= np.quantile(distance[member], _TUBE) + 1e-6)
        if evidence.rows.missing is not None:
            parts = abs(line.direction * line.span)
            tested = tested & (parts @ evidence.rows.missing[:d] <= _MOST_LOST * parts.sum())
        places.append(place[tested])
        sides.append(np.where(member, shares.argmax(axis=0), -1)[tested])
        weights.append(evidence.weights[tested])
    if not places:
        return 0.0
    return dip_score(np.concatenate(places), np.concatenate(sides), np.concatenate(weights))


def _line(points: Array, members: Array) -> _Line | None:
    """From (2, n) weights. None if a side is empty or their means coincide."""
    sizes = members.sum(axis=1)
    if sizes.min() < 1:
        return None
    inside = members.sum(axis=0) > 1e-3 * members.max()
    points, members = points[inside], members[:, inside]
    means = members @ points / sizes[:, None]
    within = np.zeros((points.shape[1],) * 2)
    for mean, weights in zip(means, members, strict=True):
        within += ((points - mean).T * weights) @ (points - mean) / sizes.sum()
    # Correlations from few rows are mostly noise, so they are shrunk.
    shrinkage = min(1.0, len(within) / sizes.sum())
    within += np.diag(shrinkage * within.diagonal() + 1e-14)
    difference = means[1] - means[0]
    precision = np.linalg.inv(within)
    direction = precision @ difference
    length = direction @ difference
    if not length > 1e-12:
        return None
    return _Line(means[0], difference, direction / length, precision)


def dip_score(places: Array, sides: Array, weights: Array) -> float:
    """The best, over windows between the sides, of the weaker side's excess density over it.

    Under a density with one peak, no window is sparser than windows on both sides of it.
    `sides` is 0 or 1, or −1 for a row of neither, which can fill a valley but not raise a peak.
    """
    if min((sides == 0).sum(), (sides == 1).sum()) < _FEWEST_ROWS:
        return 0.0
    quartiles = np.array([np.percentile(places[sides == side], [25, 50, 75]) for side in (0, 1)])
    left, right = quartiles[:, 1]
    if not left < right:
        return 0.0
    spreads = np.maximum((quartiles[:, 2] - quartiles[:, 0]) / 1.35, _NARROWEST * (right - left))
    order = np.argsort(places)
    places, weights, sides = places[order], weights[order], sides[order]

    def count(start: Array, stop: Array, counted: Array) -> Array:
        running = np.r_[0, counted.cumsum()]
        return np.asarray(running[places.searchsorted(stop)] - running[places.searchsorted(start)])

    edges = np.linspace(left, right, _CELLS + 1)[1:-1]
    first, last = np.triu_indices(len(edges), 1)
    start, stop = edges[first, None], edges[last, None]
    reach = spreads[:, None] * _PEAK_WIDTHS
    peaks = (
        (left - reach[0], np.minimum(left + reach[0], start)),
        (np.maximum(right - reach[1], stop), right + reach[1]),
    )
    valley = count(start, stop, weights)
    excess = [
        _excess(count(low, high, weights * (sides >= 0)), high - low, valley, stop - start)
        for low, high in peaks
    ]
    return float(np.minimum(excess[0].max(axis=1), excess[1].max(axis=1)).max())


def _excess(peak: Array, peak_width: Array, valley: Array, valley_width: Array) -> Array:
    """The root of the likelihood ratio statistic against a shallow dip; 0 if none is deeper.

    Flat data of many rows has chance ripples that would pass a test against equal densities.
    """
    valley_width = valley_width * _SHALLOW
    expected = (peak + valley) / (peak_width + valley_width) + 1e-300
    ratio = scipy.special.xlogy(peak, peak / (expected * peak_width))
    ratio += scipy.special.xlogy(valley, valley / (expected * valley_width))
    denser = (peak * valley_width > valley * peak_width) & (peak >= _FEWEST_ROWS)
    return np.where(denser, np.sqrt(2 * np.maximum(ratio, 0)), 0.0)
