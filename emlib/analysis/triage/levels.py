"""The counts of groups on offer, and the one that is recommended."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from emlib.analysis.groups.apartness import Border, Grade
from emlib.analysis.groups.evidence import Evidence
from emlib.analysis.groups.joining import Cut, Pair, Tree, tree_of
from emlib.analysis.groups.layout import Group
from emlib.analysis.groups.membership import grouped
from emlib.analysis.groups.neighbors import follow_curves
from emlib.analysis.groups.stability import resampled_labels, stability
from emlib.analysis.settings.chosen import MAX_K
from emlib.analysis.triage.candidates import Candidates
from emlib.fitting import progress
from emlib.fitting.result import Fit
from emlib.fitting.selection.scores import Candidate
from emlib.models.contract import Model
from emlib.models.params import Params
from emlib.models.rows import Array

Support = Literal["clear", "overlapping", "not supported"]
_SMALL_KS = (2, 3, 4)
_COARSER, _FINER = 4, 3  # levels on offer on each side of the recommended one
_AS_GOOD = 20  # in BIC
_ONE_ISLAND = 0.95  # the part of a group's rows that must lie on it


@dataclass(frozen=True, eq=False)
class Level:
    """A mixture, and its components sorted into groups. Components are indexed from 0.

    The levels of a triage share one mixture as far as its components go.
    """

    support: Support
    groups: tuple[Group, ...]
    strays: Group  # components that are in no group
    joins: tuple[Pair, ...]  # in their order, from single components to these groups
    border: Border | None = field(repr=False)  # the least clear one; None for one group
    model: Model[Any] = field(repr=False)
    params: Params = field(repr=False)
    start: Params = field(repr=False)  # where EM began
    iterations: int = field(repr=False)  # that it took from there
    stability: tuple[float, ...] = ()  # each group's mean Jaccard index, where it was measured

    @property
    def count(self) -> int:
        return len(self.groups)

    def group_of(self, component: int) -> int:
        """−1 for a component of strays."""
        return next((at for at, group in enumerate(self.groups) if component in group), -1)


class Judged:
    """A fit and its tree of joins."""

    def __init__(self, fit: Fit, candidates: Candidates, seed: int) -> None:
        self.evidence = Evidence(fit, candidates.dataset, seed)
        self.fit = fit
        # Among so many fits, one that cuts a lump at a chance ripple is often to be had.
        self.tree: Tree = replace(tree_of(self.evidence), most=candidates.most_needed)

    @property
    def merit(self) -> tuple[int, float]:
        """The most groups that are apart, then the best BIC.

        Clear groups count twice, or one more doubtful split would always win.
        """
        clear = max((len(c.groups) for c in self.tree.cuts if c.grade == Grade.CLEAR), default=1)
        return clear + len(self.tree.recommended.groups), -self.fit.bic

    def cut_at(self, count: int) -> Cut | None:
        return next((cut for cut in self.tree.cuts if len(cut.groups) == count), None)

    def level(self, cut: Cut, has_groups: bool, resampled: Array | None = None) -> Level:
        support: Support = "not supported"
        if len(cut.groups) == 1:
            support = "not supported" if has_groups else "clear"
        elif has_groups and cut.grade:
            support = "clear" if cut.grade == Grade.CLEAR else "overlapping"
        jaccard = () if resampled is None else stability(self.evidence, resampled, cut.groups)
        mixture = self.fit.model, self.fit.params, self.fit.states[0].params, self.fit.n_iter
        parts = cut.groups, cut.strays, cut.joins, cut.weakest
        return Level(support, *parts, *mixture, tuple(map(float, jaccard)))


class Judge:
    """BIC's winner describes the density best, but another fit may show the groups better."""

    def __init__(self, candidates: Candidates, seed: int) -> None:
        self._candidates, self._seed = candidates, seed
        self._judged: dict[Candidate, Judged] = {}
        winner, *rivals = self._contenders()
        for at, candidate in enumerate([winner, *rivals]):
            with progress.stage(at / (1 + len(rivals)), (at + 1) / (1 + len(rivals))):
                self._of(candidate)
        self.best = max(self._judged.values(), key=lambda judged: judged.merit)
        self._trace_islands()
        self.count = len(self.best.tree.recommended.groups)
        judged = (self.best, *self._judged.values())
        self.has_clear_groups = any(each.tree.has_clear_groups for each in judged)

    def levels(self) -> dict[int, Level]:
        """Those on offer, and the rest of the tree."""
        has_groups, best = self.count > 1, self.best
        with progress.stage(0, 0.7):
            resampled = resampled_labels(best.evidence) if has_groups else None
        levels = {len(c.groups): best.level(c, has_groups, resampled) for c in best.tree.cuts}
        for count in range(self.count + 1, min(self.count + _FINER, MAX_K) + 1):
            progress.report(0.7 + 0.3 * (count - self.count - 1) / _FINER, "Trying finer splits")
            in_tree = best.cut_at(count)
            kept = has_groups and in_tree and (in_tree.grade or self._curved)
            if not kept and (level := self.split_into(count)):
                levels[count] = level
        return dict(sorted(levels.items()))

    def split_into(self, count: int) -> Level | None:
        """The best fit with just so many components, each a group."""
        if (candidate := self._candidates.best_split(count, tiling=self.count == 1)) is None:
            return None
        with progress.quiet():
            judged = self._of(candidate)
        apart = Cut(tuple((index,) for index in range(count)), (), (), None)
        level = judged.level(judged.cut_at(count) or apart, self.count > 1)
        # A fit that lost to the recommended one cannot vouch for more than it.
        return replace(level, support="overlapping") if level.support == "clear" else level

    @property
    def _curved(self) -> bool:
        """Whether a few round components would cut across the groups."""
        curves = follow_curves(self._candidates.dataset.scale)
        return curves and self.best.fit.k >= self.count + _FINER

    def _contenders(self) -> list[Candidate]:
        candidates = self._candidates
        winner, scale = candidates.ranking[0], candidates.dataset.scale
        one = min((each.bic for each in candidates.ranking if each.k == 1), default=np.inf)
        # Where groups can be curved, a fit that misses their shape finds dips that are its own.
        limit = min(one, winner.bic + _AS_GOOD) if follow_curves(scale) else one
        rivals = [candidates.best_shared(), *map(candidates.best_paying, _SMALL_KS)]
        return list(dict.fromkeys([winner, *(r for r in rivals if r and r.bic < limit)]))

    def _of(self, candidate: Candidate) -> Judged:
        if candidate not in self._judged:
            fit = self._candidates.fit_of(candidate)
            self._judged[candidate] = Judged(fit, self._candidates, self._seed)
        return self._judged[candidate]

    def _trace_islands(self) -> None:
        """BIC can settle on components that reach across a gap, as between the arms of a spiral."""
        evidence, scale = self.best.evidence, self._candidates.dataset.scale
        if not follow_curves(scale):
            return
        islands = evidence.neighbors.islands
        labels, _ = grouped(evidence.shares.T, self.best.tree.recommended.groups)
        spans = any(
            np.bincount(own := islands[labels == group]).max() < _ONE_ISLAND * len(own)
            for group in np.unique(labels[labels >= 0])
        )
        if spans and islands.max() < MAX_K:
            with progress.stage(1, 1):
                fit = self._candidates.tracing(evidence, islands)
                traced = Judged(fit, self._candidates, self._seed)
            # So many small components leave some lucky dip between them.
            traced.tree = replace(traced.tree, enough=Grade.CLEAR)
            if traced.merit[0] >= self.best.merit[0]:
                self.best = traced


def on_offer(levels: dict[int, Level], recommended: int) -> tuple[int, ...]:
    near = range(recommended - _COARSER, recommended + _FINER + 1)
    return tuple(count for count in levels if count == recommended or (count > 1 and count in near))
