"""The user's own file: receiving it, having it read, getting it back, and forgetting it."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

import streamlit as st

from emlib.analysis.settings import links
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui.paths import launch_file
from emlib.ui.server import kept_files, reading_job, session_cleanup
from emlib.ui.server.kept_files import KEPT_HOURS, KeptFile
from emlib.ui.session import browser, echoes, file_settings, jobs, memory, state
from emlib.ui.session.file_notes import FileNotes

PASTED = "pasted-cells.txt"
KEEPING = (
    "The server holds your file in memory, for this browser alone, until "
    f"{KEPT_HOURS} hours after you leave."
)
_READING = jobs.Work("reading", "Reading the file", brief=True)
_BROKE_DOWN = (
    "The process that was reading it ended, so the file may be damaged or too large for this "
    "server's memory. Save it again as CSV, or with fewer rows."
)


class NoUpload(InputError):
    """Its message may hold a file's name."""


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes | Path
    overrides: dict[str, Any] = field(default_factory=dict)  # options of `read_table`
    # Part of the keys of its controls, so that those of another reading start afresh.
    number: int = field(init=False, default_factory=count().__next__)


@dataclass(frozen=True, eq=False)
class _Attempt:
    upload: Upload
    file: KeptFile
    notes: FileNotes | None = None  # from an earlier time with this file
    asked_for: bool = True  # False if it is only being brought back


@dataclass(eq=False)
class _Files:
    upload: Upload | None = None
    table: Table | None = None
    refused: Upload | None = None
    attempt: _Attempt | None = None
    looked: bool = False  # whether an earlier session's file has been looked for
    gone: str = ""  # the name of that file, if the server has it no more
    forgotten: str = ""  # the id that the browser is to forget


def current() -> Upload | None:
    """The file behind the present table."""
    return _files().upload


def refused() -> Upload | None:
    """The last file that could not be read, kept in case other options can read it."""
    return _files().refused


def discard_refused() -> None:
    _files().refused = None
    state.change()  # takes the message away


def table() -> Table:
    files = _files()
    if files.table is not None:
        return files.table
    if files.gone:
        raise NoUpload(
            f"{files.gone} is no longer on the server, which keeps a file for {KEPT_HOURS} hours "
            "and not through a restart. Choose the same file again, and all that you set and "
            "named comes back."
        )
    raise NoUpload("Choose a file to begin. A link carries the settings, never the file.")


def notes() -> FileNotes | None:
    """On the present file, if the pages show one."""
    file, shown = memory.visit().file, state.settings().source.data == "upload"
    return browser.stored().notes[file.id] if file and shown else None


def offer(upload: Upload) -> None:
    """Have the next run read this, with progress. For use in a callback."""
    st.session_state.offered = upload


def box(
    label: str,
    key: str,
    label_visibility: Any = "visible",
    receive: Callable[[Upload], None] = offer,
    **options: Any,
) -> None:
    """A place to drop a file. `options` are those of `st.file_uploader`."""
    key = f"{key}_{st.session_state.get('uploads_seen', 0)}"

    def on_change() -> None:
        # Streamlit may call again once the file is released, with a stand-in that has no bytes.
        if isinstance(file := st.session_state[key], io.BytesIO):
            receive(Upload(file.name, file.getvalue()))
            session_cleanup.release_received_files()
            # A new key empties the widget, so the same file can be sent again.
            st.session_state.uploads_seen = st.session_state.get("uploads_seen", 0) + 1

    st.file_uploader(
        label, key=key, on_change=on_change, label_visibility=label_visibility, **options
    )


def read(upload: Upload, work: jobs.Work = _READING) -> Table:
    """By a worker. Raises `jobs.NoResult` meanwhile, and `InputError` however it fails."""
    arguments = upload.content, upload.name, upload.overrides
    try:
        return jobs.result(work, upload.number, reading_job.read, *arguments)
    except jobs.NoResult as missing:
        job = missing.ticket.job
        if not (missing.ticket.given_up or job.error):
            raise
        raise InputError(_BROKE_DOWN if job.error else "You stopped the reading.") from None


def update() -> None:
    """Before a page: read what was offered, or bring back the file that the browser had."""
    file_settings.note_link()
    files, file = _files(), memory.visit().file
    if file and file.forgotten:
        _let_go(file)
    if upload := st.session_state.get("offered"):
        files.attempt = _attempt_for(upload)
        del st.session_state.offered
    elif state.settings().source.data == "upload" and not files.looked:
        files.attempt = _earlier_file()
    if files.attempt:
        files.looked = True
        _try(files.attempt)


def need_the_page() -> bool:
    """Whether `update` has something to do."""
    file = memory.visit().file
    return "offered" in st.session_state or bool(file and file.forgotten)


def save_notes() -> None:
    """After a page: have the browser store what was decided about the file."""
    if (present := notes()) and (file := memory.visit().file):
        present.link = links.to_text(state.settings())
        browser.write(file.id, present)
    elif _files().forgotten:
        browser.write(_files().forgotten, None)


def forget() -> None:
    """In every tab of this browser. For use in a callback."""
    if file := memory.visit().file:
        file.forgotten = True
        kept_files.drop(browser.stored().secret or "", file)


def _files() -> _Files:
    files: _Files = memory.held("files").setdefault("own", _Files())
    return files


def _let_go(file: KeptFile) -> None:
    jobs.drop_all()
    for store in memory.visit().stores.values():
        store.clear()
    memory.visit().file, memory.visit().size = None, 0
    stored = browser.stored()
    stored.notes.pop(file.id, None)
    stored.shown, _files().forgotten = "", file.id
    st.session_state.link_for_file = None
    state.forget_choices("upload")


def _attempt_for(upload: Upload) -> _Attempt:
    file, previous = memory.visit().file, current()
    if file and previous and previous.content is upload.content:
        return _Attempt(upload, file)
    return _with_notes(upload, KeptFile(upload.name, upload.content), asked_for=True)


def _with_notes(upload: Upload, file: KeptFile, asked_for: bool) -> _Attempt:
    earlier = browser.stored().notes.get(file.id)
    if earlier and not upload.overrides:
        upload = replace(upload, overrides=earlier.overrides)
    return _Attempt(upload, file, earlier, asked_for)


def _earlier_file() -> _Attempt | None:
    """This tab's file. A new tab takes the one that the server was started on, or the latest."""
    stored, files, path = browser.stored(), _files(), launch_file()
    files.looked = True
    launched = KeptFile(path.name, path) if path else None
    wanted = stored.shown
    if wanted is None and not launched:
        wanted = next(iter(stored.notes), None)
    file = kept_files.fetch(stored.secret, wanted) if stored.secret and wanted else None
    if file is None and wanted in stored.notes and not (launched and launched.id == wanted):
        files.gone = stored.notes[wanted].name
    elif file is None:
        file = launched
    return _with_notes(Upload(file.name, file.content), file, asked_for=False) if file else None


def _try(attempt: _Attempt) -> None:
    """A file that cannot be read leaves the earlier data in place."""
    files, upload = _files(), attempt.upload
    again = attempt.file is memory.visit().file and attempt.notes is None
    try:
        if isinstance(upload.content, Path) and not upload.overrides:
            # Whoever serves chose this file, and a worker's start would delay the first picture.
            result = reading_job.read(upload.content, upload.name, {})
        else:
            result = read(upload)
        size = attempt.file.size + int(result.frame.memory_usage().sum())
        session_cleanup.check_room(memory.visit(), size)
    except InputError as error:
        files.refused = None if again else upload
        had_data = current() is not None or state.settings().source.data != "upload"
        state.change()  # an earlier attempt's message no longer applies
        state.notify(
            f"{upload.name} could not be read{' that way' * again}. {error}"
            + " The earlier data is still in place." * had_data
        )
    else:
        _accept(attempt, result, again)
        memory.visit().size = size
    files.attempt = None


def _accept(attempt: _Attempt, result: Table, again: bool) -> None:
    files, upload, stored = _files(), attempt.upload, browser.stored()
    file_settings.turn_to(result, files.table, again, attempt.notes)
    echoes.expect()
    jobs.drop_all()
    if files.upload and files.upload.name != upload.name:
        memory.clear()  # results hold their table, and so its name
    files.upload, files.table, files.refused = upload, result, None
    files.gone = files.forgotten = ""
    _keep(attempt.file, stored.secret)
    noted = stored.notes.setdefault(attempt.file.id, FileNotes(upload.name))
    noted.name, noted.overrides = upload.name, upload.overrides
    if attempt.asked_for and attempt.notes and (noted.overrides or noted.names):
        state.notify("You have used this file before, so what you set and named then is back.")


def _keep(file: KeptFile, secret: str | None) -> None:
    """In place of this tab's last file, unless another tab shows that."""
    visit = memory.visit()
    last, visit.file = visit.file, kept_files.keep(secret, file) if secret else file
    if secret and last and last not in session_cleanup.files_in_use():
        kept_files.drop(secret, last)
