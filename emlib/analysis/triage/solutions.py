"""The counts of groups on offer. They all rest on one preparation."""

from dataclasses import dataclass, field
from typing import Any, Literal

from emlib.analysis.groups.apartness import Border, Grade
from emlib.analysis.groups.membership import Group, Pair
from emlib.analysis.triage.candidates import Candidate, Mixtures
from emlib.analysis.triage.vote import Vote
from emlib.analysis.triage.voters import AGREED, CLOSE
from emlib.models.contract import Model
from emlib.models.params import Params

Support = Literal["clear", "overlapping", "not supported"]


@dataclass(frozen=True, eq=False)
class Solution:
    """A mixture, and its components sorted into groups. Components are indexed from 0."""

    support: Support
    groups: tuple[Group, ...]
    agreement: float  # the mean adjusted Rand index with the other partitions of this count
    by_few: bool = field(repr=False)  # only the methods that can see such groups were asked
    border: Border | None = field(repr=False)  # the least clear one; None for one group
    model: Model[Any] = field(repr=False)
    params: Params = field(repr=False)
    start: Params = field(repr=False)  # where EM began
    iterations: int = field(repr=False)  # that it took from there
    stability: tuple[float, ...] = ()  # each group's mean Jaccard index, where it was measured

    @property
    def count(self) -> int:
        return len(self.groups)

    @property
    def strays(self) -> Group:
        """The components that are in no group."""
        return tuple(at for at in range(len(self.params.weights)) if self.group_of(at) < 0)

    @property
    def joins(self) -> tuple[Pair, ...]:
        """The steps from single components to these groups."""
        return tuple((g[:at], g[at : at + 1]) for g in self.groups for at in range(1, len(g)))

    def group_of(self, component: int) -> int:
        """−1 for a component of strays."""
        return next((at for at, group in enumerate(self.groups) if component in group), -1)


def solution_of(candidate: Candidate, support: Support, groups: tuple[Group, ...]) -> Solution:
    """The largest group comes first."""
    run, sizes = candidate.run, candidate.apartness.sizes
    groups = tuple(sorted(groups, key=lambda group: -sizes[list(group)].sum()))
    agreement, border = (candidate.agreement, candidate.border) if groups[1:] else (1.0, None)
    mixture = run.problem.model, run.last.params, run.start, run.n_iter
    return Solution(support, groups, agreement, candidate.by_few, border, *mixture)


def supported_solution(candidate: Candidate, independent: bool) -> Solution:
    """Clear takes a clear dip, agreement, and rows that are separate cases."""
    dips = candidate.border is not None and candidate.border.grade == Grade.CLEAR
    clear = dips and candidate.agreement >= AGREED and independent
    return solution_of(candidate, "clear" if clear else "overlapping", candidate.groups)


def best_supported(vote: Vote, mixtures: Mixtures, count: int) -> Candidate | None:
    """Among those that are nearly the best agreed at this count."""
    own = [c for c in vote.candidates_of(mixtures) if len(c.groups) == count]
    own.sort(key=lambda each: -each.agreement)
    near = (c for c in own if c.border or c.agreement >= CLOSE * own[0].agreement)
    return next(
        (c for c in near if (c.border or not c.apartness.blurred) and vote.supports(c)), None
    )


def segments(candidates: list[Candidate], mixtures: Mixtures, count: int) -> Candidate | None:
    """The best agreed fit that puts some rows in each of just so many components."""
    own = [c for c in candidates if c.mixtures is mixtures and c.k == count and not c.joined]
    filled = [each for each in own if each.apartness.sizes.all()]
    return max(filled, key=lambda each: (len(each.groups), each.agreement), default=None)


def unsupported_solution(candidate: Candidate) -> Solution:
    each_alone = tuple((component,) for component in range(candidate.k))
    if candidate.groups != each_alone:
        candidate = Candidate(candidate.mixtures, candidate.run, candidate.agreement)
    return solution_of(candidate, "not supported", each_alone)
