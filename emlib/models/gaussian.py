"""The Gaussian mixture: p(x) = Σₖ πₖ N(x | μₖ, Σₖ).

Read `textbook_e_step` and then `Gaussian.m_step`. Bayes' rule, which comes between them, is
`posterior` in `fitting/assignment.py`, and πₖ = Nₖ / N is `Model.mixing_weights`.
"""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from emlib.models import noise as background
from emlib.models.contract import EMPTY, Model, Scored, Scorer, Spurious, Statistics
from emlib.models.declarations import COVARIANCE, MIXTURE_OPTIONS, Option, Trait
from emlib.models.errors import InputError
from emlib.models.gaussian_algebra import degeneracy
from emlib.models.gaussian_algebra.densities import expands, is_small, normals
from emlib.models.gaussian_algebra.matrices import cover_rounding, outer, packed, whitening
from emlib.models.gaussian_algebra.missing import LOG_2PI
from emlib.models.gaussian_algebra.params import (
    GaussianParams,
    NoisyParams,
    saved_gaussians,
    updated,
)
from emlib.models.gaussian_algebra.predictions import draw, expected_cells
from emlib.models.gaussian_algebra.prior import penalty, with_prior
from emlib.models.gaussian_algebra.starts import allowed_start, with_noise
from emlib.models.gaussian_algebra.structures import Scatter, Structure, structure
from emlib.models.params import Diagonal, Params, require_positive
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets
from emlib.models.saved_fields import SavedParameters
from emlib.models.scale import Scale

__all__ = ["Gaussian", "GaussianParams", "NoisyParams"]

_ALONG_CURVE = np.sinh(np.linspace(-3.6, 3.6, 121)) / 1.5  # in standard deviations


def textbook_e_step(log_weights: Array, means: Array, covariances: Array, rows: Rows) -> Scored:
    """For n rows of d columns: (k,) log πₖ, (k, d) μₖ and (k, d, d) Σₖ."""
    d = len(rows.values)
    offsets = rows.values - means[:, :, None]  # (k, d, n) x − μₖ
    whiteners, log_dets = whitening(covariances)  # Lₖ⁻¹, where Σₖ = Lₖ Lₖᵀ, and log |Σₖ|
    mahalanobis = ((whiteners @ offsets) ** 2).sum(axis=1)  # (x − μₖ)ᵀ Σₖ⁻¹ (x − μₖ)
    log_densities = -0.5 * (d * LOG_2PI + log_dets[:, None] + mahalanobis)  # log N(x | μₖ, Σₖ)

    def sufficient_statistics(responsibilities: Array) -> Statistics:
        weighted = responsibilities[:, None, :] * offsets
        counts = responsibilities.sum(axis=1)  # Nₖ = Σᵢ rᵢₖ
        first = weighted.sum(axis=2)  # Σᵢ rᵢₖ (xᵢ − μₖ)
        second = weighted @ offsets.swapaxes(1, 2)  # Σᵢ rᵢₖ (xᵢ − μₖ)(xᵢ − μₖ)ᵀ
        return Statistics(counts, (counts, first, second), origin=means)

    return Scored(log_weights[:, None] + log_densities, sufficient_statistics)


@dataclass(frozen=True, repr=False)
class Gaussian(Model[GaussianParams]):
    """Ellipsoidal clusters of (n, d) numbers: p(x | k) = N(x | μₖ, Σₖ).

    Parameters
    ----------
    covariance : str
        full, tied, diag, spherical, one of mclust's codes such as VEV, or fixed: held at the
        start's.
    variance : float, optional
        A fixed covariance is `variance` × I. If not given, it follows the data's scale.
    fixed_weights : bool
        Hold the mixing weights at the start's.
    prior : float
        The strength of a conjugate prior, in rows per cluster.
    noise : bool
        Add an even background over the data's bounding box, which takes stray rows. They get the
        label −1. Its weight, and its share of a row, are what the k clusters leave of 1.

    Examples
    --------
    >>> fit = emlib.fit([0, 1, 2, 3, 10, 11, 12, 13], 2, model=emlib.Gaussian("tied"))
    >>> fit.params.means.round(1).tolist()
    [[1.5], [11.5]]
    >>> rows = [-70, 0, 1, 2, 3, 10, 11, 12, 13, 90]
    >>> emlib.fit(rows, 2, model=emlib.Gaussian("tied", noise=True)).labels.tolist()
    [-1, 0, 0, 0, 0, 1, 1, 1, 1, -1]
    """

    covariance: str = "full"
    variance: float | None = None
    noise: bool = field(default=False, kw_only=True)

    name = "gaussian"
    title = "Gaussian mixture"
    purpose = "For measurements in oval groups."
    suits: ClassVar[tuple[Trait, ...]] = ("numbers",)
    options: ClassVar[tuple[Option, ...]] = (COVARIANCE, background.NOISE, *MIXTURE_OPTIONS)
    params_type = GaussianParams
    compared_with: ClassVar[str | None] = "kmeans"

    def log_joint(self, params: GaussianParams, rows: Rows) -> Scorer:
        """The E step's log πₖ + log N(x | μₖ, Σₖ). Bayes' rule turns it into responsibilities."""
        log_weights, means, spread = self.log_weights(params), params.means, self._spread(params)
        if spread.ndim == 3 and rows.missing is None and is_small(rows, len(means)):
            return partial(textbook_e_step, log_weights, means, spread)

        # The same numbers, arranged for many rows, diagonal covariances or missing cells.
        evaluate = normals(log_weights, means, spread, rows)

        def score(block: Rows) -> Scored:
            log_joint, _, moments = evaluate(block)
            return Scored(log_joint, lambda responsibilities: moments(responsibilities, None))

        return score

    def m_step(
        self,
        statistics: Statistics,
        weights: Array,
        old: GaussianParams,
        scale: Scale,
        runs: RunOffsets,
    ) -> tuple[GaussianParams, Array]:
        """μₖ = Σᵢ rᵢₖ xᵢ / Nₖ and Σₖ = Σᵢ rᵢₖ (xᵢ − μₖ)(xᵢ − μₖ)ᵀ / Nₖ, within the structure."""
        assert statistics.origin is not None
        mass, first, second = statistics.parts  # Σr, Σr·x and Σr·x·xᵀ, with x about the origin
        least = EMPTY * scale.row
        counts = np.maximum(statistics.counts, least)  # Nₖ
        mass = np.maximum(mass, least * EMPTY)  # also Nₖ, unless a Student-t discounts far rows

        shift = first / mass[:, None]
        means = statistics.origin + shift  # μₖ
        scatter = second - outer(shift, first, diagonal=second.ndim == 2)  # Nₖ Σₖ

        cover_rounding(scatter, shift * first)
        if (empty := statistics.counts < least).any():  # a component without rows stays put
            means[empty] = old.means[empty]
            scatter[empty] = least * self._spread(old)[empty]
        if self.prior:
            means, scatter = with_prior(means, scatter, mass, self.prior, scale, runs)
            counts = counts + self.prior
        if self._structure is None:  # the covariances are fixed
            return updated(old, weights, means, old.stored_covariances), np.zeros(len(counts), bool)
        if scatter.ndim == 3:
            scatter = (scatter + scatter.swapaxes(1, 2)) / 2

        # Σₖ = scatter / Nₖ if it is full. Other structures pool or constrain that.
        covariances, floored = self._structure.improve(
            Scatter(scatter, counts, runs), self._spread(old), scale.grain
        )
        return updated(old, weights, means, packed(covariances)), floored

    def log_prior(self, params: GaussianParams, scale: Scale, runs: RunOffsets) -> Array:
        estimated = self._structure is not None
        each_row = penalty(params.means, self._spread(params), estimated, scale, runs)
        return super().log_prior(params, scale, runs) - self.prior * each_row / 2

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.covariance, str) or self.covariance != "fixed":
            structure(str(self.covariance))
        if self.variance is not None:
            require_positive(self.variance, "variance")
            if self.covariance != "fixed":
                raise InputError('`variance` applies only to covariance="fixed". Leave it out.')
        if not isinstance(self.noise, bool | np.bool_):
            raise InputError("`noise` must be True or False. Its weight is estimated.")

    @property
    def has_noise(self) -> bool:
        return bool(self.noise)

    def log_noise(self, params: GaussianParams, block: Rows, runs: RunOffsets) -> Array | None:
        if not isinstance(params, NoisyParams):
            return None
        return background.log_joint(params.weights, params.box, block, runs)

    def numbers_per_cell(self, rows: Rows, k: int) -> int:
        d, diagonal = len(rows.values), self._structure is None or self._structure.diagonal
        return (1 if expands(k, d, diagonal) else d) + (0 if diagonal else rows.missing_pairs)

    @cached_property
    def _structure(self) -> Structure | None:
        return None if self.covariance == "fixed" else structure(self.covariance)

    @property
    def depends_on_scale(self) -> bool:
        return self._structure is None or self._structure.depends_on_scale

    def _spread(self, params: GaussianParams) -> Array:
        """The covariances to compute with: (k, d) variances if diagonal, else (k, d, d)."""
        if self._structure is None:
            diagonal = isinstance(params.stored_covariances, Diagonal)
        else:
            diagonal = self._structure.diagonal
        return params.variances if diagonal else params.covariances

    def start_from_centers(self, centers: Array, scale: Scale, runs: RunOffsets) -> GaussianParams:
        variances = scale.cluster_variances(runs.k) / 2
        if self._structure is None:
            variances[:] = self.variance or default_variance(scale)
        elif self._structure.shape == "I":
            variances[:] = variances.mean(axis=1, keepdims=True)
        start = GaussianParams(1 / runs.k, centers, Diagonal(variances))
        return with_noise(start, scale, make_room=True) if self.noise else start

    def checked_start(self, given: Params, scale: Scale) -> tuple[GaussianParams, list[str]]:
        own = self.require_own(given)
        start, notes = allowed_start(own, self.covariance, self._structure, self.variance, scale)
        if self.noise:
            start = with_noise(start, scale, make_room=not background.weight_left(start.weights))
        return start, notes

    def check_data(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        if self.covariance in ("E", "V") and scale.d > 1:
            raise InputError(
                f"Covariance {self.covariance} is for one column. Use tied or full for more."
            )
        if self.noise:
            background.check_columns(scale)
        return degeneracy.check_columns(rows, scale, self._structure, self.has_prior)

    def spurious_components(
        self, params: GaussianParams, counts: Array, scale: Scale, runs: RunOffsets
    ) -> Spurious:
        if self._structure is None:
            return super().spurious_components(params, counts, scale, runs)
        return degeneracy.spurious_components(
            self._spread(params), counts, scale, self._structure, runs
        )

    def remarks(self, params: GaussianParams) -> list[str]:
        if not self.noise:
            return []
        return [f"The noise ends with {background.weight_left(params.weights):.1%} of the weight."]

    def n_component_parameters(self, k: int, scale: Scale) -> int:
        spread = 0 if self._structure is None else self._structure.n_parameters(k, scale.d)
        return k * scale.d + spread + (background.N_PARAMETERS if self.has_noise else 0)

    def sample(self, params: GaussianParams, components: Array, rng: np.random.Generator) -> Array:
        return draw(params, self._spread(params), components, rng)

    def impute(self, params: GaussianParams, block: Rows, responsibilities: Array) -> Array:
        return expected_cells(params, self._spread(params), block, responsibilities)

    @classmethod
    def from_saved(cls, saved: SavedParameters) -> tuple[Model[Any], Params]:
        noise = "noise" in saved.values and cls.honors("noise")
        covariance, params = saved_gaussians(saved, saved.d, noise)
        if noise:
            box = background.saved_box(saved)
            params = NoisyParams(params.weights, params.means, params.stored_covariances, box)
        return Gaussian(covariance, noise=noise), params

    @property
    def m_step_summary(self) -> str:
        if self.estimates_covariance:
            return "each cluster moves and reshapes to fit its share of the rows"
        return "each center moves to the weighted mean of the rows"

    def marginal(self, params: GaussianParams, scale: Scale) -> tuple[Array, Array]:
        deviations = np.sqrt(params.variances[:, :1])
        bell = self._standard_density(params, _ALONG_CURVE)
        return params.means[:, :1] + deviations * _ALONG_CURVE, bell / deviations

    def _standard_density(self, params: GaussianParams, z: Array) -> Array:
        return np.asarray(np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))


def default_variance(scale: Scale) -> float:
    """A fixed spread small enough that centers separate, and large enough to look soft."""
    return float(np.mean(scale.spread**2)) / 8
