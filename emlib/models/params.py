"""Immutable parameters, and the checks on those that a user gives."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from emlib.models.errors import InputError
from emlib.models.rows import Array
from emlib.models.scale import LARGEST


def frozen(values: Any, name: str, ndim: int) -> Array:
    """A read-only float copy. One number a component is enough for one-column data."""
    if type(values) is np.ndarray and values.dtype == float and values.ndim == ndim:
        flags = values.flags  # what a step leaves unchanged is shared, not copied
        array = values if flags.owndata and not flags.writeable else values.copy()
        array.setflags(write=False)
        return array
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"`{name}` must be a rectangular array of numbers.") from None
    if array.ndim == 1 < ndim:
        array = array.reshape(-1, *[1] * (ndim - 1))
    array.flags.writeable = False
    return array


def require_shape(array: Array, shape: tuple[int, ...], name: str) -> None:
    if array.shape != shape:
        raise InputError(
            f"The start's {name} have shape {array.shape}, but k and the data need {shape}."
        )
    largest = LARGEST**2 if name == "covariances" else LARGEST
    if not (abs(array) <= largest).all():
        raise InputError(f"The start's {name} must be finite numbers, at most {largest:g} in size.")


def require_positive(value: object, name: str, *, or_zero: bool = False) -> None:
    number: Any = value if isinstance(value, Real) else np.nan
    if not (0 < number < LARGEST**3 or (or_zero and number == 0)):
        raise InputError(f"`{name}` must be a number {'≥' if or_zero else '>'} 0, not {value!r}.")


def log_of(probabilities: Array) -> Array:
    """The log, finite even for an emptied component's weight of 0."""
    return np.log(np.maximum(probabilities, 1e-300))


def diagonal_matrices(variances: Array) -> Array:
    """(k, d) → (k, d, d)."""
    return variances[:, :, None] * np.eye(variances.shape[1])


@dataclass(frozen=True, eq=False)
class Diagonal:
    """Diagonal covariances, as parameters keep them."""

    variances: Array  # (k, d)

    def __getitem__(self, components: Array | slice) -> "Diagonal":
        return Diagonal(self.variances[components])


@dataclass(frozen=True, eq=False)
class Params:
    """Immutable parameters. Every array has one entry a component on its first axis."""

    weights: Array

    _ndim: ClassVar[dict[str, int]] = {"weights": 1}

    def __post_init__(self) -> None:
        for name, ndim in self._ndim.items():
            object.__setattr__(self, name, frozen(getattr(self, name), name, ndim))

    def take(self, which: Array | slice) -> Self:
        """Some of the components, or all in another order."""

        def part(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(part, value))
            return value if isinstance(value, int) else value[which]

        return type(self)(**{name: part(value) for name, value in vars(self).items()})

    @classmethod
    def joined(cls, several: Sequence[Self]) -> Self:
        """The components of several runs, side by side."""

        def join(name: str, values: Sequence[Any]) -> Any:
            if isinstance(values[0], tuple):
                return tuple(map(np.concatenate, zip(*values, strict=True)))
            if isinstance(values[0], int):
                return values[0]
            if all(isinstance(value, Diagonal) for value in values):
                return Diagonal(np.concatenate([value.variances for value in values]))
            return np.concatenate([getattr(params, name) for params in several])

        first = several[0]
        if len(several) == 1:
            return first
        return type(first)(**{n: join(n, [vars(p)[n] for p in several]) for n in vars(first)})

    def to_dict(self) -> dict[str, Any]:
        """Every field as plain lists and numbers."""
        return {field.name: _plain(getattr(self, field.name)) for field in fields(self)}

    def to_saved(self) -> dict[str, Any]:
        """The `parameters` of a saved model. A tuple of tables goes under `tables`."""
        return {
            "tables" if isinstance(getattr(self, name), tuple) else name: value
            for name, value in self.to_dict().items()
        }


def _plain(value: Any) -> Any:
    return list(map(_plain, value)) if isinstance(value, tuple) else np.asarray(value).tolist()


def equal_weights(k: int) -> Array:
    return np.full(k, 1 / k)
