"""How parameters keep their covariances: diagonal ones as k × d numbers, not k × d × d.

A run keeps the parameters of every step, so on wide data the zeros alone would take gigabytes.
"""

import numpy as np

from emlib.models.params import Diagonal, diagonal_matrices, frozen
from emlib.models.rows import Array

_RESOLVED = 1e-9  # the least part of a sum of squares that its rounding leaves trustworthy


class Matrices:
    """A dataclass field that takes matrices or a `Diagonal`, and always reads as (k, d, d)."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __set__(self, holder: object, value: Array | Diagonal) -> None:
        if isinstance(value, Diagonal):
            vars(holder)[self.name] = Diagonal(frozen(value.variances, self.name, 2))
        else:
            vars(holder)[self.name] = frozen(value, self.name, 3)

    def __get__(self, holder: object, owner: type) -> Array:
        if holder is None:
            raise AttributeError(self.name)  # tells `dataclass` that the field has no default
        stored: Array | Diagonal = vars(holder)[self.name]
        if not isinstance(stored, Diagonal):
            return stored
        matrices = diagonal_matrices(stored.variances)
        matrices.flags.writeable = False
        return matrices


def packed(spread: Array) -> Array | Diagonal:
    """From the form that the steps compute in: (k, d) variances or (k, d, d) matrices."""
    return Diagonal(spread) if spread.ndim == 2 else spread


def variances_of(spread: Array) -> Array:
    """The (k, d) variances of either form."""
    return spread if spread.ndim == 2 else spread.diagonal(axis1=1, axis2=2)


def outer(a: Array, b: Array, diagonal: bool) -> Array:
    """Each component's a bᵀ, or only its diagonal."""
    return a * b if diagonal else a[:, :, None] * b[:, None, :]


def whitening(covariances: Array) -> tuple[Array, Array]:
    """Each L⁻¹, where Σ = L Lᵀ, and log |Σ|. Factoring the correlations keeps units out of it."""
    deviations = np.sqrt(variances_of(covariances))
    factor = np.linalg.cholesky(covariances / outer(deviations, deviations, False))
    log_dets = 2 * np.log(factor.diagonal(axis1=1, axis2=2) * deviations).sum(axis=1)
    return np.linalg.inv(factor) / deviations[:, None, :], log_dets


def cover_rounding(scatter: Array, subtracted: Array) -> None:
    """Widen any variance that is too small a remainder of its subtraction to be known.

    That happens when a mean leaps onto a tight, far group. The next step is exact again.
    """
    unknown = _RESOLVED * subtracted
    if (lost := variances_of(scatter) < unknown).any():
        components, columns = np.nonzero(lost)
        scatter[(components, *[columns] * (scatter.ndim - 1))] = unknown[lost]


def positive_definite(covariances: Array) -> bool:
    variances = variances_of(covariances)
    if (variances <= 0).any():
        return False
    with np.errstate(all="ignore"):
        correlations = covariances / outer(np.sqrt(variances), np.sqrt(variances), False)
    if not (abs(correlations) < 2).all():
        return False
    symmetric = np.allclose(correlations, correlations.swapaxes(1, 2))
    return bool(symmetric and np.linalg.eigvalsh(correlations).min() > 1e-15)
