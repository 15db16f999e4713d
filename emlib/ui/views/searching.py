"""A search for K in a page, and what it found."""

from collections.abc import Hashable

import streamlit as st

from emlib.analysis.groups.choosing import Choice, search_settings
from emlib.data.table import Table
from emlib.fitting.selection.scores import Candidate
from emlib.ui.server.search_steps import searched
from emlib.ui.session import current, jobs, state
from emlib.ui.text import literal

_SEARCH = jobs.Work("search", "Looking for groups", keep=2, concludes=True)
_VERDICT = jobs.Work("search_verdict", "Weighing the evidence", keep=3)


def choice_for(table: Table) -> Choice:
    settings = search_settings(table, state.settings())
    shared = current.is_public(table)
    return jobs.result(_SEARCH, _key(table), searched, table, settings, shared=shared)


def show_verdict(table: Table, choice: Choice) -> None:
    search = choice.search
    criterion = search.criterion_for(state.settings().place.criterion)
    winner = search.ranking(criterion)[0]
    key = _key(table), criterion, search.n_fits
    shared = search.done and current.is_public(table)
    verdict = jobs.result(_VERDICT, key, Choice.verdict, choice, criterion, shared=shared)
    with st.container(border=True, key="verdict", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            st.subheader(verdict.headline, anchor=False)
            if jobs.was_cut_short(_SEARCH, _key(table)):
                st.button("Search on", on_click=jobs.start_over, args=(_SEARCH,))
            st.button("Watch the fit", on_click=open_candidate, args=(choice, winner, "explore"))
            st.button(
                "Describe the clusters",
                type="secondary" if verdict.finding == "none" else "primary",
                on_click=open_candidate,
                args=(choice, winner, "clusters"),
            )
        st.markdown("\n".join(f"- {literal(sentence)}" for sentence in verdict.details))


def open_candidate(choice: Choice, candidate: Candidate, page: str) -> None:
    state.open_page(page, choice.settings_of(candidate, state.settings()))


def _key(table: Table) -> Hashable:
    return table.digest, search_settings(table, state.settings())
