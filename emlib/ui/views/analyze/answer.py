"""The result at a glance: its headline, its picture, a line a group, and the count."""

from functools import partial

import plotly.graph_objects as go
import streamlit as st

from emlib.analysis.result import Result
from emlib.analysis.settings.chosen import MAX_K, View
from emlib.analysis.triage.answer import Answer
from emlib.figures.cluster_lines import cluster_lines
from emlib.figures.groups import picture_figure
from emlib.figures.pictures import Picture, picture_of
from emlib.figures.results import fit_figure
from emlib.ui.session import best_answer, cluster_names, current, echoes, memory, state
from emlib.ui.text import literal
from emlib.ui.views import downloads
from emlib.ui.views.analyze import advice
from emlib.ui.widgets import charts

_HEIGHT = 360  # pixels, of the picture


def show(result: Result) -> None:
    with st.container(border=True, key="answer", gap="xsmall"):
        _headline(result)
        _rests_on(result)
        advice.show(result.prepared.table, result)
        left, right = st.columns([11, 9], gap="medium")
        with left.container(gap="xxsmall"):
            _picture(result)
        with right.container(key="answer_lines"):
            _trust(result)  # first, so that no list of groups pushes it out of sight
            names = cluster_names.names(result.profile)
            write = partial(cluster_lines, result, names)
            st.html(cluster_names.remember(result, "lines", names, write))
        if result.warnings:
            st.warning(literal(" ".join(result.warnings)))


def best_picture(result: Result) -> Picture:
    return memory.attached(result, "picture", lambda: picture_of(result))


def _headline(result: Result) -> None:
    """Segments of one population are headed by the finding that there are no groups."""
    headline = current.triage().headline if _are_mere_segments(result) else result.headline
    with st.container(horizontal=True, vertical_alignment="center", key="headline"):
        st.subheader(literal(headline), anchor=False)
        with st.container(
            horizontal=True, vertical_alignment="center", width="content", key="actions"
        ):
            if best_answer.was_stopped():
                st.button("Search on", key="triage_on", on_click=best_answer.search_on)
            _count_control(result)
            downloads.report_button(result, "Report", kind="tertiary")
            st.button(
                "Watch",
                icon=":material/play_circle:",
                type="tertiary",
                help="Play how EM found this, step by step.",
                on_click=lambda: state.open_page("explore", state.settings()),
            )


def _rests_on(result: Result) -> None:
    """A reshape is listed among the steps, with its Undo."""
    table = result.prepared.table
    reshape = table.origin.sentence if table.origin else ""
    st.caption(literal(result.basis.removeprefix(reshape)))


def _are_mere_segments(result: Result) -> bool:
    return bool(result.solution and result.answer and result.answer.recommended == 1 < result.k)


def _count_control(result: Result) -> None:
    answer = result.answer if result.solution else None
    asked = state.settings().grouping.level if answer else result.analysis.settings.method.k
    counts = {count: _count_in_words(count, answer) for count in range(1, MAX_K + 1)}
    st.selectbox(
        "How many groups",
        list(counts),
        format_func=counts.__getitem__,
        label_visibility="collapsed",
        width=235,
        **echoes.control("count", asked or result.k, best_answer.choose_count),
    )


def _count_in_words(count: int, answer: Answer | None) -> str:
    if count == 1:
        return "All rows together"
    if answer is None:
        return f"{count} clusters"
    star = " ★" if count == answer.segments else ""
    solution = answer.solutions.get(count)  # one that the search did not reach is a mere cut
    if solution is None or solution.support == "not supported":
        return f"{count} segments{star}"
    return f"{count} groups, {solution.support}{star}"


def _picture(result: Result) -> None:
    if result.analysis.fit.model.support.response is not None:
        lines = memory.attached(result, "lines_figure", lambda: _regression_figure(result))
        charts.show(lines, "picture", "The rows, and each cluster's line")
        return
    drawn, names = best_picture(result), cluster_names.names(result.profile)
    draw = partial(picture_figure, drawn, result, names, _HEIGHT)
    figure = cluster_names.remember(result, "picture_figure", names, draw)
    charts.show(figure, "picture", f"The rows, colored by {result.noun}")
    if drawn.caption:
        st.caption(literal(drawn.caption))


def _regression_figure(result: Result) -> go.Figure:
    margin = {"l": 0, "r": 2, "t": 2, "b": 0}
    return fit_figure(result.analysis, View()).update_layout(
        title=None, template=None, showlegend=False, height=_HEIGHT, margin=margin, dragmode=False
    )


def _trust(result: Result) -> None:
    answer, solution, text = result.answer, result.solution, literal(result.trust)
    sure = (
        answer and solution and solution.support == "clear" and answer.finding in ("groups", "none")
    )
    if _are_mere_segments(result):
        text = f"{literal(current.triage().trust)}  \n**{literal(result.headline)}** {text}"
    asked = state.settings().grouping.level
    if solution and asked not in (None, result.k):
        text = f"**These rows cannot be cut into {asked}, so {result.k} are shown.** {text}"
    with st.container(key="trust_clear" if sure else "trust_doubtful"):
        st.markdown(text)
