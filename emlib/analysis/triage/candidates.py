"""The search of a triage, and the few of its fits that are worth judging."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import scipy

from emlib.analysis.groups.evidence import Evidence
from emlib.analysis.settings.chosen import MAX_K
from emlib.analysis.triage.sample import Sample
from emlib.fitting import progress
from emlib.fitting.dataset import dataset_for
from emlib.fitting.fit import fit_dataset
from emlib.fitting.result import Fit
from emlib.fitting.selection.models import suitable_models
from emlib.fitting.selection.scores import Candidate, ranked
from emlib.fitting.selection.search import Search
from emlib.fitting.starts.given import Partition
from emlib.models.contract import Model
from emlib.models.gaussian import Gaussian
from emlib.models.rows import Array

_ROUNDS = (range(1, 10), range(10, 17), range(17, 24), range(24, MAX_K + 1))
_STILL_PAYING = 2  # the search goes on while the best K is this close to the largest tried
_LEADING_MODELS = 2  # those that go on
_ROWS_PER_COMPONENT = 3
_STRONG = 6  # a gap in BIC: odds of about 20 to 1
_ROUGH_KS = (1, 2, 3, 5, 8)
_ROWS_PER_PIECE = 12
_TRACING_ITERATIONS = 5  # with more, components drift across the gaps
_MANY_ROWS = 700  # with more, free covariances are affordable, and the slow compromises needless
_SLOW = ("VEI", "EVI", "EVE", "VVE", "EEV", "VEV", "EVV")
_SHARED = ("E", "EII", "EEI", "EEE")


class Candidates:
    """Every structure at K = 1…9, and the leading ones at larger K while that pays."""

    def __init__(self, sample: Sample, seed: int, stop_asked: Callable[[], bool] = bool) -> None:
        self._sample, self._seed, self._stop_asked = sample, seed, stop_asked
        self.stopped = False  # whether the search ended early
        self._found_by: dict[Candidate, Search] = {}
        self._models = suitable_models(sample.rows)
        if len(sample.rows) > _MANY_ROWS:
            self._models = [m for m in self._models if m.structure_name not in _SLOW]
        self.dataset = dataset_for(sample.rows, self._models[0], sample.weights)
        self.most_k = min(self.dataset.distinct_rows(1).n_distinct, MAX_K)
        affordable = min(self.most_k, max(len(sample.rows) // _ROWS_PER_COMPONENT, 2))
        models, done = self._models, 0.0
        for ks in _ROUNDS:
            with progress.stage(done, done := (1 + 2 * done) / 3 if done else 0.7):
                self._search([k for k in ks if k <= affordable], models)
            if self.stopped or affordable <= ks[-1] or self.ranking[0].k < ks[-1] - _STILL_PAYING:
                break
            models = list(dict.fromkeys(each.model for each in self.ranking))[:_LEADING_MODELS]

    @property
    def all(self) -> list[Candidate]:
        return list(self._found_by)

    @property
    def ranking(self) -> list[Candidate]:
        """By BIC. It has at least one."""
        return ranked(self.all, "bic") or next(iter(self._found_by.values())).ranking()

    @property
    def most_needed(self) -> int:
        """The largest K against which BIC has no strong evidence."""
        ranking = self.ranking
        return max(each.k for each in ranking if each.bic <= ranking[0].bic + _STRONG)

    def fit_of(self, candidate: Candidate) -> Fit:
        return self._found_by[candidate].fit_of(candidate)

    def best_paying(self, k: int) -> Candidate | None:
        """The best at k whose structure does no better with fewer components."""
        beaten = set()
        for each in self.ranking:
            if each.k == k and each.model not in beaten:
                return each
            beaten |= {each.model} if each.k < k else set()
        return None

    def best_split(self, k: int, tiling: bool) -> Candidate | None:
        """The best at k that leaves no component without rows. `tiling` prefers even tiles."""
        if k <= self.most_k and not self.stopped and not any(each.k == k for each in self.all):
            with progress.quiet():
                self._search([k], self._models)
        sound = [each for each in self.ranking if each.k == k]
        # A tile with a lone outlier is no sound component, yet serves as a segment.
        spare = [c for c in self.all if c.k == k and c.fitted and c.covariance in _SHARED]
        if tiling:
            sound.sort(key=lambda each: each.covariance not in _SHARED)
        filled = (each for each in sound + spare if len(np.unique(self.fit_of(each).labels)) == k)
        return next(filled, sound[0] if sound else None)

    def best_shared(self) -> Candidate | None:
        """With one covariance for all, components tile a group where free ones nest in it."""
        return next((each for each in self.ranking if each.covariance in _SHARED), None)

    def tracing(self, evidence: Evidence, islands: Array) -> Fit:
        """Many small components, started so that none spans two islands of the evidence's rows."""
        points, labels = evidence.numbers, np.zeros(len(islands), int)
        sizes = np.bincount(islands)
        spare = max(min(MAX_K, len(points) // _ROWS_PER_PIECE) - len(sizes), 0)
        used = 0
        for island, size in enumerate(sizes):
            merges = scipy.cluster.hierarchy.ward(points[islands == island])
            pieces = scipy.cluster.hierarchy.fcluster(
                merges, 1 + spare * size // len(points), "maxclust"
            )
            labels[islands == island] = used + pieces - 1
            used += int(pieces.max())
        rows = np.nan_to_num(evidence.rows.values.T)
        nearest = scipy.spatial.KDTree(rows).query(np.nan_to_num(self.dataset.rows.values.T))[1]
        start = Partition(labels[nearest])
        return fit_dataset(self.dataset, used, Gaussian(), init=start, max_iter=_TRACING_ITERATIONS)

    def _search(self, ks: Iterable[int], models: Sequence[Model[Any]]) -> None:
        search = _finished(self._sample, ks, models, self._seed, self._stop_asked)
        self.stopped = not search.done
        self._found_by |= dict.fromkeys(search.candidates, search)


def rough_bic(sample: Sample, seed: int) -> float:
    """Enough of a search to compare two preparations of the same numbers."""
    models = [Gaussian("tied"), Gaussian("full")]
    ks = [k for k in _ROUGH_KS if k == 1 or k * _ROWS_PER_COMPONENT <= len(sample.rows)]
    with progress.stage(0, 0):
        best = ranked(_finished(sample, ks, models, seed).candidates, "bic")
    return best[0].bic if best else np.inf


def _finished(
    sample: Sample,
    ks: Iterable[int],
    models: Sequence[Model[Any]],
    seed: int,
    stop_asked: Callable[[], bool] = bool,
) -> Search:
    search = Search(
        sample.rows, ks, models=models, seed=seed, weights=sample.weights, thorough=False
    )
    while not search.done and not (stop_asked() and ranked(search.candidates, "bic")):
        with progress.stage(search.fraction, search.fraction, "Comparing models"):
            search.advance()
    return search
