"""A progress bar for any work that takes a noticeable time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from emlib.fitting import progress
from emlib.fitting.threads import single_threaded_blas

_PATIENCE = 0.4  # seconds before the first update; app.css hides the bar for a little longer
_PAUSE = 0.15  # seconds between its updates


@contextmanager
def working() -> Iterator[None]:
    """Each update is also where Streamlit stops a script whose settings have changed."""
    slot = st.container(key="working").empty()
    slot.progress(0.0, "Working…")
    due = time.monotonic() + _PATIENCE

    def show(fraction: float, doing: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            slot.progress(min(max(float(fraction), 0.0), 1.0), f"{doing}…")
            due = time.monotonic() + _PAUSE

    # With BLAS limited throughout, no number depends on whether another session is fitting.
    with single_threaded_blas(), progress.listening(show):
        yield
    slot.empty()
