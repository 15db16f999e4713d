"""Scores against K."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from emlib.figures.style import band
from emlib.lessons.how_many.numbers import KS
from emlib.models.rows import Array


class Curve(NamedTuple):
    name: str
    values: Array  # one for each K
    best: int
    color: str
    symbol: str = "circle"


def curves_figure(curves: Sequence[Curve], k: int, whole: bool) -> go.Figure:
    """A band marks `k`. Unless they are `whole`, the curves end there and hide their best."""
    traces: list[dict[str, Any]] = []
    shown = len(KS) if whole else KS.index(k) + 1
    for curve in curves:
        traces.append(
            {
                "x": KS[:shown],
                "y": curve.values[:shown],
                "name": curve.name,
                "mode": "lines+markers",
                "line": {"color": curve.color, "width": 2.5},
                "marker": {"symbol": curve.symbol, "size": 7},
                "hovertemplate": "K = %{x}: %{y:,.2f}<extra></extra>",
            }
        )
        if whole:
            ring = {"symbol": "circle-open", "size": 18, "color": curve.color, "line": {"width": 2}}
            best = {"x": [curve.best], "y": [curve.values[KS.index(curve.best)]], "marker": ring}
            traces.append(best | {"mode": "markers", "showlegend": False, "hoverinfo": "skip"})
    values = np.concatenate([curve.values for curve in curves])
    margin, title = 0.08 * np.ptp(values), {"text": "K", "standoff": 4}
    layout = {
        "xaxis": {"title": title, "range": [KS[0] - 0.6, KS[-1] + 0.6], "dtick": 1},
        "yaxis": {"range": [values.min() - margin, values.max() + margin], "tickformat": ",~r"},
        "shapes": [band(k - 0.4, k + 0.4, opacity=0.18)],
        "height": 310,
        "showlegend": len(curves) > 1,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False},
        "margin": {"l": 0, "r": 2, "t": 4, "b": 0},
        "dragmode": False,
    }
    return go.Figure(traces, layout)
