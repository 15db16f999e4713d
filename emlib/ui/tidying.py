"""Giving back the memory of sessions that have left."""

import asyncio
import ctypes
import gc
import sys
from contextlib import suppress
from typing import Any

from streamlit import runtime

_PAUSE = 10  # seconds


async def keep_tidy() -> None:
    while True:
        await asyncio.sleep(_PAUSE)
        _drop_expired_sessions()
        gc.collect()
        await asyncio.to_thread(_return_freed_memory)


def _drop_expired_sessions() -> None:
    """Streamlit would do so only when the next session leaves, and has no public way to ask."""
    with suppress(AttributeError):
        manager: Any = runtime.get_instance()._session_mgr
        with manager._storage_lock:
            manager._session_storage._cache.expire()


def _return_freed_memory() -> None:
    """Arrow and the GNU C library would each keep it for later."""
    if arrow := getattr(sys.modules.get("pyarrow"), "default_memory_pool", None):
        arrow().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
