"""Why a part of the page has nothing to show, with the way out beside it."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from emlib.analysis.settings.chosen import BY_HAND, DEFAULTS, RESHAPE, names_in
from emlib.models.errors import InputError
from emlib.models.registry import OPTIONS
from emlib.ui.session import jobs, state, uploads
from emlib.ui.text import literal
from emlib.ui.widgets import waiting

# Settings that may have no control on the page, as when a link set them.
_RESETS = {
    "Reset the start": BY_HAND,
    "Reset the options": (*OPTIONS, "known", "restarts"),
    "Use the rows as they were read": RESHAPE,
    "Reset the columns": names_in("preparation"),
    "Take every step again": ("undo",),
    "Reset the view": ("view", "x", "y"),
}


@contextmanager
def shown() -> Iterator[None]:
    try:
        yield
    except (jobs.NoResult, InputError) as obstacle:
        show(obstacle)


def show(obstacle: Exception) -> None:
    if isinstance(obstacle, jobs.NoResult):
        waiting.show(obstacle.ticket)
    elif isinstance(obstacle, uploads.NoUpload):
        st.info(literal(obstacle))
        uploads.box("CSV, Excel, ODS, Parquet, JSON or text", "first_upload")
    else:
        st.error(literal(obstacle))
        _offer_resets()


def _offer_resets() -> None:
    settings = state.settings()
    with st.container(horizontal=True):
        for label, names in _RESETS.items():
            if any(settings.value_of(name) != DEFAULTS.value_of(name) for name in names):
                st.button(label, on_click=state.reset, args=names)
