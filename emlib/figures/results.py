"""A fit or a selection as one still figure that stands outside the pages."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import View
from emlib.figures.choosing import SCORE_TITLES, Score, curve_of_scores
from emlib.figures.player import scenes
from emlib.figures.player.payload import drawn_order, scene_of
from emlib.figures.player.projection import projection_for, resolved_view, response_of, shown_values
from emlib.figures.style import NEUTRAL, color, plotly_text, shape
from emlib.fitting.selection.search import Selection
from emlib.fitting.summary_tables import candidate_title
from emlib.models.rows import Array

_MOST_BARS = 120  # more become a heatmap
_AROUND = np.linspace(0, 2 * np.pi, 73)


def fit_figure(analysis: Analysis, view: View) -> go.Figure:
    """The player's last frame."""
    fit, asked, view = analysis.fit, view, resolved_view([analysis], view)
    if asked.x and asked.y and not response_of([analysis]):
        view = asked
    which = drawn_order(analysis)
    shown = shown_values(analysis.prepared, which)
    projection = None if view.view == "probabilities" else projection_for(analysis, view, shown)
    scene = scene_of(analysis, projection, shown, which)
    state = scene.state(fit.params)[: fit.n_listed]
    if draw := {"scatter": _add_ellipses, "regression": _add_lines}.get(scene.still["kind"]):
        figure = _points(scene, len(state), fit.labels[which], analysis.prepared.positions[which])
        draw(figure, scene, state)
    else:
        figure = {"line": _line, "bars": _bars, "images": _images}[scene.still["kind"]](
            scene, state
        )
    title, n = f"{analysis.title}, K = {fit.k}", len(fit.labels)
    if projection is not None:
        figure.update_xaxes(title=plotly_text(scene.still["xTitle"]))
        figure.update_yaxes(title=plotly_text(scene.still["yTitle"]), exponentformat="power")
        if (drawn := int(np.isfinite(scene.still["x"] + scene.still["y"]).sum())) < n:
            title += f": {drawn:,} of {n:,} rows are drawn"
    return standing_alone(figure, title)


def selection_figure(selection: Selection) -> go.Figure:
    name = selection.criterion
    scores = [
        Score(row["k"], row[name], row["title"], row["degenerate"])
        for row in selection.table.assign(title=_titles(selection)).to_dict("records")
    ]
    better = "higher" if name == "silhouette" else "lower"
    figure = curve_of_scores(scores, name).update_yaxes(
        title=f"{SCORE_TITLES[name]}, {better} is better"
    )
    return standing_alone(figure, f"The best {SCORE_TITLES[name]} is at K = {selection.best.k}")


def standing_alone(figure: go.Figure, title: str) -> go.Figure:
    return figure.update_layout(
        title={"text": title, "x": 0.01, "font_size": 16},
        template="plotly_white",
        height=460,
        margin={"l": 60, "r": 20, "t": 60, "b": 50},
        dragmode="zoom",
    )


def _titles(selection: Selection) -> list[str]:
    return [candidate_title(row) for row in selection.table.to_dict("records")]


def _named(cluster: int) -> dict[str, str]:
    name = "Noise" if cluster < 0 else f"Cluster {cluster + 1}"
    return {"name": name, "legendgroup": str(cluster)}


def _points(scene: scenes.Scene, k: int, labels: Array, positions: Array) -> go.Figure:
    figure, still = go.Figure(), scene.still
    for cluster in [*range(k), -1] if (labels < 0).any() else range(k):
        own = labels == cluster
        marker = {"color": color(cluster), "symbol": shape(cluster), "opacity": 0.8}
        figure.add_scatter(
            x=still["x"][own],
            y=still["y"][own],
            mode="markers",
            marker=marker | {"size": 4 if len(labels) > 1_000 else 7},
            customdata=positions[own],
            hovertemplate="Row index %{customdata}<br>%{x:.4~g}, %{y:.4~g}",
            **_named(cluster),
        )
    return figure


def _add_lines(figure: go.Figure, scene: scenes.Scene, state: Array) -> None:
    ends, reach = np.array(scene.still["xRange"]), scene.still["reach"]
    for cluster, (x, y, slope, deviation) in enumerate(state):
        quiet = _named(cluster) | {"showlegend": False, "hoverinfo": "skip"}
        for offset, dash in ((0, "solid"), (-reach, "dot"), (reach, "dot")):
            heights = y + slope * (ends - x) + offset * deviation
            line = {"color": color(cluster), "dash": dash, "width": 2}
            figure.add_scatter(x=ends, y=heights, mode="lines", line=line, **quiet)
    figure.update_layout(xaxis_range=ends, yaxis_range=scene.still["yRange"])


def _add_ellipses(figure: go.Figure, scene: scenes.Scene, state: Array) -> None:
    still = scene.still
    for cluster, (x, y, a, b, c, radius, *_) in enumerate(state):
        quiet = _named(cluster) | {"showlegend": False, "hoverinfo": "skip"}
        for size, dash in ((1, "solid"), (radius, "dot")) if still["ellipses"] else ():
            u, v = size * np.cos(_AROUND), size * np.sin(_AROUND)
            line = {"color": color(cluster), "dash": dash, "width": 2}
            figure.add_scatter(x=x + a * u, y=y + b * u + c * v, mode="lines", line=line, **quiet)
        center = {"color": color(cluster), "size": 13, "line": {"color": "#1c2430", "width": 2}}
        figure.add_scatter(x=[x], y=[y], mode="markers", marker=center, **quiet)
    figure.update_yaxes(scaleanchor="x" if still["oneUnit"] else None)


def _line(scene: scenes.Scene, state: Array) -> go.Figure:
    still, edges = scene.still, scene.still["edges"]
    marker = {"color": NEUTRAL, "opacity": 0.35}
    middles = (edges[:-1] + edges[1:]) / 2
    figure = go.Figure(go.Bar(x=middles, y=still["heights"], marker=marker, name="Rows"))
    if not still["heights"].any():  # too few for a histogram
        figure = go.Figure(go.Scatter(x=still["x"], y=0 * still["x"], mode="markers", name="Rows"))
        figure.update_traces(marker_color=NEUTRAL)
    top = still["yRange"][1]
    for cluster, (center, *curve) in enumerate(state):
        x, y = np.reshape(curve, (2, -1)) if still["curves"] else ([center] * 2, [0, top])
        figure.add_scatter(x=x, y=y, mode="lines", line_color=color(cluster), **_named(cluster))
    return figure.update_layout(
        xaxis_range=still["xRange"], yaxis_range=[-top / 50, top], bargap=0.05
    )


def _bars(scene: scenes.Scene, state: Array) -> go.Figure:
    names = [
        plotly_text(f"{bar['column']} = {bar['level']}" if bar["level"] else bar["column"])
        for bar in scene.still["bars"]
    ]
    figure, heights = go.Figure(), state[:, 1:]
    what = "probability" if scene.still["top"] == 1 else "mean"
    if heights.size > _MOST_BARS:
        clusters = [_named(cluster)["name"] for cluster in range(len(state))]
        figure.add_heatmap(z=heights, x=names, y=clusters, colorscale="Blues", colorbar_title=what)
        figure.update_yaxes(autorange="reversed")
    else:
        for cluster, own in enumerate(heights):
            figure.add_bar(x=names, y=own, marker_color=color(cluster), **_named(cluster))
        figure.update_yaxes(title=what)
    return figure.update_xaxes(type="category")


def _images(scene: scenes.Scene, state: Array) -> go.Figure:
    k, width, height = len(state), scene.still["width"], scene.still["height"]
    across = min(k, max(5, -(-k // 3)))
    titles = [_named(cluster)["name"] for cluster in range(k)]
    figure = make_subplots(-(-k // across), across, subplot_titles=titles, vertical_spacing=0.12)
    for cluster, own in enumerate(state[:, 1:]):
        image = np.zeros(width * height)
        image[scene.still["pixels"]] = own
        panel = {"row": cluster // across + 1, "col": cluster % across + 1}
        scale = ["white", color(cluster)]
        figure.add_heatmap(
            z=image.reshape(height, width),
            zmin=0,
            zmax=1,
            colorscale=scale,
            showscale=False,
            name=titles[cluster],
            **panel,
        )
        figure.update_yaxes(scaleanchor=figure.data[-1].xaxis, **panel)
    figure.update_xaxes(visible=False).update_yaxes(visible=False, autorange="reversed")
    return figure.update_annotations(font_size=13)
