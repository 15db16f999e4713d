"""From components to a tree of groups: join those that the rows least show to be apart."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from math import inf

from emlib.analysis.groups.apartness import CLEAR_DIP, Border, Borders, Dips, Grade
from emlib.analysis.groups.evidence import Evidence
from emlib.analysis.groups.layout import TOUCHING, Group, Layout, fewest_in_a_group
from emlib.fitting import progress

Pair = tuple[Group, Group]


@dataclass(frozen=True, eq=False)
class Cut:
    """One level of a tree. `joins` lead here from single components, in their order."""

    groups: tuple[Group, ...]
    strays: Group  # components that are in no group
    joins: tuple[Pair, ...]
    weakest: Border | None  # the border that goes next; None for one group

    @property
    def grade(self) -> Grade:
        return self.weakest.grade if self.weakest else Grade.NONE

    @property
    def is_deep(self) -> bool:
        """Whether its borders would be clear, if they were the only ones looked at."""
        deep = self.weakest is not None and self.weakest.dip.score >= CLEAR_DIP
        return deep or self.grade == Grade.CLEAR


@dataclass(frozen=True, eq=False)
class Tree:
    cuts: tuple[Cut, ...]  # the finest first, and one group last
    enough: Grade = Grade.LIKELY  # for a level to be recommended
    most: float = inf  # a level with more groups must also be deep

    @property
    def has_clear_groups(self) -> bool:
        return any(cut.grade == Grade.CLEAR for cut in self.cuts)

    @property
    def recommended(self) -> Cut:
        """The finest level whose groups are all apart enough, or else the one group."""
        apart = (cut for cut in self.cuts if cut.grade >= self.enough)
        return next((c for c in apart if len(c.groups) <= self.most or c.is_deep), self.cuts[-1])


def tree_of(evidence: Evidence) -> Tree:
    everything = tuple(range(evidence.fit.k))
    if len(everything) == 1:
        return Tree((Cut((everything,), (), (), None),))
    layout = Layout(evidence)
    dips = Dips(evidence)
    groups, joins = _large_enough(layout)
    strays = tuple(sorted(set(everything).difference(*groups)))
    cuts = []
    while len(groups) > 1:
        progress.report(1 - len(groups) / len(everything), "Looking for gaps")
        pairs = _neighboring(groups, layout)
        border = cache(Borders(evidence, layout, dips, len(groups)).between)
        pair = next((p for p in pairs if not border(*p).grade), None)
        pair = pair or min(pairs, key=lambda p: border(*p).grade)
        cuts.append(Cut(tuple(groups), strays, tuple(joins), border(*pair)))
        groups, joins = _joined(groups, pair), [*joins, pair]
    for stray in strays if groups else ():
        joins.append((groups[0], (stray,)))
        groups = _joined(groups, joins[-1])
    return Tree((*cuts, Cut((everything,), (), tuple(joins), None)))


def _large_enough(layout: Layout) -> tuple[list[Group], list[Pair]]:
    """Too small a component joins one that it touches. Failing that, it holds strays."""
    background = layout.background()
    groups: list[Group] = [(c,) for c in range(len(layout.sizes)) if c not in background]
    joins, fewest = [], fewest_in_a_group(layout.sizes.sum())
    while len(groups) > 1 and layout.size(small := min(groups, key=layout.size)) < fewest:
        groups.remove(small)
        nearest = max(groups, key=lambda group: layout.closeness(small, group))
        if layout.overlap(small, nearest) >= TOUCHING or layout.in_contact(small, nearest):
            joins.append((nearest, small))
            groups = _joined(groups, joins[-1])
    return groups, joins


def _neighboring(groups: list[Group], layout: Layout) -> list[Pair]:
    """Pairs that touch, and each group with its nearest; the closest first.

    Few rows cannot show a dip even between distant sides, so those are not asked.
    """
    pairs, seen = [], set[Group]()
    for pair in sorted(combinations(groups, 2), key=lambda pair: -layout.closeness(*pair)):
        if layout.closeness(*pair) >= TOUCHING / 10 or not seen.issuperset(pair):
            pairs.append(pair)
        seen.update(pair)
    return pairs


def _joined(groups: list[Group], pair: Pair) -> list[Group]:
    return sorted([*(g for g in groups if g not in pair), tuple(sorted(pair[0] + pair[1]))])
