"""A search for K in a page: its progress, and then what it found."""

import streamlit as st

from emlib.analysis.groups.choosing import Choice, search_settings
from emlib.data.table import Table
from emlib.fitting.selection.scores import Candidate, ranked
from emlib.models.errors import InputError
from emlib.ui.server.search_queue import Job
from emlib.ui.session import memory, state
from emlib.ui.text import literal

_POLL = 0.6  # seconds between looks at a running search
_SHARED_CELLS = 100_000


def job_for(table: Table) -> Job:
    """The session's search of this table, which goes on while the page shows it."""
    choice, criterion = _choice_for(table), state.settings().place.criterion
    job: Job | None = st.session_state.get("search")
    if job and job.choice is choice:
        if job.criterion == criterion:
            return job
        return _begin(Job(choice, criterion, job.stopped))
    return _begin(Job(choice, criterion, stopped=False))


def show(job: Job) -> bool:
    """Progress with a Stop button, or else the verdict. Returns whether the job has finished."""
    finished = job.finished
    with st.container(border=True, key="verdict", gap="xsmall"):
        if finished:
            _tell(job)
        else:
            _show_progress()
    return finished


def open_candidate(choice: Choice, candidate: Candidate, page: str) -> None:
    state.open_page(page, choice.settings_of(candidate, state.settings()))


def _choice_for(table: Table) -> Choice:
    settings = search_settings(table, state.settings())
    key = (table.digest, settings)

    def begin() -> Choice:
        return Choice(table, settings)

    if settings.source.data in ("upload", "drawn") or table.frame.size > _SHARED_CELLS:
        return memory.remember("choice", key, begin, keep=2)
    return memory.share("choice", key, begin, keep=24)


def _begin(job: Job) -> Job:
    if earlier := st.session_state.get("search"):
        earlier.abandon()
    st.session_state.search = job
    return job


def _set_stopped(stopped: bool) -> None:
    job = st.session_state.search
    _begin(Job(job.choice, job.criterion, stopped))


@st.fragment(run_every=_POLL)
def _show_progress() -> None:
    job: Job = st.session_state.search
    if job.finished:
        st.rerun()
    job.keep_going()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(job.choice.search.fraction, _doing(job))
        st.button("Stop", disabled=job.judging or job.stopped, on_click=_set_stopped, args=(True,))


def _doing(job: Job) -> str:
    if job.judging:
        return "Weighing the evidence…"
    search = job.choice.search
    tried = len(search.candidates)
    best = ranked(search.candidates, search.criterion_for(job.criterion))
    leader = f" The best so far is K = {best[0].k}." if best else ""
    if tried == search.total:
        return f"Giving the leading models more starts…{leader}"
    return f"Looking for groups: {tried} of {search.total} models fitted…{leader}"


def _tell(job: Job) -> None:
    try:
        verdict, winner = job.outcome()
    except InputError as error:
        st.error(literal(error))
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.subheader(verdict.headline, anchor=False)
        if job.cut_short:
            st.button("Search on", on_click=_set_stopped, args=(False,))
        st.button("Watch the fit", on_click=open_candidate, args=(job.choice, winner, "explore"))
        st.button(
            "Describe the clusters",
            type="secondary" if verdict.finding == "none" else "primary",
            on_click=open_candidate,
            args=(job.choice, winner, "clusters"),
        )
    st.markdown("\n".join(f"- {literal(sentence)}" for sentence in verdict.details))
