"""Rows along the line between two sets of components: Fisher's (1936) discriminant.

Each row is placed along a direction that was found without it. A direction chosen on the same
rows would find a gap in any small sample of many columns.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emlib.analysis.groups.folds import Fold, Points
from emlib.analysis.groups.valleys import Placed
from emlib.models.rows import Array

MOST_BLANK = 1 / 3  # a row that lacks more of what tells rows apart drifts toward the middle
_TUBE = 0.95  # the tube between two sides is wide enough for all but their outlying rows


class _Line(NamedTuple):
    """It runs from 0 at one side's mean to 1 at the other's."""

    origin: Array
    span: Array
    direction: Array
    precision: Array  # within the sides
    length: float  # the squared Mahalanobis distance between the means

    def places(self, points: Points) -> Array:
        """The column whose ties weigh most is jittered, so no one column's ties leave a gap."""
        slopes = self.direction @ points.axes
        coarsest = (abs(slopes) * points.jitter_spreads).argmax()
        shifts = slopes[coarsest] * points.jitter[:, coarsest]
        return np.asarray((points.numbers - self.origin) @ self.direction + shifts)

    def stakes(self, points: Points) -> Array:
        """Each column's part in the contrast between the sides."""
        return np.asarray(abs((self.direction @ points.axes) * (self.span @ points.axes)))


def by_numbers(
    points: Points, folds: list[Fold], one: Sequence[int], other: Sequence[int]
) -> Placed:
    parts = []
    for fold in folds:
        sides = fold.sides(one, other)
        if (line := _line(points, sides * ~fold.held_out)) is None:
            continue
        member = sides.sum(axis=0) > 0.5
        tested = fold.held_out & _placeable(line.stakes(points), np.isnan(points.cells))
        if member.any() and not member.all():
            # Two clusters cut from an even cloud narrow toward their border, which would pass for
            # a valley. So every row in a straight tube counts, whichever cluster it is in.
            centered = points.numbers - line.origin
            aside = np.einsum("nd,nd->n", centered @ line.precision, centered)
            aside -= line.length * (centered @ line.direction) ** 2
            radius = np.quantile(aside[member], _TUBE)
            tested &= aside <= radius + 1e-6 * (1 + line.length)
        side = np.where(member, sides[1] > sides[0], -1)
        parts.append(Placed(line.places(points)[tested], side[tested]))
    return _together(parts)


def by_categories(
    points: Points, folds: list[Fold], one: Sequence[int], other: Sequence[int]
) -> Placed:
    """By the log odds of one side against the other, to which each category and the numbers add.

    The sum is spread over the largest step that one column can make, so that no column's own
    levels leave a gap.
    """
    chosen, levels = points.categories
    starts = np.cumsum([0, *levels[:-1]])
    blank = np.add.reduceat(chosen, starts).T == 0
    parts = []
    for fold in folds:
        sides = fold.sides(one, other)
        members = sides * ~fold.held_out
        sizes = members.sum(axis=1)
        if sizes.min() < 1:
            continue
        rates = members @ chosen.T + sizes[:, None] / sizes.mean()
        rates /= np.repeat(np.add.reduceat(rates, starts, axis=1), levels, axis=1)
        terms = np.log(rates[1] / rates[0])
        step = (np.maximum.reduceat(terms, starts) - np.minimum.reduceat(terms, starts)).max()
        stakes, lacking = np.add.reduceat(terms * (rates[1] - rates[0]), starts), blank
        # A category that stands alone has no others to smooth its steps, and is spread further.
        reach = max(stakes.max() / (stakes.sum() + 1e-300), 1 / 2)
        odds = terms @ chosen
        # So is a ceiling or a floor, where most of just one side gives the very same answers.
        piles = (np.bincount(np.unique(odds, return_inverse=True)[1], side) for side in sides)
        if sum(2 * pile.max() > pile.sum() for pile in piles) == 1:
            reach = 1.0
        odds = odds + step * reach * points.dither
        if len(points.axes) and (line := _line(points, members)):
            odds += line.length * line.places(points)
            stakes = np.append(stakes, line.length * line.stakes(points))
            lacking = np.hstack([blank, np.isnan(points.cells)])
        low, high = members @ odds / sizes
        if high > low:
            tested = fold.held_out & (sides.sum(axis=0) > 0.5) & _placeable(stakes, lacking)
            side = (sides[1] > sides[0]).astype(int)
            parts.append(Placed((odds[tested] - low) / (high - low), side[tested]))
    return _together(parts)


def _placeable(stakes: Array, blank: Array) -> Array:
    return np.asarray(blank @ stakes <= MOST_BLANK * stakes.sum())


def _together(parts: list[Placed]) -> Placed:
    if not parts:
        return Placed(np.zeros(0), np.zeros(0, int))
    return Placed(*map(np.concatenate, zip(*parts, strict=True)))


def _line(points: Points, members: Array) -> _Line | None:
    """From (2, n) weights. None if a side is empty or their means coincide."""
    sizes = members.sum(axis=1)
    if sizes.min() < 1:
        return None
    means = members @ points.numbers / sizes[:, None]
    # With the jitter in it, the line prefers columns whose gaps are not those of their ties.
    within = points.jitter_covariance.copy()
    for mean, weights in zip(means, members, strict=True):
        centered = points.numbers - mean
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
