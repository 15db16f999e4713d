"""K-means and soft k-means: hard and soft EM on equal, round Gaussians of equal weight."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from emlib.models.contract import (
    EMPTY,
    Model,
    Params,
    Scored,
    Scorer,
    Sums,
    equal_weights,
    require_family,
    require_positive,
    require_shape,
)
from emlib.models.errors import InputError
from emlib.models.gaussian import Gaussian, GaussianParams
from emlib.models.gaussian_algebra import degeneracy
from emlib.models.gaussian_algebra.densities import CANCELLATION, middle
from emlib.models.gaussian_algebra.matrices import Diagonal
from emlib.models.gaussian_algebra.structures import FLOOR
from emlib.models.rows import Array, Rows
from emlib.models.scale import Scale


@dataclass(frozen=True, repr=False)
class KMeans(Model[GaussianParams]):
    """Each row goes to its nearest center; the objective is the sum of squared distances.

    The parameters also carry each cluster's share of the rows and the pooled variance. They play
    no part in the fit, and give it a density for the log-likelihood and for sampling.
    """

    _minimizes: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.prior or self.fixed_weights:
            option = "a prior (MAP)" if self.prior else "fixed weights"
            raise InputError(f"K-means does not support {option}. Use a Gaussian mixture.")

    def _scorer(self, params: GaussianParams, rows: Rows) -> Scorer:
        """The log joint is −‖x − mₖ‖², over the cells that a row has."""
        centers = params.means
        origin = middle(params.weights, centers)
        moved = centers - origin
        lengths = (moved**2).sum(axis=1, keepdims=True)
        coefficients = np.hstack([-lengths, 2 * moved, np.full_like(lengths, -1)])

        def centered(block: Rows) -> Scored:
            offsets = block.values - centers[:, :, None]
            if block.missing is not None:
                np.copyto(offsets, 0.0, where=block.missing)
            squared = np.einsum("kdb,kdb->kb", offsets, offsets)

            def summarize(members: Array) -> Sums:
                counts = members.sum(axis=1)
                seen = np.broadcast_to(counts[:, None], centers.shape)
                if block.missing is not None:
                    seen = members @ ~block.missing.T
                first = np.einsum("kdb,kb->kd", offsets, members)
                return Sums(counts, (seen, first, (members * squared).sum(axis=1)), centers)

            return Scored(-squared, summarize)

        def expanded(block: Rows) -> Scored:
            """The same from one product with the features [1, x, ‖x‖²]."""
            features = np.empty((len(origin) + 2, len(block)))
            features[0] = 1.0
            x = np.subtract(block.values, origin[:, None], out=features[1:-1])
            np.einsum("db,db->b", x, x, out=features[-1])

            def summarize(members: Array) -> Sums:
                sums = np.dot(members, features.T)  # unlike @, it lets other threads run
                return Sums(sums[:, 0], (sums[:, :1], sums[:, 1:-1], sums[:, -1]), origin)

            return Scored(coefficients @ features, summarize)

        cancels = lengths.max() > CANCELLATION * params._variances[0, 0]
        return centered if cancels or rows.missing is not None else expanded

    def _maximize(
        self, sums: Sums, weights: Array, old: GaussianParams, scale: Scale
    ) -> tuple[GaussianParams, Array]:
        """Move each center to the mean of its rows."""
        seen, first, squares = sums.parts
        seen = np.broadcast_to(seen, first.shape)
        shift = first / np.maximum(seen, EMPTY * scale.row)
        centers = np.where(seen > 0, sums.origin + shift, old.means)
        variance = (squares.sum() - (shift * first).sum()) / seen.sum()
        floor = FLOOR * scale.grain[scale.grain > 0].min() ** 2
        return _spheres(weights, centers, max(variance, floor)), np.zeros(len(weights), bool)

    def _merit(self, objective: float, scale: Scale) -> float:
        return -scale.total * scale.d / 2 * float(np.log(max(objective, 1e-300)))

    @property
    def _depends_on_scale(self) -> bool:
        return True

    def _around(self, centers: Array, scale: Scale) -> GaussianParams:
        return _spheres(equal_weights(len(centers)), centers, _tight_variance(scale))

    def _adopt(self, given: Params, scale: Scale) -> tuple[GaussianParams, list[str]]:
        return _centers_alone(self, given, scale)

    def _check(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        return degeneracy.check_columns(rows, scale, None, False)

    def _density(self) -> Model[Any]:
        return Gaussian("EII")

    def _n_component_parameters(self, k: int, scale: Scale) -> int:
        return k * scale.d + 1

    def _draw(self, params: GaussianParams, components: Array, rng: np.random.Generator) -> Array:
        return self._density()._draw(params, components, rng)


@dataclass(frozen=True, repr=False)
class SoftKMeans(Model[GaussianParams]):
    """Responsibilities are softmax(−β‖x − mₖ‖²). Without `beta`, it follows the data's scale."""

    beta: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.beta is not None:
            require_positive(self.beta, "beta")

    @property
    def _gaussian(self) -> Gaussian:
        """The mixture that this is: equal fixed weights and fixed covariance I/(2β)."""
        variance = None if self.beta is None else 1 / (2 * self.beta)
        return Gaussian("fixed", variance, fixed_weights=True, prior=self.prior)

    def _scorer(self, params: GaussianParams, rows: Rows) -> Scorer:
        return self._gaussian._scorer(params, rows)

    def _maximize(
        self, sums: Sums, weights: Array, old: GaussianParams, scale: Scale
    ) -> tuple[GaussianParams, Array]:
        return self._gaussian._maximize(sums, weights, old, scale)

    def _mixing_weights(self, counts: Array, old: GaussianParams) -> Array:
        return old.weights

    def _log_prior(self, params: GaussianParams, scale: Scale) -> float:
        return self._gaussian._log_prior(params, scale)

    @property
    def _depends_on_scale(self) -> bool:
        return True

    def _around(self, centers: Array, scale: Scale) -> GaussianParams:
        return self._gaussian._around(centers, scale)

    def _adopt(self, given: Params, scale: Scale) -> tuple[GaussianParams, list[str]]:
        return _centers_alone(self, given, scale)

    def _check(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        return self._gaussian._check(rows, k, scale)

    def _n_component_parameters(self, k: int, scale: Scale) -> int:
        return k * scale.d

    def _n_parameters(self, k: int, scale: Scale) -> int:
        return self._n_component_parameters(k, scale)

    def _draw(self, params: GaussianParams, components: Array, rng: np.random.Generator) -> Array:
        return self._gaussian._draw(params, components, rng)


def _tight_variance(scale: Scale) -> float:
    """A guess from within lumps of values, so that the first pass too avoids cancellation."""
    return float(np.mean(scale.grain**2)) / 8


def _spheres(weights: Array, centers: Array, variance: float) -> GaussianParams:
    return GaussianParams(weights, centers, Diagonal(np.full(centers.shape, variance)))


def _centers_alone(
    model: Model[GaussianParams], given: Params, scale: Scale
) -> tuple[GaussianParams, list[str]]:
    params = require_family(given, GaussianParams, model)
    require_shape(params.means, (len(params.weights), scale.d), "means")
    note = f"{type(model).__name__} takes only the means from the given parameters."
    return model._around(params.means, scale), [note]
