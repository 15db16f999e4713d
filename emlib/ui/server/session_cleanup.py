"""Giving back the memory of sessions that have left."""

import asyncio
import ctypes
import gc
import logging
import sys
import time
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from emlib.data.memory import available_memory
from emlib.models.errors import InputError
from emlib.ui.server import held_downloads, kept_files
from emlib.ui.server.kept_files import KeptFile

_PAUSE = 1  # seconds
_TURNS_PER_SWEEP = 10
_TURNS_PER_COLLECTION = 60  # a full collection holds up every visitor
_SHARE_OF_MEMORY = 0.4  # the rest is for fits, and for files that are only kept
_ALWAYS_ROOM = 1_000_000  # bytes
_GRACE = 60  # seconds that a session waits for its browser; less than disconnectedSessionTTL


@dataclass(eq=False)
class Visit:
    """What a session holds that is large."""

    stores: dict[str, dict[Any, Any]] = field(default_factory=dict)
    file: KeptFile | None = None
    size: int = 0  # bytes of that file and its table
    seen: float = field(default_factory=time.monotonic)
    forgot: bool = False  # whether it has had a file that is now forgotten

    def empty(self) -> None:
        self.size = 0
        for store in list(self.stores.values()):
            store.clear()


_visits: dict[str, Visit] = {}  # by session


def watch(visit: Visit) -> None:
    if context := get_script_run_ctx():
        _visits[context.session_id] = visit


def files_in_use() -> set[KeptFile]:
    return {visit.file for visit in list(_visits.values()) if visit.file}


def check_room(visit: Visit, size: int) -> None:
    """Each table is within the reader's limits, but all visitors' together must fit too."""
    others = sum(other.size for other in list(_visits.values()) if other is not visit)
    if size > _ALWAYS_ROOM and others and others + size > _SHARE_OF_MEMORY * available_memory():
        raise InputError(
            "Other visitors' tables take the memory that it needs. Try again when they have "
            "left, or use a smaller file."
        )


def release_received_files() -> None:
    """Streamlit would hold a copy of each upload for as long as the session."""
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_session_files(context.session_id)


def forget(file: KeptFile) -> None:
    """Empty every session that shows it.

    Streamlit keeps each widget's value and callback until its session is closed. So the pages load
    anew, and their old sessions get no grace.
    """
    file.forgotten, file.content = True, b""
    for visit in list(_visits.values()):
        if visit.file is file:
            for ticket in list(visit.stores.get("tickets", {}).values()):
                ticket.release()
            visit.empty()
            visit.forgot = True


async def clean_up_sessions() -> None:
    forgot_at = 0
    for turn in count(1):
        await asyncio.sleep(_PAUSE)
        try:
            held_downloads.release([name for name, each in list(_visits.items()) if each.forgot])
            if any(visit.forgot for visit in close_abandoned(runtime.get_instance())):
                forgot_at = turn
            # A closed session's last script and messages still refer to it for a moment.
            if turn % _TURNS_PER_COLLECTION == 0 or (forgot_at and turn - forgot_at in (1, 5)):
                gc.collect()
            if turn % _TURNS_PER_SWEEP == 0:
                kept_files.sweep(files_in_use())
                await asyncio.to_thread(_return_freed_memory)
        except Exception:
            logging.getLogger(__name__).exception("Cleaning up failed, and will be tried again")


def close_abandoned(server: runtime.Runtime) -> list[Visit]:
    """Streamlit drops a session only when another leaves, and holds on to the last it served."""
    now, closed = time.monotonic(), []
    for session_id, visit in list(_visits.items()):
        if server.is_active_session(session_id):
            visit.seen = now
        elif visit.forgot or now > visit.seen + _GRACE:
            del _visits[session_id]  # first, so that one that fails to close holds up no other
            visit.file = None
            visit.empty()
            server.close_session(session_id)
            closed.append(visit)
    return closed


def _return_freed_memory() -> None:
    """Arrow and the GNU C library would each keep it for later."""
    if arrow := getattr(sys.modules.get("pyarrow"), "default_memory_pool", None):
        arrow().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
