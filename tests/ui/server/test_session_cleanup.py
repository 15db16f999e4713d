"""Letting sessions go."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from streamlit.runtime.memory_session_storage import MemorySessionStorage
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.script_data import ScriptData
from streamlit.runtime.scriptrunner.script_cache import ScriptCache
from streamlit.runtime.websocket_session_manager import WebsocketSessionManager

from emlib.ui import paths
from emlib.ui.server import session_cleanup


def test_a_session_that_has_left_is_emptied_once_it_expires(monkeypatch):
    files, storage = MemoryUploadedFileManager(""), MemorySessionStorage(ttl_seconds=0.01)
    manager = WebsocketSessionManager(storage, files, ScriptCache(), None)
    monkeypatch.setattr(
        session_cleanup.runtime, "get_instance", lambda: SimpleNamespace(_session_mgr=manager)
    )

    async def two_visit_and_one_leaves():
        script = ScriptData(str(paths.ROUTER), False)
        ids = [manager.connect_session(None, script, {}) for _ in range(2)]
        states = [manager.get_session_info(each).session.session_state for each in ids]
        for state in states:
            state["upload"] = b"rows"
        known = session_cleanup._drop_expired(set())
        manager.disconnect_session(ids[0])
        await asyncio.sleep(0.05)
        assert [session.id for session in session_cleanup._drop_expired(known)] == ids[1:]
        assert ["upload" in state for state in states] == [False, True]

    with ThreadPoolExecutor() as pool:  # Playwright may hold this thread's event loop
        pool.submit(asyncio.run, two_visit_and_one_leaves()).result()
