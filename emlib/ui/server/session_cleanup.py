"""Giving back the memory of sessions that have left."""

import asyncio
import ctypes
import gc
import sys
import time
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from emlib.data.memory import available_memory
from emlib.models.errors import InputError
from emlib.ui.server import kept_files
from emlib.ui.server.kept_files import KeptFile

_PAUSE = 10  # seconds
_TURNS_PER_COLLECTION = 6  # a full collection holds up every visitor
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


async def clean_up_sessions() -> None:
    for turn in count(1):
        await asyncio.sleep(_PAUSE)
        close_abandoned(runtime.get_instance())
        kept_files.sweep(files_in_use())
        if turn % _TURNS_PER_COLLECTION == 0:
            gc.collect()
        await asyncio.to_thread(_return_freed_memory)


def close_abandoned(server: runtime.Runtime) -> None:
    """Streamlit drops a session only when another leaves, and holds on to the last it served."""
    now = time.monotonic()
    for session_id, visit in list(_visits.items()):
        if server.is_active_session(session_id):
            visit.seen = now
        elif now > visit.seen + _GRACE:
            server.close_session(session_id)
            del _visits[session_id]
            visit.file = None
            for store in visit.stores.values():
                store.clear()


def _return_freed_memory() -> None:
    """Arrow and the GNU C library would each keep it for later."""
    if arrow := getattr(sys.modules.get("pyarrow"), "default_memory_pool", None):
        arrow().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
