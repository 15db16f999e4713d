"""A search for K in a page, and what it found."""

from collections.abc import Hashable

import pandas as pd
import streamlit as st

from emlib.analysis.groups.choosing import Choice, search_settings
from emlib.data.table import Table
from emlib.fitting.selection.scores import Candidate
from emlib.ui.server.search_steps import searched
from emlib.ui.session import best_answer, current, jobs, memory, state
from emlib.ui.text import literal
from emlib.ui.views import answer
from emlib.ui.widgets import refusals

_SEARCH = jobs.Work("search", "Looking for groups", keep=2, concludes=True)
_VERDICT = jobs.Work("search_verdict", "Weighing the evidence", keep=3)
_FINISHED = "finished_search"


def choice_for(table: Table) -> Choice:
    """The search, or the copy of it in which this visitor had some models finished."""
    if memory.has(_FINISHED, key_of(table)):
        finished: Choice = memory.recall(_FINISHED, key_of(table))["choice"]
        return finished
    settings = search_settings(table, state.settings())
    shared = current.is_public(table)
    return jobs.result(_SEARCH, key_of(table), searched, table, settings, shared=shared)


def finished_tables(table: Table) -> dict[Hashable, pd.DataFrame]:
    """The table by K of each model that this visitor had finished."""
    key = key_of(table)
    return memory.recall(_FINISHED, key)["tables"] if memory.has(_FINISHED, key) else {}


def adopt(table: Table, finished: Choice, tables: dict[Hashable, pd.DataFrame]) -> None:
    """From now on the whole page shows this one, so that its parts agree."""
    kept: dict[str, object] = memory.remember(_FINISHED, key_of(table), dict, _SEARCH.keep)
    kept.update(choice=finished, tables=tables)


def show_verdict(table: Table, choice: Choice) -> None:
    search = choice.search
    criterion = search.criterion_for(state.settings().place.criterion)
    winner = search.ranking(criterion)[0]
    key = (
        key_of(table),
        criterion,
        search.n_fits,
        tuple((c.restarts, c.max_iter) for c in search.candidates),
    )
    shared = search.done and current.is_public(table)
    verdict = jobs.result(_VERDICT, key, Choice.verdict, choice, criterion, shared=shared)
    with st.container(border=True, key="verdict", gap="xsmall"):
        with refusals.shown():
            _answer_on_data()
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            best, *others = map(literal, verdict.on_components)
            st.markdown(f"**{best}**", width="stretch")
            if jobs.was_cut_short(_SEARCH, key_of(table)):
                st.button("Search on", on_click=jobs.start_over, args=(_SEARCH,))
            for label, page in (
                ("Watch the fit", "explore"),
                ("Describe the clusters", "clusters"),
            ):
                st.button(label, on_click=open_candidate, args=(choice, winner, page))
        st.markdown("\n".join(f"- {sentence}" for sentence in others))


def _answer_on_data() -> None:
    """Whether there are groups is said once, by the triage. This page only counts components."""
    found = best_answer.found()
    with answer.headline_row(found):
        answer.describe_button(found)
    st.caption(
        "That is the answer on Data. Below, K counts the components that fit the rows best, with "
        "none of Data's preparation. A group, or a single lump, often takes several."
    )


def open_candidate(choice: Choice, candidate: Candidate, page: str) -> None:
    state.open_page(page, choice.settings_of(candidate, state.settings()))


def key_of(table: Table) -> Hashable:
    return table.digest, search_settings(table, state.settings())
