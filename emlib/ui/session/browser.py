"""What the visitor's browser stores for the pages."""

import re
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from emlib.ui.server import turns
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
    written: dict[str, float] = field(default_factory=dict)  # when each was, by id
    superseded: str = ""  # the id of older notes that have moved to another


def stored() -> Stored:
    """The first call in a session asks the browser, whose answer runs the script anew."""
    if "stored" not in st.session_state and st.context.url:
        _mount("ask", {}, on_answer_change=_on_answer)
        turns.step_aside()
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline and "stored" not in st.session_state:
            time.sleep(0.02)
    known: Stored = st.session_state.setdefault("stored", Stored())
    return known


def write(file_id: str, notes: FileNotes) -> None:
    """The browser merges them with what other tabs wrote."""
    _mount("write", {"id": file_id, "text": notes.as_text(), "replaces": stored().superseded})


def forget(file_ids: list[str]) -> None:
    """This tab then begins a new session, and so do the others that show one of these files."""
    _mount("write", {"forget": file_ids})


@st.fragment(run_every=_NEVER)
def rerun_on_reconnection() -> None:
    """A page with a timer is run again when its connection returns.

    Without one it would look intact though its session is gone, and lose the next click.
    """


def _mount(key: str, data: dict[str, Any], **callbacks: Any) -> None:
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
            written = {
                str(entry.get("id")): entry["time"] / 1000
                for entry in entries
                if isinstance(entry, dict) and isinstance(entry.get("time"), int | float)
            }
            st.session_state.stored = Stored(secret, shown, notes, written)
        case _:
            st.session_state.stored = Stored()
