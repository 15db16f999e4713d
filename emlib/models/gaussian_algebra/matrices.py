"""How parameters keep their covariances: diagonal ones as k × d numbers, not k × d × d.

A run keeps the parameters of every step, so on wide data the zeros alone would take gigabytes.
"""

from emlib.models.params import Diagonal, diagonal_matrices, frozen
from emlib.models.rows import Array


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
