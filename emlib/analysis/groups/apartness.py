"""How well the rows show two sets of components to be apart.

docs/choosing-k.md says how the thresholds were set.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache
from itertools import product
from typing import Literal

from emlib.analysis.groups import placing
from emlib.analysis.groups.dependence import dependence_score
from emlib.analysis.groups.evidence import Evidence
from emlib.analysis.groups.layout import Group, Layout
from emlib.analysis.groups.neighbors import FEWEST_ON_AN_ISLAND
from emlib.analysis.groups.valleys import Dip, dip_of

CLEAR_DIP = 3.0
_SAG_IN_A_CHAIN = 4.0
_SAG, _SOME_DIP = 2.3, 1.0
_DISTINCT, _DISTANT = 3.2, 6.0  # in spreads; the halves of an even cloud are 2.7 apart
_DEPENDENT = 3.8
_CLEAR_CLASSES = 4.0  # in spreads
_NEAREST_PAIRS = 3


class Grade(IntEnum):
    NONE = 0
    SLIGHT = 1  # they lie further apart than the halves of one lump would
    LIKELY = 2
    CLEAR = 3


@dataclass(frozen=True, eq=False)
class Border:
    """What lies between two sides. `dip` runs from the components in `one` to those in `other`.

    `sign` is what the grade rests on: a dip in the numbers, categories that agree, or a gap that
    no near neighbors cross.
    """

    one: Group
    other: Group
    grade: Grade
    sign: Literal["dip", "agreement", "gap"]
    dip: Dip


class Borders:
    def __init__(self, evidence: Evidence, layout: Layout) -> None:
        self._evidence, self._layout = evidence, layout
        self.between = cache(self._between)
        self._straight = cache(self._along_a_line)

    def _between(self, one: Group, other: Group) -> Border:
        layout = self._layout
        smaller = min(layout.size(one), layout.size(other))
        islands = layout.follows_curves and smaller >= FEWEST_ON_AN_ISLAND
        if islands and not layout.in_contact(one, other):
            nearest = self._nearest(list(product(one, other)))[0]
            return Border(nearest.one, nearest.other, Grade.CLEAR, "gap", nearest.dip)
        whole = self._straight(layout.core(one), layout.core(other))
        if len(one) == len(other) == 1 or not self._evidence.has_numbers:
            return whole
        pieces = self._nearest(list(product(one, other)))
        if layout.follows_curves:
            return self._between_curves(whole, pieces, layout.bridges(one, other))
        # No straight line parts a ring from its center, but one parts each piece from each.
        apart = whole.grade < Grade.CLEAR and all(piece.grade == Grade.CLEAR for piece in pieces)
        return pieces[0] if apart else whole

    def _between_curves(
        self, whole: Border, pieces: list[Border], bridges: list[tuple[int, int]]
    ) -> Border:
        """A line between two halves of a ring crosses its hole, so a bridge outweighs any dip."""
        weakest = min(self._nearest(bridges), key=lambda border: border.grade, default=None)
        if weakest and weakest.grade < Grade.LIKELY:
            return replace(weakest, grade=Grade.NONE)
        if whole.grade == Grade.CLEAR:
            return whole
        if sum(piece.grade == Grade.CLEAR for piece in pieces) > len(pieces) / 2:
            return next(piece for piece in pieces if piece.grade == Grade.CLEAR)
        return replace(whole, grade=min(whole.grade, Grade.SLIGHT))

    def _nearest(self, pairs: list[tuple[int, int]]) -> list[Border]:
        pairs = sorted(pairs, key=lambda pair: -self._layout.closeness(pair[:1], pair[1:]))
        return [self._straight((min(pair),), (max(pair),)) for pair in pairs[:_NEAREST_PAIRS]]

    def _along_a_line(self, one: Group, other: Group) -> Border:
        evidence, found = self._evidence, []
        if evidence.has_numbers:
            dip = dip_of(placing.by_numbers(evidence, one, other))
            grade = _grade(dip)
            # At a bend, rows pile up toward both ends of the line and fake a shallow dip.
            if len(one) == len(other) == 1 and self._layout.in_a_chain(*one, *other):
                grade = (
                    Grade.CLEAR
                    if dip.sag >= _SAG_IN_A_CHAIN and grade >= Grade.LIKELY
                    else Grade.NONE
                )
            found.append(Border(one, other, grade, "dip", dip))
        if evidence.has_categories:
            dip = dip_of(placing.by_votes(evidence, one, other))
            grade = _grade(dip)
            if grade and dependence_score(evidence, one, other) < _DEPENDENT:
                grade = Grade.NONE
            elif grade and dip.distance >= _CLEAR_CLASSES:
                grade = Grade(min(grade + 1, Grade.CLEAR))
            found.append(Border(one, other, grade, "agreement", dip))
        return max(found, key=lambda border: border.grade)


def _grade(dip: Dip) -> Grade:
    if dip.score >= CLEAR_DIP:
        return Grade.CLEAR
    if dip.score >= _SOME_DIP and (dip.sag >= _SAG or dip.distance >= _DISTANT):
        return Grade.LIKELY
    return Grade.SLIGHT if dip.distance >= _DISTINCT else Grade.NONE
