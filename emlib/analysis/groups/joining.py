"""From components to groups: join those that the data does not show to be apart."""

from functools import cache
from itertools import combinations, product

from emlib.analysis.groups.dependence import dependence_score
from emlib.analysis.groups.evidence import Evidence
from emlib.analysis.groups.valleys import valley_score

CLEAR, FAINT = 2.8, 2.2  # scores; docs/choosing-k.md says how they were set
_DEPENDENCE_MARGIN = 1.0  # a valley must pass two tests at once, and dependence only one
_MOST_CLASS_OVERLAP = 0.25  # classes that overlap more are at best faintly apart
_CORE = 1 / 3  # of the rows in a group's largest component

Group = tuple[int, ...]


def uses_valleys(evidence: Evidence) -> bool:
    return evidence.scale.n_numeric > 0 and evidence.fit.model.support.most_count != 1


def find_groups(evidence: Evidence) -> tuple[str, tuple[Group, ...]]:
    """The finding, and the components in each group."""
    k = evidence.fit.k

    def overlap(one: Group, other: Group) -> float:
        """The part of the smaller side's rows that could as well be the other's."""
        smaller = min(evidence.confusion[list(side)].sum() for side in (one, other))
        return float(evidence.confusion[list(one)][:, list(other)].sum() / max(smaller, 1e-300))

    def core(group: Group) -> list[int]:
        """Small components are often strays, which would blur where the group lies."""
        sizes = evidence.confusion.sum(axis=1)
        return [index for index in group if sizes[index] >= _CORE * sizes[list(group)].max()]

    @cache
    def valley(one: Group, other: Group) -> float:
        return valley_score(evidence, core(one), core(other)) if uses_valleys(evidence) else 0.0

    @cache
    def dependence(one: Group, other: Group) -> float:
        if uses_valleys(evidence) and not evidence.scale.levels:
            return 0.0
        score = dependence_score(evidence, list(one), list(other)) - _DEPENDENCE_MARGIN
        return min(score, FAINT) if overlap(one, other) > _MOST_CLASS_OVERLAP else score

    def apart(one: Group, other: Group, threshold: float) -> bool:
        if valley(one, other) >= threshold or dependence(one, other) >= threshold:
            return True
        # No straight line parts a ring from its center, but one parts each piece from each.
        pieces = sorted(product(one, other), key=lambda pair: -evidence.confusion[pair])
        return all(valley((min(pair),), (max(pair),)) >= CLEAR for pair in pieces)

    for finding, threshold in (("groups", CLEAR), ("weak", FAINT)):
        groups: list[Group] = [(index,) for index in range(k)]
        while True:
            closest_first = sorted(combinations(groups, 2), key=lambda pair: -overlap(*pair))
            joined = next((pair for pair in closest_first if not apart(*pair, threshold)), None)
            if joined is None:
                break
            rest = [group for group in groups if group not in joined]
            groups = sorted([*rest, tuple(sorted(joined[0] + joined[1]))])
        if len(groups) > 1:
            return finding, tuple(groups)
    return "none", (tuple(range(k)),)
