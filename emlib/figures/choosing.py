"""The curves of a search for K and of many starts, and the test of one K."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from emlib.analysis.comparing import Optimum
from emlib.analysis.reporting.choosing import Choice
from emlib.analysis.reporting.ratio_test import RatioTest, reaches
from emlib.figures.style import COLORS, NEUTRAL, color

SCORE_TITLES = {
    "bic": "BIC",
    "icl": "ICL",
    "aic": "AIC",
    "sum_of_squares": "Sum of squares",
    "silhouette": "Silhouette",
}
_HOVER = "K = %{x}, %{customdata[0]}<br>%{customdata[1]:,.2f}%{customdata[2]}<extra></extra>"
_FAINT = "rgba(138,148,163,0.35)"
_ALARM = "#d1352b"
_BINS, _FAR = 36, 2.5


class Score(NamedTuple):
    k: int
    value: float
    title: str  # of the model
    degenerate: bool


def score_figure(choice: Choice, name: str) -> go.Figure:
    candidates = choice.search.candidates
    scores = [Score(c.k, choice.score(c, name), choice.title(c), c.degenerate) for c in candidates]
    return curve_of_scores(scores, name, choice.search.ks)


def curve_of_scores(scores: list[Score], name: str, ks: Sequence[int] = ()) -> go.Figure:
    """A faint line a structure, a bold one through the best, and crosses for the degenerate."""
    ks = ks or sorted({score.k for score in scores})
    scores = [score for score in scores if np.isfinite(score.value)]
    sound = [score for score in scores if not score.degenerate]
    sign = -1 if name == "silhouette" else 1
    best: dict[int, Score] = {}
    for score in sorted(sound, key=lambda score: round(sign * score.value, 6)):
        best.setdefault(score.k, score)
    values = [score.value for score in best.values()] or [0.0]
    margin = (max(values) - min(values) or 1.0) * 0.1
    low, high = min(values) - margin, max(values) + 1.5 * margin

    def trace(some: list[Score], clip: bool = False, **look: object) -> dict[str, Any]:
        heights = [score.value for score in some]
        if clip:
            heights = np.clip(heights, low + margin / 3, high - margin / 3).tolist()
        hovers = [[s.title, s.value, " · degenerate" if s.degenerate else ""] for s in some]
        return {
            "type": "scatter",
            "x": [score.k for score in some],
            "y": heights,
            "customdata": hovers,
            "hovertemplate": _HOVER,
            **look,
        }

    traces, titles = [], dict.fromkeys(score.title for score in scores)
    for title in titles if len(titles) > 1 else ():
        own = [score for score in sound if score.title == title]
        traces.append(trace(own, mode="lines", line={"color": _FAINT, "width": 1}))
    unsound = [score for score in scores if score.degenerate]
    cross = {"symbol": "x-thin", "size": 7, "line": {"color": _ALARM, "width": 1.5}}
    traces.append(trace(unsound, clip=True, mode="markers", marker=cross, name="degenerate"))
    line = {"color": COLORS[0], "width": 2.5}
    traces.append(
        trace([best[k] for k in sorted(best)], mode="lines+markers", line=line, name="best")
    )
    if name != "sum_of_squares":
        ring = {"symbol": "circle-open", "size": 16, "color": COLORS[0], "line": {"width": 2}}
        traces.append(trace(list(best.values())[:1], mode="markers", marker=ring, name="chosen"))
    layout = _plain(230, "K") | {"yaxis": {"range": [low, high], "tickformat": ",~r"}}
    layout["xaxis"] |= {"range": [ks[0] - 0.5, ks[-1] + 0.5], "dtick": 1 + len(ks) // 16}
    return go.Figure(traces, layout)


def ratio_figure(test: RatioTest) -> go.Figure:
    """A histogram of the simulated statistics, and the observed one as a line or an arrow."""
    largest = max(float(test.simulated.max()), 1.0)
    beyond = test.observed > _FAR * largest  # to scale, the histogram would be one thin bar
    end = 1.6 * largest if beyond else 1.15 * max(largest, test.observed)
    width = end / _BINS
    # The observed value is an edge, so that no bar has draws from both sides of it.
    origin = 0.0 if beyond else test.observed
    as_large = reaches(test.simulated, test.observed)
    places = np.where(as_large, np.maximum(test.simulated, origin), test.simulated)
    bins = np.floor((places - origin) / width)
    title = f"Twice the gain in log-likelihood, from K = {test.k - 1} to {test.k}"
    figure = go.Figure(layout=_plain(250, title))
    for mask, tint in ((~as_large, NEUTRAL), (as_large, COLORS[1])):
        at, counts = np.unique(bins[mask], return_counts=True)
        figure.add_bar(
            x=origin + (at + 0.5) * width,
            y=counts,
            width=0.92 * width,
            marker={"color": tint, "line": {"width": 0}},
            hovertemplate="%{y} of the simulated tables<extra></extra>",
        )
    label = f"<b>Your table: {test.observed:,.1f}{' →' if beyond else ''}</b>"
    place, side = (end, "right") if beyond else (test.observed, "left")
    if not beyond:
        figure.add_vline(test.observed, line={"color": COLORS[0], "width": 3}, opacity=1)
        side = "right" if test.observed > end / 2 else side
    above = {"yref": "paper", "y": 0.5 if beyond else 1, "yanchor": "bottom", "showarrow": False}
    figure.add_annotation(text=label, x=place, xanchor=side, font_size=14, **above)
    figure.update_xaxes(range=[-width, end])
    figure.update_yaxes(title="Simulated tables", title_standoff=16)
    return figure.update_layout(margin_t=24, barmode="overlay")


def starts_figure(optima: list[Optimum], objective: str) -> go.Figure:
    """Every start's curve from its first iteration, colored by the optimum that it reaches."""
    figure = go.Figure(layout=_plain(540, "iteration"))
    for rank, optimum in reversed(list(enumerate(optima))):
        tint = optimum_color(rank)
        for start in optimum.starts:
            values, seed = start.objectives[1:], start.settings.method.seed
            figure.add_scatter(
                x=np.arange(1, len(values) + 1),
                y=values,
                mode="lines+markers",
                line={"color": tint, "width": 1.5},
                marker={"size": [3] * (len(values) - 1) + [9], "line": {"width": 0}},
                customdata=[seed] * len(values),
                hovertemplate=f"Seed {seed}, iteration %{{x}}: %{{y:,.2f}}<extra></extra>",
            )
    longest = max(len(start.objectives) for optimum in optima for start in optimum.starts)
    if longest > 40:
        figure.update_xaxes(type="log", tickvals=[m * 10**e for e in range(4) for m in (1, 2, 5)])
    # A collapsing start climbs without bound, and must not flatten the others.
    sound = [start.objectives[1:] for o in optima for start in o.starts if start.sound]
    if sound and (span := np.ptp(np.concatenate(sound))):
        low = min(values.min() for values in sound)
        figure.update_yaxes(range=[low - 0.06 * span, low + 1.08 * span])
    return figure.update_yaxes(title=objective, tickformat=",~r")


def optimum_color(rank: int) -> str:
    return color(rank) if rank < 8 else NEUTRAL


def _plain(height: int, x_title: str) -> dict[str, Any]:
    return {
        "xaxis": {"title": {"text": x_title, "standoff": 4}, "showgrid": False, "zeroline": False},
        "height": height,
        "showlegend": False,
        "margin": {"l": 0, "r": 4, "t": 4, "b": 0},
        "dragmode": False,
    }
