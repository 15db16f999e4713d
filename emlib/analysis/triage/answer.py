"""The slow part of a triage. Its answer holds no table, and is small enough to send and keep."""

from dataclasses import dataclass, field, replace
from typing import Literal

from emlib.analysis.groups.membership import FEWEST_ROWS
from emlib.analysis.groups.stability import stability
from emlib.analysis.settings.chosen import MAX_K, Grouping, Settings
from emlib.analysis.triage import solutions as choose
from emlib.analysis.triage.candidates import Candidate, Mixtures
from emlib.analysis.triage.preparations import Preparations
from emlib.analysis.triage.recipe import PreparedSample, Recipe
from emlib.analysis.triage.sample import Sample
from emlib.analysis.triage.solutions import Solution
from emlib.analysis.triage.vote import Vote
from emlib.data.rows.patterns import why_dependent
from emlib.data.table import Table
from emlib.fitting import progress
from emlib.fitting.encoding import Encoding
from emlib.fitting.threads import single_threaded_blas
from emlib.models.errors import InputError
from emlib.models.rows import Array

Finding = Literal["groups", "weak", "none", "undecided"]
ENOUGH_ROWS = 2 * FEWEST_ROWS  # for two groups of the least size
_NEAR = 3  # counts on offer on each side of the recommended one


@dataclass(frozen=True, eq=False)
class Answer:
    finding: Finding
    recommended: int
    segments: int  # the count to show: the recommended one, or with no groups the best agreed cut
    rival: int | None  # another count that is nearly as good as the recommended one
    offered: tuple[int, ...]  # counts, the recommended one among them
    solutions: dict[int, Solution] = field(repr=False)  # by count; it has more than are offered
    at_limit: bool  # there may be more groups than a search can hold
    stopped: bool  # the search ended early, so there may be more as well
    dependent: str  # why the rows are not separate cases, if they are not
    settings: Settings = field(repr=False)  # from `triage_settings`
    seed: int = field(repr=False)
    recipe: Recipe = field(repr=False)
    encoding: Encoding = field(repr=False)
    bics: dict[int, float] = field(repr=False)  # the best for each number of components
    searched: list[PreparedSample] = field(repr=False)  # the chosen preparation first
    views: list[Array] = field(repr=False)

    @property
    def sample(self) -> Sample:
        return self.searched[0].sample

    def solution(self, count: int) -> Solution:
        """One that the search did not reach is fitted now."""
        if count not in self.solutions and 1 <= count <= MAX_K:
            with single_threaded_blas(), progress.quiet():
                mixtures = [Mixtures(each, self.seed) for each in self.searched]
                vote = Vote(self.views, mixtures, self.seed)
                fits = vote.candidates_at([count]) if count < vote.distinct else []
                if found := choose.segments(fits, mixtures[0], count):
                    self.solutions[count] = choose.unsupported_solution(found)
        if count not in self.solutions:
            raise InputError(
                f"These rows cannot be cut into {count} groups. "
                f"Choose from {', '.join(map(str, self.offered))}."
            )
        return self.solutions[count]


def triage_settings(settings: Settings) -> Settings:
    """Only what an answer depends on. No algorithm, prior or seed of another page is among it."""
    undone = Grouping(undo=settings.grouping.undo)
    return Settings(settings.source, settings.preparation, grouping=undone).without("standardize")


def find_groups(
    table: Table, settings: Settings, seed: int = 0, weights: Array | None = None
) -> Answer:
    """`weights` has one for each row of the table, in place of a column of weights."""
    settings, dependent = triage_settings(settings), why_dependent(table)
    with single_threaded_blas(), progress.noting_stop() as stop_asked:
        progress.report(0, "Preparing the columns")
        preparations = Preparations(table, settings, weights, seed)
        views = preparations.views()
        vote = Vote(views, [Mixtures(each, seed) for each in preparations.samples()], seed)
        with progress.stage(0, 0.9):
            stopped = not vote.hold(stop_asked)
            leaders = vote.leaders()
        progress.report(0.9, "Trying other counts")
        shown = vote.best_version(leaders[0]) if leaders else _best_segments(vote)
        solutions = _solutions(vote, shown, bool(leaders), not dependent)
    count, chosen = len(shown.groups) if leaders else 1, shown.mixtures
    finding: Finding = "weak"
    if not leaders:
        finding = "undecided" if stopped or len(views[0]) < ENOUGH_ROWS else "none"
    elif any(solution.support == "clear" for solution in solutions.values()):
        finding = "groups"
    rivals = (len(each.groups) for each in leaders)
    own = sorted(vote.candidates_of(chosen), key=lambda c: -c.bic)
    segments = count if leaders else shown.k if shown.k in solutions else 1
    return Answer(
        finding=finding,
        recommended=count,
        segments=segments,
        rival=next((n for n in rivals if n != count and _is_supported(solutions, n)), None),
        offered=_on_offer(solutions, count),
        solutions=solutions,
        at_limit=count > 1 and max(count + 1, vote.most_pieces) >= MAX_K,
        stopped=stopped,
        dependent=dependent,
        settings=settings,
        seed=seed,
        recipe=chosen.prepared.recipe if leaders else chosen.prepared.recipe.without_limits(),
        encoding=chosen.points.dataset.encoding,
        bics={each.k: each.bic for each in own},
        searched=[each.prepared for each in sorted(vote.mixtures, key=lambda m: m is not chosen)],
        views=views,
    )


def _is_supported(solutions: dict[int, Solution], count: int) -> bool:
    return count in solutions and solutions[count].support != "not supported"


def _best_segments(vote: Vote) -> Candidate:
    """The cut into a few segments that most methods agree on.

    It is made after all the steps that are on offer, but for codes: a long tail or a column of few
    values would give cuts that are easy to find again, and of no use.
    """

    def steps_taken(mixtures: Mixtures) -> tuple[bool, int]:
        taken = {step.name for step in mixtures.prepared.recipe.steps if step.done}
        return "codes" not in taken, len(taken - {"reduce"})

    mixtures = max(vote.mixtures, key=steps_taken)
    cuts = (choose.segments(vote.candidates, mixtures, k) for k in range(2, 2 * _NEAR + 1))
    return max(
        filter(None, cuts),
        key=lambda cut: (len(cut.groups) == cut.k, cut.agreement),
        default=vote.best_bic(mixtures),
    )


def _solutions(
    vote: Vote, shown: Candidate, has_groups: bool, independent: bool
) -> dict[int, Solution]:
    mixtures, whole = shown.mixtures, vote.best_bic(shown.mixtures)
    support: choose.Support = "not supported" if has_groups else "clear"
    solutions = {1: choose.solution_of(whole, support, (tuple(range(whole.k)),))}
    if has_groups:
        solution = choose.supported_solution(shown, independent)
        jaccard = stability(shown.run, solution.groups, mixtures.seed)
        solutions[solution.count] = replace(solution, stability=tuple(jaccard.tolist()))
    for count in sorted(set(range(2, vote.most_k + 1)) - set(solutions)):
        tested = has_groups and count <= len(shown.groups) + _NEAR
        if tested and (found := choose.best_supported(vote, mixtures, count)):
            solutions[count] = choose.supported_solution(found, independent)
        elif found := choose.segments(vote.candidates, mixtures, count):
            if count == len(found.groups) == 2:  # its border shows that there is no dip
                vote.grade(found)
            solutions[count] = choose.unsupported_solution(found)
    return dict(sorted(solutions.items()))


def _on_offer(solutions: dict[int, Solution], recommended: int) -> tuple[int, ...]:
    """Those near the recommended count, and any other that is clear."""
    near = range(max(recommended - _NEAR, 2), max(recommended, _NEAR) + _NEAR + 1)
    return tuple(
        count
        for count, solution in solutions.items()
        if count == recommended or count in near or solution.support == "clear"
    )
