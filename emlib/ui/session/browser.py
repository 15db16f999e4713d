"""What the visitor's browser stores for the pages."""

import re
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from emlib.ui.server.scripts import component_script
from emlib.ui.session.file_notes import FileNotes, notes_from

_PATIENCE = 15  # seconds for the browser's answer
_SECRET = re.compile("[0-9a-f]{48}")
_NEVER = 86_400  # seconds


@dataclass
class Stored:
    secret: str | None = None  # what the server keeps this browser's files under
    shown: str | None = None  # the id of this tab's file; "" once forgotten, None in a new tab
    notes: dict[str, FileNotes] = field(default_factory=dict)  # by id, newest first


def stored() -> Stored:
    """The first call in a session asks the browser, whose answer runs the script anew."""
    if "stored" not in st.session_state and st.context.url:
        _mount("ask", {}, on_answer_change=_on_answer)
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline and "stored" not in st.session_state:
            time.sleep(0.02)
    known: Stored = st.session_state.setdefault("stored", Stored())
    return known


def write(file_id: str, notes: FileNotes | None) -> None:
    """With no notes, the browser forgets the file."""
    _mount("write", {"id": file_id, "text": notes.as_text() if notes else ""})


@st.fragment(run_every=_NEVER)
def rerun_on_reconnection() -> None:
    """A page with a timer is run again when its connection returns.

    Without one it would look intact though its session is gone, and lose the next click.
    """


def _mount(key: str, data: dict[str, str], **callbacks: Any) -> None:
    script = component_script(Path(__file__).with_name("storage.js"))
    component = st.components.v2.component("em_storage", js=script, isolate_styles=False)
    with st.container(key=f"signals_{key}"):
        component(data=data, key=f"storage_{key}", **callbacks)


def _on_answer() -> None:
    if "stored" in st.session_state:  # a browser may answer twice
        return
    match st.session_state.storage_ask.get("answer"):
        case {"secret": str(secret), "shown": str() | None as shown, "notes": list(entries)} if (
            _SECRET.fullmatch(secret)
        ):
            notes = {
                str(entry.get("id")): found
                for entry in entries
                if isinstance(entry, dict) and (found := notes_from(entry.get("text")))
            }
            st.session_state.stored = Stored(secret, shown, notes)
        case _:
            st.session_state.stored = Stored()
