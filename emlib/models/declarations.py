"""The terms in which a family describes itself to the pages, the links and the command."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from emlib.models.rows import Array

# What a table's chosen columns are. A table can be several, such as numbers that are also counts.
Trait = Literal[
    "numbers",
    "counts",
    "small counts",
    "ratings",
    "yes-or-no",
    "zeros and ones",  # yes-or-no columns, taken as points
    "categories",
    "numbers and categories",
    "predictors and a response",
]
MOST_COUNT = 10**9  # beyond this a log probability is mostly rounding error


@dataclass(frozen=True)
class Support:
    """The values that a family's columns take. Scores compare only on equal supports."""

    continuous: bool = False  # real numbers, with a mean and a covariance
    levels: bool = False  # categories, with a table of probabilities a column
    most_count: int | None = None  # whole numbers from 0 to this
    categorical: tuple[Hashable, ...] = ()  # columns to take as categories whatever they hold
    response: Hashable = None  # if named, the density is of this column alone, given the others

    @property
    def only_continuous(self) -> bool:
        return self.continuous and not self.levels


@dataclass(frozen=True)
class Option:
    """A setting that some families honor. `name` is its key in a link."""

    name: str
    phrase: str  # completes "… does not support"
    low: float = 0
    high: float = 0


COVARIANCE = Option("covariance", "a choice of covariance")
ASSIGNMENT = Option("assignment", "hard or stochastic assignment")
PRIOR = Option("prior", "a prior (MAP)", 0, 1000)
FIXED_WEIGHTS = Option("fixed_weights", "fixed weights")
MIXTURE_OPTIONS = (ASSIGNMENT, PRIOR, FIXED_WEIGHTS)


class Ratios(NamedTuple):
    """Parameters that the M step finds as one sum over another. The arrays are (k, ·)."""

    words: str
    formula: str  # LaTeX
    symbol: str
    numerators: Array
    denominators: Array
