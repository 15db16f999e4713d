"""What a page shows in place of a result that a worker has not given."""

import streamlit as st

from emlib.ui.server import pool, turns
from emlib.ui.session import jobs
from emlib.ui.session.jobs import Ticket

_POLL = 0.4  # seconds between looks at a job


def show(ticket: Ticket) -> None:
    """Its progress and a way to stop it, or else why it ended and a way to try again."""
    error, name = ticket.job.error, ticket.work.name
    if not ticket.given_up and error is None and not ticket.job.stopped:
        st.fragment(_progress, run_every=poll_interval())(ticket)
        return
    with _row(name):
        if error is None:
            st.markdown("Stopped before there was a result.", width="stretch")
        else:
            st.error(str(error))
        label = "Start again" if error is None else "Try again"
        st.button(label, key=f"again_{name}", on_click=jobs.start_over, args=(ticket.work,))


def asked_again(work: jobs.Work) -> bool:
    """Whether this run of the page is for the button that starts it over."""
    return bool(st.session_state.get(f"again_{work.name}"))


def poll_interval() -> float:
    """Seconds between looks at a job. It grows with the queue, or polling would slow the work."""
    return _POLL + 0.1 * (max(pool.load() - 1, 0) + turns.pages_in_line())


def _row(name: str) -> st.delta_generator.DeltaGenerator:
    return st.container(
        horizontal=True, vertical_alignment="center", border=True, key=f"waiting_{name}"
    )


def _progress(ticket: Ticket) -> None:
    if not ticket.pending:
        st.rerun()
    with _row(ticket.work.name):
        st.progress(ticket.job.fraction, _status(ticket))
        st.button(
            "Stop",
            key=f"stop_{ticket.work.name}",
            on_click=jobs.stop,
            args=(ticket,),
            disabled=ticket.just_stopped,
        )


def _status(ticket: Ticket) -> str:
    job = ticket.job
    if job.stop_asked:
        return "Stopping, and concluding from what was found…"
    if place := pool.place_in_line(job):
        return f"Waiting: the server is busy with other work. You are number {place} in line."
    return f"{job.doing or ticket.work.doing}… {time_left(job.seconds_left)}".strip()


def time_left(seconds: float | None) -> str:
    if seconds is None or seconds < 5:
        return ""
    if seconds < 55:
        return f"About {10 * max(round(seconds / 10), 1)} seconds left."
    if seconds < 90:
        return "About a minute left."
    if seconds < 90 * 60:
        return f"About {round(seconds / 60)} minutes left."
    return f"About {round(seconds / 3600)} hours left."
