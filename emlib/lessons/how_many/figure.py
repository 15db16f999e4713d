"""Scores against K."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from emlib.figures.style import NEUTRAL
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
    figure, shown = go.Figure(), len(KS) if whole else KS.index(k) + 1
    for curve in curves:
        figure.add_scatter(
            x=KS[:shown],
            y=curve.values[:shown],
            name=curve.name,
            mode="lines+markers",
            line={"color": curve.color, "width": 2.5},
            marker={"symbol": curve.symbol, "size": 7},
            hovertemplate="K = %{x}: %{y:,.2f}<extra></extra>",
        )
        if whole:
            figure.add_scatter(
                x=[curve.best],
                y=[curve.values[KS.index(curve.best)]],
                mode="markers",
                marker={"symbol": "circle-open", "size": 18, "color": curve.color, "line_width": 2},
                showlegend=False,
                hoverinfo="skip",
            )
    figure.add_vrect(k - 0.4, k + 0.4, fillcolor=NEUTRAL, opacity=0.18, line_width=0)
    values = np.concatenate([curve.values for curve in curves])
    margin = 0.08 * np.ptp(values)
    figure.update_xaxes(title="K", title_standoff=4, range=[KS[0] - 0.6, KS[-1] + 0.6], dtick=1)
    figure.update_yaxes(range=[values.min() - margin, values.max() + margin], tickformat=",~r")
    return figure.update_layout(
        height=310,
        showlegend=len(curves) > 1,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False},
        margin={"l": 0, "r": 2, "t": 4, "b": 0},
        dragmode=False,
    )
