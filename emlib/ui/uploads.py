"""The user's own file. It lives in their session alone, and survives page changes."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from emlib.analysis.settings import BY_HAND, DEFAULTS, names_in
from emlib.data.reading import read_table
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui import state
from emlib.ui.paths import launch_file


class NoUpload(InputError):
    pass


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes | Path
    overrides: dict[str, Any] = field(default_factory=dict)  # options of `read_table`


def current() -> Upload | None:
    """The file behind the present table."""
    upload: Upload | None = st.session_state.get("upload")
    return upload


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


def box(label: str, key: str, label_visibility: Any = "visible") -> None:
    """A place to drop a file."""
    key = f"{key}_{st.session_state.get('uploads_seen', 0)}"

    def on_change() -> None:
        if file := st.session_state[key]:
            offer(Upload(file.name, file.getvalue()))
            # A new key empties the widget, so the same file can be sent again.
            st.session_state.uploads_seen = st.session_state.get("uploads_seen", 0) + 1

    st.file_uploader(label, key=key, on_change=on_change, label_visibility=label_visibility)


def read_offered() -> None:
    """A file that cannot be read leaves the earlier data in place."""
    upload = st.session_state.get("offered")
    if upload is None:
        return
    try:
        _accept(upload)
    except InputError as error:
        state.notify(
            f"{upload.name} could not be read. {error} The earlier data is still in place."
        )
    del st.session_state.offered


def _accept(upload: Upload) -> None:
    table = read_table(upload.content, name=upload.name, **upload.overrides)
    previous = current()
    st.session_state.update(upload=upload, upload_table=table)
    state.change(data="upload")
    settings = state.settings()
    named = {*(settings["columns"] or ()), *settings["log"]}
    named |= {settings[name] for name in ("label", "weight", "x", "y") if settings[name]}
    stale = [] if previous is None else list(BY_HAND)
    if not named <= set(table.frame.columns):
        stale += [*names_in("preparation"), "known", "view", "x", "y"]
    state.change(**{name: DEFAULTS[name] for name in stale})
    if "columns" in stale:
        state.notify("This file lacks columns that were chosen before, so its defaults are used.")
