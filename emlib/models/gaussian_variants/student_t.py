"""Student-t mixtures: Gaussians whose heavy tails discount outliers (Peel and McLachlan 2000)."""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np
import scipy

from emlib.models.contract import EMPTY, Model, Scored, Scorer, Statistics
from emlib.models.declarations import COVARIANCE, MIXTURE_OPTIONS
from emlib.models.errors import InputError
from emlib.models.gaussian import Gaussian
from emlib.models.gaussian_algebra.densities import normals
from emlib.models.gaussian_algebra.params import GaussianParams, saved_gaussians
from emlib.models.params import Params, require_positive, require_shape
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets
from emlib.models.saved_fields import SavedParameters
from emlib.models.scale import Scale

LEAST_DOF, MOST_DOF = 1.0, 200.0
_START_DOF = 8.0
_BOLDEST = 2.0  # a step multiplies or divides ν by at most this


@dataclass(frozen=True, eq=False)
class StudentTParams(GaussianParams):
    """The parameters of `StudentT`.

    Parameters
    ----------
    weights : array of shape (k,)
    means : array of shape (k, d)
    covariances : array of shape (k, d, d)
        The scale matrices.
    dof : array of shape (k,)
        The degrees of freedom ν.

    Examples
    --------
    >>> emlib.StudentTParams([0.5, 0.5], [0, 9], [1, 1], dof=[4, 4]).covariances.shape
    (2, 1, 1)
    """

    dof: Array  # type: ignore[misc]  # `Matrices()` is no default

    _ndim: ClassVar[dict[str, int]] = {"weights": 1, "means": 2, "dof": 1}


@dataclass(frozen=True, repr=False)
class StudentT(Gaussian):
    """Heavy-tailed ellipsoids of (n, d) numbers, which outliers hardly pull.

    Parameters
    ----------
    covariance, variance
        As for `Gaussian`.
    dof : float, optional
        Fixes ν. If not given, each cluster's is estimated between 1 and 200.
    fixed_weights : bool
        Hold the mixing weights at the start's.
    prior : float
        The strength of a conjugate prior, in rows per cluster.

    Examples
    --------
    >>> fit = emlib.fit([1, 2, 3, 4, 5, 90], 1, model=emlib.StudentT(dof=2))
    >>> fit.params.means.round().tolist()
    [[3.0]]
    """

    noise: bool = field(default=False, init=False)
    dof: float | None = None

    name = "student-t"
    title = "Student-t mixture"
    purpose = "For measurements with outliers."
    options = (COVARIANCE, *MIXTURE_OPTIONS)
    compared_with = "gaussian"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.dof is not None:
            require_positive(self.dof, "dof")

    @property
    def expects_outliers(self) -> bool:
        return True

    def log_joint(self, params: GaussianParams, rows: Rows) -> Scorer:
        evaluate = normals(self.log_weights(params), params.means, self._spread(params), rows)
        dof = _dof(params)[:, None]
        d = params.means.shape[1]
        halves = (dof + np.arange(d + 1)) / 2  # by the number of cells that a row has
        constants, slopes = _log_constants(dof, np.arange(d + 1)), scipy.special.digamma(halves)

        def score(block: Rows) -> Scored:
            gaussian, peak, moments = evaluate(block)
            observed = [d] if block.missing is None else d - block.missing.sum(axis=0)
            half = halves[:, observed]
            stretch = np.subtract(peak, gaussian, out=gaussian)
            stretch *= 2 / dof
            stretch += 1  # 1 + Mahalanobis² / ν
            log_stretch = np.log(stretch)
            log_joint = log_stretch * -half
            log_joint += peak + constants[:, observed]

            def sufficient_statistics(responsibilities: Array) -> Statistics:
                # A row counts for less the farther out it lies: u = (ν + d) / (ν + Mahalanobis²).
                u = np.divide(half * (2 / dof), stretch)
                weights = responsibilities * u
                found = moments(responsibilities, weights)
                if block.missing is None:
                    cells, slope = found.counts * d, found.counts * slopes[:, d]
                else:
                    cells = responsibilities @ observed
                    slope = np.vecdot(responsibilities, slopes[:, observed])
                slope -= np.vecdot(responsibilities, log_stretch)
                for_dof = np.column_stack([cells, slope, np.vecdot(weights, u)])
                return Statistics(found.counts, (*found.parts, for_dof), found.origin)

            return Scored(log_joint, sufficient_statistics)

        return score

    def m_step(
        self,
        statistics: Statistics,
        weights: Array,
        old: GaussianParams,
        scale: Scale,
        runs: RunOffsets,
    ) -> tuple[GaussianParams, Array]:
        moments = replace(statistics, parts=statistics.parts[:3])
        params, floored = super().m_step(moments, weights, old, scale, runs)
        dof = _dof(old) if self.dof else _newton_step(_dof(old), statistics, EMPTY * scale.row)
        return _with_dof(params, dof), floored

    def undo_inexact_step(
        self, new: GaussianParams, old: GaussianParams, which: Array
    ) -> GaussianParams:
        return _with_dof(new, np.where(which, _dof(old), _dof(new)))

    def start_from_centers(self, centers: Array, scale: Scale, runs: RunOffsets) -> GaussianParams:
        dof = np.full(len(centers), self.dof or _START_DOF)
        return _with_dof(super().start_from_centers(centers, scale, runs), dof)

    def checked_start(self, given: Params, scale: Scale) -> tuple[GaussianParams, list[str]]:
        params, notes = super().checked_start(given, scale)
        k = len(params.weights)
        if not isinstance(given, StudentTParams):
            return _with_dof(params, np.full(k, self.dof or _START_DOF)), notes
        require_shape(given.dof, (k,), "degrees of freedom")
        low, high = (self.dof, self.dof) if self.dof else (LEAST_DOF, MOST_DOF)
        if ((given.dof < low) | (given.dof > high)).any():
            raise InputError(f"The start's degrees of freedom must lie from {low:g} to {high:g}.")
        return _with_dof(params, given.dof), notes

    def remarks(self, params: GaussianParams) -> list[str]:
        limits = (
            (MOST_DOF, "cap", "no heavier than a Gaussian's"),
            (LEAST_DOF, "least value", "at least as heavy as a Cauchy's"),
        )
        return [
            f"The degrees of freedom stopped at their {name} of {limit:g} in cluster "
            f"{', '.join(map(str, clusters))}: the tails there are {meaning}."
            for limit, name, meaning in limits
            if self.dof is None and len(clusters := np.flatnonzero(_dof(params) == limit) + 1)
        ]

    def n_component_parameters(self, k: int, scale: Scale) -> int:
        return super().n_component_parameters(k, scale) + (k if self.dof is None else 0)

    def sample(self, params: GaussianParams, components: Array, rng: np.random.Generator) -> Array:
        means, dof = params.means[components], _dof(params)[components]
        stretch = np.sqrt(dof / rng.chisquare(dof))[:, None]
        return means + (super().sample(params, components, rng) - means) * stretch

    @classmethod
    def from_saved(cls, saved: SavedParameters) -> tuple[Model[Any], Params]:
        covariance, params = saved_gaussians(saved, saved.d)
        return StudentT(covariance), _with_dof(params, saved.positive("dof", saved.k))

    def degrees_of_freedom(self, params: GaussianParams) -> Array:
        return _dof(params)

    def _standard_density(self, params: GaussianParams, z: Array) -> Array:
        dof = _dof(params)[:, None]
        tail = _log_constants(dof, np.ones(1)) - (dof + 1) / 2 * np.log1p(z**2 / dof)
        return np.asarray(np.exp(tail) / np.sqrt(2 * np.pi))


def _log_constants(dof: Array, d: Array) -> Array:
    """The log t density at its mean, less that of the Gaussian with the same matrix."""
    gammas = scipy.special.gammaln((dof + d) / 2) - scipy.special.gammaln(dof / 2)
    return np.asarray(gammas - d / 2 * np.log(dof / 2))


def _newton_step(dof: Array, statistics: Statistics, least: float) -> Array:
    """Climb Q in 1/ν, in which it is nearly a parabola. Plain EM crawls when the tails are light.

    The step is taken beside that of the mean and the matrix, so it needs no second pass over the
    rows. It is not sure to climb, and `undo_inexact_step` takes it back if it does not.
    """
    counts = np.maximum(statistics.counts, least)
    u, (d, slope, u_squared) = statistics.parts[0] / counts, statistics.parts[3].T / counts
    first = (slope - scipy.special.digamma(dof / 2) + 1 - u) / 2
    trigammas = (scipy.special.zeta(2, dof / 2) - scipy.special.zeta(2, (dof + d) / 2)) / 4
    second = (1 / dof - (2 * u - u_squared) / (dof + d)) / 2 - trigammas
    information = trigammas - d * (dof + d + 4) / (2 * dof * (dof + d) * (dof + d + 2))
    curvature = np.maximum(-second - 2 * first / dof, information).clip(min=1e-300)
    factor = np.clip(1 - first / (curvature * dof), 1 / _BOLDEST, _BOLDEST)
    return np.where(statistics.counts > least, np.clip(dof / factor, LEAST_DOF, MOST_DOF), dof)


def _dof(params: GaussianParams) -> Array:
    assert isinstance(params, StudentTParams)
    return params.dof


def _with_dof(params: GaussianParams, dof: Array) -> StudentTParams:
    return StudentTParams(params.weights, params.means, params.stored_covariances, dof)
