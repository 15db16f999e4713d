"""The Evidence tab: why these groups, how they split, and the scores of mixtures by K."""

from functools import partial

import streamlit as st

from emlib.analysis.result import Result
from emlib.analysis.settings.chosen import MAX_K
from emlib.analysis.splits import counts_around, splits_of
from emlib.analysis.triage.answer import Answer
from emlib.data.table import Table
from emlib.figures.groups import picture_figure
from emlib.figures.pictures import dip_picture
from emlib.figures.splits import splits_figure
from emlib.fitting.selection.scores import CRITERIA
from emlib.models.registry import FAMILIES
from emlib.ui.session import best_answer, current, jobs, memory, state
from emlib.ui.session.state import bound
from emlib.ui.text import literal
from emlib.ui.views import searching
from emlib.ui.views.analyze import candidates
from emlib.ui.views.reporting import by_k, sections
from emlib.ui.widgets import charts, folded, requests, waiting

_SPLITS = jobs.Work("splits", "Cutting the rows", keep=2)


def show(result: Result) -> None:
    splits = st.container(gap="xsmall")
    if result.solution:
        _how_found(result)
    else:
        _about_the_fit(result)
    with st.container(gap="xsmall"):
        scores = partial(_scores_by_k, result.prepared.table)
        folded.section("Scores by K, the number of components", "scores_by_k", scores)
        sections.in_evidence(result)
    if result.solution and result.answer:
        with splits:
            _splits(result, result.answer)


def _splits(result: Result, answer: Answer) -> None:
    st.html('<h4 class="em-heading">From one count to the next</h4>')
    table, counts = result.prepared.table, counts_around(result.k)
    with requests.answered():
        shared = current.is_public(table) and not answer.stopped
        splits = jobs.result(
            _SPLITS, (answer, counts), splits_of, table, answer, counts, shared=shared
        )
        key, drawn = f"splits_{hash((answer, result.k))}", splits.counts

        def on_select() -> None:
            if points := st.session_state[key].selection.points:
                best_answer.choose_count(drawn[round(points[0]["x"])])

        figure = memory.attached(splits, result.k, lambda: splits_figure(splits, result.k))
        description = "How the rows move between groups as the count grows"
        charts.show(figure, key, description, on_select=on_select, selection_mode="points")
        st.caption(
            "Each bar is a group, and each band is the rows that go on to a group at the next "
            "count. A real group keeps its rows or splits cleanly. Click a count to choose it."
        )


def _how_found(result: Result) -> None:
    st.html('<h4 class="em-heading">How this was found</h4>')
    words = st.container()
    if dip := memory.attached(result, "dip", lambda: dip_picture(result)):
        left, words = st.columns([11, 9], gap="medium")
        with left.container(gap="xxsmall"):
            draw = partial(picture_figure, dip, result, height=230)
            charts.show(memory.attached(dip, "figure", draw), "dip", "The rows at a border")
            st.caption(dip.caption)
    words.markdown(_bullets(result.details))


def _about_the_fit(result: Result) -> None:
    st.html('<h4 class="em-heading">About this fit</h4>')
    analysis = result.analysis
    told = [note for note in analysis.notes if note not in result.warnings]
    st.markdown(_bullets((f"The algorithm is: {analysis.title}.", *told)))


def _bullets(sentences: tuple[str, ...]) -> str:
    return "\n".join(f"- {literal(sentence)}" for sentence in sentences)


def _scores_by_k(table: Table) -> None:
    settings = state.settings()
    st.markdown(
        "These are mixtures of 1, 2, 3 and more components on the same columns and preparation. "
        "One skewed or curved group takes several, so **the best K is not a count of groups**."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        most = settings.place.most_k
        st.number_input("Largest K to try", 2, MAX_K, width=150, **bound("most_k", most))
        if not (settings.method.model and FAMILIES[settings.method.model].by_distance):
            st.segmented_control(
                "Rank by",
                CRITERIA,
                format_func=str.upper,
                required=True,
                **bound("criterion", settings.place.criterion),
            )
        if searching.was_stopped(table):
            st.button("Search on", key="search_on", on_click=searching.search_on)
    with requests.answered():
        try:
            choice = searching.choice_for(table)
        except jobs.NoResult as missing:
            waiting.show(missing.ticket)
            candidates.growing_curves(missing.ticket)
            return
        if not (search := choice.search).done:
            st.warning(f"Only {len(search.candidates)} of {search.total} candidates were tried.")
        candidates.curves(choice)
        views = {
            "All candidates": partial(candidates.table, choice),
            "Table by K": partial(by_k.show_table, table, choice),
            "Test K against K − 1": partial(by_k.show_test, table, choice),
        }
        tabs = st.tabs(list(views), key="scores_tab", on_change="rerun")
        for tab, view in zip(tabs, views.values(), strict=True):
            if tab.open:
                with tab:
                    view()
        if remarks := choice.remarks():
            st.caption(literal(" ".join(remarks)))
