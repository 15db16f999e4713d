"""Variational Bayes for Gaussian mixtures (Attias 2000; Bishop 2006, section 10.2).

EM keeps one value of each parameter. This keeps a distribution over them, a Dirichlet for the
weights and a normal-Wishart for each component, and climbs a lower bound on the log evidence.
"""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import scipy

from emlib.models.contract import Model, Spurious, Statistics
from emlib.models.declarations import ASSIGNMENT, Option
from emlib.models.errors import InputError
from emlib.models.gaussian import Gaussian
from emlib.models.gaussian_algebra.matrices import variances_of
from emlib.models.gaussian_algebra.params import GaussianParams, saved_gaussians
from emlib.models.params import Params, require_positive, require_shape
from emlib.models.rows import Array
from emlib.models.run_offsets import RunOffsets, one_run
from emlib.models.saved_fields import SavedParameters, require
from emlib.models.scale import Scale

CONCENTRATION = Option("concentration", "a concentration", 1e-6, 1e6)
MEAN_ROWS = 0.1  # β₀: how many rows the prior's mean counts for
_FADED = 0.5  # rows
_RIDGE = 1e-12  # keeps a matrix invertible where huge row weights round the prior away


@dataclass(frozen=True, eq=False)
class VariationalParams(GaussianParams):
    """The posterior of `VariationalGaussian`.

    Parameters
    ----------
    weights : array of shape (k,)
        The expected weights. In a start they follow from `counts`.
    means : array of shape (k, d)
    covariances : array of shape (k, d, d)
        The inverses of the expected precisions.
    counts : array of shape (k,)
        The soft counts behind each component, which say how sure its parameters are.

    Examples
    --------
    >>> emlib.VariationalParams([0.5, 0.5], [0, 9], [1, 1], counts=[4, 4]).covariances.shape
    (2, 1, 1)
    """

    counts: Array  # type: ignore[misc]  # `Matrices()` is no default

    _ndim: ClassVar[dict[str, int]] = {"weights": 1, "means": 2, "counts": 1}


@dataclass(frozen=True, repr=False)
class VariationalGaussian(Gaussian):
    """A Gaussian mixture of (n, d) numbers in which the needless components fade.

    Give it more components than you expect. Each step's `objective` is a lower bound on the log
    evidence. The priors follow the data's scale, so units make no difference.

    Parameters
    ----------
    concentration : float
        The Dirichlet prior on the weights, in rows per component. Well below 1 it lets
        components fade, and a large one keeps them all in use.

    Examples
    --------
    >>> import numpy as np
    >>> data = np.random.default_rng(0).normal([[0], [8]], 1, (2, 100)).ravel()
    >>> fit = emlib.fit(data, 6, model=emlib.VariationalGaussian())
    >>> fit.params.weights.round(2).tolist()
    [0.5, 0.5, 0.0, 0.0, 0.0, 0.0]
    """

    covariance: str = field(default="full", init=False)
    variance: float | None = field(default=None, init=False)
    fixed_weights: bool = field(default=False, init=False)
    prior: float = field(default=0.0, init=False)
    noise: bool = field(default=False, init=False)
    concentration: float = 0.01

    name = "variational"
    title = "Variational Bayes"
    purpose = "Start with too many clusters; the needless ones fade."
    options = (CONCENTRATION, ASSIGNMENT)
    bayesian = True
    watched_k = 10
    compared_with = "gaussian"

    def __post_init__(self) -> None:
        require_positive(self.concentration, "concentration")
        if not CONCENTRATION.low <= self.concentration <= CONCENTRATION.high:
            raise InputError(
                f"`concentration` must lie from {CONCENTRATION.low:g} to {CONCENTRATION.high:g}."
            )

    def log_weights(self, params: GaussianParams) -> Array:
        """E[log πₖ + log N(x | μₖ, Σₖ)] is a Gaussian's log density plus this.

        It is log πₖ less a penalty for uncertainty, which grows fast as a component's rows dwindle.
        """
        counts, d = _counts(params), params.means.shape[1]
        alpha, beta, dof = self.concentration + counts, MEAN_ROWS + counts, d + counts
        log_weights = scipy.special.digamma(alpha) - scipy.special.digamma(alpha / params.weights)
        return np.asarray(log_weights + (_log_det_gap(dof, d) - d / beta) / 2)

    def mixing_weights(
        self, statistics: Statistics, old: GaussianParams, runs: RunOffsets
    ) -> Array:
        return runs.proportions(statistics.counts + self.concentration)

    def m_step(
        self,
        statistics: Statistics,
        weights: Array,
        old: GaussianParams,
        scale: Scale,
        runs: RunOffsets,
    ) -> tuple[GaussianParams, Array]:
        """The conjugate update: the prior's imagined rows join each component's own."""
        counts, first, second = statistics.parts
        assert statistics.origin is not None
        to_center = scale.center - statistics.origin
        first = first + MEAN_ROWS * to_center
        second = second + MEAN_ROWS * to_center[:, :, None] * to_center[:, None, :]
        shift = first / (MEAN_ROWS + counts)[:, None]
        scatter = second - shift[:, :, None] * first[:, None, :] + np.diag(_prior_scatter(scale))
        scatter *= 1 + _RIDGE * np.eye(scale.d)
        covariances = (scatter + scatter.swapaxes(1, 2)) / (2 * (scale.d + counts))[:, None, None]
        params = VariationalParams(weights, statistics.origin + shift, covariances, counts)
        return params, np.zeros(len(counts), bool)

    def log_prior(self, params: GaussianParams, scale: Scale, runs: RunOffsets) -> Array:
        """Minus the posterior's Kullback–Leibler divergence from the prior."""
        counts = _counts(params)
        return -self._weights_divergence(counts, runs) - _normal_wishart_divergence(params, scale)

    def _weights_divergence(self, counts: Array, runs: RunOffsets) -> Array:
        gammaln, digamma = scipy.special.gammaln, scipy.special.digamma
        alpha = self.concentration + counts
        total = runs.pooled(alpha)
        shared = (gammaln(total) - gammaln(self.concentration * runs.k)) / runs.k
        own = gammaln(self.concentration) - gammaln(alpha)
        return np.asarray(shared + own + counts * (digamma(alpha) - digamma(total)))

    @property
    def estimates_covariance(self) -> bool:
        return True

    def start_from_centers(self, centers: Array, scale: Scale, runs: RunOffsets) -> GaussianParams:
        plain = super().start_from_centers(centers, scale, runs)
        return self._with_posterior(plain, scale.total / runs.k, runs)

    def checked_start(self, given: Params, scale: Scale) -> tuple[GaussianParams, list[str]]:
        params, notes = super().checked_start(given, scale)
        counts = given.counts if isinstance(given, VariationalParams) else None
        counts = params.weights * scale.total if counts is None else counts
        require_shape(counts, params.weights.shape, "counts")
        if counts.min() < 0:
            raise InputError("The start's counts must be ≥ 0.")
        return self._with_posterior(params, counts, one_run(len(counts))), notes

    def _with_posterior(
        self, params: GaussianParams, counts: Array, runs: RunOffsets
    ) -> GaussianParams:
        weights = runs.proportions(counts + self.concentration)
        return VariationalParams(weights, params.means, params.stored_covariances, counts)

    def faded(self, params: GaussianParams) -> Array:
        counts = _counts(params)
        return np.asarray(counts < min(_FADED, counts.max() / 10))

    def sort_key(self, params: GaussianParams) -> Array:
        return np.column_stack([self.faded(params), params.means])

    def spurious_components(
        self, params: GaussianParams, counts: Array, scale: Scale, runs: RunOffsets
    ) -> Spurious:
        return Spurious({}, np.zeros(len(counts)))

    def remarks(self, params: GaussianParams) -> list[str]:
        k, faded = len(params.weights), int(self.faded(params).sum())
        if faded:
            return [f"In the end {faded} of the {k} components faded, which leaves {k - faded}."]
        return ["No component faded. Start with more, to see how many are needed."] if k > 1 else []

    def density_model(self) -> Model[Any]:
        return Gaussian()

    def to_saved(self, params: GaussianParams) -> dict[str, Any]:
        return params.to_saved() | {"concentration": float(self.concentration)}

    @classmethod
    def from_saved(cls, saved: SavedParameters) -> tuple[Model[Any], Params]:
        concentration = float(saved.numbers("concentration"))
        low, high = CONCENTRATION.low, CONCENTRATION.high
        require(low <= concentration <= high, "concentration", f"from {low:g} to {high:g}")
        counts = saved.numbers("counts", saved.k)
        require((counts >= 0).all(), "counts", "at least 0")
        model, params = cls(concentration), saved_gaussians(saved, saved.d)[1]
        return model, model._with_posterior(params, counts, one_run(saved.k))

    @property
    def m_step_summary(self) -> str:
        return "each cluster refits its share of the rows, fading if that is small"


def _prior_scatter(scale: Scale) -> Array:
    """(d,) the diagonal of the Wishart's W₀⁻¹: that of ν₀ = d rows as spread as the data."""
    return scale.d * scale.spread**2


def _log_det_gap(dof: Array, d: int) -> Array:
    """E[log |Λ|] − log |E[Λ]| under a Wishart, which shrinks to 0 as rows come."""
    halves = (dof[:, None] - np.arange(d)) / 2
    return np.asarray(scipy.special.digamma(halves).sum(axis=1) - d * np.log(dof / 2))


def _normal_wishart_divergence(params: GaussianParams, scale: Scale) -> Array:
    counts, d = _counts(params), scale.d
    beta, dof = MEAN_ROWS + counts, d + counts
    unit = np.sqrt(_prior_scatter(scale))  # in which W₀ is the identity
    covariances = params.covariances / np.outer(unit, unit)
    precisions, offsets = np.linalg.inv(covariances), (params.means - scale.center) / unit
    distances = np.einsum("ki,kij,kj->k", offsets, precisions, offsets)
    of_means = d * (MEAN_ROWS / beta - np.log(MEAN_ROWS / beta) - 1) + MEAN_ROWS * distances
    of_precisions = (
        d * (np.linalg.slogdet(covariances)[1] + d * np.log(dof))
        + variances_of(precisions).sum(axis=1)
        + counts * (_log_det_gap(dof, d) + d * np.log(dof / 2))
        - dof * d
    )
    gammas = scipy.special.multigammaln(d / 2, d) - scipy.special.multigammaln(dof / 2, d)
    return np.asarray((of_means + of_precisions) / 2 + gammas)


def _counts(params: GaussianParams) -> Array:
    assert isinstance(params, VariationalParams)
    return params.counts
