"""The pair plot: each two of a few columns against each other, and each alone on the diagonal."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from emlib.analysis.describe.clustering import Clustering
from emlib.figures.axes import Axis, drawn_rows, placed_column
from emlib.figures.groups import STRAYS
from emlib.figures.style import color, plotly_cell, plotly_text, shape, short_label, wrapped

MOST_COLUMNS = 5
_PHONE_CHARACTERS = 46  # of a name, across the whole figure
_NAME_HEIGHT = 22  # pixels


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
    figure = make_subplots(size, size, specs=specs, horizontal_spacing=0.04, vertical_spacing=0.03)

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
    most = [3 if name in prepared.transforms else 6 for name in names]
    axes = [c.axis if size < 3 else _thinned(c.axis, n) for c, n in zip(columns, most, strict=True)]
    _label_axes(figure, axes)
    # The legend takes its room from the plot, and on a phone it has three entries a line.
    plot_height = {1: 320, 2: 420, 3: 420}.get(size, 110 * size)
    return figure.update_layout(
        height=plot_height + 40 + 6 * len(series),
        barmode="stack",
        bargap=0.05,
        legend={"orientation": "h", "yanchor": "bottom", "x": 0, "itemsizing": "constant"},
        legend_y=1 + 1.3 * _NAME_HEIGHT / plot_height,
        legend_traceorder="normal",
        margin={"l": 0, "r": 4, "t": _NAME_HEIGHT, "b": 0},
        dragmode=False,
    )


def _thinned(axis: Axis, most: int) -> Axis:
    """Plotly drops round ticks that do not fit a small panel, but none that it was given."""
    return replace(axis, ticks=axis.ticks and axis.ticks[:: math.ceil(len(axis.ticks) / most)])


def _label_axes(figure: go.Figure, axes: list[Axis]) -> None:
    """A column is named once, above its histogram, where no panel or other name can be."""
    size = len(axes)
    for row, vertical in enumerate(axes):
        for col, horizontal in enumerate(axes[: row + 1]):
            panel = figure.get_subplot(row + 1, col + 1)
            panel.xaxis.update(horizontal.for_plotly(), showticklabels=row == size - 1)
            panel.yaxis.update(vertical.for_plotly(), showticklabels=col == 0)
            for drawn in (panel.xaxis, panel.yaxis):
                drawn.update(showgrid=True, tickfont_size=11)
                drawn.title = None
        panel.yaxis.update(range=None, showticklabels=False, showgrid=False)
        room = _PHONE_CHARACTERS * (size - row) // size
        figure.add_annotation(
            text="<br>".join(map(plotly_text, wrapped(vertical.title, room, 3 if row else 1))),
            x=panel.xaxis.domain[0],
            y=panel.yaxis.domain[1],
            xref="paper",
            yref="paper",
            xanchor="left",
            yanchor="bottom",
            align="left",
            showarrow=False,
            borderpad=0,
            font={"size": 13, "weight": 600},
        )
