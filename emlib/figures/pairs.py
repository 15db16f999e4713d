"""The pair plot: each two of a few columns against each other, and each alone on the diagonal."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from emlib.analysis.describe.clustering import Clustering
from emlib.figures.axes import Axis, drawn_rows, placed_column
from emlib.figures.groups import STRAYS
from emlib.figures.style import color, plotly_cell, plotly_text, shape, short_label

MOST_COLUMNS = 5


def pair_figure(clustering: Clustering, names: Sequence[str], titles: Sequence[str]) -> go.Figure:
    """The histograms count every row, by its weight."""
    prepared, labels, size = clustering.prepared.unreduced, clustering.labels, len(names)
    columns = [placed_column(prepared, name) for name in names]
    drawn, rng = drawn_rows(len(labels)), np.random.default_rng(0)
    points = [column.scattered(drawn, rng) for column in columns]
    cells = [[plotly_cell(v) for v in prepared.original(name).iloc[drawn]] for name in names]
    series = dict(enumerate(titles)) | ({-1: STRAYS} if clustering.strays else {})
    heights = [c.heights(labels % len(series), prepared.weights, len(series)) for c in columns]
    specs = [[{"type": "xy"} if col <= row else None for col in range(size)] for row in range(size)]
    figure = make_subplots(size, size, specs=specs, horizontal_spacing=0.02, vertical_spacing=0.025)

    for cluster, title in series.items():
        own = np.flatnonzero(labels[drawn] == cluster)
        shared = {"name": short_label(title), "legendgroup": str(cluster)}
        marker = {"color": color(cluster), "symbol": shape(cluster), "opacity": 0.75}
        marker["size"] = 4 if len(drawn) > 600 else 6
        for row, column in enumerate(columns):
            bars = go.Bar(
                x=(column.edges[:-1] + column.edges[1:]) / 2,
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
    _label_axes(figure, [column.axis for column in columns])
    return figure.update_layout(
        height={1: 360, 2: 460}.get(size, 115 * size + 10 + 100 * (size == 3)),
        barmode="stack",
        bargap=0.05,
        legend={"orientation": "h", "yanchor": "bottom", "y": 1, "x": 0, "itemsizing": "constant"},
        legend_traceorder="normal",
        margin={"l": 0, "r": 4, "t": 4, "b": 0},
        dragmode=False,
    )


def _label_axes(figure: go.Figure, axes: list[Axis]) -> None:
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
                drawn.update(axis.for_plotly(longest), showticklabels=outermost, showgrid=True)
                if not outermost:
                    drawn.title = None
