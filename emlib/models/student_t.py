"""Student-t mixtures: Gaussians whose heavy tails discount outliers (Peel and McLachlan 2000)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy

from emlib.models.contract import Model, Scored, Scorer, Statistics, Sweep
from emlib.models.errors import InputError
from emlib.models.gaussian import Gaussian, GaussianParams, saved_gaussians
from emlib.models.params import Params, require_positive, require_shape
from emlib.models.rows import Array, Rows
from emlib.models.saved_fields import SavedParameters
from emlib.models.scale import Scale

LEAST_DOF, MOST_DOF = 1.0, 200.0
_START_DOF = 8.0
# An M step tries these multiples of each ν. The first is 1, so a step never makes it worse.
_LADDER = np.exp([0.0, -0.7, 0.7, -0.15, 0.15, -0.03, 0.03, -0.004, 0.004])


@dataclass(frozen=True, eq=False)
class StudentTParams(GaussianParams):
    """`covariances` holds the scale matrices, and `dof` (k,) the degrees of freedom ν."""

    dof: Array  # type: ignore[misc]  # `Matrices()` is no default

    _ndim: ClassVar[dict[str, int]] = {"weights": 1, "means": 2, "dof": 1}


@dataclass(frozen=True, repr=False)
class StudentT(Gaussian):
    """Each component's ν is estimated between 1 and 200, unless `dof` fixes it."""

    dof: float | None = None

    name = "student-t"
    title = "Student-t mixture"
    purpose = "For measurements with outliers."
    heavy_tailed = True
    compared_with = "gaussian"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.dof is not None:
            require_positive(self.dof, "dof")

    def log_joint(self, params: GaussianParams, rows: Rows) -> Scorer:
        measure, dof = self._measurer(params, rows), _dof(params)[:, None]

        def score(block: Rows) -> Scored:
            squared, observed, peak, moments = measure(block)

            def sufficient_statistics(responsibilities: Array) -> Statistics:
                # A row counts for less the farther out it lies: u = (ν + d) / (ν + Mahalanobis²).
                return moments(
                    responsibilities, responsibilities * (dof + observed) / (dof + squared)
                )

            return Scored(peak + _log_tail(squared, observed, dof), sufficient_statistics)

        return score

    def m_step(
        self, statistics: Statistics, weights: Array, old: GaussianParams, scale: Scale
    ) -> tuple[GaussianParams, Array]:
        params, floored = super().m_step(statistics, weights, old, scale)
        return _with_dof(params, _dof(old)), floored

    def conditional_step(self, params: GaussianParams, rows: Rows, sweep: Sweep) -> GaussianParams:
        """Raise Q over ν directly. Plain EM's update of ν crawls when the tails are light."""
        if self.dof is not None:
            return params
        candidates = np.clip(_LADDER[:, None] * _dof(params), LEAST_DOF, MOST_DOF)
        measure = self._measurer(params, rows)

        def q(block: Rows, responsibilities: Array) -> Array:
            squared, observed, _, _ = measure(block)
            tails = (_log_tail(squared, observed, dof[:, None]) for dof in candidates)
            return np.array([np.einsum("kb,kb->k", responsibilities, tail) for tail in tails])

        best = sweep(q).argmax(axis=0)
        return _with_dof(params, candidates[best, np.arange(len(best))])

    def _measurer(
        self, params: GaussianParams, rows: Rows
    ) -> Callable[[Rows], tuple[Array, Array, Array, Callable[[Array, Array | None], Statistics]]]:
        """A block's Mahalanobis², its observed cells a row, and the Gaussian's peak and moments."""
        normals = self._normals(params, rows)

        def measure(block: Rows) -> tuple[Array, Array, Array, Callable[..., Statistics]]:
            log_joint, peak, moments = normals(block)
            lacking = np.zeros(1, int) if block.missing is None else block.missing.sum(axis=0)
            return np.maximum(2 * (peak - log_joint), 0), len(block.values) - lacking, peak, moments

        return measure

    def start_from_centers(self, centers: Array, scale: Scale) -> GaussianParams:
        dof = np.full(len(centers), self.dof or _START_DOF)
        return _with_dof(super().start_from_centers(centers, scale), dof)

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
        squared = np.tile(z**2, (len(params.weights), 1))
        tail = _log_tail(squared, np.ones(1, int), _dof(params)[:, None])
        return np.asarray(np.exp(tail) / np.sqrt(2 * np.pi))


def _log_tail(squared: Array, observed: Array, dof: Array) -> Array:
    """The log t density, less the peak of the Gaussian with the same matrix."""
    fewest = observed.min()
    half = np.arange(fewest, observed.max() + 1) / 2
    constants = (
        scipy.special.gammaln(dof / 2 + half)
        - scipy.special.gammaln(dof / 2)
        - half * np.log(dof / 2)
    )
    tail = squared * (1 / dof)
    np.log1p(tail, out=tail)
    tail *= -(dof + observed) / 2
    tail += constants[:, observed - fewest]
    return tail


def _dof(params: GaussianParams) -> Array:
    assert isinstance(params, StudentTParams)
    return params.dof


def _with_dof(params: GaussianParams, dof: Array) -> StudentTParams:
    return StudentTParams(params.weights, params.means, params.stored_covariances, dof)
