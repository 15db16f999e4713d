"""The user's own file. It lives in their session alone, and survives page changes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

import streamlit as st

from emlib.analysis.settings.chosen import BY_HAND, Settings, defaults, names_in
from emlib.analysis.settings.columns import role_of
from emlib.data.reading import read_table
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui.paths import launch_file
from emlib.ui.session import state

PASTED = "pasted-cells.txt"
_FOR_OTHER_DATA = (*names_in("method", "rival"), "standardize")


class NoUpload(InputError):
    pass


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes | Path
    overrides: dict[str, Any] = field(default_factory=dict)  # options of `read_table`
    # Part of the keys of its controls, so that those of another reading start afresh.
    number: int = field(init=False, default_factory=count().__next__)


def current() -> Upload | None:
    """The file behind the present table."""
    upload: Upload | None = st.session_state.get("upload")
    return upload


def refused() -> Upload | None:
    """The last file that could not be read, kept in case other options can read it."""
    upload: Upload | None = st.session_state.get("refused_upload")
    return upload


def discard_refused() -> None:
    st.session_state.refused_upload = None
    state.change()  # takes the message away


def table() -> Table:
    if current() is None and (path := launch_file()):
        _accept(Upload(path.name, path))
    if current() is None:
        raise NoUpload("Choose a file to begin. A link carries the settings, never the file.")
    result: Table = st.session_state.upload_table
    return result


def offer(upload: Upload) -> None:
    """Have the next run read this, with progress. For use in a callback."""
    st.session_state.offered = upload


def box(
    label: str,
    key: str,
    label_visibility: Any = "visible",
    receive: Callable[[Upload], None] = offer,
) -> None:
    """A place to drop a file."""
    key = f"{key}_{st.session_state.get('uploads_seen', 0)}"

    def on_change() -> None:
        if file := st.session_state[key]:
            receive(Upload(file.name, file.getvalue()))
            # A new key empties the widget, so the same file can be sent again.
            st.session_state.uploads_seen = st.session_state.get("uploads_seen", 0) + 1

    st.file_uploader(label, key=key, on_change=on_change, label_visibility=label_visibility)


def read_offered() -> None:
    """A file that cannot be read leaves the earlier data in place."""
    if "link_for_file" not in st.session_state:  # the session's first run
        open_to_a_file = st.query_params.get("data", "upload") == "upload"
        st.session_state.link_for_file = state.settings() if open_to_a_file else None
    upload = st.session_state.get("offered")
    if upload is None:
        return
    try:
        _accept(upload)
    except InputError as error:
        again = _is_read_again(upload)
        st.session_state.refused_upload = None if again else upload
        had_data = current() is not None or state.settings().source.data != "upload"
        state.change()  # an earlier attempt's message no longer applies
        state.notify(
            f"{upload.name} could not be read{' that way' * again}. {error}"
            + " The earlier data is still in place." * had_data
        )
    del st.session_state.offered


def _is_read_again(upload: Upload) -> bool:
    previous = current()
    return previous is not None and previous.content is upload.content


def _accept(upload: Upload) -> None:
    table = read_table(upload.content, name=upload.name, **upload.overrides)
    link, same_columns = _link_for(upload), _has_present_columns(table)
    previous = current()
    st.session_state.update(upload=upload, upload_table=table, refused_upload=None)
    state.change(data="upload")
    if link is not None:
        state.adopt(link.but(data="upload"))

    settings, messages = state.settings(), []
    stale = [] if previous is None or link else list(BY_HAND)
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


def _link_for(upload: Upload) -> Settings | None:
    """The settings that a link brought for the first file, if they still stand."""
    link: Settings | None = st.session_state.get("link_for_file")
    now = state.settings()
    if link is None or current() is not None:
        return link if _is_read_again(upload) else None
    if link.source.data == now.source.data == "upload":
        return now
    return link if link.method == now.method and link.preparation == now.preparation else None


def _has_present_columns(table: Table) -> bool:
    """Choices made for the present file also suit next month's export of it."""
    if current() is None or state.settings().source.data != "upload":
        return False
    return set(table.frame.columns) == set(st.session_state.upload_table.frame.columns)


def _has_named_columns(table: Table, settings: Settings) -> bool:
    named = {*(settings.preparation.columns or ()), *settings.preparation.log}
    named |= {
        settings.value_of(name) for name in ("label", "weight", "x", "y") if settings.value_of(name)
    }
    return named <= set(table.frame.columns) and all(
        role_of(table, name) == "numeric" for name in settings.preparation.log
    )
