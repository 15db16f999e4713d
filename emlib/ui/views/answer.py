"""A triage at a glance: its headline, its picture, a line a group, and the other levels."""

import streamlit as st

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.triage.result import Triage
from emlib.figures.cluster_lines import cluster_lines
from emlib.figures.groups import picture_figure
from emlib.figures.pictures import picture_of
from emlib.ui.session import best_answer, cluster_names, current, memory, state
from emlib.ui.session.state import bound
from emlib.ui.text import literal
from emlib.ui.views import downloads
from emlib.ui.widgets import charts

_SUPPORT = {"clear": "green", "overlapping": "orange", "not supported": "gray"}


def show(found: Triage) -> None:
    clustering = found.clustering
    with st.container(border=True, key="answer", gap="xsmall"):
        with headline_row(found):
            downloads.report_button(found, "Report", kind="tertiary")
            watch_button()
            describe_button(found)
        left, right = st.columns([11, 9], gap="medium")
        with left.container(gap="xxsmall"):
            picture(clustering, height=375)
        with right.container(key="answer_lines"):
            trust(found)  # first, so that no list of groups pushes it out of sight
            key = clustering, cluster_names.names(clustering.profile)
            st.html(memory.remember("lines", key, lambda: cluster_lines(*key)))
        levels(found)


def headline_row(found: Triage) -> st.delta_generator.DeltaGenerator:
    """More buttons may go into it."""
    with (row := st.container(horizontal=True, vertical_alignment="center", key="headline")):
        st.subheader(found.headline, anchor=False)
        if best_answer.was_stopped():
            st.button("Search on", key="triage_on", on_click=best_answer.search_on)
    return row


def describe_button(found: Triage) -> None:
    what = f"{found.clustering.noun}s" if found.n_groups > 1 else "rows"
    st.button(
        f"Describe the {what}",
        type="primary" if found.n_groups > 1 else "secondary",
        on_click=lambda: state.open_page("clusters", best_answer.without_a_fit_by_hand()),
    )


def watch_button() -> None:
    def on_click() -> None:
        plain = best_answer.without_a_fit_by_hand().without("view", "x", "y")
        state.open_page("explore", plain.but(replay=True))

    st.button(
        "Watch",
        icon=":material/play_circle:",
        type="tertiary",
        help="Play how EM found this, step by step.",
        on_click=on_click,
    )


def picture(clustering: Clustering, height: int) -> None:
    # The groups of an answer on public data are one object for all visitors.
    shared = clustering.noun != "cluster" and current.is_public(clustering.analysis.prepared.table)
    drawn = memory.remember("picture", clustering, lambda: picture_of(clustering), shared=shared)
    names = cluster_names.names(clustering.profile)
    figure = memory.remember(
        "picture_figure",
        (drawn, names, height),
        lambda: picture_figure(drawn, clustering, names, height),
        shared=shared and not any(names),
    )
    charts.show(figure, "picture", f"The rows, colored by {clustering.noun}")
    if drawn.caption:
        st.caption(literal(drawn.caption))


def trust(found: Triage) -> None:
    sure = found.support == "clear" and found.finding in ("groups", "none")
    tone = "clear" if sure else "doubtful"
    with st.container(key=f"trust_{tone}"):
        st.markdown(literal(found.trust))


def levels(found: Triage) -> None:
    answer, asked = found.answer, state.settings().grouping.level
    if asked not in (None, found.n_groups):
        st.caption(f"The link asks for {asked} groups, which this table does not offer.")
    # The sentence on trust may point to the finest clear level, however much coarser it is.
    clear = [count for count, level in answer.levels.items() if level.support == "clear"]
    counts = sorted({*answer.offered, found.n_groups, *sorted(clear)[-1:]})
    if len(counts) < 2:
        return
    one_lump = answer.recommended == 1

    def label(count: int) -> str:
        if one_lump:
            return "Keep whole" if count == 1 else f"{count} segments"
        support, star = answer.levels[count].support, " ★" * (count == answer.recommended)
        return f"**{count}**{star} :small[:{_SUPPORT[support]}[{support}]]"

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="levels"):
        question = "Need segments all the same?" if one_lump else "Groups"
        hint = "★ is recommended. The others are coarser or finer views of the same rows."
        st.markdown(question, width="content", help=None if one_lump else hint)
        st.pills(
            question,
            counts,
            format_func=label,
            required=True,
            wrap=True,
            label_visibility="collapsed",
            **bound("level", found.n_groups, lambda n: None if n == answer.recommended else n),
        )
