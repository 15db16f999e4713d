"""Keeping a download at its address until the browser has fetched it, and no longer.

Streamlit removes one once any two pages have been drawn. In a class that is too soon, and on an
idle server it is never.
"""

import mimetypes
import threading
import time
from collections.abc import Callable, Collection
from itertools import count
from typing import Any

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

_HELD = 20  # seconds
_held: dict[str, tuple[str, float]] = {}  # for each place: its session, and until when
_places = map("download {}".format, count())
_lock = threading.Lock()


def arguments(write: Callable[[], str | bytes], name: str) -> dict[str, Any]:
    """For `st.download_button`. Nothing is written until it is pressed."""
    mime = mimetypes.guess_type(name)[0] or "application/octet-stream"
    context = get_script_run_ctx()
    session_id = context.session_id if context else ""

    def write_and_hold() -> bytes:
        written = write()
        content = written.encode() if isinstance(written, str) else written
        with _lock:
            place = next(_places)
            # The same content, type and name give the address that Streamlit is about to use.
            runtime.get_instance().media_file_mgr.add(content, mime, place, name, True)
            _held[place] = session_id, time.monotonic() + _HELD
        return content

    return {"data": write_and_hold, "file_name": name, "mime": mime, "on_click": "ignore"}


def release(session_ids: Collection[str] = ()) -> None:
    """End the addresses that are due, and those of these sessions. Not for a page's own thread."""
    with _lock:
        now = time.monotonic()
        due = [at for at, (owner, until) in _held.items() if owner in session_ids or until < now]
        if not due:
            return
        files = runtime.get_instance().media_file_mgr
        for place in due:
            del _held[place]
            files.add(b"", "text/plain", place)  # a place holds one file
        if not _held:
            files.clear_session_refs()  # outside a page, this removes the downloads of these places
        for _ in range(2):  # the first marks a download, and the second removes it
            files.remove_orphaned_files()
