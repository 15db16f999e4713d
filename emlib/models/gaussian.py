"""The Gaussian mixture: p(x) = Σₖ πₖ N(x | μₖ, Σₖ)."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from emlib.models import noise as background
from emlib.models.contract import EMPTY, Model, Scored, Scorer, Scrutiny, Statistics
from emlib.models.declarations import COVARIANCE, MIXTURE_OPTIONS, Option, Trait
from emlib.models.errors import InputError
from emlib.models.gaussian_algebra import degeneracy
from emlib.models.gaussian_algebra.densities import Centered, Normals, expands, normals
from emlib.models.gaussian_algebra.matrices import Matrices, packed, variances_of
from emlib.models.gaussian_algebra.structures import Scatter, Structure, log_determinants, structure
from emlib.models.params import (
    Diagonal,
    Params,
    diagonal_matrices,
    require_positive,
    require_shape,
)
from emlib.models.rows import Array, Rows
from emlib.models.saved_fields import SavedParameters, require
from emlib.models.scale import Scale
from emlib.models.segments import Segments, one_run

_MEAN_PRIOR = 0.01  # the prior pulls on a mean this much less than on a covariance
_ALONG_CURVE = np.sinh(np.linspace(-3.6, 3.6, 121)) / 1.5  # in standard deviations
_RESOLVED = 1e-9  # the least part of a sum of squares that its rounding leaves trustworthy


@dataclass(frozen=True, eq=False)
class GaussianParams(Params):
    """Of Gaussians and k-means. For one column, one number per cluster will do for each.

    Parameters
    ----------
    weights : array of shape (k,)
    means : array of shape (k, d)
    covariances : array of shape (k, d, d)

    Examples
    --------
    >>> start = emlib.GaussianParams([0.5, 0.5], [[9], [4]], [[[1]], [[1]]])
    >>> fit = emlib.fit([0, 1, 2, 3, 10, 11, 12, 13], 2, init=start)
    >>> fit.params.means.round(1).tolist()
    [[11.5], [1.5]]
    """

    means: Array
    covariances: Matrices = Matrices()  # noqa: RUF009  # a descriptor, not a shared default

    _ndim: ClassVar[dict[str, int]] = {"weights": 1, "means": 2}

    @property
    def stored_covariances(self) -> Array | Diagonal:
        """The covariances as they are kept, to hand on to other parameters."""
        stored: Array | Diagonal = vars(self)["covariances"]
        return stored

    @property
    def variances(self) -> Array:
        """(k, d) the covariances' diagonals."""
        stored = self.stored_covariances
        return stored.variances if isinstance(stored, Diagonal) else variances_of(stored)

    def to_saved(self) -> dict[str, Any]:
        saved = super().to_saved()
        if np.count_nonzero(self.covariances) == self.means.size:
            del saved["covariances"]
            saved["variances"] = self.variances.tolist()
        return saved


@dataclass(frozen=True, eq=False)
class NoisyParams(GaussianParams):
    """The weights add up to less than 1, and the rest is spread evenly over the box."""

    box: Array  # type: ignore[misc]  # (k, 2, d); `Matrices()` is no default

    _ndim: ClassVar[dict[str, int]] = {"weights": 1, "means": 2, "box": 3}

    def to_dict(self) -> dict[str, Any]:
        """A start needs no box, which comes from the data."""
        return {name: value for name, value in super().to_dict().items() if name != "box"}

    def to_saved(self) -> dict[str, Any]:
        low, high = self.box[0].tolist()
        return super().to_saved() | {"noise": {"low": low, "high": high}}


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

    def log_noise(self, params: GaussianParams, block: Rows, runs: Segments) -> Array | None:
        if not isinstance(params, NoisyParams):
            return None
        return background.log_joint(params.weights, params.box, block, runs)

    def log_joint(self, params: GaussianParams, rows: Rows) -> Scorer:
        evaluate = self._normals(params, rows)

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
        runs: Segments,
    ) -> tuple[GaussianParams, Array]:
        """μₖ = Σᵢ rᵢₖ xᵢ / Nₖ and Σₖ = Σᵢ rᵢₖ (xᵢ − μₖ)(xᵢ − μₖ)ᵀ / Nₖ, within the structure."""
        mass, first, second = statistics.parts
        diagonal = second.ndim == 2
        least = EMPTY * scale.row
        counts, mass = np.maximum(statistics.counts, least), np.maximum(mass, least * EMPTY)

        assert statistics.origin is not None
        shift = first / mass[:, None]
        means = statistics.origin + shift
        scatter = second - _outer(shift, first, diagonal)  # about the new means
        _cover_rounding(scatter, shift * first)

        if (empty := statistics.counts < least).any():  # with no rows to go by, stay put
            means[empty] = old.means[empty]
            scatter[empty] = least * self._spread(old)[empty]

        if self.prior:  # normal-inverse-Wishart: as if each component had `prior` more rows
            pull = _MEAN_PRIOR * self.prior
            offset = means - scale.center
            shrunk = offset * (mass / (mass + pull))[:, None]
            means = scale.center + shrunk
            expected = self.prior * scale.cluster_variances(runs.k)
            scatter += _outer(pull * offset, shrunk, diagonal)
            scatter += expected if diagonal else diagonal_matrices(expected)
            counts = counts + self.prior

        if self._structure is None:
            return _like(old, weights, means, old.stored_covariances), np.zeros(len(counts), bool)
        if not diagonal:
            scatter = (scatter + scatter.swapaxes(1, 2)) / 2
        spread, floored = self._structure.improve(
            Scatter(scatter, counts, runs), self._spread(old), scale.grain
        )
        return _like(old, weights, means, packed(spread)), floored

    def log_prior(self, params: GaussianParams, scale: Scale, runs: Segments) -> Array:
        spread, offsets = self._spread(params), params.means - scale.center
        diagonal = spread.ndim == 2
        precisions = 1 / spread if diagonal else np.linalg.inv(spread)
        distances = precisions * _outer(offsets, offsets, diagonal)
        penalty = _MEAN_PRIOR * distances.reshape(len(offsets), -1).sum(axis=1)
        if self._structure is not None:
            expected = scale.cluster_variances(runs.k)
            traces = (variances_of(precisions) * expected).sum(axis=1)
            log_dets = log_determinants(spread) - np.log(expected).sum(axis=1)
            penalty += traces + log_dets - scale.d
        return super().log_prior(params, scale, runs) - self.prior * penalty / 2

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

    def _normals(self, params: GaussianParams, rows: Rows) -> Normals:
        return normals(self.log_weights(params), params.means, self._spread(params), rows)

    def start_from_centers(self, centers: Array, scale: Scale, runs: Segments) -> GaussianParams:
        variances = scale.cluster_variances(runs.k) / 2
        if self._structure is None:
            variances[:] = self.variance or default_variance(scale)
        elif self._structure.shape == "I":
            variances[:] = variances.mean(axis=1, keepdims=True)
        return self._with_noise(
            GaussianParams(1 / runs.k, centers, Diagonal(variances)), scale, True
        )

    def checked_start(self, given: Params, scale: Scale) -> tuple[GaussianParams, list[str]]:
        params, notes = self._allowed_start(given, scale)
        return self._with_noise(params, scale, not background.weight_left(params.weights)), notes

    def _with_noise(self, start: GaussianParams, scale: Scale, make_room: bool) -> GaussianParams:
        """From a weight of 0 the noise could never grow."""
        if not self.noise:
            return start
        weights = start.weights * (1 - background.START_WEIGHT) if make_room else start.weights
        box = background.box_of(scale, len(weights))
        return NoisyParams(weights, start.means, start.stored_covariances, box)

    def _allowed_start(self, given: Params, scale: Scale) -> tuple[GaussianParams, list[str]]:
        params = self.require_own(given)
        k, covariances = len(params.weights), params.covariances
        require_shape(params.means, (k, scale.d), "means")
        require_shape(covariances, (k, scale.d, scale.d), "covariances")
        if not _positive_definite(covariances):
            raise InputError(
                "The start's covariances must be symmetric and positive definite. "
                "Give each a positive diagonal and correlations between −1 and 1."
            )
        if self._structure is None:
            if self.variance and not np.allclose(covariances / self.variance, np.eye(scale.d)):
                raise InputError(
                    f"The start's covariances differ from the {self.variance:g} × I that the "
                    "model fixes. Give one or the other."
                )
        else:
            counts = np.maximum(params.weights, EMPTY)
            spread = self._spread(params)
            scatter = (spread.T * counts).T
            nearest, _ = self._structure.estimate(
                Scatter(scatter, counts, one_run(k)), spread, scale.grain
            )
            allowed = GaussianParams(params.weights, params.means, packed(nearest))
            deviations = np.sqrt(params.variances)
            slack = 1e-6 * _outer(deviations, deviations, False)
            if (abs(allowed.covariances - covariances) > slack).any():
                return allowed, [
                    f"The start's covariances were not {self.covariance}, or lay below the "
                    "variance floor, so the run starts from the nearest that are allowed."
                ]
        diagonal = np.count_nonzero(covariances) == params.means.size
        kept = Diagonal(params.variances) if diagonal else covariances
        return GaussianParams(params.weights, params.means, kept), []

    def check_data(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        if self.covariance in ("E", "V") and scale.d > 1:
            raise InputError(
                f"Covariance {self.covariance} is for one column. Use tied or full for more."
            )
        if self.noise:
            background.check_columns(scale)
        return degeneracy.check_columns(rows, scale, self._structure, self.has_prior)

    def scrutinize(
        self, params: GaussianParams, counts: Array, scale: Scale, runs: Segments
    ) -> Scrutiny:
        if self._structure is None:
            return super().scrutinize(params, counts, scale, runs)
        return degeneracy.accidents(self._spread(params), counts, scale, self._structure, runs)

    def remarks(self, params: GaussianParams) -> list[str]:
        if not self.noise:
            return []
        return [f"The noise ends with {background.weight_left(params.weights):.1%} of the weight."]

    def n_component_parameters(self, k: int, scale: Scale) -> int:
        spread = 0 if self._structure is None else self._structure.n_parameters(k, scale.d)
        return k * scale.d + spread + (background.N_PARAMETERS if self.has_noise else 0)

    def sample(self, params: GaussianParams, components: Array, rng: np.random.Generator) -> Array:
        offsets = rng.standard_normal((len(components), params.means.shape[1]))
        spread = self._spread(params)
        if spread.ndim == 2:
            offsets *= np.sqrt(spread)[components]
        else:
            for index, factor in enumerate(np.linalg.cholesky(spread)):
                offsets[components == index] @= factor.T
        rows = params.means[components] + offsets
        if isinstance(params, NoisyParams):
            (low, high), strays = params.box[0], components < 0
            rows[strays] = rng.uniform(low, high, rows[strays].shape)
        return np.asarray(rows)

    def impute(self, params: GaussianParams, block: Rows, responsibilities: Array) -> Array:
        """Σₖ rₖ (μₖₘ + Σₖₘₒ Σₖₒₒ⁻¹ (xₒ − μₖₒ)), for the missing part m and the observed part o."""
        k = len(params.weights)
        offsets, _ = Centered(np.zeros(k), params.means, self._spread(params)).offsets(block)
        expected = np.einsum("kdb,kb->db", offsets + params.means[:, :, None], responsibilities[:k])
        if isinstance(params, NoisyParams):  # the noise expects the middle of its box
            expected += np.outer(params.box[0].mean(axis=0), responsibilities[k])
        return np.asarray(expected)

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


def saved_gaussians(
    saved: SavedParameters, d: int, with_noise: bool = False
) -> tuple[str, GaussianParams]:
    """Scoring needs only the parameters, so a structure is either diagonal or full."""
    weights, means = saved.weights(with_noise), saved.numbers("means", saved.k, d)
    if "variances" in saved.values:
        variances = saved.positive("variances", saved.k, d)
        return "diag", GaussianParams(weights, means, Diagonal(variances))
    covariances = saved.numbers("covariances", saved.k, d, d)
    require(_positive_definite(covariances), "covariances", "symmetric and positive definite")
    return "full", GaussianParams(weights, means, covariances)


def default_variance(scale: Scale) -> float:
    """A fixed spread small enough that centers separate, and large enough to look soft."""
    return float(np.mean(scale.spread**2)) / 8


def _like(
    old: GaussianParams, weights: Array, means: Array, covariances: Array | Diagonal
) -> GaussianParams:
    if isinstance(old, NoisyParams):
        return NoisyParams(weights, means, covariances, old.box)
    return GaussianParams(weights, means, covariances)


def _outer(a: Array, b: Array, diagonal: bool) -> Array:
    return a * b if diagonal else a[:, :, None] * b[:, None, :]


def _cover_rounding(scatter: Array, subtracted: Array) -> None:
    """Widen any variance that is too small a remainder of its subtraction to be known.

    That happens when a mean leaps onto a tight, far group. The next step is exact again.
    """
    unknown = _RESOLVED * subtracted
    if (lost := variances_of(scatter) < unknown).any():
        components, columns = np.nonzero(lost)
        scatter[(components, *[columns] * (scatter.ndim - 1))] = unknown[lost]


def _positive_definite(covariances: Array) -> bool:
    variances = variances_of(covariances)
    if (variances <= 0).any():
        return False
    with np.errstate(all="ignore"):
        correlations = covariances / _outer(np.sqrt(variances), np.sqrt(variances), False)
    if not (abs(correlations) < 2).all():
        return False
    symmetric = np.allclose(correlations, correlations.swapaxes(1, 2))
    return bool(symmetric and np.linalg.eigvalsh(correlations).min() > 1e-15)
