"""The settings as the user left them, in one frozen value. A field's name is its key in a link.

None always means "what suits the data", which `resolved.py` decides.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any

from emlib.data.generators import GENERATORS
from emlib.data.samples import SAMPLES
from emlib.data.table import Reshape
from emlib.fitting import assignment
from emlib.fitting.selection.scores import CRITERIA
from emlib.fitting.starts import recipes
from emlib.models.gaussian_algebra.structures import CODES
from emlib.models.gaussian_variants.variational import VariationalGaussian
from emlib.models.registry import FAMILIES, OPTIONS

MAX_K = 30
MAX_DRAWN = 1_500  # rows; a link carries them all
MAX_MOVES = 40
SOURCES = (*SAMPLES, *GENERATORS, "drawn", "upload")
COVARIANCES = ("full", "tied", "diag", "spherical", "fixed", *CODES, "E", "V")
RIVAL = "b_"  # before the names of side B's settings
STEPS = ("weights", "few-values", "codes", "ratings", "outliers", "log", "noise", "reduce")
LAYERS = ("contours", "regions", "bound")


@dataclass(frozen=True)
class Allowed:
    """The values that a setting takes: of one type, within a range or among choices."""

    type: type
    low: float = -1e100
    high: float = 1e100
    choices: tuple[str, ...] = ()
    most: int = 0  # above 0, a tuple of up to this many


def _setting(default: Any, *args: Any, **kwargs: Any) -> Any:
    return field(default=default, metadata={"allowed": Allowed(*args, **kwargs)})


def _option(name: str, default: Any, kind: type) -> Any:
    """A family's option, with the range that it declares."""
    return _setting(default, kind, OPTIONS[name].low, OPTIONS[name].high)


@dataclass(frozen=True)
class Source:
    data: str = _setting("faithful", str, choices=SOURCES)
    n: int = _setting(500, int, 10, 1_000_000)
    groups: int | None = _setting(None, int, 1, 12)
    separation: float = _setting(5.0, float, 0, 12)
    dim: int | None = _setting(None, int, 1, 50)
    data_seed: int = _setting(0, int, 0, 2**31)
    points: tuple[float, ...] = _setting((), float, most=2 * MAX_DRAWN)  # drawn rows, flat
    drawn_dim: int = _setting(2, int, 1, 2)
    point_groups: tuple[int, ...] = _setting((), int, 0, 11, most=MAX_DRAWN)  # if they are known

    @property
    def default_k(self) -> int:
        if self.data in SAMPLES:
            return SAMPLES[self.data].k
        if self.data in GENERATORS:
            return self.groups or GENERATORS[self.data].groups
        return 2

    @property
    def has_one_unit(self) -> bool:
        """Whether distances mean the same along every column, so nothing needs standardizing."""
        return self.data in GENERATORS or self.data == "drawn"


@dataclass(frozen=True)
class Preparation:
    columns: tuple[str, ...] | None = _setting(None, str, most=5_000)
    label: str | None = _setting(None, str)  # "" for none
    weight: str = _setting("", str)
    standardize: bool | None = _setting(None, bool)
    log: tuple[str, ...] = _setting((), str, most=5_000)
    incomplete: str = _setting("keep", str, choices=("keep", "drop"))
    # The reshape comes first: the settings above name the columns of the table that it gives.
    per: str = _setting("", str)
    pivot: tuple[str, ...] = _setting((), str, most=2)  # the column of names, and that of values
    transpose: bool = _setting(False, bool)

    @property
    def reshape(self) -> Reshape:
        return Reshape(self.per, self.pivot, self.transpose)


@dataclass(frozen=True)
class Grouping:
    """What a user changed about the answer of a triage."""

    level: int | None = _setting(None, int, 1, MAX_K)  # a count of groups
    undo: tuple[str, ...] = _setting((), str, choices=STEPS, most=len(STEPS))
    prepared: bool = _setting(False, bool)  # a fit by hand takes the answer's preparation


@dataclass(frozen=True)
class Method:
    model: str | None = _setting(None, str, choices=tuple(FAMILIES))
    covariance: str = _setting("full", str, choices=COVARIANCES)
    k: int | None = _setting(None, int, 1, MAX_K)
    init: str | None = _setting(None, str, choices=recipes.NAMES)
    seed: int | None = _setting(None, int, 0, 2**31)
    restarts: int | None = _setting(None, int, 1, 100)
    assignment: str = _setting("soft", str, choices=assignment.NAMES)
    prior: float = _option("prior", 0.0, float)
    beta: float | None = _option("beta", None, float)
    trials: int | None = _option("trials", None, int)
    concentration: float = _option("concentration", VariationalGaussian.concentration, float)
    noise: bool = _setting(False, bool)
    response: str | None = _setting(None, str)  # the column that a regression explains
    shared_variance: bool = _setting(False, bool)
    fixed_weights: bool = _setting(False, bool)
    known: int = _setting(0, int, 0, 100)  # the percentage of rows whose label is revealed
    max_iter: int | None = _setting(None, int, 1, 5_000)
    # A start set by hand: (k, d) centers, flat, as the plot shows them, or probabilities.
    centers: tuple[float, ...] = _setting((), float, most=2 * MAX_K)
    start_weights: tuple[float, ...] = _setting((), float, 0, 1, most=MAX_K)
    start_variance: float | None = _setting(None, float, 1e-100, 1e100)
    held: int = _setting(0, int, 0, MAX_K)  # how many of those centers, from the first, never move
    # Dragged centers, flat: for each, the half step, the cluster's index, x and y.
    moves: tuple[float, ...] = _setting((), float, most=4 * MAX_MOVES)


@dataclass(frozen=True)
class View:
    view: str | None = _setting(None, str, choices=("pair", "pca", "probabilities"))
    x: str | None = _setting(None, str)
    y: str | None = _setting(None, str)
    layers: tuple[str, ...] = _setting((), str, choices=LAYERS, most=len(LAYERS))
    replay: bool = _setting(False, bool)  # Explore plays the run behind Analyze's answer


@dataclass(frozen=True)
class Place:
    """What only one page needs."""

    criterion: str = _setting("bic", str, choices=CRITERIA)
    most_k: int = _setting(9, int, 2, MAX_K)
    compare: str = _setting("sides", str, choices=("sides", "starts"))
    lesson: str | None = _setting(None, str)


_PARTS = {
    "source": ("", Source),
    "preparation": ("", Preparation),
    "method": ("", Method),
    "view": ("", View),
    "rival": (RIVAL, Method),
    "place": ("", Place),
    "grouping": ("", Grouping),
}
_FIELDS = {
    prefix + f.name: (part, f) for part, (prefix, kind) in _PARTS.items() for f in fields(kind)
}
ALLOWED: dict[str, Allowed] = {name: f.metadata["allowed"] for name, (_, f) in _FIELDS.items()}
RESHAPE = ("per", "pivot", "transpose")
BY_HAND = ("centers", "start_weights", "start_variance", "held", "moves")


def names_in(*parts: str) -> tuple[str, ...]:
    return tuple(name for name, (part, _) in _FIELDS.items() if part in parts)


@dataclass(frozen=True)
class Settings:
    source: Source = Source()
    preparation: Preparation = Preparation()
    method: Method = Method()
    view: View = View()
    rival: Method = Method()  # side B of a comparison
    place: Place = Place()
    grouping: Grouping = Grouping()

    def value_of(self, name: str) -> Any:
        """For code that treats all settings alike, such as links. The rest uses attributes."""
        part, setting = _FIELDS[name]
        return getattr(getattr(self, part), setting.name)

    def but(self, **changes: Any) -> "Settings":
        """A copy with fields changed, whichever part each is in. It is no longer resolved."""
        changed: dict[str, dict[str, Any]] = {}
        for name, value in changes.items():
            part, setting = _FIELDS[name]
            changed.setdefault(part, {})[setting.name] = value
        parts = {part: getattr(self, part) for part in _PARTS}
        for part, (_, kind) in _PARTS.items():
            if part in changed or type(parts[part]) is not kind:
                parts[part] = kind(**vars(parts[part]) | changed.get(part, {}))
        return Settings(**parts)

    def without(self, *names: str) -> "Settings":
        """A copy with fields back at their defaults."""
        return self.but(**defaults(*names))

    def swapped(self) -> "Settings":
        """The two sides of a comparison exchanged."""
        return replace(self.but(), method=self.rival, rival=Method(**vars(self.method)))


DEFAULTS = Settings()


def defaults(*names: str) -> dict[str, Any]:
    return {name: DEFAULTS.value_of(name) for name in names}
