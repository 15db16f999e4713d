"""K-means (Lloyd 1982): hard EM on equal, round Gaussians of equal weight."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emlib.models.contract import EMPTY, Model, Scored, Scorer, Statistics
from emlib.models.errors import InputError
from emlib.models.gaussian import Gaussian, GaussianParams
from emlib.models.gaussian_algebra import degeneracy
from emlib.models.gaussian_algebra.densities import CANCELLATION
from emlib.models.gaussian_algebra.structures import FLOOR
from emlib.models.params import Diagonal, Params, require_shape
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets, one_run
from emlib.models.saved_fields import SavedParameters
from emlib.models.scale import Scale


@dataclass(frozen=True, repr=False)
class KMeans(Model[GaussianParams]):
    """Each row goes to its nearest center; the objective is the sum of squared distances.

    The parameters also carry each cluster's share of the rows and the pooled variance. They play
    no part in the fit, and give it a density for the log-likelihood and for sampling.
    It takes (n, d) numbers, and has no options.

    Examples
    --------
    >>> fit = emlib.fit([0, 1, 2, 3, 10, 11, 12, 13], 2, model=emlib.KMeans())
    >>> fit.params.means.tolist(), round(fit.steps[-1].objective)
    ([[1.5], [11.5]], 10)
    """

    name = "kmeans"
    title = "K-means"
    purpose = "For round groups of similar spread."
    suits = ("numbers", "zeros and ones")
    options = ()
    params_type = GaussianParams
    by_distance = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.prior or self.fixed_weights:
            option = "a prior (MAP)" if self.prior else "fixed weights"
            raise InputError(f"K-means does not support {option}. Use a Gaussian mixture.")

    def log_joint(self, params: GaussianParams, rows: Rows) -> Scorer:
        """The log joint is −‖x − mₖ‖², over the cells that a row has."""
        centers = params.means
        origin = rows.middle
        origins = origin[None].repeat(len(centers), axis=0)
        moved = centers - origin
        lengths = (moved**2).sum(axis=1, keepdims=True)
        coefficients = np.hstack([-lengths, 2 * moved, np.full_like(lengths, -1)])

        def centered(block: Rows) -> Scored:
            offsets = block.values - centers[:, :, None]
            if block.missing is not None:
                np.copyto(offsets, 0.0, where=block.missing)
            squared = np.einsum("kdb,kdb->kb", offsets, offsets)

            def sufficient_statistics(members: Array) -> Statistics:
                counts = members.sum(axis=1)
                seen = np.broadcast_to(counts[:, None], centers.shape)
                if block.missing is not None:
                    seen = members @ ~block.missing.T
                first = np.einsum("kdb,kb->kd", offsets, members)
                return Statistics(counts, (seen, first, (members * squared).sum(axis=1)), centers)

            return Scored(-squared, sufficient_statistics)

        def expand(block: Rows) -> Array:
            features = np.empty((len(origin) + 2, len(block)))
            features[0] = 1.0
            x = np.subtract(block.values, origin[:, None], out=features[1:-1])
            np.einsum("db,db->b", x, x, out=features[-1])
            return features

        def expanded(block: Rows) -> Scored:
            """The same from one product with the features [1, x, ‖x‖²]."""
            features = rows.features(block, "lengths", len(origin) + 2, expand)

            def sufficient_statistics(members: Array) -> Statistics:
                sums = np.dot(members, features.T)  # unlike @, it lets other threads run
                seen = sums[:, :1].repeat(len(origin), axis=1)
                return Statistics(sums[:, 0], (seen, sums[:, 1:-1], sums[:, -1]), origins)

            return Scored(coefficients @ features, sufficient_statistics)

        cancels = (lengths > CANCELLATION * params.variances[:, :1]).any()
        return centered if cancels or rows.missing is not None else expanded

    def m_step(
        self,
        statistics: Statistics,
        weights: Array,
        old: GaussianParams,
        scale: Scale,
        runs: RunOffsets,
    ) -> tuple[GaussianParams, Array]:
        """Move each center to the mean of its rows."""
        seen, first, squares = statistics.parts
        assert statistics.origin is not None
        shift = first / np.maximum(seen, EMPTY * scale.row)
        centers = np.where(seen > 0, statistics.origin + shift, old.means)
        variances = runs.pooled(squares - (shift * first).sum(axis=1)) / runs.pooled(
            seen.sum(axis=1)
        )
        floor = FLOOR * scale.grain[scale.grain > 0].min() ** 2
        return _spheres(weights, centers, np.maximum(variances, floor)[:, None]), np.zeros(
            len(weights), bool
        )

    def numbers_per_cell(self, rows: Rows, k: int) -> int:
        return 1 if rows.missing is None else len(rows.values)

    def scaled_objective(self, objective: float, scale: Scale) -> float:
        return -scale.total * scale.d / 2 * float(np.log(max(objective, 1e-300)))

    @property
    def depends_on_scale(self) -> bool:
        return True

    def start_from_centers(self, centers: Array, scale: Scale, runs: RunOffsets) -> GaussianParams:
        return _spheres(1 / runs.k, centers, _tight_variance(scale))

    def checked_start(self, given: Params, scale: Scale) -> tuple[GaussianParams, list[str]]:
        return centers_alone(self, given, scale)

    def check_data(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        return degeneracy.check_columns(rows, scale, None, False)

    def density_model(self) -> Model[Any]:
        return Gaussian("EII")

    def n_component_parameters(self, k: int, scale: Scale) -> int:
        return k * scale.d + 1

    def sample(self, params: GaussianParams, components: Array, rng: np.random.Generator) -> Array:
        return self.density_model().sample(params, components, rng)

    @classmethod
    def from_saved(cls, saved: SavedParameters) -> tuple[Model[Any], Params]:
        return cls(), Gaussian.from_saved(saved)[1]

    @property
    def m_step_summary(self) -> str:
        return "each center moves to the mean of its rows"

    def marginal(self, params: GaussianParams, scale: Scale) -> tuple[Array, Array]:
        return self.density_model().marginal(params, scale)


def _tight_variance(scale: Scale) -> float:
    """A guess from within lumps of values, so that the first pass too avoids cancellation."""
    return float(np.mean(scale.grain**2)) / 8


def _spheres(weights: Array, centers: Array, variance: Array | float) -> GaussianParams:
    return GaussianParams(weights, centers, Diagonal(np.full(centers.shape, variance)))


def centers_alone(
    model: Model[GaussianParams], given: Params, scale: Scale
) -> tuple[GaussianParams, list[str]]:
    params = model.require_own(given)
    require_shape(params.means, (len(params.weights), scale.d), "means")
    note = f"{type(model).__name__} takes only the means from the given parameters."
    return model.start_from_centers(params.means, scale, one_run(len(params.means))), [note]
