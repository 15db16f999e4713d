"""A progress bar for any work that takes a noticeable time."""

import contextvars
import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from emlib.fitting import progress
from emlib.fitting.threads import single_threaded_blas
from emlib.ui.server import turns

_PAUSE = 0.15  # seconds before each update; app.css hides the bar for its first half second


@contextmanager
def working(at_once: bool = True) -> Iterator[None]:
    """Each update is also where Streamlit stops a script whose settings have changed.

    Unless it is wanted `at_once`, no bar is sent until work reports that it is slow.
    """
    place = st.container(key="working")
    slot = place.empty() if at_once else None
    if slot:
        slot.progress(0.0, "Working…")
    due = time.monotonic() + _PAUSE
    # Work inside a fragment reports too, and Streamlit would give that fragment the bar.
    context = contextvars.copy_context()

    def show(fraction: float, doing: str) -> None:
        nonlocal due, slot
        if time.monotonic() >= due:
            slot = slot or context.run(place.empty)
            context.run(slot.progress, min(max(float(fraction), 0.0), 1.0), f"{doing}…")
            due = time.monotonic() + _PAUSE

    # With BLAS limited throughout, no number depends on whether another session is fitting.
    with turns.taken(), single_threaded_blas(), progress.listening(show):
        yield
    if slot:
        slot.empty()
