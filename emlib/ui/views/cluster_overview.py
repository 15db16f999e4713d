"""A fit at a glance: what was fitted, each cluster in a line, and what sets them apart."""

import html

import streamlit as st

from emlib.analysis.describe.profile import Profile
from emlib.analysis.describe.sentences import sentence, share
from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import BY_HAND, defaults
from emlib.data.reading.wording import counted
from emlib.figures.player.scenes import pixel_grid
from emlib.figures.profile import (
    MOST_TRAITS,
    average_texts,
    images_figure,
    profile_figure,
    traits_of,
)
from emlib.figures.style import NEUTRAL, color
from emlib.ui import text
from emlib.ui.session import cluster_names, state
from emlib.ui.text import literal
from emlib.ui.widgets import charts

_MOST_SEPARATING = 8
_MOST_AVERAGES = 300


def heading(analysis: Analysis) -> None:
    prepared, fit = analysis.prepared, analysis.fit
    with st.container(gap="xsmall", key="fit_heading"):
        st.subheader(f"{counted(fit.k, 'cluster')} in {literal(prepared.table.name)}", anchor=False)
        size = f"{counted(len(prepared.frame), 'row')} and {counted(len(prepared.roles), 'column')}"
        remarks = [f"{analysis.title}, on {size}."]
        if state.settings().method.k is None and analysis.settings.source.data == "upload":
            remarks.append(f"K = {fit.k} is only a default; Choose K searches for the best.")
        troubled = fit.degenerate or not fit.converged
        warnings = fit.notes if troubled else ()
        remarks += [note for note in analysis.notes if note not in warnings]
        st.caption(literal(" ".join(remarks)))
        if warnings:
            st.warning(literal(" ".join(warnings)))
        _offer_many_starts(analysis)


def show(analysis: Analysis, profile: Profile) -> None:
    with st.container(gap="xsmall"):
        for cluster in range(profile.k):
            _cluster_line(profile, cluster, weighted=analysis.prepared.weights is not None)
    titles = cluster_names.titles(profile)
    if profile.k > 1:
        left, right = st.columns([7, 3], gap="medium")
        with left.container(gap="xsmall"):
            _profile_plot(analysis, profile, titles)
        with right.container(gap="xsmall"):
            _separating_columns(profile)
    with st.expander("Averages, in the file's units", expanded=profile.k == 1):
        _averages(profile, titles)


def _offer_many_starts(analysis: Analysis) -> None:
    method = analysis.settings.method
    by_hand = bool(method.centers or method.moves)
    if analysis.fit.k == 1 or (method.init == "auto" and not by_hand):
        return
    if by_hand:
        start = "a start set by hand"
    elif (method.restarts or 1) > 1:
        start = f"{method.restarts} starts of one kind"
    else:
        start = "one start" if method.init == "hierarchical" else "one random start"
    reset = defaults(*BY_HAND, "restarts")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"This fit comes from {start}, so a better one may exist.", width="content")
        st.button(
            "Use the best of many starts", on_click=lambda: state.change(init="auto", **reset)
        )


def _cluster_line(profile: Profile, cluster: int, weighted: bool) -> None:
    part, tint = profile.shares[cluster], color(cluster)
    size = f"{counted(int(profile.rows[cluster]), 'row')} · {share(part)}{' by weight' * weighted}"
    with st.container(horizontal=True, vertical_alignment="center", key=f"cluster_line_{cluster}"):
        st.html(f'<b class="em-badge" style="background:{tint}">{cluster + 1}</b>', width="content")
        cluster_names.name_input(profile, cluster)
        st.html(_meter(html.escape(size), part, tint), width=140)
        st.html(f'<p class="em-sentence">{html.escape(sentence(profile, cluster))}</p>')


def _meter(label: str, part: float, tint: str) -> str:
    bar = f'<i style="width:{part:.1%};background:{tint}"></i>'
    return f'<div class="em-meter"><span>{label}</span><div>{bar}</div></div>'


def _profile_plot(analysis: Analysis, profile: Profile, titles: list[str]) -> None:
    if grid := pixel_grid(analysis.prepared):
        st.markdown("**Average images**")
        figure = images_figure(profile, titles, grid, list(analysis.prepared.roles))
        charts.show(figure, "profile", "The average image of each cluster")
        return
    traits = len(traits_of(profile))
    cut = f" &nbsp; :small[:gray[The {MOST_TRAITS} best separating of {traits:,}.]]"
    st.markdown("**Profiles**" + cut * (traits > MOST_TRAITS))
    charts.show(profile_figure(profile, titles), "profile", "Each cluster's average in each column")


def _separating_columns(profile: Profile) -> None:
    st.markdown("**What separates them best**")
    best = list(zip(profile.columns, profile.separation, strict=True))[:_MOST_SEPARATING]
    labels = [f"{html.escape(c.name)} <b>{html.escape(share(part))}</b>" for c, part in best]
    meters = (_meter(label, part, NEUTRAL) for label, (_, part) in zip(labels, best, strict=True))
    st.html(f'<div class="em-meters">{"".join(meters)}</div>')
    st.caption("The part of a column's variation that lies between the clusters.")


def _averages(profile: Profile, titles: list[str]) -> None:
    traits = traits_of(profile)
    rows = [
        [
            column.title(trait) + " (geometric mean)" * (column.transform.log_offset is not None),
            *average_texts(column, trait),
        ]
        for column, trait in traits[:_MOST_AVERAGES]
    ]
    text.table(["Column", *titles, "All rows"], rows)
    if len(traits) > _MOST_AVERAGES:
        st.caption(f"The {_MOST_AVERAGES} best separating of {len(traits):,}.")
