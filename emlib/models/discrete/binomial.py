"""Mixtures of coins: each column counts successes, independently within a cluster."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
import scipy

from emlib.models.contract import EMPTY, Model, Scored, Scorer, Statistics
from emlib.models.declarations import MIXTURE_OPTIONS, MOST_COUNT, Option, Ratios, Support, Trait
from emlib.models.errors import InputError
from emlib.models.params import Params, diagonal_matrices, log_of, require_shape
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets
from emlib.models.saved_fields import SavedParameters, require
from emlib.models.scale import Scale

LEAST_PROBABILITY = 1e-10  # so that a value never seen in training is unlikely, not impossible
TRIALS = Option("trials", "a number of trials", 1, 1_000_000)


@dataclass(frozen=True, eq=False)
class BinomialParams(Params):
    """The parameters of `Binomial`, and as `BernoulliParams` those of `Bernoulli`.

    Parameters
    ----------
    weights : array of shape (k,)
    probabilities : array of shape (k, d)
        Of a success.
    trials : int
        A fit fills it in.

    Examples
    --------
    >>> emlib.BinomialParams([0.5, 0.5], [0.6, 0.5], trials=10).means.tolist()
    [[6.0], [5.0]]
    """

    probabilities: Array
    trials: int = 1

    _ndim: ClassVar[dict[str, int]] = {"weights": 1, "probabilities": 2}

    @property
    def means(self) -> Array:
        return self.trials * self.probabilities

    @property
    def covariances(self) -> Array:
        return diagonal_matrices(self.means * (1 - self.probabilities))


@dataclass(frozen=True, repr=False)
class Binomial(Model[BinomialParams]):
    """For (n, d) counts: p(x | k) = Πⱼ C(m, xⱼ) pₖⱼ^xⱼ (1 − pₖⱼ)^(m − xⱼ).

    Parameters
    ----------
    trials : int
        The m of which each cell counts the successes.
    fixed_weights : bool
        Hold the mixing weights at the start's.
    prior : float
        The strength of a conjugate prior, in rows per cluster.

    Examples
    --------
    >>> fit = emlib.fit([1, 2, 3, 17, 18, 19], 2, model=emlib.Binomial(20))
    >>> fit.params.probabilities.round(2).tolist()
    [[0.1], [0.9]]
    """

    trials: int

    name = "binomial"
    title = "Binomial mixture"
    purpose = "For counts out of fixed trials."
    suits: ClassVar[tuple[Trait, ...]] = ("small counts",)
    options: ClassVar[tuple[Option, ...]] = (TRIALS, *MIXTURE_OPTIONS)
    params_type = BinomialParams
    start_blur = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.trials, Integral) or not 1 <= self.trials <= MOST_COUNT:
            raise InputError(
                f"`trials` must be a whole number from 1 to {MOST_COUNT:,}, not {self.trials!r}."
            )

    @property
    def support(self) -> Support:
        return Support(most_count=int(self.trials))

    def log_joint(self, params: BinomialParams, rows: Rows) -> Scorer:
        log_weights = log_of(params.weights)[:, None]
        log_failure = self.trials * np.log1p(-params.probabilities)
        log_odds = np.log(params.probabilities) - np.log1p(-params.probabilities)

        def score(block: Rows) -> Scored:
            if block.missing is None:
                successes, seen = block.values, None
                log_joint = log_odds @ successes + log_failure.sum(axis=1, keepdims=True)
            else:
                successes, seen = block.zero_filled, block.seen
                log_joint = log_odds @ successes + log_failure @ seen
            log_joint += log_weights
            if self.trials > 1:
                log_joint += block.remember(
                    ("orders", self.trials), lambda: _log_orders(successes, self.trials)
                )

            def sufficient_statistics(responsibilities: Array) -> Statistics:
                counts = responsibilities.sum(axis=1)
                draws = counts[:, None] if seen is None else responsibilities @ seen.T
                return Statistics(counts, (draws, responsibilities @ successes.T))

            return Scored(log_joint, sufficient_statistics)

        return score

    def m_step(
        self,
        statistics: Statistics,
        weights: Array,
        old: BinomialParams,
        scale: Scale,
        runs: RunOffsets,
    ) -> tuple[BinomialParams, Array]:
        """pₖⱼ = expected successes / expected trials, with the Beta prior's rows added."""
        draws, successes = statistics.parts
        draws = draws + self.prior
        successes = successes + self.prior * self.trials * self._overall(scale)
        least = EMPTY * scale.row
        rates = successes / (self.trials * np.maximum(draws, least))
        rates = np.where(draws < least, old.probabilities, rates)
        return self._params(weights, rates), np.zeros(len(weights), bool)

    def log_prior(self, params: BinomialParams, scale: Scale, runs: RunOffsets) -> Array:
        p, overall = params.probabilities, self._overall(scale)
        fit = overall * np.log(p / overall) + (1 - overall) * np.log((1 - p) / (1 - overall))
        return super().log_prior(params, scale, runs) + self.prior * self.trials * fit.sum(axis=1)

    def _overall(self, scale: Scale) -> Array:
        """Each column's rate, kept off 0 and 1 by half a success and half a failure."""
        return (scale.center * scale.total + 0.5) / (self.trials * scale.total + 1)

    def _params(self, weights: Array, rates: Array) -> BinomialParams:
        rates = np.clip(rates, LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)
        return BinomialParams(weights, rates, int(self.trials))

    def start_from_centers(self, centers: Array, scale: Scale, runs: RunOffsets) -> BinomialParams:
        if centers.min() < 0 or centers.max() > self.trials:
            raise InputError(f"The start's centers must lie from 0 to {self.trials}.")
        return self._params(1 / runs.k, (centers + 0.5) / (self.trials + 1))

    def checked_start(self, given: Params, scale: Scale) -> tuple[BinomialParams, list[str]]:
        params = self.require_own(given)
        require_shape(params.probabilities, (len(params.weights), scale.d), "probabilities")
        if params.probabilities.min() < 0 or params.probabilities.max() > 1:
            raise InputError("The start's probabilities must lie from 0 to 1.")
        return self._params(params.weights, params.probabilities), []

    def sort_key(self, params: BinomialParams) -> Array:
        return blended(params.probabilities)

    def check_data(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        outcomes = [int(self.trials) + 1] * int(np.count_nonzero(scale.spread))
        free = k * len(outcomes) + (0 if self.fixed_weights else k - 1)
        return identifiability(rows, k, free, outcomes)

    def n_component_parameters(self, k: int, scale: Scale) -> int:
        return k * scale.d

    def sample(self, params: BinomialParams, components: Array, rng: np.random.Generator) -> Array:
        return rng.binomial(self.trials, params.probabilities[components]).astype(float)

    @classmethod
    def from_saved(cls, saved: SavedParameters) -> tuple[Model[Any], Params]:
        weights, trials = saved.weights(), saved.get("trials", int)
        require(1 <= trials <= MOST_COUNT, "trials", f"from 1 to {MOST_COUNT:,}")
        rates = saved.positive("probabilities", saved.k, saved.d)
        require((rates < 1).all(), "probabilities", "below 1")
        return Binomial(trials), BinomialParams(weights, rates, trials)

    def marginal(self, params: BinomialParams, scale: Scale) -> tuple[Array, Array]:
        heads, p = np.unique(np.linspace(0, self.trials, 201).round()), params.probabilities[:, :1]
        tosses = scipy.special.xlogy(heads, p) + scipy.special.xlogy(self.trials - heads, 1 - p)
        return np.tile(heads, (len(p), 1)), np.exp(_log_orders(heads[None], self.trials) + tosses)

    def bars(self, params: BinomialParams) -> Array:
        return params.probabilities

    def ratios(self, statistics: Statistics, scale: Scale) -> Ratios:
        draws, successes = statistics.parts
        words = f"A probability is weighted successes over trials, m = {self.trials} a row."
        formula = r"p_{kj} = \frac{\sum_i r_{ik} x_{ij}}{m \sum_i r_{ik}}"
        return Ratios(words, formula, "p", successes, self.trials * draws * np.ones(scale.d))


def _log_orders(successes: Array, trials: int) -> Array:
    """Each row's log binomial coefficients, Σⱼ log C(m, xⱼ)."""
    repeats = scipy.special.gammaln(successes + 1) + scipy.special.gammaln(trials - successes + 1)
    return np.asarray((scipy.special.gammaln(trials + 1) - repeats).sum(axis=0))


def blended(probabilities: Array) -> Array:
    """One number a component to sort by. A single column is often 0 or 1 in all of them."""
    return probabilities @ np.sqrt(np.arange(1, probabilities.shape[1] + 1))[:, None]


def identifiability(rows: Rows, k: int, free: int, outcomes: list[int]) -> list[str]:
    """A note if there are more free parameters than the table of outcomes can pin down."""
    cells = np.prod(outcomes[:40], dtype=float) - 1
    # Goodman (1974): three classes on four yes-or-no items pass the count and still fail.
    known_failure = k == 3 and outcomes == [2] * 4 and free == 14
    # Two independent columns give a matrix of rank k, which has many such factorizations.
    two_tables = len(outcomes) == 2 and free >= k * (sum(outcomes) - 2) > 0
    labeled = rows.labels is not None and (rows.labels >= 0).any()
    if k == 1 or labeled or not (free > cells or known_failure or two_tables):
        return []
    return [
        f"These data cannot identify {k} clusters: many different parameters fit exactly "
        "equally well, and the start decides which you get. Use fewer clusters, more columns, "
        "or more trials a row."
    ]
