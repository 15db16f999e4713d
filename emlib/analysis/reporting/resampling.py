"""Bootstrap resamples of a clustering's rows, each fitted again."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.triage.sample import Sample
from emlib.fitting import progress
from emlib.fitting.fit import MAX_ITER, TOL
from emlib.fitting.problem import Problem
from emlib.fitting.result import Fit
from emlib.fitting.runs.lockstep import Run
from emlib.fitting.runs.stopping import Stop
from emlib.fitting.selection.subsample import draw
from emlib.fitting.starts.distinct_rows import DistinctRows
from emlib.fitting.starts.race import ShortRuns, race
from emlib.fitting.starts.starter import Order, Starter
from emlib.models.errors import InputError
from emlib.models.gaussian_variants.fixed_centers import FixedCenters
from emlib.models.params import Params
from emlib.models.rows import Array, Rows

MOST_ROWS = 10_000
FEW_ROWS = 20  # in a cluster; with fewer, an interval is not to be trusted
_BATCH_SIZE = 1_000_000  # the most responsibilities in one batch of runs
_BATCH_RUNS = 100
_MOST_COUNT = 1e15
_FRESH_STARTS = 10


class Refit(NamedTuple):
    weights: Array  # (m,) of the rows in this resample
    responsibilities: Array  # (m, k), with the components numbered as in the fit
    converged: bool


def require_sound(fit: Fit, figures: str) -> None:
    """Refuse a fit that a resample's fit could not start from."""
    if fit.problem.assignment.name == "stochastic":
        raise InputError(f"Stochastic EM never settles, so it has no {figures}. Use soft EM.")
    if fit.degenerate:
        raise InputError(
            f"This fit is degenerate, so {figures} would mean nothing. "
            "Try fewer clusters or another start."
        )


def are_counts(weights: Array) -> bool:
    """Whether each weight counts observations. If not, a row is one observation with a weight."""
    return bool((weights == np.round(weights)).all() and weights.sum() < _MOST_COUNT)


def which_clusters(clustering: Clustering, mask: Array) -> str:
    """Such as "Groups 1, 3"."""
    noun = clustering.noun if mask.sum() == 1 else f"{clustering.noun}s"
    return f"{noun.capitalize()} {', '.join(str(at + 1) for at in np.flatnonzero(mask))}"


class Resampler:
    """`positions` are the prepared rows that are resampled: all, or some that stand for the rest.

    If the fit is a triage's, `searched` is its sample. A refit then sees only as many rows as that
    has.
    """

    def __init__(
        self, clustering: Clustering, searched: Sample | None, seed: int, fresh_starts: bool = True
    ) -> None:
        fit, self._rng = clustering.analysis.fit, np.random.default_rng(seed)
        whole = fit.problem.rows
        weights = whole.weigh(np.ones(len(whole)))
        self.weights_are_counts = are_counts(weights)
        self.positions, stands_for = _representatives(fit.labels, weights, self._rng)
        self.is_partial = len(self.positions) < np.count_nonzero(weights)
        some = whole.take(self.positions)
        self.rows = Rows(some.values, some.weigh(stands_for), some.labels)
        # The independent observations behind each row.
        self._units = self.rows.weigh(np.ones(len(stands_for)))
        if not self.weights_are_counts:
            self._units = stands_for
        self._n = self._n_fitted = round(self._units.sum())
        if searched is not None:
            self._n_fitted = min(len(searched.rows), self._n)
        self._problem, self._start = replace(fit.problem, rows=self.rows), fit.params
        self._responsibilities = fit.responsibilities[self.positions]
        self._rivals = _fresh_starts(clustering, self._problem) if fresh_starts else []

    def center(self) -> Refit:
        """The rows as they are, fitted as a resample is. Resamples scatter around this."""
        with progress.stage(0, 0):
            run = self._run(self._start, self._units * self._n_fitted / self._n).advance()
        self._start = run.last.params
        return self._refit(run, self._units)

    def refits(self, resamples: int) -> Iterator[Refit]:
        """The fits of the resamples. They start from the result of `center`, so call that first."""
        proportions = self._units / self._units.sum()
        size = max(min(_BATCH_SIZE // self._responsibilities.size, _BATCH_RUNS), 1)
        for done in range(0, resamples, size):
            batch = min(size, resamples - done)
            fitted = self._rng.multinomial(self._n_fitted, proportions, batch)
            drawn = fitted + self._rng.multinomial(self._n - self._n_fitted, proportions, batch)
            doing = f"Fitting resamples {done + 1} to {done + batch} of {resamples}"
            with progress.stage(done / resamples, (done + batch) / resamples, doing):
                runs = self._best_runs(fitted)
            yield from map(self._refit, runs, drawn)

    def _best_runs(self, counts: Array) -> list[Run]:
        """The better of a run from the fit and a fresh one.

        Alone, the first would look too stable.
        """
        contests = []
        for own in counts:
            rivals = [self._rivals[self._rng.integers(len(self._rivals))]] if self._rivals else []
            contests.append(ShortRuns(self._run(start, own) for start in (self._start, *rivals)))
        race(contests, to_the_end=True)
        return [contest.leader for contest in contests]

    def _run(self, start: Params, counts: Array) -> Run:
        return Run(self._problem, start, MAX_ITER, TOL, counts / self._units, history=False)

    def _refit(self, run: Run, counts: Array) -> Refit:
        matched = self._matched(run.last.params)
        return Refit(self.rows.weigh(counts / self._units), matched, run.stop is not Stop.MAX_ITER)

    def _matched(self, params: Params) -> Array:
        """A refit's responsibilities, in the fit's order of components, to undo label switching."""
        new = self._problem.responsibilities(params, 0, self.rows)
        overlap = self.rows.weigh(np.sqrt(self._responsibilities.T)) @ np.sqrt(new.T)
        return np.asarray(new[scipy.optimize.linear_sum_assignment(overlap, maximize=True)[1]].T)


def _fresh_starts(clustering: Clustering, problem: Problem) -> list[Params]:
    """None if the start is part of the model, or if groups join components.

    Another start would cut such a group into other pieces, which could not be matched.
    """
    model, k = problem.model, problem.k
    if isinstance(model, FixedCenters) or model.fixed_weights or not 1 < clustering.k == k:
        return []
    distinct = DistinctRows(problem.rows, problem.scale)
    if distinct.n_distinct < k:
        return []
    orders = [Order(k, "k-means", seed) for seed in range(_FRESH_STARTS)]
    return Starter(problem, distinct).starts(orders)


def _representatives(
    labels: Array, weights: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Rows, and how many like it each stands for. A small component keeps all its rows."""
    stands_for = (weights > 0).astype(float)
    if (n := stands_for.sum()) > MOST_ROWS:
        components = np.unique(labels[weights > 0])
        for component in components:
            own = np.flatnonzero((labels == component) & (weights > 0))
            # Half of the sample is shared out by size, and half evenly.
            quota = int(MOST_ROWS * (len(own) / n + 1 / len(components)) / 2)
            if quota < len(own):
                copies = draw(weights[own], quota, rng)
                stands_for[own] = copies * (weights[own].sum() / quota) / weights[own]
    positions = np.flatnonzero(stands_for)
    return positions, stands_for[positions]
