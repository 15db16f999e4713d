"""The parameters of Gaussian mixtures, with and without a noise component."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from emlib.models.gaussian_algebra.matrices import Matrices, positive_definite, variances_of
from emlib.models.params import Diagonal, Params
from emlib.models.rows import Array
from emlib.models.saved_fields import SavedParameters, require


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


def updated(
    old: GaussianParams, weights: Array, means: Array, covariances: Array | Diagonal
) -> GaussianParams:
    """New parameters that keep the noise's box, if `old` has one."""
    if isinstance(old, NoisyParams):
        return NoisyParams(weights, means, covariances, old.box)
    return GaussianParams(weights, means, covariances)


def saved_gaussians(
    saved: SavedParameters, d: int, with_noise: bool = False
) -> tuple[str, GaussianParams]:
    """Scoring needs only the parameters, so a structure is either diagonal or full."""
    weights, means = saved.weights(with_noise), saved.numbers("means", saved.k, d)
    if "variances" in saved.values:
        variances = saved.positive("variances", saved.k, d)
        return "diag", GaussianParams(weights, means, Diagonal(variances))
    covariances = saved.numbers("covariances", saved.k, d, d)
    require(positive_definite(covariances), "covariances", "symmetric and positive definite")
    return "full", GaussianParams(weights, means, covariances)
