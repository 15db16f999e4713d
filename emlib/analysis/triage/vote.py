"""Choosing the partition by agreement, among those whose borders show a dip on unseen rows."""

from collections.abc import Callable, Sequence
from itertools import groupby, islice

import numpy as np

from emlib.analysis.groups.apartness import Grade
from emlib.analysis.groups.membership import FEWEST_ROWS
from emlib.analysis.settings.chosen import MAX_K
from emlib.analysis.triage.candidates import Candidate, Mixtures
from emlib.analysis.triage.curves import Curves
from emlib.analysis.triage.voters import CLOSE, SAME, Voters, agreements, k_means
from emlib.fitting import progress
from emlib.models.rows import Array

WELL_AGREED = 0.7  # about what two methods share when they differ only at the borders
_LEAST_AGREEMENT = 0.35  # a split that fewer methods find is one of many, even with a hint of a dip
_TRIES = 4  # different partitions tested at each count; more would find dips by chance
_ROUND = 10  # counts are tried so many at a time, since few tables need the larger ones
_MISFIT = 1.0  # in BIC per row; bells lose less on skewed lumps, and more on curves
_WORTH = {Grade.CLEAR: 1.0, Grade.LIKELY: CLOSE, Grade.SLIGHT: 1 / 2}


class Vote:
    """`views` are the same rows as the `mixtures` have, for the methods other than EM."""

    def __init__(self, views: Sequence[Array], mixtures: Sequence[Mixtures], seed: int) -> None:
        self._voters, self.mixtures, self._seed = list(map(Voters, views)), mixtures, seed
        self._whitened = views[-1] / views[-1].std(axis=0)
        self._curves = {m: Curves(m, p) for m in mixtures if (p := m.points.on_a_map) is not None}
        self.distinct = len(np.unique(views[0].round(9), axis=0))
        self.candidates: list[Candidate] = []
        self.most_k = 1
        self._votes: dict[int, list[Array]] = {}
        for each in mixtures:
            self.candidates += each.fitted(each.models[0], [np.zeros(len(views[0]), int)])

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
            wanted += [self.best_bic(each).k for each in self._curves]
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
            each.agreement = _mean_agreement(each, votes)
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
        rivals = [c for c in self.candidates if len(c.groups) == len(winner.groups)]
        alike = [each for each in rivals if not each.joined and _sorts_alike(each, winner)]
        alike = [each for each in alike if self.grade(each) >= self.grade(winner)]
        if not alike:
            return winner
        clearest = max(alike, key=lambda each: each.border.dip.distance if each.border else 0)
        best = min((c for c in alike if c.mixtures is clearest.mixtures), key=lambda c: c.bic)
        best.agreement = max(best.agreement, winner.agreement)
        return best

    def supports(self, candidate: Candidate) -> bool:
        """A dip that is less than clear needs some agreement, and a better BIC than one lump."""
        own = [each for each in self.candidates if each.mixtures is candidate.mixtures]
        if self._misses_the_shape(candidate):
            return False
        if self.grade(candidate) in (Grade.NONE, Grade.CLEAR):
            return self.grade(candidate) == Grade.CLEAR
        pays = any(each.bic < own[0].bic for each in own if 1 < each.k <= candidate.k)
        return pays and candidate.agreement >= _LEAST_AGREEMENT

    def grade(self, candidate: Candidate) -> Grade:
        """That of its weakest border."""
        if candidate.border is None:
            candidate.border = candidate.apartness.weakest_border(candidate.groups)
        return candidate.border.grade

    def best_bic(self, mixtures: Mixtures) -> Candidate:
        own = (each for each in self.candidates if each.mixtures is mixtures)
        return min(own, key=lambda each: each.bic)

    @property
    def most_pieces(self) -> int:
        """How many groups empty space alone shows."""
        return max((int(curves.pieces.max()) + 1 for curves in self._curves.values()), default=1)

    def _misses_the_shape(self, candidate: Candidate) -> bool:
        """A fit that cuts across curves finds dips of its own making."""
        if candidate.mixtures not in self._curves or candidate.vouched:
            return False
        lost = candidate.bic - self.best_bic(candidate.mixtures).bic
        loose = lost / len(self._whitened) / _MISFIT
        doubtful = loose > 1 / 4 and candidate.agreement < CLOSE
        return loose > 1 or (doubtful and self._curves[candidate.mixtures].spanned(candidate))

    def _weigh_best_fits(self) -> None:
        """The fit with the best BIC can see what the vote does not.

        A skewed group takes several of its components. And long groups side by side show only
        in whitened axes, so only the voters there are asked about them.
        """
        for best in list(map(self.best_bic, self.mixtures)):
            groups, border = best.apartness.joined()
            if border is None or (groups != best.groups and best.mixtures in self._curves):
                continue
            if groups != best.groups:
                best = Candidate(best.mixtures, best.run, joined=groups, border=border)
                best.agreement = _mean_agreement(best, self._votes[len(groups)])
                self.candidates.append(best)
            if best.agreement < WELL_AGREED and self.grade(best) == Grade.CLEAR:
                rng = np.random.default_rng(self._seed)
                (votes,) = Voters(self._whitened).partitions([len(groups)], rng)
                best.agreement = max(best.agreement, _mean_agreement(best, votes))

    def _trace_curves(self) -> None:
        for mixtures, curves in self._curves.items():
            if not 1 < (count := int(curves.pieces.max()) + 1) <= MAX_K:
                continue
            own = [c for c in self.candidates if c.mixtures is mixtures and len(c.groups) == count]
            alike = agreements([curves.pieces], [c.labels for c in own])[0] if own else np.zeros(1)
            found = own[alike.argmax()] if alike.max() > SAME else curves.traced()
            curves.vouch_for(found)
            if found.joined:
                self.candidates.append(found)


def _sorts_alike(candidate: Candidate, other: Candidate) -> bool:
    """But for the rows that it sets aside as strays."""
    kept = candidate.labels < len(candidate.groups)
    return bool(agreements([candidate.labels[kept]], [other.labels[kept]])[0, 0] > SAME)


def _mean_agreement(candidate: Candidate, votes: list[Array]) -> float:
    return float(agreements([candidate.labels], votes).mean().clip(0, 1))


def _score(candidate: Candidate) -> float:
    """A clear split is not given up for a doubtful one that is only as good."""
    assert candidate.border
    return candidate.agreed_information * _WORTH[candidate.border.grade]
