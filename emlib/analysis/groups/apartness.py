"""How well the rows show two sets of components to be apart.

docs/choosing-k.md says how the thresholds were set.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache
from itertools import product
from math import hypot, log, sqrt
from typing import Literal

from emlib.analysis.groups import placing
from emlib.analysis.groups.dependence import dependence_score
from emlib.analysis.groups.evidence import Evidence
from emlib.analysis.groups.layout import Group, Layout
from emlib.analysis.groups.valleys import Dip, dip_of

CLEAR_DIP = 3.0
_SOME_DIP, _POOLED_DIP = 1.0, 5.0
_SAG = 2.3
_SAG_OF_BELLS = 1.6  # an even cloud, which sags by chance, has no tails
_BELL_TAILS = 1.6  # in spreads; a normal's are 2, and those of half an even cloud 1.3
_MOST_BELLS = 4  # more components can tile a long cloud, and lend each other tails
_SAG_IN_A_CHAIN = 4.0  # at a bend, rows pile up toward both ends of the line and fake a dip
_DEPENDENT = 3.8
# Distances, in the sides' own spreads.
_EVEN = 2.7  # between the halves of an even cloud
_DISTINCT, _CLASSES, _DISTANT = 3.2, 4.0, 6.0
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


class Dips:
    """The measurements between any two sides, each made once."""

    def __init__(self, evidence: Evidence) -> None:
        self.in_numbers = cache(lambda *sides: dip_of(placing.by_numbers(evidence, *sides)))
        self.in_votes = cache(lambda *sides: dip_of(placing.by_votes(evidence, *sides)))
        self.dependence = cache(lambda *sides: dependence_score(evidence, *sides))


@dataclass(frozen=True)
class Borders:
    """Those of one level of a tree.

    The fewer of a fit's borders are left, the likelier that they are its luckiest, so the more
    they must show. This is Benjamini and Hochberg's rule, on the scale of a z score.
    """

    evidence: Evidence
    layout: Layout
    dips: Dips
    n_groups: int

    def between(self, one: Group, other: Group) -> Border:
        layout = self.layout
        if layout.across_a_gap(one, other):
            (nearest,) = self._nearest(list(product(one, other)), 1)
            return replace(nearest, grade=Grade.CLEAR, sign="gap")
        if len(one) == len(other) == 1:
            return self._in_chain(self._along_a_line(one, other))
        whole = self._along_a_line(layout.core(one), layout.core(other))
        if layout.follows_curves:
            return self._between_curves(one, other, whole)
        if whole.grade == Grade.CLEAR or not self.evidence.has_numbers:
            return whole
        # No straight line parts a ring from its center, but one parts each piece from each.
        piece = min(self._nearest(list(product(one, other))), key=lambda border: border.grade)
        return piece if piece.grade > max(whole.grade, Grade.SLIGHT) else whole

    def _between_curves(self, one: Group, other: Group, whole: Border) -> Border:
        """A line between two halves of a ring crosses its hole, so a bridge outweighs any dip."""
        bridges = list(map(self._in_chain, self._nearest(self.layout.bridges(one, other))))
        if sound := [bridge for bridge in bridges if bridge.grade < Grade.LIKELY]:
            return replace(sound[0], grade=Grade.NONE)
        if whole.grade == Grade.CLEAR:
            return whole
        pieces = sorted(self._nearest(list(product(one, other))), key=lambda piece: piece.grade)
        best = max(whole, pieces[(len(pieces) - 1) // 2], key=lambda border: border.grade)
        # Two curves face each other in several places, and the dips there add up.
        pooled = hypot(*(piece.dip.score for piece in pieces))
        if best.grade == Grade.LIKELY and min(len(one), len(other)) > 1 and pooled >= _POOLED_DIP:
            return replace(best, grade=Grade.CLEAR)
        chained = any(self.layout.in_a_chain(*each.one, *each.other) for each in bridges)
        doubtful = chained and best.grade == Grade.LIKELY and best.dip.sag < _SAG_IN_A_CHAIN
        return replace(best, grade=Grade.SLIGHT) if doubtful else best

    def _in_chain(self, border: Border) -> Border:
        if not self.layout.in_a_chain(*border.one, *border.other):
            return border
        clear = border.grade >= Grade.LIKELY and border.dip.sag >= _SAG_IN_A_CHAIN
        return replace(border, grade=Grade.CLEAR if clear else Grade.NONE)

    def _nearest(self, pairs: list[tuple[int, int]], most: int = _NEAREST_PAIRS) -> list[Border]:
        pairs = sorted(pairs, key=lambda pair: -self.layout.closeness(pair[:1], pair[1:]))
        return [self._along_a_line((min(pair),), (max(pair),)) for pair in pairs[:most]]

    def _along_a_line(self, one: Group, other: Group) -> Border:
        found = []
        if self.evidence.has_numbers:
            dip = self.dips.in_numbers(one, other)
            bells = dip.tails >= _BELL_TAILS and self.evidence.fit.k <= _MOST_BELLS
            sag = _SAG_OF_BELLS if bells else _SAG
            found.append(Border(one, other, self._grade(dip, sag), "dip", dip))
        if self.evidence.has_categories:
            dip = self.dips.in_votes(one, other)
            grade = self._grade(dip, _SAG)
            if grade and self.dips.dependence(one, other) < _DEPENDENT:
                grade = Grade.NONE
            elif grade and dip.distance >= _CLASSES and dip.score >= _SOME_DIP:
                grade = Grade(min(grade + 1, Grade.CLEAR))  # the agreement is evidence too
            found.append(Border(one, other, grade, "agreement", dip))
        return max(found, key=lambda border: border.grade)

    def _grade(self, dip: Dip, sag: float) -> Grade:
        luck = 2 * log((self.evidence.fit.k - 1) / (self.n_groups - 1))
        if dip.score >= sqrt(CLEAR_DIP**2 + luck):
            return Grade.CLEAR
        sags = dip.sag >= sqrt(sag**2 + luck) and dip.distance >= _EVEN
        if dip.score >= CLEAR_DIP or (
            dip.score >= _SOME_DIP and (sags or dip.distance >= _DISTANT)
        ):
            return Grade.LIKELY
        return Grade.SLIGHT if dip.distance >= _DISTINCT else Grade.NONE
