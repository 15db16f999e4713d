import asyncio
from concurrent.futures import CancelledError, ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from emlib.models.errors import InputError
from emlib.ui.server import kept_files, session_cleanup
from emlib.ui.server.kept_files import KeptFile
from emlib.ui.server.session_cleanup import Visit

HOUR = 3600


@pytest.fixture(autouse=True)
def empty(monkeypatch):
    monkeypatch.setattr(kept_files, "_files", {})
    monkeypatch.setattr(session_cleanup, "_visits", {})


def kept(size, hours_ago=0, secret="mine"):
    file = kept_files.keep(secret, KeptFile("rows.csv", b"1" * size))
    file.seen -= hours_ago * HOUR
    return file


def remaining(*files):
    return [kept_files.fetch("mine", file.id) is file for file in files]


def test_only_a_session_that_left_a_while_ago_is_closed_and_emptied():
    visits = {name: Visit({"memory": {"fit": 1}}) for name in ("here", "just left", "gone")}
    visits["here"].seen = visits["gone"].seen = visits["gone"].seen - HOUR
    session_cleanup._visits.update(visits)
    closed = []
    server = SimpleNamespace(is_active_session="here".__eq__, close_session=closed.append)
    session_cleanup.close_abandoned(server)
    assert closed == ["gone"]
    assert [bool(visit.stores["memory"]) for visit in visits.values()] == [True, True, False]


def test_a_file_is_given_only_for_its_own_secret():
    file = kept(5)
    assert kept_files.fetch("theirs", file.id) is None
    kept_files.drop("theirs", file)
    assert kept(5, secret="theirs") is not file and remaining(file) == [True]


def test_the_hours_count_from_when_a_file_was_last_shown():
    recent, old, shown = kept(1, hours_ago=1.9), kept(2, hours_ago=2.1), kept(3, hours_ago=9)
    kept_files.sweep({shown})
    kept_files.sweep(set())
    assert remaining(recent, old, shown) == [True, False, True]


def test_past_the_bounds_the_largest_and_the_oldest_idle_files_go(monkeypatch):
    monkeypatch.setattr(kept_files, "available_memory", lambda: 400)
    files = kept(10, hours_ago=1), kept(20), kept(90), kept(500)
    kept_files.sweep({files[3]})
    assert remaining(*files) == [True, True, False, True]
    monkeypatch.setattr(kept_files, "_MOST_FILES", 1)
    kept_files.sweep({files[3]})
    assert remaining(*files) == [False, True, False, True]


def test_visitors_share_the_memory_for_their_tables(monkeypatch):
    monkeypatch.setattr(session_cleanup, "available_memory", lambda: 100_000_000)
    mine, theirs = Visit(size=30_000_000), Visit(size=30_000_000)
    session_cleanup._visits.update(mine=mine, theirs=theirs)
    session_cleanup.check_room(mine, 9_000_000)
    with pytest.raises(InputError, match="Other visitors"):
        session_cleanup.check_room(mine, 11_000_000)


def test_a_session_that_had_a_forgotten_file_is_emptied_at_once_and_gets_no_grace():
    file = kept(5)
    mine, theirs = (Visit({"memory": {"fit": 1}}, each) for each in (file, kept(6)))
    session_cleanup._visits.update(mine=mine, theirs=theirs)
    session_cleanup.forget(file)
    assert (file.content, mine.stores, theirs.stores["memory"]) == (b"", {"memory": {}}, {"fit": 1})
    server = SimpleNamespace(is_active_session=lambda _: False, close_session=lambda _: None)
    assert session_cleanup.close_abandoned(server) == [mine]


def test_cleaning_goes_on_after_an_exception(monkeypatch):
    errors = [asyncio.CancelledError(), ValueError()]

    def close_abandoned(_):
        raise errors.pop()

    monkeypatch.setattr(session_cleanup, "_PAUSE", 0)
    monkeypatch.setattr(session_cleanup.runtime, "get_instance", object)
    monkeypatch.setattr(session_cleanup, "close_abandoned", close_abandoned)
    with ThreadPoolExecutor(1) as thread, pytest.raises((asyncio.CancelledError, CancelledError)):
        thread.submit(asyncio.run, session_cleanup.clean_up_sessions()).result()
    assert not errors
