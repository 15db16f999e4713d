"""The pair plot: each two of a few columns against each other, and each alone on the diagonal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from emlib.analysis.describe.profile import level_codes
from emlib.analysis.prepare import Prepared, Transform
from emlib.analysis.run import Analysis
from emlib.figures.profile import short_label
from emlib.figures.style import color, plotly_text, shape
from emlib.models.rows import Array

MOST_COLUMNS = 5
MOST_ROWS = 2_000  # few enough for SVG, so the plot needs no WebGL
_BINS = 30
_JITTER = 0.3
_FEW_VALUES = 12


@dataclass(frozen=True, eq=False)
class _Axis:
    name: str
    places: Array  # of every fitted row
    edges: Array
    jitter: float
    look: dict[str, Any]


def drawn_rows(n: int) -> Array:
    """All rows, or a seeded sample."""
    if n <= MOST_ROWS:
        return np.arange(n)
    return np.sort(np.random.default_rng(0).choice(n, MOST_ROWS, replace=False))


def pair_figure(analysis: Analysis, names: Sequence[str], titles: Sequence[str]) -> go.Figure:
    """The histograms count every row, by its weight."""
    prepared, labels, size = analysis.prepared, analysis.fit.labels, len(names)
    axes = [_axis(prepared, name) for name in names]
    drawn, rng = drawn_rows(len(labels)), np.random.default_rng(0)
    points = [axis.places[drawn] + axis.jitter * rng.uniform(-1, 1, len(drawn)) for axis in axes]
    cells = [[_cell(v) for v in prepared.original(name).iloc[drawn]] for name in names]
    heights = [_heights(axis, labels, prepared.weights, len(titles)) for axis in axes]
    specs = [[{"type": "xy"} if col <= row else None for col in range(size)] for row in range(size)]
    figure = make_subplots(size, size, specs=specs, horizontal_spacing=0.02, vertical_spacing=0.025)

    for cluster, title in enumerate(titles):
        own = np.flatnonzero(labels[drawn] == cluster)
        shared = {"name": short_label(title), "legendgroup": str(cluster)}
        marker = {"color": color(cluster), "symbol": shape(cluster), "opacity": 0.75}
        marker["size"] = 4 if len(drawn) > 600 else 6
        for row, axis in enumerate(axes):
            bars = go.Bar(
                x=(axis.edges[:-1] + axis.edges[1:]) / 2,
                y=heights[row][cluster],
                marker={"color": color(cluster), "line": {"width": 0}},
                hoverinfo="skip",
                showlegend=size == 1,
                **shared,
            )
            figure.add_trace(bars, row + 1, row + 1)
            for col in range(row):
                scatter = go.Scatter(
                    x=points[col][own],
                    y=points[row][own],
                    mode="markers",
                    marker=marker,
                    customdata=[
                        (int(prepared.positions[drawn[at]]) + 1, cells[col][at], cells[row][at])
                        for at in own
                    ],
                    hovertemplate=f"Row %{{customdata[0]:,}}, {plotly_text(title)}<br>"
                    f"{plotly_text(names[col])}: %{{customdata[1]}}<br>"
                    f"{plotly_text(names[row])}: %{{customdata[2]}}<extra></extra>",
                    showlegend=row == 1,
                    **shared,
                )
                figure.add_trace(scatter, row + 1, col + 1)
    _label_axes(figure, axes)
    return figure.update_layout(
        height={1: 360, 2: 460}.get(size, 115 * size + 10 + 100 * (size == 3)),
        barmode="stack",
        bargap=0.05,
        legend={"orientation": "h", "yanchor": "bottom", "y": 1, "x": 0, "itemsizing": "constant"},
        legend_traceorder="normal",
        margin={"l": 0, "r": 4, "t": 4, "b": 0},
        dragmode=False,
    )


def _label_axes(figure: go.Figure, axes: list[_Axis]) -> None:
    longest = 60 if len(axes) == 1 else 68 // len(axes) + 2
    for row, vertical in enumerate(axes):
        for col, horizontal in enumerate(axes[: row + 1]):
            panel = figure.get_subplot(row + 1, col + 1)
            for drawn, axis, outermost in (
                (panel.xaxis, horizontal, row == len(axes) - 1),
                (panel.yaxis, vertical, col == 0),
            ):
                if drawn is panel.yaxis and row == col:
                    drawn.update(showticklabels=False, showgrid=False, zeroline=False)
                    continue
                title = {"text": short_label(axis.name, longest), "standoff": 10, "font_size": 13}
                drawn.update(axis.look, showticklabels=outermost, showgrid=True, zeroline=False)
                drawn.update(title=title if outermost else None)


def _axis(prepared: Prepared, name: str) -> _Axis:
    values, transform = prepared.original(name), prepared.transforms.get(name)
    if transform is None:
        codes, levels = level_codes(values)
        edges = np.arange(len(levels) + 1) - 0.5
        step = -(-len(levels) // _FEW_VALUES)
        look = {
            "range": [edges[0], edges[-1]],
            "tickvals": list(range(len(levels)))[::step],
            "ticktext": [short_label(level, 12) for level in levels[::step]],
        }
        return _Axis(name, np.where(codes < 0, np.nan, codes), edges, _JITTER, look)

    places = transform.shown(values.to_numpy())
    low, high = float(np.nanmin(places)), float(np.nanmax(places))
    whole = high - low < _BINS and not (places > np.floor(places)).any()
    if whole or low == high:
        edges = low - 0.5 + np.arange(high - low + 2)
    else:
        edges = np.linspace(low, high, _BINS + 1)
    margin = (edges[-1] - edges[0]) * 0.04
    look = {"range": [edges[0] - margin, edges[-1] + margin]}
    if transform.log_offset is not None:
        look |= _log_ticks(transform, low, high)
    return _Axis(name, places, edges, _JITTER * whole, look)


def _log_ticks(transform: Transform, low: float, high: float) -> dict[str, Any]:
    """Round amounts in the file's units, at their places on the logarithmic scale."""
    unscaled = Transform(transform.log_offset)
    places = np.linspace(low, high, 6)[1:-1]
    for digits in range(1, 16):
        amounts = [float(f"{value:.{digits}g}") for value in unscaled.in_file_units(places)]
        if len(set(amounts)) == len(amounts):
            break
    ticks = unscaled.shown(np.array(amounts)).tolist()
    return {"tickvals": ticks, "ticktext": [f"{value:,.15g}" for value in amounts]}


def _heights(axis: _Axis, labels: Array, weights: Array | None, k: int) -> Array:
    seen, bins = ~np.isnan(axis.places), len(axis.edges) - 1
    scaled = (axis.places[seen] - axis.edges[0]) / (axis.edges[-1] - axis.edges[0] or 1.0)
    cells = labels[seen] * bins + np.clip((scaled * bins).astype(int), 0, bins - 1)
    return np.bincount(cells, None if weights is None else weights[seen], k * bins).reshape(k, -1)


def _cell(value: object) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else plotly_text(value)
