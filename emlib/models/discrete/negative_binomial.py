"""Mixtures of negative binomials, for counts that vary more than a Poisson's.

A column's sufficient statistic is the weighted tally of each different count. The mean has a
closed form. The size has none, so the M step only improves on the last: a generalized EM.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy

from emlib.models.contract import EMPTY, Model, Scored, Scorer, Statistics
from emlib.models.declarations import MOST_COUNT, Ratios, Support
from emlib.models.discrete.poisson import LEAST_RATE, Poisson, log_factorial, overall_rates
from emlib.models.errors import InputError
from emlib.models.params import Params, diagonal_matrices, log_of, require_shape
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets
from emlib.models.saved_fields import SavedParameters
from emlib.models.scale import Scale

_LEAST_SIZE = 1e-6
_MOST_SIZE = 1e6  # times 1 + the column's mean, where the variance is a Poisson's to 6 digits
_STIRLING_SIZE = 100.0  # from here, three terms of Stirling's series are exact to rounding
_NUDGE = 0.01  # in log size, for finite differences; a smaller one magnifies rounding
_HALVINGS = 5  # of a Newton step that overshoots
_NEGLIGIBLE = 1e-12  # a part of Q that is only rounding


@dataclass(frozen=True, eq=False)
class NegativeBinomialParams(Params):
    """The parameters of `NegativeBinomial`.

    Parameters
    ----------
    weights : array of shape (k,)
    means : array of shape (k, d)
    sizes : array of shape (k, d)
        A column's variance is mean + mean² / size, so a very large size gives a Poisson.

    Examples
    --------
    >>> emlib.NegativeBinomialParams([1.0], means=[4], sizes=[2]).covariances.tolist()
    [[[12.0]]]
    """

    means: Array
    sizes: Array

    _ndim: ClassVar[dict[str, int]] = {"weights": 1, "means": 2, "sizes": 2}

    @property
    def variances(self) -> Array:
        return np.asarray(self.means + self.means**2 / self.sizes)

    @property
    def covariances(self) -> Array:
        return diagonal_matrices(self.variances)


@dataclass(frozen=True, repr=False)
class NegativeBinomial(Model[NegativeBinomialParams]):
    """For (n, d) overdispersed counts, each with a mean μₖⱼ and a variance μₖⱼ + μₖⱼ² / sizeₖⱼ.

    Parameters
    ----------
    fixed_weights : bool
        Hold the mixing weights at the start's.
    prior : float
        The strength of a conjugate prior on the means, in rows per cluster.

    Examples
    --------
    >>> fit = emlib.fit([0, 0, 1, 2, 3, 5, 8, 13], 1, model=emlib.NegativeBinomial())
    >>> fit.params.means.round(1).tolist(), fit.params.sizes.round(1).tolist()
    ([[4.0]], [[0.8]])
    """

    name = "negative-binomial"
    title = "Negative binomial mixture"
    purpose = "For counts with long tails."
    suits = ("counts",)
    params_type = NegativeBinomialParams
    compared_with = "poisson"
    start_blur = 0.01
    bars_show = "means"

    @property
    def support(self) -> Support:
        return Support(most_count=MOST_COUNT)

    def log_joint(self, params: NegativeBinomialParams, rows: Rows) -> Scorer:
        counts, firsts = rows.remember("different counts", lambda: _different_counts(rows))
        columns = _column_of(counts)
        table = _log_probabilities(counts, params.means[:, columns], params.sizes[:, columns])
        log_weights, origin = log_of(params.weights)[:, None], np.broadcast_to(counts, table.shape)

        def score(block: Rows) -> Scored:
            key = "chosen counts", counts.tobytes()
            chosen = block.remember(key, lambda: _one_hot(block, counts, firsts))

            def sufficient_statistics(responsibilities: Array) -> Statistics:
                tallies = responsibilities @ chosen.T
                return Statistics(responsibilities.sum(axis=1), (tallies,), origin)

            return Scored(np.add(table @ chosen, log_weights, order="C"), sufficient_statistics)

        return score

    def m_step(
        self,
        statistics: Statistics,
        weights: Array,
        old: NegativeBinomialParams,
        scale: Scale,
        runs: RunOffsets,
    ) -> tuple[NegativeBinomialParams, Array]:
        """μₖⱼ = expected events / expected rows, whatever the size; then a size that raises Q."""
        tallies, least = _Tallies(statistics), EMPTY * scale.row
        rows, events = tallies.sum(1.0), tallies.sum(tallies.counts)
        means = (events + self.prior * overall_rates(scale)) / np.maximum(rows + self.prior, least)
        means = np.where(rows + self.prior < least, old.means, np.maximum(means, LEAST_RATE))

        def q(sizes: Array) -> Array:
            cells = _log_probabilities(tallies.counts, tallies.each(means), tallies.each(sizes))
            return tallies.sum(cells) + self.prior * _prior_fit(means, sizes, scale)

        variances = tallies.sum((tallies.counts - tallies.each(means)) ** 2) / rows.clip(least)
        sizes = _better_sizes(q, old.sizes, _moment_sizes(means, variances, scale), scale)
        sizes = np.where(rows < least, old.sizes, sizes)
        return NegativeBinomialParams(weights, means, sizes), np.zeros(len(weights), bool)

    def log_prior(self, params: NegativeBinomialParams, scale: Scale, runs: RunOffsets) -> Array:
        fit = _prior_fit(params.means, params.sizes, scale).sum(axis=1)
        return np.asarray(super().log_prior(params, scale, runs) + self.prior * fit)

    def start_from_centers(
        self, centers: Array, scale: Scale, runs: RunOffsets
    ) -> NegativeBinomialParams:
        """Each component begins as overdispersed as the whole column."""
        poisson = Poisson().start_from_centers(centers, scale, runs)
        sizes = _moment_sizes(overall_rates(scale), scale.spread**2, scale)
        return NegativeBinomialParams(
            poisson.weights, poisson.rates, np.tile(sizes, (len(centers), 1))
        )

    def checked_start(
        self, given: Params, scale: Scale
    ) -> tuple[NegativeBinomialParams, list[str]]:
        params = self.require_own(given)
        require_shape(params.means, (len(params.weights), scale.d), "means")
        require_shape(params.sizes, params.means.shape, "sizes")
        if params.means.min() < 0 or params.sizes.min() <= 0:
            raise InputError("The start's means must be 0 or more, and its sizes above 0.")
        means = np.maximum(params.means, LEAST_RATE)
        return NegativeBinomialParams(params.weights, means, _allowed(params.sizes, scale)), []

    def remarks(self, params: NegativeBinomialParams) -> list[str]:
        if not (limits := np.count_nonzero(params.sizes >= _MOST_SIZE)):
            return []
        return [
            f"Sizes that ran off to a million or more: {limits} of {params.sizes.size}. Those "
            "counts vary no more than a Poisson's, which is no flaw."
        ]

    def n_component_parameters(self, k: int, scale: Scale) -> int:
        return 2 * k * scale.d

    def sample(
        self, params: NegativeBinomialParams, components: Array, rng: np.random.Generator
    ) -> Array:
        """A Poisson count whose rate is drawn from a Gamma."""
        means, sizes = params.means[components], params.sizes[components]
        return rng.poisson(rng.gamma(sizes, means / sizes)).astype(float)

    @classmethod
    def from_saved(cls, saved: SavedParameters) -> tuple[Model[Any], Params]:
        means, sizes = (saved.positive(name, saved.k, saved.d) for name in ("means", "sizes"))
        return cls(), NegativeBinomialParams(saved.weights(), means, sizes)

    @property
    def m_step_summary(self) -> str:
        return "each cluster's means and tails move to fit the counts in its share of the rows"

    def marginal(self, params: NegativeBinomialParams, scale: Scale) -> tuple[Array, Array]:
        means, sizes = params.means[:, :1], params.sizes[:, :1]
        reach = 5 * np.sqrt(params.variances[:, :1]) + 3
        low = np.maximum(means - reach, 0)
        # The steps lengthen toward the tail, since a long-tailed count falls steeply from 0.
        counts = (low + (means + reach - low) * np.linspace(0, 1, 121) ** 2).round()
        return counts, np.exp(_log_probabilities(counts, means, sizes))

    def ratios(self, statistics: Statistics, scale: Scale) -> Ratios:
        tallies = _Tallies(statistics)
        words = (
            "A mean is the weighted count over the rows that have a value. The size s, which gives "
            "the variance μ + μ² / s, has no formula: Newton's method improves on the last."
        )
        formula = r"\mu_{kj} = \frac{\sum_i r_{ik} x_{ij}}{\sum_i r_{ik}}"
        return Ratios(words, formula, "μ", tallies.sum(tallies.counts), tallies.sum(1.0))


def _different_counts(rows: Rows) -> tuple[Array, Array]:
    """(u,) each column's different counts in turn, and where each column's begin.

    Every column lists a 0 first, whether or not it has one, so that the list shows its columns.
    """
    counts = np.concatenate([np.union1d(column, [0.0]) for column in rows.zero_filled])
    return counts, np.flatnonzero(counts == 0)


def _column_of(counts: Array) -> Array:
    return np.cumsum(counts == 0) - 1


def _one_hot(block: Rows, counts: Array, firsts: Array) -> Any:
    """A sparse (u, b) matrix with a 1 for each count that a row has."""
    columns = zip(firsts, np.split(counts, firsts[1:]), block.values, strict=True)
    places = np.array([first + own.searchsorted(cells) for first, own, cells in columns])
    seen = ~np.isnan(block.values)
    entries = np.ones(seen.sum()), (places[seen], np.nonzero(seen)[1])
    return scipy.sparse.csc_array(entries, (len(counts), len(block)))


class _Tallies:
    """How many rows of each component have each of the u different counts."""

    def __init__(self, statistics: Statistics) -> None:
        assert statistics.origin is not None
        self.counts, self._rows = statistics.origin[0], statistics.parts[0]
        self._firsts, self._columns = np.flatnonzero(self.counts == 0), _column_of(self.counts)

    def each(self, by_column: Array) -> Array:
        """(k, d) → (k, u)."""
        return by_column[:, self._columns]

    def sum(self, by_count: Array | float) -> Array:
        """(k, d) Σᵢ rᵢₖ g(xᵢⱼ), from g at each different count."""
        return np.asarray(np.add.reduceat(self._rows * by_count, self._firsts, axis=1))


def _log_probabilities(counts: Array, means: Array, sizes: Array) -> Array:
    """log [Γ(x + s) / (Γ(s) x!) × (s / (s + μ))^s × (μ / (s + μ))^x].

    It is arranged so that each term tends to a Poisson's as s grows, and none cancels.
    """
    poisson_part = counts * np.log(means) - log_factorial(counts)
    return poisson_part - (counts + sizes) * np.log1p(means / sizes) + _log_rising(counts, sizes)


def _log_rising(counts: Array, sizes: Array) -> Array:
    """log [Γ(x + s) / (Γ(s) s^x)]. For a large s the Gammas would cancel, so it uses Stirling's."""
    x, s = np.broadcast_arrays(counts, sizes)
    result, small = np.empty(s.shape), s < _STIRLING_SIZE
    a, b = x[small], s[small]
    result[small] = scipy.special.gammaln(a + b) - scipy.special.gammaln(b) - a * np.log(b)
    a, b = x[~small], s[~small]
    result[~small] = (a + b - 0.5) * np.log1p(a / b) - a + _stirling_rest(a + b) - _stirling_rest(b)
    return result


def _stirling_rest(z: Array) -> Array:
    """log Γ(z) − (z − ½) log z + z − ½ log 2π."""
    return np.asarray((1 / 12 - (1 / 360 - 1 / (1260 * z**2)) / z**2) / z)


def _prior_fit(means: Array, sizes: Array, scale: Scale) -> Array:
    """(k, d) the log-likelihood of one row at the columns' overall means, less its maximum."""
    overall = overall_rates(scale)
    spread = (overall + sizes) * np.log1p((means - overall) / (overall + sizes))
    return np.asarray(overall * np.log(means / overall) - spread)


def _allowed(sizes: Array, scale: Scale) -> Array:
    return np.asarray(np.clip(sizes, _LEAST_SIZE, _MOST_SIZE * (1 + scale.center)))


def _moment_sizes(means: Array, variances: Array, scale: Scale) -> Array:
    """Those that give these variances. Counts that vary no more than a Poisson's get the cap."""
    return _allowed(means**2 / np.maximum(variances - means, 1e-100), scale)


def _better_sizes(q: Callable[[Array], Array], old: Array, guess: Array, scale: Scale) -> Array:
    """A Newton step in log size, from the better of two sizes, and only as far as it raises Q.

    The guess lets a size leap to its cap and back, where Q is too flat for Newton's method.
    """
    q_old, q_guess = q(old), q(guess)
    sizes, height = np.where(q_guess > q_old, guess, old), np.maximum(q_guess, q_old)
    above, below = q(sizes * np.exp(_NUDGE)), q(sizes * np.exp(-_NUDGE))
    slope, curvature = (above - below) / (2 * _NUDGE), (2 * height - above - below) / _NUDGE**2
    step = slope / np.maximum(curvature, abs(slope) + 1e-300)  # at most a factor of e
    for _ in range(_HALVINGS):
        tried = _allowed(sizes * np.exp(step), scale)
        fell = q(tried) < height - _NEGLIGIBLE * abs(height)
        if not fell.any():
            break
        step = np.where(fell, step / 2, step)
    return np.where(fell, sizes, tried)
