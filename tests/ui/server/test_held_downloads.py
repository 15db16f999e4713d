import time

import pytest
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from emlib.ui.server import held_downloads


@pytest.fixture
def files(monkeypatch):
    """Streamlit's own manager of downloads, with no server around it."""
    storage = MemoryMediaFileStorage("")
    files = MediaFileManager(storage)
    files.media_file_mgr, files.storage = files, storage
    monkeypatch.setattr(held_downloads.runtime, "get_instance", lambda: files)
    monkeypatch.setattr(held_downloads, "_held", {})
    return files


def pressed(files, text):
    given = held_downloads.arguments(lambda: text, "rows.csv")
    button = files.add_deferred(given["data"], given["mime"], "button", given["file_name"])
    return files.execute_deferred(button).lstrip("/")


def test_a_download_outlasts_other_visitors_pages_and_then_goes_unasked(files, monkeypatch):
    early = pressed(files, "early")
    now = time.monotonic()
    monkeypatch.setattr(held_downloads.time, "monotonic", lambda: now + 15)
    late = pressed(files, "late")
    for _ in range(5):
        files.remove_orphaned_files()  # as after each page
    held_downloads.release()
    assert files.storage.get_file(early).content == b"early"

    monkeypatch.setattr(held_downloads.time, "monotonic", lambda: now + 25)
    held_downloads.release()
    assert files.storage.get_file(late).content == b"late"
    with pytest.raises(Exception, match="Bad filename"):
        files.storage.get_file(early)
