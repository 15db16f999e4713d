"""Mixtures of Poisson counts: each column counts events, independently within a cluster."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy

from emlib.models.contract import EMPTY, Model, Scored, Scorer, Statistics
from emlib.models.declarations import MOST_COUNT, Ratios, Support
from emlib.models.errors import InputError
from emlib.models.params import Params, diagonal_matrices, log_of, require_shape
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets
from emlib.models.saved_fields import SavedParameters
from emlib.models.scale import Scale

LEAST_RATE = 1e-10  # so that a count never seen in training is unlikely, not impossible


@dataclass(frozen=True, eq=False)
class PoissonParams(Params):
    """The parameters of `Poisson`.

    Parameters
    ----------
    weights : array of shape (k,)
    rates : array of shape (k, d)
        Each column's mean count.

    Examples
    --------
    >>> emlib.PoissonParams([0.5, 0.5], [1, 40]).rates.shape
    (2, 1)
    """

    rates: Array

    _ndim: ClassVar[dict[str, int]] = {"weights": 1, "rates": 2}

    @property
    def means(self) -> Array:
        return self.rates

    @property
    def covariances(self) -> Array:
        return diagonal_matrices(self.rates)


@dataclass(frozen=True, repr=False)
class Poisson(Model[PoissonParams]):
    """For (n, d) counts: p(x | k) = Πⱼ λₖⱼ^xⱼ exp(−λₖⱼ) / xⱼ!.

    Parameters
    ----------
    fixed_weights : bool
        Hold the mixing weights at the start's.
    prior : float
        The strength of a conjugate prior, in rows per cluster.

    Examples
    --------
    >>> fit = emlib.fit([0, 1, 2, 38, 40, 42], 2, model=emlib.Poisson())
    >>> fit.params.rates.round(1).tolist()
    [[1.0], [40.0]]
    """

    name = "poisson"
    title = "Poisson mixture"
    purpose = "For counts with no upper limit."
    suits = ("counts",)
    params_type = PoissonParams
    start_blur = 0.01
    bars_show = "rates"

    @property
    def support(self) -> Support:
        return Support(most_count=MOST_COUNT)

    def log_joint(self, params: PoissonParams, rows: Rows) -> Scorer:
        log_weights, log_rates = log_of(params.weights)[:, None], np.log(params.rates)

        def score(block: Rows) -> Scored:
            events, seen = block.zero_filled, block.seen
            factorials = block.remember("factorials", lambda: log_factorial(events).sum(axis=0))
            log_joint = log_rates @ events - params.rates @ seen + log_weights - factorials

            def sufficient_statistics(responsibilities: Array) -> Statistics:
                sums = responsibilities @ seen.T, responsibilities @ events.T
                return Statistics(responsibilities.sum(axis=1), sums)

            return Scored(log_joint, sufficient_statistics)

        return score

    def m_step(
        self,
        statistics: Statistics,
        weights: Array,
        old: PoissonParams,
        scale: Scale,
        runs: RunOffsets,
    ) -> tuple[PoissonParams, Array]:
        """λₖⱼ = expected events / expected rows, with the Gamma prior's rows added."""
        rows, events = statistics.parts
        rows, events = rows + self.prior, events + self.prior * overall_rates(scale)
        least = EMPTY * scale.row
        rates = np.where(rows < least, old.rates, events / np.maximum(rows, least))
        return _params(weights, rates), np.zeros(len(weights), bool)

    def log_prior(self, params: PoissonParams, scale: Scale, runs: RunOffsets) -> Array:
        overall = overall_rates(scale)
        fit = overall * np.log(params.rates / overall) + overall - params.rates
        return super().log_prior(params, scale, runs) + self.prior * fit.sum(axis=1)

    def start_from_centers(self, centers: Array, scale: Scale, runs: RunOffsets) -> PoissonParams:
        if centers.min() < 0:
            raise InputError("The start's centers must be 0 or more.")
        return _params(1 / runs.k, centers + np.minimum(overall_rates(scale), 0.5))

    def checked_start(self, given: Params, scale: Scale) -> tuple[PoissonParams, list[str]]:
        params = self.require_own(given)
        require_shape(params.rates, (len(params.weights), scale.d), "rates")
        if params.rates.min() < 0:
            raise InputError("The start's rates must be 0 or more.")
        return _params(params.weights, params.rates), []

    def n_component_parameters(self, k: int, scale: Scale) -> int:
        return k * scale.d

    def sample(self, params: PoissonParams, components: Array, rng: np.random.Generator) -> Array:
        return rng.poisson(params.rates[components]).astype(float)

    @classmethod
    def from_saved(cls, saved: SavedParameters) -> tuple[Model[Any], Params]:
        return cls(), PoissonParams(saved.weights(), saved.positive("rates", saved.k, saved.d))

    @property
    def m_step_summary(self) -> str:
        return "each cluster's rates move to the mean counts in its share of the rows"

    def marginal(self, params: PoissonParams, scale: Scale) -> tuple[Array, Array]:
        rates = params.rates[:, :1]
        reach = 5 * np.sqrt(rates) + 3
        counts = np.maximum(rates + reach * np.linspace(-1, 1, 121), 0).round()
        return counts, np.exp(counts * np.log(rates) - rates - log_factorial(counts))

    def ratios(self, statistics: Statistics, scale: Scale) -> Ratios:
        rows, events = statistics.parts
        words = "A rate is the weighted count over the rows that have a value."
        formula = r"\lambda_{kj} = \frac{\sum_i r_{ik} x_{ij}}{\sum_i r_{ik}}"
        return Ratios(words, formula, "λ", events, rows)


def log_factorial(counts: Array) -> Array:
    return np.asarray(scipy.special.gammaln(counts + 1))


def overall_rates(scale: Scale) -> Array:
    """Each column's rate, kept off 0 by half an event."""
    return scale.center + 0.5 / scale.total


def _params(weights: Array, rates: Array) -> PoissonParams:
    return PoissonParams(weights, np.maximum(rates, LEAST_RATE))
