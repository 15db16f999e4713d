"""Which settings a newly read file takes over, and which it leaves behind."""

import streamlit as st

from emlib.analysis.prepare import numbers_in
from emlib.analysis.settings import links
from emlib.analysis.settings.chosen import BY_HAND, DEFAULTS, Settings, defaults, names_in
from emlib.analysis.settings.columns import role_of
from emlib.data.rows.reshaping import reshaped
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui.session import state
from emlib.ui.session.file_notes import FileNotes

_FOR_OTHER_DATA = (*names_in("method", "rival"), "standardize")
_FOUND_IN_ONE_FILE = (*names_in("grouping"), "x", "y", "k")


def note_link() -> None:
    """The link that began the session may have brought settings for its first file."""
    if "link_for_file" not in st.session_state:
        open_to_a_file = st.query_params.get("data", "upload") == "upload"
        st.session_state.link_for_file = state.settings() if open_to_a_file else None


def turn_to(table: Table, previous: Table | None, again: bool, notes: FileNotes | None) -> None:
    """`again` if it is the previous file read another way. `notes` are from an earlier visit."""
    link = _link(previous, again)
    if notes and (link is None or _is_plain(link)):
        link = notes.applied_to(state.settings())
    # Choices made for the present file also suit next month's export of it.
    same_columns = (
        previous is not None
        and state.settings().source.data == "upload"
        and set(table.frame.columns) == set(previous.frame.columns)
    )
    state.change(data="upload")
    if link is not None:
        state.adopt(link.but(data="upload"))

    settings, messages = state.settings(), []
    stale = [] if previous is None or link else list(BY_HAND)
    if previous is not None and not (link or again):
        stale += _FOUND_IN_ONE_FILE
        if same_columns and settings.method.k:
            messages.append("K was chosen for the other file, so it was reset.")
    if not (link or same_columns):
        stale += _FOR_OTHER_DATA
        if settings.method.k or settings.method.model:
            messages.append("K and the algorithm were chosen for other data, so they were reset.")
    lacking = not _has_named_columns(table, settings)
    if lacking:
        stale += [*names_in("preparation"), "known", "view", "x", "y"]
        messages.append(
            "This file lacks columns that were chosen before, so its defaults are used."
        )
    # The columns may yet appear when the file is read another way.
    st.session_state.link_for_file = link if lacking else None
    state.change(**defaults(*stale))
    if messages:
        state.notify(" ".join(messages))


def _link(previous: Table | None, again: bool) -> Settings | None:
    """The settings that a link brought for the first file, if they still stand."""
    link: Settings | None = st.session_state.get("link_for_file")
    now = state.settings()
    if link is None or previous is not None:
        return link if again else None
    if link.source.data == now.source.data == "upload":
        return now
    return link if link.method == now.method and link.preparation == now.preparation else None


def _is_plain(link: Settings) -> bool:
    return links.to_query(link.without("data")) == links.to_query(DEFAULTS)


def _has_named_columns(table: Table, settings: Settings) -> bool:
    if settings.preparation.reshape != DEFAULTS.preparation.reshape:
        try:
            table = reshaped(table, settings.preparation.reshape)
        except InputError:
            return False
    named = {*(settings.preparation.columns or ()), *settings.preparation.log}
    named |= {
        settings.value_of(name) for name in ("label", "weight", "x", "y") if settings.value_of(name)
    }
    wanted = settings.preparation
    return (
        named <= set(table.frame.columns)
        and all(role_of(table, name) for name in wanted.columns or ())
        and all(role_of(table, name) == "numeric" for name in wanted.log)
        and not (wanted.weight and numbers_in(table, wanted.weight) is None)
    )
