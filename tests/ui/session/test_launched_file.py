"""`emlib FILE`, when the file changes between visits, and notes that version 0.2 wrote."""

import hashlib
import json
import time
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from emlib.ui import paths
from emlib.ui.session.browser import Stored
from emlib.ui.session.file_notes import notes_from
from tests.support.pages import messages, searched

NOTES = Path(__file__).parents[2] / "fixtures" / "notes"
SHOP = (NOTES / "shop.csv").read_bytes()
(ENTRY,) = json.loads((NOTES / "v1.json").read_text())


@pytest.fixture
def file(tmp_path, monkeypatch, open_app):
    path = tmp_path / "shop.csv"
    path.write_bytes(SHOP)
    monkeypatch.setenv(paths.FILE_VARIABLE, str(path))
    return path


def opened(file_id, written=None):
    """In a tab that showed the file with this id, and has the fixture's notes on it."""
    app = AppTest.from_file(str(paths.ROUTER), default_timeout=180)
    notes, times = {file_id: notes_from(ENTRY["text"])}, {file_id: written or time.time()}
    app.session_state.stored = Stored("0" * 48, file_id, notes, times)
    return searched(app.run())


def rows(app):
    return len(app.session_state.files["own"].table.frame)


def by_path(file):
    return hashlib.sha256(bytes(file)).hexdigest()


def test_the_same_content_gets_its_notes_back(file):
    app = opened(ENTRY["id"])
    assert (rows(app), app.session_state.settings.method.seed, len(app.warning)) == (78, 7, 0)


@pytest.mark.parametrize("change", [(b"20.7", b"20.8"), (b"branch", b"store")])
def test_a_replaced_file_is_read_whole_and_the_page_says_why(file, change):
    assert rows(opened(ENTRY["id"])) == 78
    file.write_bytes(SHOP.replace(*change))
    app = opened(ENTRY["id"])
    assert rows(app) == 80 and "shop.csv has changed" in messages(app.warning)


def test_notes_kept_under_the_path_move_to_the_content_whole(file):
    app = opened(by_path(file))
    stored, old = app.session_state.stored, notes_from(ENTRY["text"])
    assert list(stored.notes) == [ENTRY["id"]] and stored.superseded == by_path(file)
    assert stored.notes[ENTRY["id"]].names == old.names
    assert (rows(app), app.session_state.settings.method.seed, len(app.warning)) == (78, 7, 0)


def test_notes_under_the_path_that_are_older_than_the_file_drop_no_rows(file):
    app = opened(by_path(file), written=time.time() - 3600)
    assert rows(app) == 80 and "has changed" in messages(app.warning)


def test_earlier_options_that_fail_do_not_lock_the_file(file):
    file.write_bytes(SHOP.replace(b"branch", b"store"))
    app = opened(by_path(file))
    assert rows(app) == 80 and "options were set aside" in messages(app.warning)


def test_a_file_that_was_deleted_leaves_a_message(file):
    file.unlink()
    assert "Cannot read" in messages(opened(ENTRY["id"]).warning)
