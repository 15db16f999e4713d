"""Work that begins only when the visitor asks for it."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager

import streamlit as st

from emlib.models.errors import InputError
from emlib.ui.session import jobs
from emlib.ui.text import literal
from emlib.ui.widgets import waiting


def asked(label: str, work: jobs.Work, key: Hashable) -> bool:
    """Whether it has been asked for. Until then, this is the button that does so."""
    if jobs.was_asked(work, key) or waiting.asked_again(work):
        return True
    place = st.empty()
    if pressed := place.button(label, key=f"ask_{work.name}", type="primary"):
        place.empty()
    return pressed


@contextmanager
def answered() -> Iterator[None]:
    """Show a refusal as a remark, not an error, since the rest of the page does not need this."""
    try:
        yield
    except jobs.NoResult as missing:
        waiting.show(missing.ticket)
    except InputError as refusal:
        st.info(literal(refusal))
