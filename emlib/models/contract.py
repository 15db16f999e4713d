"""What a family gives the EM loop, and declares to everything else."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar, cast

import numpy as np

from emlib.models.declarations import (
    COVARIANCE,
    MIXTURE_OPTIONS,
    Option,
    Ratios,
    Support,
    Trait,
)
from emlib.models.errors import InputError
from emlib.models.params import Params, log_of, require_positive
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets
from emlib.models.saved_fields import SavedParameters
from emlib.models.scale import Scale

EMPTY = 1e-10  # a soft count, in rows, below which there is nothing to estimate from


@dataclass(frozen=True, slots=True)
class Statistics:
    """Weighted sufficient statistics, which add up over blocks."""

    counts: Array  # (k,) soft counts
    parts: tuple[Array, ...]  # the family's own
    origin: Array | None = None  # (k, ·) the point about which every block's sums are taken
    noise_counts: Array | None = None  # (k,) the soft count of the noise in each component's run

    def __add__(self, other: "Statistics") -> "Statistics":
        parts = tuple(a + b for a, b in zip(self.parts, other.parts, strict=True))
        noise_counts = (
            None
            if self.noise_counts is None or other.noise_counts is None
            else self.noise_counts + other.noise_counts
        )
        return Statistics(self.counts + other.counts, parts, self.origin, noise_counts)

    def take(self, which: Array) -> "Statistics":
        origin = None if self.origin is None else self.origin[which]
        noise_counts = None if self.noise_counts is None else self.noise_counts[which]
        parts = tuple(part[which] for part in self.parts)
        return Statistics(self.counts[which], parts, origin, noise_counts)

    @staticmethod
    def joined(several: Sequence["Statistics"]) -> "Statistics":
        """Those of several runs, side by side."""
        origins = [each.origin for each in several if each.origin is not None]
        noise_counts = [each.noise_counts for each in several if each.noise_counts is not None]
        return Statistics(
            np.concatenate([each.counts for each in several]),
            tuple(map(np.concatenate, zip(*(each.parts for each in several), strict=True))),
            np.concatenate(origins) if origins else None,
            np.concatenate(noise_counts) if noise_counts else None,
        )


class Spurious(NamedTuple):
    """Components whose likelihood comes from a few rows that line up by chance."""

    causes: dict[int, str]  # why each wholly spurious component is so, by its index
    gains: Array  # (k,) the log-likelihood that small ones gain by being very thin


class Scored(NamedTuple):
    """A block under given parameters. The two halves share their intermediate arrays."""

    log_joint: Array  # (k, b) log of weight × density; the caller may overwrite it
    sufficient_statistics: Callable[[Array], Statistics]  # of (k, b) weighted responsibilities


Scorer = Callable[[Rows], Scored]
P = TypeVar("P", bound=Params)


@dataclass(frozen=True, kw_only=True, repr=False)
class Model(ABC, Generic[P]):
    """A mixture family.

    `fixed_weights` holds the mixing weights at the start's. `prior` is the strength of a
    conjugate prior, in rows a component: above 0, EM climbs to the posterior's mode (MAP).

    Parameters may hold the components of many runs at once, and `runs` says which are whose.
    """

    fixed_weights: bool = False
    prior: float = 0.0

    name: ClassVar[str]  # in links, the command and saved models
    title: ClassVar[str]
    purpose: ClassVar[str]
    suits: ClassVar[tuple[Trait, ...]]
    options: ClassVar[tuple[Option, ...]] = MIXTURE_OPTIONS  # only those that it honors
    params_type: ClassVar[type[Params]]

    by_distance: ClassVar[bool] = False  # it minimizes a sum of squares, with hard assignments
    bayesian: ClassVar[bool] = False  # it climbs a bound on the evidence, and components may fade
    start_blur: ClassVar[float] = 0.0  # softens a starting partition where 0 would stick
    watched_start: ClassVar[str] = "k-means++"  # Explore's default
    watched_k: ClassVar[int | None] = None  # Explore's default K, if K is only a ceiling
    compared_with: ClassVar[str | None] = None  # the family on Compare's other side by default
    bars_show: ClassVar[str] = "probabilities"

    def __post_init__(self) -> None:
        require_positive(self.prior, "prior", or_zero=True)
        if not isinstance(self.fixed_weights, bool | np.bool_):
            raise InputError(
                "`fixed_weights` must be True or False. It holds the weights at the start's, "
                "so give particular ones in `init`."
            )

    def __repr__(self) -> str:
        changed = [f for f in fields(self) if f.init and getattr(self, f.name) != f.default]
        changed.sort(key=lambda f: bool(f.kw_only))
        arguments = ", ".join(f"{f.name}={getattr(self, f.name)!r}" for f in changed)
        return f"{type(self).__name__}({arguments})"

    @classmethod
    def honors(cls, option: str) -> bool:
        return any(each.name == option for each in cls.options)

    @classmethod
    def takes_points(cls) -> bool:
        """Whether its numbers are places, which may be transformed and may hold a center."""
        return bool({"numbers", "numbers and categories"} & set(cls.suits))

    def with_options(self, **options: Any) -> Self:
        return replace(self, **options)

    @property
    def support(self) -> Support:
        return Support(continuous=True)

    @property
    def structure_name(self) -> str | None:
        """Its choice of covariance, if it offers one."""
        return getattr(self, COVARIANCE.name) if self.honors(COVARIANCE.name) else None

    @property
    def estimates_covariance(self) -> bool:
        return self.structure_name not in (None, "fixed")

    @property
    def starts_from_centers(self) -> bool:
        """Whether its continuous parameters follow from its centers alone."""
        return not (self.honors(COVARIANCE.name) or self.estimates_covariance)

    @property
    def has_prior(self) -> bool:
        """Whether `log_prior` is part of the objective."""
        return self.bayesian or bool(self.prior)

    @property
    def has_noise(self) -> bool:
        """Whether the weights leave a part to a noise component, whose rows get the label −1."""
        return False

    @property
    def expects_outliers(self) -> bool:
        """If so, some starts should ignore them."""
        return self.has_noise

    @property
    def holds_weights(self) -> bool:
        return self.fixed_weights

    @property
    def depends_on_scale(self) -> bool:
        """Whether changing one column's unit can change the clusters."""
        return False

    # The two steps

    @abstractmethod
    def log_joint(self, params: P, rows: Rows) -> Scorer:
        """log πₖ + log fₖ(x), as a function that is set up once for all the blocks of `rows`."""

    def log_noise(self, params: P, block: Rows, runs: RunOffsets) -> Array | None:
        """(runs, b) the noise component's log joint, if there is one."""
        return None

    def log_weights(self, params: P) -> Array:
        """(k,) the part of `log_joint` that stands for log πₖ."""
        return log_of(params.weights)

    @abstractmethod
    def m_step(
        self, statistics: Statistics, weights: Array, old: P, scale: Scale, runs: RunOffsets
    ) -> tuple[P, Array]:
        """The M step: new parameters, and a (k,) mask of components on the variance floor."""

    def mixing_weights(self, statistics: Statistics, old: P, runs: RunOffsets) -> Array:
        """πₖ = Nₖ / N, with the Dirichlet prior's rows added to each count."""
        if self.holds_weights:
            return old.weights
        counts, noise_counts = statistics.counts + self.prior, statistics.noise_counts
        return (
            runs.proportions(counts)
            if noise_counts is None
            else counts / (runs.pooled(counts) + noise_counts)
        )

    def undo_inexact_step(self, new: P, old: P, which: Array) -> P | None:
        """`new`, less any part of the M step that is not sure to climb, in a (k,) mask.

        The loop asks if an objective has fallen. None means that the step has no such part.
        """
        return None

    def log_prior(self, params: P, scale: Scale, runs: RunOffsets) -> Array:
        """(k,) each component's log prior less its maximum, so that it is free of units."""
        if self.holds_weights:
            return np.zeros(len(params.weights))
        return log_of(params.weights * runs.k) * self.prior

    def numbers_per_cell(self, rows: Rows, k: int) -> int:
        """About how many numbers `log_joint` holds for each row and component."""
        return 1

    def scaled_objective(self, objective: float, scale: Scale) -> float:
        """The objective on the scale of a log-likelihood: higher is better."""
        return objective

    # Starts

    @abstractmethod
    def start_from_centers(self, centers: Array, scale: Scale, runs: RunOffsets) -> P:
        """Parameters with equal weights around (k, ·) centers, categories given one-hot."""

    @abstractmethod
    def checked_start(self, given: Params, scale: Scale) -> tuple[P, list[str]]:
        """Check parameters that the user gave; say if they had to be changed."""

    def require_own(self, given: Params) -> P:
        if not isinstance(given, self.params_type):
            raise InputError(
                f"{type(self).__name__} cannot start from {type(given).__name__}. "
                f"Give {self.params_type.__name__}."
            )
        return cast(P, given)

    def sort_key(self, params: P) -> Array:
        """(k, ·) values whose dictionary order numbers the clusters."""
        return np.asarray(params.means)  # type: ignore[attr-defined]

    # What a result reports

    def check_data(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        """Refuse data that the family cannot fit, and return notes on what it can."""
        return []

    def spurious_components(
        self, params: P, counts: Array, scale: Scale, runs: RunOffsets
    ) -> Spurious:
        return Spurious({}, np.zeros(len(counts)))

    def faded(self, params: P) -> Array:
        """A (k,) mask of one run's components that a Bayesian family has emptied on purpose."""
        return np.zeros(len(params.weights), bool)

    def remarks(self, params: P) -> list[str]:
        """Notes on the final parameters."""
        return []

    def density_model(self) -> "Model[Any]":
        """The family whose density gives this one's log-likelihood."""
        return self

    @abstractmethod
    def n_component_parameters(self, k: int, scale: Scale) -> int:
        """Free parameters apart from the mixing weights."""

    def n_parameters(self, k: int, scale: Scale) -> int:
        n_weights = k + 1 if self.has_noise else k
        weights = 0 if self.holds_weights else n_weights - 1
        return self.n_component_parameters(k, scale) + weights

    @abstractmethod
    def sample(self, params: P, components: Array, rng: np.random.Generator) -> Array:
        """One (n, d) row from each of the given components, where −1 is the noise."""

    def impute(self, params: P, block: Rows, responsibilities: Array) -> Array:
        """(d, b) each missing cell's expected value given the rest of its row; any in the others.

        Where columns are independent within a component, that is Σₖ rₖ μₖ. A category has no
        mean, and takes its likeliest level. NaN says that the family has no guess.
        """
        return np.asarray(params.means.T @ responsibilities)  # type: ignore[attr-defined]

    def to_saved(self, params: P) -> dict[str, Any]:
        return params.to_saved()

    @classmethod
    @abstractmethod
    def from_saved(cls, saved: SavedParameters) -> tuple["Model[Any]", Params]:
        """The reverse of `to_saved`, with a model that scores rows as this one did."""

    # What the player and the arithmetic panel show

    @property
    def m_step_summary(self) -> str:
        return f"each cluster's {self.bars_show} move to the rates in its share of the rows"

    def marginal(self, params: P, scale: Scale) -> tuple[Array, Array]:
        """(k, m) values of the first column, and each component's density at them."""
        raise NotImplementedError(f"{self.title} has no numeric column to draw.")

    def degrees_of_freedom(self, params: P) -> Array | None:
        """(k,) if the continuous columns have a t density. It discounts far rows in the M step."""
        return None

    def bars(self, params: P) -> Array:
        """(k, ·) a height for each column, or for each level if there are levels."""
        return np.asarray(params.means)  # type: ignore[attr-defined]

    def ratios(self, statistics: Statistics, scale: Scale) -> Ratios | None:
        """How the M step finds the `bars`, unless they are means."""
        return None
