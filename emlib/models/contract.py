"""What the EM loop asks of a family."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Self, TypeVar

import numpy as np

from emlib.models.errors import InputError
from emlib.models.rows import Array, Rows
from emlib.models.scale import LARGEST, Scale

EMPTY = 1e-10  # a soft count, in rows, below which there is nothing to estimate from


def frozen(values: Any, name: str, ndim: int) -> Array:
    """A read-only float copy. One number a component is enough for one-column data."""
    if _is_frozen(values, ndim):  # what a step leaves unchanged is shared, not copied
        return np.asarray(values)
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"`{name}` must be a rectangular array of numbers.") from None
    if array.ndim == 1 < ndim:
        array = array.reshape(-1, *[1] * (ndim - 1))
    array.flags.writeable = False
    return array


def _is_frozen(values: Any, ndim: int) -> bool:
    if not isinstance(values, np.ndarray) or values.flags.writeable:
        return False
    return values.flags.owndata and values.dtype == float and values.ndim == ndim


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
class Params:
    """Immutable parameters. Every array has one entry a component on its first axis."""

    weights: Array

    _ndim: ClassVar[dict[str, int]] = {"weights": 1}

    def __post_init__(self) -> None:
        for name, ndim in self._ndim.items():
            object.__setattr__(self, name, frozen(getattr(self, name), name, ndim))

    def _take(self, order: Array) -> Self:
        """The same components in another order."""

        def reorder(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(reorder, value))
            return value if np.isscalar(value) else value[order]

        return type(self)(**{name: reorder(value) for name, value in vars(self).items()})


@dataclass(frozen=True, slots=True)
class Sums:
    """Weighted sufficient statistics, which add up over blocks."""

    counts: Array  # (k,) soft counts
    parts: tuple[Array, ...]  # the family's own
    origin: Array | float = 0.0  # the point that moments are taken about

    def __add__(self, other: "Sums") -> "Sums":
        parts = tuple(a + b for a, b in zip(self.parts, other.parts, strict=True))
        return Sums(self.counts + other.counts, parts, self.origin)


class Scored(NamedTuple):
    """A block under given parameters. The two halves share their intermediate arrays."""

    log_joint: Array  # (k, b) log of weight × density; the caller may overwrite it
    summarize: Callable[[Array], Sums]  # from (k, b) responsibilities × row weights


Scorer = Callable[[Rows], Scored]
# Adds a function of (block, the last E step's responsibilities × row weights) over all blocks.
Sweep = Callable[[Callable[[Rows, Array], Array]], Array]
P = TypeVar("P", bound=Params)


@dataclass(frozen=True, kw_only=True, repr=False)
class Model(ABC, Generic[P]):
    """A mixture family.

    `fixed_weights` holds the mixing weights at the start's. `prior` is the strength of a
    conjugate prior, in rows a component: above 0, EM climbs to the posterior's mode (MAP).
    """

    fixed_weights: bool = False
    prior: float = 0.0

    _takes: ClassVar[Literal["numbers", "counts", "categories", "mixed"]] = "numbers"
    _minimizes: ClassVar[bool] = False  # the objective is a sum of squares, assignments hard
    _start_blur: ClassVar[float] = 0.0  # softens a starting partition where 0 would stick
    _heavy_tailed: ClassVar[bool] = False  # expects outliers, so some starts should ignore them

    def __post_init__(self) -> None:
        require_positive(self.prior, "prior", or_zero=True)
        if not isinstance(self.fixed_weights, bool | np.bool_):
            raise InputError(
                "`fixed_weights` must be True or False. It holds the weights at the start's, "
                "so give particular ones in `init`."
            )

    def __repr__(self) -> str:
        changed = [f for f in fields(self) if getattr(self, f.name) != f.default]
        changed.sort(key=lambda f: bool(f.kw_only))
        arguments = ", ".join(f"{f.name}={getattr(self, f.name)!r}" for f in changed)
        return f"{type(self).__name__}({arguments})"

    # The two steps

    @abstractmethod
    def _scorer(self, params: P, rows: Rows) -> Scorer:
        """The E step's arithmetic, set up once for all the blocks of `rows`."""

    @abstractmethod
    def _maximize(self, sums: Sums, weights: Array, old: P, scale: Scale) -> tuple[P, Array]:
        """The M step: new parameters, and a (k,) mask of components on the variance floor."""

    def _mixing_weights(self, counts: Array, old: P) -> Array:
        """πₖ = Nₖ / N, with the Dirichlet prior's rows added to each count."""
        if self.fixed_weights:
            return old.weights
        counts = counts + self.prior
        return np.asarray(counts / counts.sum())

    def _refine(self, params: P, rows: Rows, sweep: Sweep) -> P:
        """The part of an M step that has no sufficient statistics and reads the rows again."""
        return params

    def _log_prior(self, params: P, scale: Scale) -> float:
        """The log prior less its maximum, so that it is free of units."""
        if self.fixed_weights:
            return 0.0
        return self.prior * float(log_of(params.weights * len(params.weights)).sum())

    def _merit(self, objective: float, scale: Scale) -> float:
        """The objective on the scale of a log-likelihood: higher is better."""
        return objective

    # Starts

    @abstractmethod
    def _around(self, centers: Array, scale: Scale) -> P:
        """Parameters with equal weights around (k, ·) centers, categories given one-hot."""

    @abstractmethod
    def _adopt(self, given: Params, scale: Scale) -> tuple[P, list[str]]:
        """Check parameters that the user gave; say if they had to be changed."""

    def _sort_key(self, params: P) -> Array:
        """(k, ·) values whose dictionary order numbers the clusters."""
        return np.asarray(params.means)  # type: ignore[attr-defined]

    # What a result reports

    @property
    def _depends_on_scale(self) -> bool:
        """Whether changing one column's unit can change the clusters."""
        return False

    def _check(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        """Refuse data that the family cannot fit, and return notes on what it can."""
        return []

    def _doubts(self, params: P, counts: Array, scale: Scale) -> dict[int, str]:
        """Components, by index, that fit an accident of the sample, each with the cause."""
        return {}

    def _remarks(self, params: P) -> list[str]:
        """Notes on the final parameters."""
        return []

    def _density(self) -> "Model[Any]":
        """The family whose density gives this one's log-likelihood."""
        return self

    @abstractmethod
    def _n_component_parameters(self, k: int, scale: Scale) -> int:
        """Free parameters apart from the mixing weights."""

    def _n_parameters(self, k: int, scale: Scale) -> int:
        return self._n_component_parameters(k, scale) + (0 if self.fixed_weights else k - 1)

    @abstractmethod
    def _draw(self, params: P, components: Array, rng: np.random.Generator) -> Array:
        """One (n, d) row from each of the given components."""


def require_family(given: Params, wanted: type[P], model: Model[Any]) -> P:
    if not isinstance(given, wanted):
        raise InputError(
            f"{type(model).__name__} cannot start from {type(given).__name__}. "
            f"Give {wanted.__name__}."
        )
    return given


def equal_weights(k: int) -> Array:
    return np.full(k, 1 / k)
