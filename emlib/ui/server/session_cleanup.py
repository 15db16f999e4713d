"""Giving back the memory of sessions that have left."""

import asyncio
import ctypes
import gc
import sys
from contextlib import suppress
from typing import Any

from streamlit import runtime

_PAUSE = 10  # seconds


async def clean_up_sessions() -> None:
    sessions: set[Any] = set()
    while True:
        await asyncio.sleep(_PAUSE)
        sessions = _drop_expired(sessions)
        gc.collect()
        await asyncio.to_thread(_return_freed_memory)


def _drop_expired(known: set[Any]) -> set[Any]:
    """Empty the sessions that have expired, and return the present ones.

    Streamlit drops them only when another leaves, never lets go of the last one it served, and has
    no public way to ask.
    """
    present = set()
    with suppress(AttributeError):
        manager: Any = runtime.get_instance()._session_mgr
        with manager._storage_lock:
            manager._session_storage._cache.expire()
            present = {info.session for info in manager.list_sessions()}
        for session in known - present:
            session.shutdown()
            session.session_state.clear()
    return present


def _return_freed_memory() -> None:
    """Arrow and the GNU C library would each keep it for later."""
    if arrow := getattr(sys.modules.get("pyarrow"), "default_memory_pool", None):
        arrow().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
