"""One column's distribution in each cluster, as histograms above one another on one axis."""

import numpy as np
import plotly.graph_objects as go

from emlib.analysis.describe.clustering import Clustering
from emlib.figures.axes import placed_column
from emlib.figures.style import GRID, color, short_label

_TALLEST = 0.85  # of the room between two baselines


def distribution_figure(
    clustering: Clustering, name: str, names: tuple[str, ...] = ()
) -> go.Figure:
    """Rows count by their weight, and strays not at all."""
    prepared, labels, k = clustering.prepared, clustering.labels, clustering.k
    column = placed_column(prepared, name, labels >= 0)
    counts = column.heights(labels % (k + 1), prepared.weights, k + 1)[:k]
    figure = go.Figure()
    for cluster, own in enumerate(counts):
        figure.add_bar(
            x=(column.edges[:-1] + column.edges[1:]) / 2,
            y=_TALLEST * own / (own.max() or 1),
            base=-cluster,
            customdata=np.column_stack([own, own / (own.sum() or 1)]),
            marker={"color": color(cluster), "line": {"width": 0}, "opacity": 0.85},
            hovertemplate="%{customdata[0]:,.4~g} rows, %{customdata[1]:.0%}<extra></extra>",
        )
    figure.update_xaxes(column.axis.for_plotly(), showgrid=False)
    figure.update_yaxes(
        tickvals=-np.arange(k),
        ticktext=[short_label(title) for title in clustering.titles(names)],
        ticklabelshift=-8,
        range=[0.95 - k, 1],
        gridcolor=GRID,
        zeroline=False,
    )
    return figure.update_layout(
        height=max(380, 60 + 55 * k),
        barmode="overlay",
        bargap=0.06,
        showlegend=False,
        margin={"l": 0, "r": 2, "t": 2, "b": 28},
        dragmode=False,
    )
