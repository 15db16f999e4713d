"""How the groups split from one count to the next, as an alluvial diagram."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from emlib.analysis.splits import Splits
from emlib.figures.style import COLORS, NEUTRAL, color, ink_on
from emlib.models.rows import Array

_HALF_WIDTH = 0.11  # of a group's bar, where counts are 1 apart
_GAPS = 0.16  # of the height, shared among the gaps between groups
_THINNEST = 0.003  # of all rows; a thinner band would only be a hair
_LABELED = 0.05  # of the height
_SUPPORT = {"clear": "clear", "overlapping": "overlap", "not supported": "a cut"}


def splits_figure(splits: Splits, chosen: int) -> go.Figure:
    """A click anywhere above a count selects a point whose x is that count's place."""
    unit = (1 - _GAPS) / max(sizes.sum() for sizes in splits.sizes)
    tops = _tops(splits, unit)
    bands = [
        _bands(at, flows * unit, tops[at], tops[at + 1]) for at, flows in enumerate(splits.flows)
    ]
    bars = [_bars(at, sizes * unit, tops[at]) for at, sizes in enumerate(splits.sizes)]
    places = list(range(len(splits.counts)))
    outlines = [2 if count == chosen else 0 for count in splits.counts]
    targets = {
        "type": "bar",
        "x": places,
        "y": [1.06] * len(places),
        "base": -0.03,
        "width": 0.6,
        "marker": {"color": "rgba(0,0,0,0)", "line": {"color": COLORS[0], "width": outlines}},
        "hovertext": [_rows_in_words(sizes) for sizes in splits.sizes],
        "hovertemplate": "%{hovertext}<extra></extra>",
    }
    ticks = [
        f"<b>{count}</b><br>{_SUPPORT[support] if count > 1 else ''}"
        for count, support in zip(splits.counts, splits.supports, strict=True)
    ]
    layout = {
        "xaxis": {"tickvals": places, "ticktext": ticks, "tickangle": 0, "fixedrange": True},
        "yaxis": {"visible": False, "range": [1.04, -0.04], "fixedrange": True},
        "height": 320,
        "barmode": "overlay",
        "showlegend": False,
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
    }
    return go.Figure([*bands, *bars, targets], layout)


def _bars(at: int, heights: Array, tops: Array) -> dict[str, Any]:
    """The groups of one count."""
    groups = range(len(heights))
    return {
        "type": "bar",
        "x": [at] * len(groups),
        "y": heights,
        "base": tops,
        "width": 2 * _HALF_WIDTH,
        "marker": {"color": [color(group) for group in groups], "line": {"width": 0}},
        "text": [str(group + 1) if heights[group] > _LABELED else "" for group in groups],
        "textfont": {"color": [ink_on(group) for group in groups], "size": 12},
        "textposition": "inside",
        "textangle": 0,
        "insidetextanchor": "middle",
        "hoverinfo": "skip",
    }


def _tops(splits: Splits, unit: float) -> list[Array]:
    """Where each group's bar begins. A group lies opposite where its rows came from."""
    tops: list[Array] = []
    for at, sizes in enumerate(splits.sizes):
        order = np.arange(len(sizes))
        if at:
            middles, flows = tops[-1] + unit * splits.sizes[at - 1] / 2, splits.flows[at - 1]
            order = np.argsort(middles @ flows / np.maximum(flows.sum(axis=0), 1), kind="stable")
        steps = unit * sizes[order] + _GAPS / len(sizes)
        starts = np.cumsum(steps) - steps + _GAPS / len(sizes) / 2
        tops.append(starts[np.argsort(order)])
    return tops


def _bands(at: int, flows: Array, left: Array, right: Array) -> dict[str, Any]:
    """One outline for each flow, with gaps between them."""
    along = np.linspace(0, 1, 12)
    eased = along**2 * (3 - 2 * along)
    across = at + _HALF_WIDTH + along * (1 - 2 * _HALF_WIDTH)
    leaving, arriving, x, y = left.copy(), right.copy(), [], []
    for source in np.argsort(left):
        for target in np.argsort(right):
            upper = leaving[source] + (arriving[target] - leaving[source]) * eased
            width = flows[source, target]
            leaving[source] += width
            arriving[target] += width
            if width >= _THINNEST:
                x += [*across, *across[::-1], np.nan]
                y += [*upper, *(upper + width)[::-1], np.nan]
    look = {"mode": "none", "fill": "toself", "fillcolor": NEUTRAL, "opacity": 0.3}
    return {"type": "scatter", "x": np.round(x, 3), "y": np.round(y, 4), "hoverinfo": "skip"} | look


def _rows_in_words(sizes: Array) -> str:
    return "<br>".join(f"{group}: {rows:,} rows" for group, rows in enumerate(sizes.tolist(), 1))
