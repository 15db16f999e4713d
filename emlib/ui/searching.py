"""Running the search for K in a page, and saying what it found."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from emlib.analysis.choosing import Choice, search_settings
from emlib.data.table import Table
from emlib.fitting import progress
from emlib.fitting.selection import Candidate, Search
from emlib.fitting.selection_scores import ranked
from emlib.models.errors import InputError
from emlib.ui import memory, state
from emlib.ui.text import literal

_REDRAW = 1.0  # seconds between showings of the results so far
_PAUSE = 0.2  # seconds between updates of the progress bar
_SHARED_CELLS = 100_000
# Searches take turns, so that a class of them leaves the interpreter free to answer clicks.
_turn = threading.Lock()


def choice_for(table: Table) -> Choice:
    settings = search_settings(table, state.settings())
    key = (table.digest, settings)

    def begin() -> Choice:
        return Choice(table, settings)

    if settings.source.data in ("upload", "drawn") or table.frame.size > _SHARED_CELLS:
        return memory.remember("choice", key, begin, keep=2)
    return memory.share("choice", key, begin, keep=24)


def run_and_tell(choice: Choice, show_so_far: Callable[[], None] | None = None) -> None:
    """Search with progress and a Stop button, then give the verdict in the same place."""
    search, card = choice.search, st.container(border=True, key="verdict", gap="xsmall").empty()
    stopped = st.session_state.get("stopped_search") == id(choice)
    with card.container(horizontal=True, vertical_alignment="center"):
        bar = st.empty()
        if not (search.done or stopped):
            st.button("Stop", on_click=lambda: st.session_state.update(stopped_search=id(choice)))
    due = 0.0

    def tick(*_: object) -> None:
        nonlocal due
        if time.monotonic() >= due:
            doing = "Weighing the evidence…" if search.done or stopped else _doing(search)
            bar.progress(search.fraction, doing)
            due = time.monotonic() + _PAUSE

    with progress.listening(tick):
        redraw = time.monotonic() + _REDRAW / 4
        while not (search.done or (stopped and search.candidates)):
            with _my_turn(tick):
                search.advance()
            if show_so_far and not search.done and time.monotonic() >= redraw:
                show_so_far()
                redraw = time.monotonic() + _REDRAW
        if not choice.has_verdict(state.settings()["criterion"]):
            with _my_turn(tick):
                _judge(choice)
    with card.container(gap="xsmall"):
        _tell(choice)


def open_candidate(choice: Choice, candidate: Candidate, page: str) -> None:
    state.open_page(page, choice.settings_of(candidate, state.settings()))


def _doing(search: Search) -> str:
    tried = len(search.candidates)
    best = ranked(search.candidates, search.criterion_for(state.settings()["criterion"]))
    leader = f" The best so far is K = {best[0].k}." if best else ""
    if tried == search.total:
        return f"Giving the leading models more starts…{leader}"
    return f"Looking for groups: {tried} of {search.total} models fitted…{leader}"


@contextmanager
def _my_turn(while_waiting: Callable[[], None]) -> Iterator[None]:
    time.sleep(0.001)  # lets a waiting search go first
    while_waiting()
    while not _turn.acquire(timeout=_PAUSE):
        while_waiting()
    try:
        yield
    finally:
        _turn.release()


def _judge(choice: Choice) -> None:
    try:
        choice.verdict(state.settings()["criterion"])
    except InputError:
        return  # reported in the card


def _tell(choice: Choice) -> None:
    criterion = state.settings()["criterion"]
    try:
        verdict, winner = choice.verdict(criterion), choice.search.ranking(criterion)[0]
    except InputError as error:
        st.error(literal(error))
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.subheader(verdict.headline, anchor=False)
        if not choice.search.done:
            st.button("Search on", on_click=lambda: st.session_state.update(stopped_search=None))
        st.button("Watch the fit", on_click=open_candidate, args=(choice, winner, "explore"))
        st.button(
            "Describe the clusters",
            type="secondary" if verdict.finding == "none" else "primary",
            on_click=open_candidate,
            args=(choice, winner, "clusters"),
        )
    st.markdown("\n".join(f"- {literal(sentence)}" for sentence in verdict.details))
