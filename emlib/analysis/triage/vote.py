"""Choosing the partition by agreement, among those whose borders show a dip on unseen rows."""

from collections.abc import Callable, Sequence
from itertools import groupby, islice

import numpy as np

from emlib.analysis.groups.apartness import Grade
from emlib.analysis.groups.membership import FEWEST_ROWS
from emlib.analysis.groups.neighbors import NeighborGraph
from emlib.analysis.settings.chosen import MAX_K
from emlib.analysis.triage.candidates import Candidate, Mixtures
from emlib.analysis.triage.curves import cuts, traced, vouch_for
from emlib.analysis.triage.voters import AGREED, CLOSE, SAME, Voters, agreements, k_means
from emlib.fitting import progress
from emlib.models.rows import Array

WELL_AGREED = 0.7  # about what two methods share when they differ only at the borders
_LEAST_AGREEMENT = 0.35  # a split that fewer methods find is one of many, even with a hint of a dip
_NO_AGREEMENT = _LEAST_AGREEMENT / 3  # below this, hardly one other method finds the split
_TRIES = 4  # different partitions tested at each count; more would find dips by chance
_ROUND = 10  # counts are tried so many at a time, since few tables need the larger ones
_MISFIT = 1.0  # in BIC per row; bells lose less on skewed lumps, and more on curves
# A slight dip turns up by chance among many counts, so it must promise far more than a clear one.
_WORTH = {Grade.CLEAR: 1.0, Grade.LIKELY: CLOSE, Grade.SLIGHT: 1 / 3}


class Vote:
    """`views` are the same rows as the `mixtures` have, for the methods other than EM."""

    def __init__(self, views: Sequence[Array], mixtures: Sequence[Mixtures], seed: int) -> None:
        self._voters, self.mixtures, self._seed = list(map(Voters, views)), mixtures, seed
        self._whitened = views[-1] / views[-1].std(axis=0)
        self.distinct = len(np.unique(views[0].round(9), axis=0))
        self.candidates: list[Candidate] = []
        self.most_k = 1
        self._votes: dict[int, list[Array]] = {}
        for each in mixtures:
            self.candidates += each.fitted(each.models[0], [np.zeros(len(views[0]), int)])

    @property
    def _graphs(self) -> dict[Mixtures, NeighborGraph]:
        return {each: each.points.graph for each in self.mixtures if each.points.graph}

    def hold(self, stop_asked: Callable[[], bool]) -> bool:
        """Try larger counts while they may win. It gives whether it got to the end."""
        limit = min(MAX_K, self.distinct - 1, max(len(self._whitened) // FEWEST_ROWS, 2))
        for first in range(1, limit, _ROUND):
            if stop_asked():
                return False
            ks = range(first + 1, min(first + _ROUND, limit) + 1)
            with progress.stage(first / (first + 5), (first + _ROUND) / (first + _ROUND + 5)):
                self.candidates += self.candidates_at(ks)
            self.most_k = ks[-1]
            wanted = [len(each.groups) for each in self.leaders()[:1]]
            wanted += [self.best_bic(each).k for each in self._graphs]
            if max(wanted, default=0) < CLOSE * (self.most_k - 1):
                break
        self._weigh_best_fits()
        self._trace_curves()
        return True

    def candidates_at(self, ks: Sequence[int]) -> list[Candidate]:
        """Each model starts from the most central partition, and from one in whitened axes.

        Long groups that lie side by side show only in those.
        """
        rng, by_view = np.random.default_rng(self._seed), []
        for at, voters in enumerate(self._voters):
            progress.report(at / len(self._voters) / 2, "Looking in several ways")
            by_view.append(voters.partitions(ks, rng))
        votes = [[labels for view in by_view for labels in view[at]] for at in range(len(ks))]
        self._votes |= dict(zip(ks, votes, strict=True))
        starts = []
        for k, own in zip(ks, votes, strict=True):
            central = own[agreements(own, own).sum(axis=1).round(9).argmax()]
            starts += [central, k_means(self._whitened, k, own[-1], rng)]
        fitted = []
        for at, mixtures in enumerate(self.mixtures):
            progress.report((1 + at / len(self.mixtures)) / 2, "Fitting mixtures")
            fitted += [mixtures.fitted(model, starts) for model in mixtures.models]
        found = []
        for at, own in enumerate(votes):
            rivals = [each for several in fitted for each in several[2 * at : 2 * at + 2]]
            labels = [each.apartness.labels for each in rivals]
            # A model's two runs share its one vote, and no run votes for itself.
            total = (
                agreements(labels, own).sum(axis=1) + (agreements(labels, labels).sum(1) - 1) / 2
            )
            for each, mean in zip(rivals, total / (len(own) + (len(rivals) - 1) / 2), strict=True):
                each.agreement = float(np.clip(mean, 0, 1).round(9))
            found += rivals
            if not any(each.k == ks[at] and each.apartness.sizes.all() for each in rivals):
                found += self._unmoved(own, ks[at], starts[2 * at])
        return found

    def _unmoved(self, votes: list[Array], k: int, start: Array) -> list[Candidate]:
        """Where EM empties a component, the start itself still cuts the rows into k segments."""
        found = [each.fitted(each.models[0], [start], 0)[0] for each in self.mixtures]
        for each in found:
            each.agreement = each.agreement_with(votes)
        return found

    def leaders(self) -> list[Candidate]:
        """The winner, and then any that come close. There are none if no split shows a dip."""
        ranked = sorted(self.candidates, key=lambda each: -each.agreed_information)
        passed: list[Candidate] = []
        tried: dict[int, list[Array]] = {}
        for candidate in ranked:
            if passed and candidate.agreed_information < CLOSE * max(map(_score, passed)):
                break
            if len(candidate.groups) < 2 or (candidate.apartness.blurred and not candidate.joined):
                continue
            before = tried.setdefault(len(candidate.groups), [])
            alike = before and agreements([candidate.labels], before).max() > SAME
            if (alike or len(before) >= _TRIES) and not (candidate.joined or candidate.vouched):
                continue
            before.append(candidate.labels)
            progress.report(1, "Looking for dips")
            if self.supports(candidate):
                passed.append(candidate)
        passed.sort(key=lambda each: -_score(each))
        close = [each for each in passed if _score(each) >= CLOSE * _score(passed[0])]
        return [self._split_further(close[0]), *close] if close else []

    def _split_further(self, winner: Candidate) -> Candidate:
        """A clear dip within a group still splits it, if the methods agree well on where."""
        finer = [c for c in self.candidates if len(c.groups) > len(winner.groups)]
        finer.sort(key=lambda each: (-len(each.groups), -each.agreement))
        best = (
            each for _, own in groupby(finer, lambda c: len(c.groups)) for each in islice(own, 2)
        )
        agreed = (c for c in best if c.agreement >= WELL_AGREED and not c.apartness.blurred)
        return next(
            (each for each in agreed if self.grade(each) == Grade.CLEAR and self.supports(each)),
            winner,
        )

    def best_version(self, winner: Candidate) -> Candidate:
        """Of the fits that sort the rows as it does: in the clearest preparation, the best BIC."""
        labels = winner.labels
        rivals = [c for c in self.candidates if len(c.groups) == len(winner.groups)]
        alike = [each for each in rivals if not each.joined and _sorts_alike(each, labels)]
        alike = [each for each in alike if each.agreement >= CLOSE * winner.agreement]
        alike = [each for each in alike if self.grade(each) >= self.grade(winner)]
        if not alike:
            return winner
        clearest = max(alike, key=lambda each: each.border.dip.distance if each.border else 0)
        return min((c for c in alike if c.mixtures is clearest.mixtures), key=lambda c: c.bic)

    def supports(self, candidate: Candidate) -> bool:
        """The less clear its dips, the more agreement it needs, or else a better BIC as well."""
        if self._misses_the_shape(candidate) or not (grade := self.grade(candidate)):
            return False
        if grade == Grade.CLEAR:
            # Any two categories that follow each other part the rows, as does a chance gap.
            on_a_line = candidate.border is not None and candidate.border.sign == "dip"
            return on_a_line or candidate.agreement >= _NO_AGREEMENT
        if grade == Grade.LIKELY and candidate.agreement >= AGREED:
            return True
        own = self.candidates_of(candidate.mixtures)
        pays = any(each.bic < own[0].bic for each in own if 1 < each.k <= candidate.k)
        return pays and candidate.agreement >= _LEAST_AGREEMENT

    def grade(self, candidate: Candidate) -> Grade:
        """That of its weakest border."""
        if candidate.border is None:
            candidate.border = candidate.apartness.weakest_border(candidate.groups)
        return candidate.border.grade

    def best_bic(self, mixtures: Mixtures) -> Candidate:
        return min(self.candidates_of(mixtures), key=lambda each: each.bic)

    def candidates_of(self, mixtures: Mixtures) -> list[Candidate]:
        return [each for each in self.candidates if each.mixtures is mixtures]

    @property
    def most_pieces(self) -> int:
        """How many groups the neighbor graph alone shows."""
        return max((int(graph.pieces.max()) + 1 for graph in self._graphs.values()), default=1)

    def _misses_the_shape(self, candidate: Candidate) -> bool:
        """Bells that fit the rows badly find dips of their own making, at the bends of a curve.

        Less misfit is allowed if the methods disagree, and less again if a group spans a gap.
        """
        graph = candidate.mixtures.points.graph
        if not graph or candidate.joined or not cuts(candidate.labels, graph.pieces):
            return False
        own = self.candidates_of(candidate.mixtures)
        lost = min(c.bic for c in own if c.k <= candidate.k) - min(c.bic for c in own)
        doubts = sum([candidate.agreement < CLOSE, cuts(graph.pieces, candidate.labels)])
        return bool(lost / len(graph.pieces) > _MISFIT / 2**doubts)

    def _weigh_best_fits(self) -> None:
        """The fit with the best BIC can see what the vote does not.

        A skewed group takes several of its components. And long groups side by side show only
        in whitened axes, so only the voters there are asked about them.
        """
        for best in list(map(self.best_bic, self.mixtures)):
            if not best.mixtures.points.graph:
                groups, border = best.apartness.joined()
                if border and groups != best.groups:
                    best = Candidate(best.mixtures, best.run, joined=groups, border=border)
                    best.agreement = best.agreement_with(self._votes[len(groups)])
                    self.candidates.append(best)
            if best.groups[1:] and best.agreement < WELL_AGREED and self.grade(best) == Grade.CLEAR:
                rng = np.random.default_rng(self._seed)
                best.ask_only(Voters(self._whitened).partitions([len(best.groups)], rng)[0])

    def _trace_curves(self) -> None:
        """The graph's pieces stand as a candidate, with one component each if that will do."""
        for mixtures, graph in self._graphs.items():
            if not 1 < (count := int(graph.pieces.max()) + 1) <= MAX_K:
                continue
            own = [c for c in self.candidates_of(mixtures) if len(c.groups) == count]
            alike = [each for each in own if _sorts_alike(each, graph.pieces)]
            found = min(alike, key=lambda each: each.bic) if alike else traced(mixtures, graph)
            vouch_for(found, graph)
            if not alike:
                self.candidates.append(found)


def _sorts_alike(candidate: Candidate, labels: Array) -> bool:
    """But for the rows that it sets aside as strays."""
    kept = candidate.labels < len(candidate.groups)
    return bool(agreements([candidate.labels[kept]], [labels[kept]])[0, 0] > SAME)


def _score(candidate: Candidate) -> float:
    """A clear split is not given up for a doubtful one that is only as good."""
    assert candidate.border
    return candidate.agreed_information * _WORTH[candidate.border.grade]
