"""The Rows tab: any columns as a picture, and the rows that are selected in it or searched for."""

from functools import partial

import numpy as np
import streamlit as st

from emlib.analysis.result import Result
from emlib.data.finding import rows_with
from emlib.figures.distributions import distribution_figure
from emlib.figures.groups import picture_figure, with_rings
from emlib.figures.pictures import Points, picture_of
from emlib.figures.style import percent
from emlib.models.rows import Array
from emlib.ui.session import cluster_names, memory
from emlib.ui.text import literal
from emlib.ui.views.analyze import answer, closer_looks
from emlib.ui.widgets import charts, folded, row_table
from emlib.wording import counted

_MOST_LISTED = 1_000  # rows
_MOST_CELLS = 100_000  # a wide table lists fewer
_HEIGHT = 400


def show(result: Result) -> None:
    table = result.prepared.table
    own = table.digest[:12]  # in every key, so that no choice reaches another table
    with st.container(horizontal=True, vertical_alignment="bottom", key="look"):
        columns = _axes(result, own)
        wanted = st.text_input(
            "Find a row", placeholder="A name or an ID", type="search", key=f"find_{own}", width=230
        ).strip()
    found = None
    if wanted:
        found = memory.remember("found", (table.digest, wanted), lambda: rows_with(table, wanted))
    left, right = st.columns(2, gap="medium")
    with left.container(gap="xxsmall"):
        selected = _picture(result, columns, found)
    if selected is not None and found is not None:
        positions, which = np.intersect1d(selected, found), f"selected and with “{wanted}”"
    elif selected is not None:
        positions, which = selected, "selected"
    elif found is not None:
        positions, which = found, f"with “{wanted}”"
    else:
        positions, which = np.arange(len(table.frame)), "in all"
    with right.container(gap="xsmall"):
        _list(result, positions, which)
    with st.container(gap="xsmall"):
        folded.section("Unusual rows", "unusual", partial(closer_looks.unusual_rows, result))
        folded.section("Pair plot", "pair_plot", partial(closer_looks.pair_plot, result))


def _axes(result: Result, own: str) -> tuple[str, ...]:
    """No column for the best view, one for a column's distribution, or two."""
    described = {c.name for c in (*result.profile.columns, *result.unfitted.columns)}
    names = [name for name in result.prepared.table.frame.columns if name in described]
    across = st.selectbox(
        "Horizontal axis",
        names,
        None,
        placeholder="The best view",
        key=f"across_{own}",
        persist_state="session",
        width=230,
    )
    if across is None:
        return ()
    up = st.selectbox(
        "Vertical axis",
        [name for name in names if name != across],
        None,
        placeholder=f"Rows, by {result.noun}",
        key=f"up_{own}",
        persist_state="session",
        width=230,
    )
    return (across,) if up is None else (across, up)


def _picture(result: Result, columns: tuple[str, ...], found: Array | None) -> Array | None:
    """Gives the table's positions of the points that are selected, if there are any."""
    names = cluster_names.names(result.profile)
    if len(columns) == 2:
        drawn = memory.remember("chosen", (result, columns), lambda: picture_of(result, columns))
    elif not columns:
        drawn = answer.best_picture(result)
    if len(columns) == 1 or not isinstance(drawn, Points):
        _distribution(result, (columns or result.columns)[0], names)
        return None

    positions = result.prepared.positions[drawn.rows]
    ringed = np.flatnonzero(np.isin(positions, [] if found is None else found))
    figure = memory.remember(
        "selectable",
        (drawn, names, ringed.tobytes()),
        lambda: with_rings(
            picture_figure(drawn, result, names, _HEIGHT, selectable=True), drawn, ringed
        ),
    )
    key = f"look_{hash((result.profile.partition, columns))}"
    points = charts.selected_points(figure, key, f"The rows, colored by {result.noun}")
    st.caption(literal(f"Drag a box around points to list their rows. {drawn.caption}"))
    selected = [point["customdata"] for point in points if "customdata" in point]
    return np.unique(selected).astype(int) if selected else None


def _distribution(result: Result, name: str, names: tuple[str, ...]) -> None:
    figure = memory.remember(
        "distribution", (result, name, names), lambda: distribution_figure(result, name, names)
    )
    charts.show(figure, "distribution", f"The column's distribution in each {result.noun}")
    caption = f"Each {result.noun} is drawn to its own height, so that shapes can be compared."
    if blank := int(result.prepared.unreduced.original(name).isna().sum()):
        caption += f" Not drawn, for lack of a cell: {counted(blank, 'row')}."
    st.caption(caption)


def _list(result: Result, positions: Array, which: str) -> None:
    table, memberships = result.prepared.table, result.memberships
    listed = positions[: min(_MOST_LISTED, _MOST_CELLS // len(table.columns))]
    told = f"**{counted(len(positions), 'row')}** {literal(which)}"
    st.markdown(
        f"{told}, of which the first {len(listed):,}" if listed.size < positions.size else told
    )
    if not len(listed):
        return
    labels = memberships.labels[listed]
    titles = [*result.titles(cluster_names.names(result.profile)), "None"]
    leading = {result.noun.capitalize(): [titles[label] for label in labels]}
    if result.k > 1 and not result.analysis.fit.model.by_distance:
        probabilities = memberships.probabilities[listed, labels]
        leading["Probability"] = [
            percent(probability) if label >= 0 else ""
            for label, probability in zip(labels, probabilities, strict=True)
        ]
    row_table.show(table, listed, leading, f"The rows, each with its {result.noun}", lines=11)
