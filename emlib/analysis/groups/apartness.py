"""How well rows that a fit has not seen show its groups to be apart."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from itertools import combinations
from typing import Literal

import numpy as np

from emlib.analysis.groups import placing
from emlib.analysis.groups.dependence import dependence_score
from emlib.analysis.groups.folds import Fold, Points, folds_of
from emlib.analysis.groups.membership import Group, Pair, fewest_in_a_group
from emlib.analysis.groups.neighbors import NeighborGraph
from emlib.analysis.groups.valleys import CLEAR_DIP, SURE, Dip, dip_of
from emlib.fitting.runs.lockstep import Run
from emlib.models.rows import Array

_SOME_DIP = CLEAR_DIP / 2  # enough only beside a long distance
_RIPPLE = 2.2  # a sag that the best of several cuts through a lump seldom passes
_DISTINCT = 3.0  # in the sides' own spreads; the halves of an even cloud lie 2.7 apart
_DISTANT = 5.0  # bells so far apart share under 1% of their rows
_LONG = 2 / 3  # of their variance lies along the line, if two sides are clearly longer than wide
_TOUCHING = 0.01  # the part of a component's rows that could as well be the other's
_BLURRED = 0.3  # bells that lie `_DISTINCT` apart overlap less, even if one is small


class Grade(IntEnum):
    NONE = 0
    SLIGHT = 1
    LIKELY = 2
    CLEAR = 3


@dataclass(frozen=True, eq=False)
class Border:
    """What lies between two sides. `dip` runs from the components in `one` to those in `other`.

    `sign` is what the grade rests on: a dip in the numbers, categories that go together, or a gap
    that no near neighbors cross.
    """

    one: Group
    other: Group
    grade: Grade
    sign: Literal["dip", "categories", "gap"]
    dip: Dip

    @property
    def strength(self) -> tuple[Grade, float]:
        return self.grade, self.dip.score


class Apartness:
    """A fitted mixture's groups, and the borders between them."""

    def __init__(self, points: Points, run: Run) -> None:
        self._points, self._run = points, run
        responsibilities = run.problem.responsibilities(run.last.params, 0)
        self.labels: Array = responsibilities.argmax(axis=0)
        self.sizes: Array = np.bincount(self.labels, minlength=run.problem.k)
        confusion = responsibilities @ responsibilities.T
        counts = confusion.sum(axis=1) + 1e-300
        self._overlaps = confusion / np.minimum.outer(counts, counts)
        means = responsibilities @ np.hstack([points.numbers, points.categories[0].T])
        means /= counts[:, None]
        self._distances = ((means[:, None] - means) ** 2).sum(axis=2)

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """Too small a component joins one that it touches. Failing that, it holds strays."""
        large = self.sizes >= fewest_in_a_group(len(self.labels))
        groups = {int(at): [int(at)] for at in np.flatnonzero(large)}
        for small in np.flatnonzero(~large):
            overlaps = np.where(large, self._overlaps[small], 0)
            if overlaps.max() >= _TOUCHING:
                groups[int(overlaps.argmax())].append(int(small))
        return tuple(map(tuple, groups.values()))

    @property
    def blurred(self) -> bool:
        """Whether some groups overlap so much that there is no point in looking for a dip."""
        largest = [group[0] for group in self.groups]
        return bool(np.triu(self._overlaps[np.ix_(largest, largest)], 1).max(initial=0) > _BLURRED)

    def neighboring(self, groups: tuple[Group, ...]) -> Iterator[Pair]:
        """Pairs that touch, and each group with its nearest; the closest first.

        Few rows cannot show a dip even between distant sides, so those are not asked.
        """
        if len(groups) < 2:
            return
        order, starts = np.concatenate(groups), np.cumsum([0, *map(len, groups[:-1])])

        def most(of_components: Array) -> Array:
            by_row = np.maximum.reduceat(of_components[np.ix_(order, order)], starts)
            return np.maximum.reduceat(by_row, starts, axis=1)[np.triu_indices(len(groups), 1)]

        overlaps, pairs = most(self._overlaps), list(combinations(groups, 2))
        overlaps[overlaps < _TOUCHING] = 0
        seen: set[Group] = set()
        for at in np.lexsort([-most(-self._distances), -overlaps]):
            if overlaps[at] or not seen.issuperset(pairs[at]):
                yield pairs[at]
            seen.update(pairs[at])

    def weakest_border(self, groups: tuple[Group, ...]) -> Border:
        """Of two groups or more. It stops at the first that shows nothing."""
        borders = []
        for pair in self.neighboring(groups):
            borders.append(self.border(*pair))
            if not borders[-1].grade:
                break
        return min(borders, key=lambda border: border.strength)

    def joined(self) -> tuple[tuple[Group, ...], Border | None]:
        """The groups that are left when all with no sure dip between them are joined.

        This is the merging of mixture components of Hennig (2010). The border is the weakest that
        remains between two of their parts.
        """
        borders = [self.border(*pair) for pair in self.neighboring(self.groups)]
        joined = {part: part for part in self.groups}
        for border in borders:
            if not (border.grade and (border.dip.sag >= SURE or border.dip.distance >= _DISTANT)):
                both = tuple(sorted({*joined[border.one], *joined[border.other]}))
                joined |= {part: both for part in joined if part[0] in both}
        left = [border for border in borders if joined[border.one] != joined[border.other]]
        weakest = min(left, key=lambda border: border.strength, default=None)
        return tuple(dict.fromkeys(joined.values())), weakest

    def border(self, one: Group, other: Group) -> Border:
        tested, found = (self._points, self._folds, one, other), []
        if len(self._points.axes):
            dip = dip_of(placing.by_numbers(*tested))
            grade = _grade(dip)
            # No bend or ripple fakes so great a distance.
            if grade and self._points.graph and dip.distance < 2 * _DISTINCT:
                grade = self._checked_on(self._points.graph, one, other, dip)
            found.append(Border(one, other, grade, "dip", dip))
        if self._points.categories[1]:
            dip = dip_of(placing.by_categories(*tested))
            grade = _grade(dip)
            if grade and dependence_score(*tested) < SURE:
                grade = Grade.NONE
            found.append(Border(one, other, grade, "categories", dip))
        return max(found, key=lambda border: border.strength)

    def _checked_on(self, graph: NeighborGraph, one: Group, other: Group, dip: Dip) -> Grade:
        """A bend fakes a dip along a straight line, so it must show along the graph too.

        One that is less than clear is not believed between components that lie end to end, since
        those settle on a curve's chance ripples.
        """
        masks = [np.isin(self.labels, side) for side in (one, other)]
        grade = min(_grade(dip), _grade(replace(graph.dip(*masks), distance=dip.distance)))
        sides = [self._points.jittered[mask] for mask in masks]
        line = sides[1].mean(axis=0) - sides[0].mean(axis=0)
        along = sum((side @ line).var() for side in sides) / (line @ line)
        end_to_end = along > _LONG * sum(side.var(axis=0).sum() for side in sides)
        return Grade.NONE if end_to_end and len(self.sizes) > 2 and grade < Grade.CLEAR else grade

    @cached_property
    def _folds(self) -> list[Fold]:
        return folds_of(self._run, self.labels)


def _grade(dip: Dip) -> Grade:
    if dip.score >= CLEAR_DIP or (dip.score >= _SOME_DIP and dip.sag >= SURE):
        return Grade.CLEAR
    if dip.distance >= _DISTINCT and dip.sag >= _RIPPLE:
        return Grade.LIKELY
    if dip.distance >= _DISTANT or (dip.distance >= _DISTINCT and dip.sag >= _SOME_DIP):
        return Grade.SLIGHT
    return Grade.NONE
