"""The pictures of an answer, drawn by Plotly."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.members import name_column
from emlib.analysis.triage.result import Triage
from emlib.figures.pictures import Bars, Picture, Points, picture_of
from emlib.figures.style import (
    GRID,
    band,
    color,
    ink_on,
    marker_size,
    plotly_cell,
    plotly_text,
    shape,
    short_label,
)
from emlib.models.rows import Array

_LINE = 18  # pixels, of an axis's title
_RING = "#d1352b"
STRAYS = "Strays"


def triage_figure(found: Triage, columns: tuple[str, ...] = ()) -> go.Figure:
    """The picture on Analyze, under its headline and with a legend."""
    picture = picture_of(found.result, columns)
    return picture_figure(picture, found.result).update_layout(
        title={"text": found.headline, "subtitle_text": picture.caption, "x": 0.01},
        template="plotly_white",
        showlegend=found.n_groups > 1,
        margin={"l": 60, "r": 20, "t": 80, "b": 50},
        height=480,
        dragmode="zoom",
    )


def picture_figure(
    picture: Picture,
    clustering: Clustering,
    names: tuple[str, ...] = (),
    height: int = 360,
    selectable: bool = False,
) -> go.Figure:
    """If `selectable`, each point carries its row's position in the table."""
    titles = [*clustering.titles(names), STRAYS]
    x_axis, y_axis = picture.x_axis, picture.y_axis
    left = (10 if y_axis.ticks == () else 40) + _LINE * len(y_axis.lines(height // 8))
    # Plotly takes several times as long to update a figure as to make it whole.
    layout: dict[str, Any] = {
        "xaxis": x_axis.for_plotly(54) | {"gridcolor": GRID, "showgrid": x_axis.ticks != ()},
        "yaxis": y_axis.for_plotly(height // 8)
        | {"gridcolor": GRID, "showgrid": y_axis.ticks != ()},
        "annotations": _badges(picture),
        "height": height,
        "showlegend": False,
        "legend": {"itemsizing": "constant", "traceorder": "normal"},
        "margin": {"l": left, "r": 2, "t": 2, "b": 10 + _LINE * len(x_axis.lines(54))},
        "plot_bgcolor": "rgba(138,148,163,0.07)",
        "dragmode": "select" if selectable else False,
    }
    if y_axis.ticks != ():
        layout["yaxis"]["title"]["standoff"] = 18
    if isinstance(picture, Points):
        return go.Figure(_scatters(picture, clustering, titles, selectable), layout)
    layout |= {"barmode": "stack", "bargap": 0.06}
    layout["xaxis"]["showgrid"] = False
    if picture.dip:
        label = {"x": sum(picture.dip) / 2, "y": 0.97, "yref": "paper", "text": "dip"}
        layout["annotations"].insert(0, label | {"showarrow": False})
        layout["shapes"] = [band(*picture.dip, opacity=0.2) | {"layer": "below"}]
    return go.Figure(_bars(picture, titles), layout)


def with_rings(figure: go.Figure, points: Points, which: Array) -> go.Figure:
    """These of the points, each in a ring."""
    ring = {"symbol": "circle-open", "size": 18, "color": _RING, "line": {"width": 2.5}}
    x, y = points.x[which], points.y[which]
    return figure.add_scatter(x=x, y=y, mode="markers", marker=ring, hoverinfo="skip")


def _scatters(
    points: Points, clustering: Clustering, titles: Sequence[str], selectable: bool
) -> list[dict[str, Any]]:
    prepared = clustering.prepared.unreduced
    positions = prepared.positions[points.rows]
    hovers = [f"Row {position + 1:,}" for position in positions.tolist()]
    if named_by := name_column(prepared.table):
        names = map(
            plotly_cell, prepared.table.frame[named_by].iloc[positions].astype("str").fillna("")
        )
        hovers = [f"{name} ({text.lower()})" for text, name in zip(hovers, names, strict=True)]
    for name in points.columns:
        cells = map(plotly_cell, prepared.table.frame[name].iloc[positions])
        label = short_label(name, 40)
        hovers = [f"{text}<br>{label}: {cell}" for text, cell in zip(hovers, cells, strict=True)]
    traces, texts = [], np.array(hovers, dtype=object)
    for cluster in np.unique(points.clusters).tolist():
        own = points.clusters == cluster
        size = marker_size(len(own)) * (1 if shape(cluster) in ("circle", "square") else 1.2)
        marker = {"color": color(cluster), "symbol": shape(cluster), "size": size, "opacity": 0.8}
        title = plotly_text(titles[cluster])
        traces.append(
            {
                "type": "scatter",
                "x": points.x[own],
                "y": points.y[own],
                "mode": "markers",
                "name": short_label(titles[cluster]),
                "marker": marker,
                "customdata": positions[own].tolist() if selectable else None,
                "hovertext": texts[own],
                "hovertemplate": f"<b>{title}</b><br>%{{hovertext}}<extra></extra>",
            }
        )
    return traces


def _bars(bars: Bars, titles: Sequence[str]) -> list[dict[str, Any]]:
    return [
        {
            "type": "bar",
            "x": (bars.edges[:-1] + bars.edges[1:]) / 2,
            "y": heights,
            "name": short_label(titles[cluster]),
            "marker": {"color": color(cluster), "line": {"width": 0}, "opacity": 0.85},
            "hovertemplate": "%{y:,.4~g} rows<extra></extra>",
        }
        for cluster, heights in zip(bars.clusters, bars.heights, strict=True)
    ]


def _badges(picture: Picture) -> list[dict[str, Any]]:
    """Each cluster's number, just above its place so that a tight cluster stays in sight."""
    top = picture.y_axis.high - 0.08 * (picture.y_axis.high - picture.y_axis.low)
    return [
        {
            "x": x,
            "y": y,
            "yshift": -17 if y > top else 17,
            "text": f"<b>{cluster + 1}</b>",
            "font": {"color": ink_on(cluster), "size": 13},
            "bgcolor": color(cluster),
            "bordercolor": "white",
            "borderwidth": 1.5,
            "borderpad": 0,
            "width": 19,
            "height": 18,
            "showarrow": False,
        }
        for cluster, (x, y) in picture.badges.items()
    ]
