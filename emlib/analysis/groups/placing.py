"""Rows along the line between two sets of components.

Each row is placed along a direction that was found without it. A direction chosen on the same
rows would find a gap in any small sample of many columns.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emlib.analysis.groups.evidence import Evidence
from emlib.analysis.groups.valleys import Placed
from emlib.models.rows import Array

_MOST_LOST = 1 / 3  # a row whose blanks hold more of the contrast than this cannot be placed
_TUBE = 0.95  # the part of the two sides' rows that the tube between them is wide enough for


class _Line(NamedTuple):
    """Fisher's discriminant, running from 0 at one side's mean to 1 at the other's."""

    origin: Array
    span: Array
    direction: Array
    precision: Array  # within the sides
    length: float  # the squared Mahalanobis distance between the means


def by_numbers(evidence: Evidence, one: Sequence[int], other: Sequence[int]) -> Placed:
    points, d = evidence.numbers, evidence.scale.n_numeric
    parts = []
    for fold in evidence.folds:
        shares = fold.shares_of(one, other)
        line = _line(points, shares * evidence.weights * ~fold.held_out)
        if line is None:
            continue
        centered = points - line.origin
        place = centered @ line.direction
        member = shares.sum(axis=0) > 0.5
        tested = fold.held_out
        if member.any() and not member.all():
            # Two clusters cut from an even cloud narrow toward their border, which would pass for
            # a valley. So every row in a straight tube counts, whichever cluster it is in.
            aside = np.einsum("nd,nd->n", centered @ line.precision, centered)
            aside -= line.length * place**2
            radius = np.sort(aside[member])[int(_TUBE * member.sum())]
            tested = tested & (aside <= radius + 1e-6 * (1 + line.length))
        if evidence.rows.missing is not None:
            stakes = abs(line.direction * line.span)
            tested = tested & (stakes @ evidence.rows.missing[:d] <= _MOST_LOST * stakes.sum())
        sides = np.where(member, shares[1] > shares[0], -1)
        parts.append(Placed(place[tested], sides[tested], evidence.weights[tested]))
    return _together(parts)


def by_votes(evidence: Evidence, one: Sequence[int], other: Sequence[int]) -> Placed:
    """By the log odds of one side against the other, to which each category adds its vote.

    The sum is spread over the largest step that one column can make, so that no column's own
    levels leave a gap.
    """
    chosen, levels = evidence.categories
    starts = np.cumsum([0, *levels[:-1]])
    parts = []
    for fold in evidence.folds:
        shares = fold.shares_of(one, other)
        members = shares * evidence.weights * ~fold.held_out
        sizes = members.sum(axis=1)
        if sizes.min() < 1:
            continue
        rates = members @ chosen.T + sizes[:, None] / sizes.mean()
        rates /= np.repeat(np.add.reduceat(rates, starts, axis=1), levels, axis=1)
        votes = np.log(rates[1] / rates[0])
        step = (np.maximum.reduceat(votes, starts) - np.minimum.reduceat(votes, starts)).max()
        odds = votes @ chosen + step * evidence.dither
        if evidence.has_numbers and (line := _line(evidence.numbers, members)):
            odds += line.length * (evidence.numbers - line.origin) @ line.direction
        low, high = members @ odds / sizes
        if high > low:
            tested = fold.held_out & (shares.sum(axis=0) > 0.5)
            sides = (shares[1] > shares[0]).astype(int)
            place = (odds - low) / (high - low)
            parts.append(Placed(place[tested], sides[tested], evidence.weights[tested]))
    return _together(parts)


def _together(parts: list[Placed]) -> Placed:
    if not parts:
        return Placed(np.zeros(0), np.zeros(0, int), np.zeros(0))
    return Placed(*map(np.concatenate, zip(*parts, strict=True)))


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
        centered = points - mean
        within += (centered.T * weights) @ centered / sizes.sum()
    # Correlations from few rows are mostly noise, so they are shrunk.
    shrinkage = min(1.0, len(within) / sizes.sum())
    within += np.diag(shrinkage * within.diagonal() + 1e-14)
    difference = means[1] - means[0]
    precision = np.linalg.inv(within)
    direction = precision @ difference
    length = direction @ difference
    if not length > 1e-12:
        return None
    return _Line(means[0], difference, direction / length, precision, length)
