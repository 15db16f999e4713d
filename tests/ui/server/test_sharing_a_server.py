"""Turns at the interpreter, the queue of searches, and letting sessions go."""

import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from streamlit.runtime.memory_session_storage import MemorySessionStorage
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.script_data import ScriptData
from streamlit.runtime.scriptrunner.script_cache import ScriptCache
from streamlit.runtime.websocket_session_manager import WebsocketSessionManager

from emlib.analysis.groups.choosing import Choice, search_settings
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.data.samples import load_sample
from emlib.fitting.selection.search import Search
from emlib.ui import paths
from emlib.ui.server import search_queue, session_cleanup, turns
from emlib.ui.server.search_queue import Job

PATIENCE = 60  # seconds


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def job_on(name, **changes):
    table = load_sample(name)
    return Job(Choice(table, search_settings(table, DEFAULTS.but(**changes))), "bic", False)


def test_long_work_lets_a_waiting_page_go_first(monkeypatch):
    monkeypatch.setattr(turns, "_LONGEST", PATIENCE)
    order = []

    def click():
        with turns.taken():
            order.append("click")

    with ThreadPoolExecutor() as pool, turns.taken():
        pool.submit(click)
        wait_until(lambda: len(turns._line) > 1)
        turns.make_way(after=PATIENCE)
        order.append("before")
        turns.make_way(after=0)
        order.append("after")
    assert order == ["before", "click", "after"]


def test_work_that_never_makes_way_holds_nobody_up():
    answered = threading.Event()

    def click():
        with turns.taken():
            answered.set()

    with ThreadPoolExecutor() as pool, turns.taken():
        pool.submit(click)
        assert answered.wait(PATIENCE)


def test_a_short_search_does_not_wait_for_a_long_one_and_an_abandoned_one_ends(monkeypatch):
    monkeypatch.setattr(search_queue, "_LEASE", PATIENCE)
    long, short = job_on("wine"), job_on("faithful", model="kmeans", most_k=2)
    long.keep_going()
    short.keep_going()
    wait_until(lambda: short.finished)
    assert short.outcome()[1].k == 2
    long.abandon()
    wait_until(lambda: not search_queue.length())
    assert 0 < long.choice.search.fraction < 1 and not long.finished


def test_a_search_ends_when_its_page_stops_asking(monkeypatch):
    monkeypatch.setattr(search_queue, "_LEASE", 0.05)
    job = job_on("wine")
    job.keep_going()
    wait_until(lambda: not search_queue.length())
    assert not job.choice.search.done


def test_a_fault_in_a_search_reaches_its_page_and_spares_the_others(monkeypatch):
    broken, sound = job_on("iris"), job_on("faithful", model="kmeans", most_k=2)
    advance = Search.advance
    monkeypatch.setattr(
        Search,
        "advance",
        lambda search: 1 / 0 if search is broken.choice.search else advance(search),
    )
    wait_until(lambda: broken.keep_going() or sound.keep_going() or sound.finished)
    with pytest.raises(ZeroDivisionError):
        broken.outcome()
    assert sound.outcome()[1].k == 2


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
