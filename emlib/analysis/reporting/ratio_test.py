"""The parametric bootstrap likelihood-ratio test of K components against K − 1 (McLachlan 1987).

The statistic has no chi-squared distribution, since K − 1 components lie on the edge of the model
with K. So its distribution is simulated, from the fit with K − 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from emlib.analysis.reporting.by_k import require_likelihood
from emlib.fitting import progress
from emlib.fitting.dataset import Dataset
from emlib.fitting.selection.schedule import restarts_for
from emlib.fitting.selection.search import Search
from emlib.fitting.selection.short_runs import Race, ScoredRun, run_race
from emlib.fitting.summary import Summarized, Summary, summary_of
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.rows import Array, Rows
from emlib.models.scale import measure
from emlib.wording import counted

SIGNIFICANCE = 0.05
MOST_ROWS = 50_000  # the most rows that the weights may stand for
_TIE = 1e-3  # statistics closer than this differ only in where EM stopped
_SPARE_DRAWS = 10


@dataclass(frozen=True, eq=False, repr=False)
class RatioTest(Summarized):
    """What `emlib.bootstrap_test` returns."""

    k: int
    log_likelihoods: tuple[float, float]  # with K − 1 and K components, in the file's units
    observed: float
    simulated: Array
    redrawn: int  # simulated tables that had no sound fit
    starts: int
    converged: bool  # both fits to the real rows
    seed: int = 0
    notes: tuple[str, ...] = ()

    @property
    def statistic(self) -> float:
        """Twice the gain in log-likelihood on the real rows."""
        return self.observed

    @property
    def as_large(self) -> int:
        return int(reaches(self.simulated, self.observed).sum())

    @property
    def p_value(self) -> float:
        """The real table counts as one more draw, so that it is never 0."""
        return (1 + self.as_large) / (1 + len(self.simulated))

    @property
    def rejects(self) -> bool:
        return self.p_value <= SIGNIFICANCE

    @property
    def finding(self) -> str:
        if self.rejects:
            return f"{self.k} components fit better than {self.k - 1}, by more than chance."
        if not self.as_large:
            return f"Too few tables were simulated for p to reach {SIGNIFICANCE}. Draw at least 19."
        return f"There is no clear evidence for more than {counted(self.k - 1, 'component')}."

    @property
    def evidence(self) -> str:
        return (
            f"Of {counted(len(self.simulated), 'table')} simulated with "
            f"{counted(self.k - 1, 'component')}, {self.as_large or 'none'} gained as much from "
            "one more as yours did."
        )

    @property
    def figures(self) -> str:
        return f"The statistic is {self.statistic:,.2f}, and p = {self.p_value:.3f}."

    @property
    def remarks(self) -> list[str]:
        fewer, more = (f"{value:,.1f}".replace("-", "−") for value in self.log_likelihoods)
        remarks = [
            f"Parametric bootstrap likelihood-ratio test. The log-likelihood goes from {fewer} to "
            f"{more}. Every table, real or simulated, was fitted from {self.starts} starts."
        ]
        if self.redrawn:
            remarks.append(f"Drawn again for a degenerate fit: {counted(self.redrawn, 'table')}.")
        if not self.converged:
            remarks.append("A fit to your rows had not converged when EM reached its limit.")
        return [*remarks, *self.notes]

    def summary(self) -> Summary:
        """The finding in words, the statistic and its p-value, and how they were found."""
        return summary_of([self.finding, self.evidence, self.figures], self.remarks)


def require_testable(model: Model[Any]) -> None:
    require_likelihood(model)
    if model.support.response is not None:
        raise InputError(
            "The test simulates whole rows, and a regression cannot make its predictors. Go by BIC."
        )


def reaches(simulated: Array | float, observed: float) -> Array:
    return np.asarray(simulated >= observed - _TIE)


class Simulation:
    """The real rows and each simulated table are fitted alike: same starts, same stopping rule.

    A head start for either, such as from the parameters that made a table, would bias the test.
    """

    def __init__(self, dataset: Dataset, model: Model[Any], k: int, starts: int, seed: int) -> None:
        require_testable(model)
        self._race, self._seed = Race(model, (k - 1, k), starts), seed
        self._real = _one_row_each(dataset)
        with progress.stage(0, 0):
            pair = self._fitted(self._real)
        if flawed := [run.candidate for run in pair if run.candidate.degenerate]:
            raise InputError(
                f"There is no sound fit at K = {flawed[0].k}, so there is nothing to test. "
                + flawed[0].note
            )
        self.observed = _statistic(pair)
        self.fits = [run.fit(self._real) for run in pair]
        self.redrawn = 0

    def statistics(self) -> Iterator[float]:
        """An endless series of simulated statistics. Tables with a degenerate fit are skipped."""
        for draw in count():
            try:
                pair = self._fitted(self.table(draw))
            except InputError:
                pair = []
            if pair and not any(run.candidate.degenerate for run in pair):
                yield _statistic(pair)
                continue
            self.redrawn += 1
            if self.redrawn > _SPARE_DRAWS + draw / 2:
                raise InputError(
                    "Most simulated tables have only degenerate fits, so the test would mean "
                    "little. Test a smaller K, or a simpler model."
                )

    def table(self, draw: int) -> Dataset:
        """As many rows from the fit with K − 1, with the same cells missing."""
        null, real = self.fits[0], self._real.rows
        rng = np.random.default_rng([self._seed, draw, null.k])
        weights = null.params.weights
        if null.model.has_noise:
            weights = np.append(weights, null.noise_weight)
        components = rng.choice(len(weights), len(real), p=weights)
        components[components == null.k] = -1  # the noise
        values = np.ascontiguousarray(null.model.sample(null.params, components, rng).T)
        if real.missing is not None:
            values[real.missing] = np.nan
        return _like(self._real, Rows(values))

    def _fitted(self, dataset: Dataset) -> list[ScoredRun]:
        return sorted(run_race(dataset, self._race, self._seed), key=lambda e: e.candidate.k)


def ratio_test(
    search: Search, model: Model[Any], k: int, draws: int, log_jacobian: float = 0.0
) -> RatioTest:
    """On the rows that `search` takes, with the effort that it gives a leader.

    `log_jacobian` takes a log-likelihood to the file's units.
    """
    starts = restarts_for(model)
    simulation = Simulation(search.dataset, model, k, starts, search.seed)
    statistics, simulated = simulation.statistics(), []
    for done in range(draws):
        doing = f"Fitting simulated table {done + 1} of {draws}"
        with progress.stage(done / draws, done / draws, doing):
            simulated.append(next(statistics))
    fewer, more = (fit.log_likelihood + log_jacobian for fit in simulation.fits)
    notes = []
    if search.sample_size:
        notes.append(f"The test used a random {search.sample_size:,} of the rows.")
    return RatioTest(
        k=k,
        log_likelihoods=(fewer, more),
        observed=simulation.observed,
        simulated=np.array(simulated),
        redrawn=simulation.redrawn,
        starts=starts,
        converged=all(fit.converged for fit in simulation.fits),
        seed=search.seed,
        notes=tuple(notes),
    )


def _statistic(pair: list[ScoredRun]) -> float:
    fewer, more = (run.candidate.log_likelihood for run in pair)
    return max(2 * (more - fewer), 0.0)


def _one_row_each(dataset: Dataset) -> Dataset:
    """A row of weight 3 is three observations, each of which is simulated on its own."""
    rows = dataset.rows
    if rows.weights is None:
        return dataset
    if (rows.weights != np.round(rows.weights)).any():
        raise InputError(
            "The test simulates whole rows, so weights must be counts, and these have fractions. "
            "Take the weight column off to test the rows unweighted."
        )
    if rows.total > MOST_ROWS:
        raise InputError(
            f"The weights stand for {rows.total:,.0f} rows, and the test simulates at most "
            f"{MOST_ROWS:,}. Go by BIC, or take the weight column off if it holds no counts."
        )
    return _like(dataset, Rows(np.repeat(rows.values, rows.weights.astype(int), axis=1)))


def _like(dataset: Dataset, rows: Rows) -> Dataset:
    encoding = dataset.encoding
    return Dataset(encoding, rows, measure(rows, encoding.names, encoding.level_counts))
