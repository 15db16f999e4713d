"""The data's own scale, to which every start, floor, prior and tolerance is relative."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from emlib.models.errors import InputError
from emlib.models.rows import Array, Rows

_PROBE_ROWS = 10_000
LARGEST = 1e100  # squares and their sums must stay finite


@dataclass(frozen=True, eq=False)
class Scale:
    """One entry a column, but for `total` and `row`."""

    names: tuple[Hashable, ...]
    frequencies: tuple[Array | None, ...]  # of each level; None for a numeric column
    center: Array
    spread: Array  # standard deviation
    grain: Array  # the spread within a lump of values, however far apart the lumps are
    step: Array  # the gap between neighboring values where many are tied, else 0
    distinct: Array  # among the probed rows
    low: Array
    high: Array
    total: float  # rows, counted by weight
    row: float  # what one row weighs

    @property
    def d(self) -> int:
        return len(self.names)

    @cached_property
    def levels(self) -> list[int]:
        """The number of levels of each categorical column."""
        return [len(proportions) for proportions in self.frequencies if proportions is not None]

    @property
    def n_numeric(self) -> int:
        """Numeric columns come before categorical ones."""
        return self.d - len(self.levels)

    @cached_property
    def split(self) -> tuple["Scale", "Scale"]:
        """That of the numeric columns, and that of the categorical ones."""
        return self._columns(0, self.n_numeric), self._columns(self.n_numeric, None)

    def _columns(self, start: int, stop: int | None) -> "Scale":
        per_column = [f.name for f in fields(self) if f.name not in ("total", "row")]
        return replace(self, **{name: getattr(self, name)[start:stop] for name in per_column})

    def cluster_variances(self, k: Array) -> Array:
        """For each k, each column's variance in a cluster that fills 1/k of the data's volume."""
        return np.asarray(self.spread**2 / k[:, None] ** (2 / self.d))


def probe(rows: Rows) -> Rows:
    """A fixed sample of the rows of positive weight, in which ties and gaps are found."""
    if rows.weights is not None and not rows.weights.all():
        rows = rows.take(np.flatnonzero(rows.weights))
    if len(rows) <= _PROBE_ROWS:
        return rows
    return rows.take(np.random.default_rng(0).choice(len(rows), _PROBE_ROWS, replace=False))


def measure(rows: Rows, names: Sequence[Hashable], levels: Sequence[int]) -> Scale:
    """`levels` is 0 for a numeric column."""
    probed = probe(rows)
    summaries = []
    frequencies: list[Array | None] = []
    for name, n_levels, column, few in zip(names, levels, rows.values, probed.values, strict=True):
        values, weights = _observed(column, rows.weights)
        if not len(values):
            raise InputError(f"Column {name!r} has no values. Leave it out.")
        center, spread, low, high = _extent(name, values, weights)
        summaries.append((center, spread, *_texture(few, probed.weights, spread), low, high))
        if n_levels:
            counts = np.bincount(values.astype(int), weights, n_levels)
            frequencies.append(counts / counts.sum())
        else:
            frequencies.append(None)
    counted = len(rows) if rows.weights is None else np.count_nonzero(rows.weights)
    centers, spreads, grains, steps, distinct, lows, highs = np.array(summaries).T
    return Scale(
        names=tuple(names),
        frequencies=tuple(frequencies),
        center=centers,
        spread=spreads,
        grain=grains,
        step=steps,
        distinct=distinct,
        low=lows,
        high=highs,
        total=rows.total,
        row=min(1.0, rows.total / counted),
    )


def _observed(column: Array, weights: Array | None) -> tuple[Array, Array | None]:
    keep = ~np.isnan(column) if weights is None else ~np.isnan(column) & (weights > 0)
    if keep.all():
        return column, weights
    return column[keep], None if weights is None else weights[keep]


def _extent(name: Hashable, values: Array, weights: Array | None) -> tuple[float, ...]:
    low, high = float(values.min()), float(values.max())
    if max(-low, high) > LARGEST or 0 < high - low < 1 / LARGEST:
        raise InputError(
            f"Column {name!r} has numbers too large or too small to square. Change its unit."
        )
    if low == high:
        return low, 0.0, low, high
    center = float(np.average(values, weights=weights))
    squares = values - center
    squares *= squares
    return center, float(np.average(squares, weights=weights)) ** 0.5, low, high


def _texture(column: Array, weights: Array | None, spread: float) -> tuple[float, float, int]:
    """A column's grain, step and number of distinct values."""
    values, weights = _observed(column, weights)
    distinct = np.unique(values)
    if len(distinct) < 2:
        return spread, 0.0, len(distinct)
    gap = float(np.median(np.diff(distinct)))
    tied = (len(values) if weights is None else weights.sum()) >= 5 * len(distinct)
    return min(spread, gap * len(distinct)), gap if tied else 0.0, len(distinct)
