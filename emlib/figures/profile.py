"""How the clusters differ, column by column."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from emlib.analysis.describe.profile import ColumnProfile, Profile
from emlib.analysis.describe.sentences import amount, share
from emlib.figures.style import NEUTRAL, color, plotly_text, shape

MOST_TRAITS = 16
_LONGEST_LABEL = 26
_IMAGES_A_ROW = 5
Trait = tuple[ColumnProfile, int]


def traits_of(profile: Profile) -> list[Trait]:
    """Those of the best separating columns first."""
    return [(column, trait) for column in profile.columns for trait in column.shown_traits]


def average_texts(column: ColumnProfile, trait: int) -> list[str]:
    """A trait's average in each cluster and then overall, in the file's units."""
    values = np.append(column.averages[trait], column.overall_averages[trait])
    if column.levels:
        return list(map(share, values))
    gap = (np.nanmax(values) - np.nanmin(values)) / 10
    return [amount(value, gap) for value in values]


def short_label(text: str, longest: int = _LONGEST_LABEL) -> str:
    """For Plotly. The middle goes, since names often differ only at the end."""
    half = longest // 2
    return plotly_text(text if len(text) <= longest else f"{text[:half]}…{text[1 - half :]}")


def profile_figure(profile: Profile, titles: Sequence[str]) -> go.Figure:
    """A line a cluster, through its distance from the overall average in each trait."""
    traits = traits_of(profile)[:MOST_TRAITS]
    texts = [average_texts(column, trait) for column, trait in traits]
    names = [column.title(trait) for column, trait in traits]
    figure = go.Figure()
    for cluster in np.flatnonzero(profile.rows).tolist():
        figure.add_scatter(
            x=[column.deviations[trait, cluster] for column, trait in traits],
            y=list(range(len(traits))),
            name=short_label(titles[cluster]),
            mode="lines+markers",
            line={"color": color(cluster), "width": 1.5},
            marker={"symbol": shape(cluster), "size": 11},
            hovertext=[
                f"{plotly_text(titles[cluster])}<br>{plotly_text(name)}: "
                + plotly_text(f"{text[cluster]} against {text[-1]} overall")
                for name, text in zip(names, texts, strict=True)
            ],
            hoverinfo="text",
        )
    figure.update_xaxes(
        title="standard deviations from the overall average",
        title_standoff=6,
        zeroline=True,
        zerolinecolor=NEUTRAL,
    )
    figure.update_yaxes(
        tickvals=list(range(len(traits))),
        ticktext=list(map(short_label, names)),
        range=[len(traits) - 0.5, -0.5],
        zeroline=False,
    )
    return figure.update_layout(
        height=max(200, 100 + 26 * len(traits) + 20 * (profile.k // 5)),
        showlegend=True,
        legend={"orientation": "h", "yanchor": "bottom", "y": 1, "x": 0},
        margin={"l": 0, "r": 4, "t": 4, "b": 0},
        dragmode=False,
    )


def images_figure(
    profile: Profile, titles: Sequence[str], grid: dict[str, Any], names: Sequence[str]
) -> go.Figure:
    """Each cluster's average image. `grid` comes from `pixel_grid`, for the columns `names`."""
    across = min(profile.k, _IMAGES_A_ROW)
    down = -(-profile.k // across)
    figure = make_subplots(
        down,
        across,
        subplot_titles=[short_label(title, 14) for title in titles],
        horizontal_spacing=0.02,
        vertical_spacing=0.22 / down,
    )
    inked = {column.name: column.means[-1] for column in profile.columns}
    images = np.zeros((grid["height"] * grid["width"], profile.k))
    images[grid["pixels"]] = [inked[name] for name in names]
    for cluster, image in enumerate(images.T):
        place = {"row": cluster // across + 1, "col": cluster % across + 1}
        figure.add_heatmap(
            z=image.reshape(grid["height"], grid["width"]),
            zmin=0,
            zmax=1,
            colorscale=[[0, "rgba(138,148,163,0.1)"], [1, color(cluster)]],
            showscale=False,
            hovertemplate="on in %{z:.0%} of its rows<extra></extra>",
            **place,
        )
        figure.update_yaxes(scaleanchor=f"x{cluster + 1 if cluster else ''}", **place)
    figure.update_xaxes(visible=False, constrain="domain")
    figure.update_yaxes(visible=False, autorange="reversed", constrain="domain")
    figure.update_annotations(font_size=13)
    margin = {"l": 0, "r": 0, "t": 24, "b": 0}
    return figure.update_layout(height=145 * down, margin=margin, dragmode=False)
