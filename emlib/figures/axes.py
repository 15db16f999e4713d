"""A column of the table as a plot's axis."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emlib.analysis.describe.profile import level_codes
from emlib.analysis.prepare import Prepared, Transform
from emlib.figures.style import plotly_text, shortened, wrapped
from emlib.models.rows import Array

MOST_ROWS = 2_000  # few enough for SVG, so a plot needs no WebGL
_BINS = 30
_JITTER = 0.3
_FEW_VALUES = 12
_MARGIN = 0.04
_TICK_CHARACTERS = 72  # of all the levels along an axis
_TITLE_LINES = 3
Ticks = tuple[tuple[float, str], ...]


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    ticks: Ticks | None = None  # None for round numbers

    @classmethod
    def around(cls, title: str, low: float, high: float, ticks: Ticks | None = None) -> "Axis":
        margin = (high - low) * _MARGIN or 1.0
        return cls(title, float(low - margin), float(high + margin), ticks)

    def lines(self, room: int) -> list[str]:
        """The title in lines of `room` characters. Those of two names end between the names."""
        first, comma, second = self.title.partition(", ")
        if len(self.title) > room and comma and max(len(first) + 1, len(second)) <= room:
            return [f"{first},", second]
        return wrapped(self.title, room, _TITLE_LINES)

    def for_plotly(self, room: int = 54) -> dict[str, Any]:
        text = "<br>".join(map(plotly_text, self.lines(room)))
        title = {"text": text, "standoff": 8, "font": {"size": 13}}
        look = {"title": title, "range": [self.low, self.high], "zeroline": False}
        if self.ticks is None:
            return look
        places, texts = [at for at, _ in self.ticks], [plotly_text(text) for _, text in self.ticks]
        return look | {"tickmode": "array", "tickvals": places, "ticktext": texts}


@dataclass(frozen=True, eq=False)
class PlacedColumn:
    axis: Axis
    places: Array  # of every fitted row; NaN where the cell is missing
    edges: Array  # of a histogram's bins
    jitter: float

    def scattered(self, rows: Array, rng: np.random.Generator) -> Array:
        """Levels and small whole numbers are jittered, so that every row shows."""
        return np.asarray(self.places[rows] + self.jitter * rng.uniform(-1, 1, len(rows)))

    def heights(self, series: Array, weights: Array | None, count: int) -> Array:
        return binned(self.places, self.edges, series, weights, count)


def drawn_rows(n: int) -> Array:
    """All rows, or a seeded sample."""
    if n <= MOST_ROWS:
        return np.arange(n)
    return np.sort(np.random.default_rng(0).choice(n, MOST_ROWS, replace=False))


def placed_column(prepared: Prepared, name: str, framed: Array | None = None) -> PlacedColumn:
    """The axis holds the `framed` rows, by default all."""
    prepared = prepared.unreduced
    values, transform = prepared.original(name), prepared.transforms.get(name)
    if transform is None and values.dtype == float and values.nunique() > _FEW_VALUES:
        transform = Transform()  # numbers that were not fitted
    if transform is None:
        codes, levels = level_codes(values)
        edges = np.arange(len(levels) + 1) - 0.5
        room = max(_TICK_CHARACTERS // max(len(levels), 1), 12)
        ticks = [(float(at), shortened(level, room)) for at, level in enumerate(levels)]
        step = -(-len(levels) // _FEW_VALUES)
        axis = Axis(name, edges[0], edges[-1], tuple(ticks[::step]))
        return PlacedColumn(axis, np.where(codes < 0, np.nan, codes), edges, _JITTER)

    places = transform.shown(values.to_numpy())
    inside = places if framed is None or np.isnan(places[framed]).all() else places[framed]
    low, high = float(np.nanmin(inside)), float(np.nanmax(inside))
    whole = not (places > np.floor(places)).any()
    if whole or low == high:  # whole numbers need bins that hold equally many
        width = max(round((high - low) / _BINS), 1)
        edges = low - 0.5 + width * np.arange((high - low) // width + 2)
    else:
        edges = np.linspace(low, high, _BINS + 1)
    if transform.log_offset is None:
        axis = Axis.around(name, edges[0], edges[-1])
    else:
        title = f"{name} (log scale)"
        axis = Axis.around(title, edges[0], edges[-1], _log_ticks(transform, low, high))
    return PlacedColumn(axis, places, edges, _JITTER if whole and high - low < _BINS else 0.0)


def binned(places: Array, edges: Array, series: Array, weights: Array | None, count: int) -> Array:
    """(count, bins) sums of weights. Places outside the edges are skipped."""
    seen, bins = (places >= edges[0]) & (places <= edges[-1]), len(edges) - 1
    scaled = (places[seen] - edges[0]) / (edges[-1] - edges[0] or 1.0)
    cells = series[seen] * bins + np.minimum((scaled * bins).astype(int), bins - 1)
    sums = np.bincount(cells, None if weights is None else weights[seen], count * bins)
    return sums.reshape(count, bins)


def _log_ticks(transform: Transform, low: float, high: float) -> Ticks:
    """Round amounts in the file's units, at their places on the logarithmic scale."""
    unscaled = Transform(transform.log_offset)
    places = np.linspace(low, high, 7)[1:-1]
    for digits in range(1, 16):
        amounts = [float(f"{value:.{digits}g}") for value in unscaled.in_file_units(places)]
        if len(set(amounts)) >= len(amounts) - 1:
            break
    amounts = sorted(set(amounts))
    at = unscaled.shown(np.array(amounts)).tolist()
    return tuple(zip(at, (f"{value:,.15g}" for value in amounts), strict=True))
