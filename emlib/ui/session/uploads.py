"""The user's own file: receiving it, having it read, getting it back, and forgetting it."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from emlib.analysis.settings import links
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui.server import kept_files, reading_job, session_cleanup
from emlib.ui.server.kept_files import KEPT_HOURS, KeptFile
from emlib.ui.session import arrivals, browser, echoes, file_settings, jobs, memory, state
from emlib.ui.session.arrivals import Arrival, Upload as Upload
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


class _BrokenOff(InputError):
    """The reading ended without a word on the file or its options."""


@dataclass(eq=False)
class _Files:
    upload: Upload | None = None
    table: Table | None = None
    refused: Upload | None = None
    arrival: Arrival | None = None
    looked: bool = False  # whether an earlier session's file has been looked for
    gone: str = ""  # the id of that file, if the server has it no more
    forgotten: list[str] = field(default_factory=list)  # the ids that the browser is to forget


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
        name = browser.stored().notes[files.gone].name
        raise NoUpload(
            f"{name} is no longer on the server, which keeps a file for {KEPT_HOURS} hours "
            "and not through a restart. Choose the same file again, and all that you set and "
            "named comes back."
        )
    if browser.stored().shown == "":  # only the browser can say that it has forgotten
        raise NoUpload("Forgotten, on the server and in this browser. Choose a file to begin.")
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
        raise _BrokenOff(_BROKE_DOWN if job.error else "You stopped the reading.") from None


def update() -> None:
    """Before a page: read what was offered, or bring back the file that the browser had."""
    file_settings.note_link()
    if (file := memory.visit().file) and file.forgotten:
        _let_go([file.id])
    files = _files()
    if upload := st.session_state.get("offered"):
        files.arrival = _arrival_of(upload)
        del st.session_state.offered
    elif state.settings().source.data == "upload" and not files.looked:
        earlier, files.looked = arrivals.earlier_file(), True
        if isinstance(earlier, Arrival):
            files.arrival = earlier
        else:
            files.gone = earlier
    if files.arrival:
        files.looked = True
        _try(files.arrival)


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
        browser.forget(_files().forgotten)


def named_file() -> str:
    """The id of the file that the pages show, or say is gone."""
    file = memory.visit().file
    return file.id if file else _files().gone


def forgettable() -> list[str]:
    """The id of the named file, or else of each that the browser has notes on."""
    if _files().forgotten:  # the page is about to load anew
        return []
    return [named_file()] if named_file() else list(browser.stored().notes)


def forget() -> None:
    """In every tab of this browser. For use in a callback."""
    file_ids, secret = forgettable(), browser.stored().secret or ""
    for file_id in file_ids:
        if file := kept_files.fetch(secret, file_id) or memory.visit().file:
            kept_files.drop(secret, file)
            session_cleanup.forget(file)
    _let_go(file_ids)


def _files() -> _Files:
    files: _Files = memory.held("files").setdefault("own", _Files())
    return files


def _let_go(file_ids: list[str]) -> None:
    jobs.drop_all()
    memory.visit().empty()
    memory.visit().file, memory.visit().forgot = None, True
    stored = browser.stored()
    for file_id in file_ids:
        stored.notes.pop(file_id, None)
    _files().forgotten, _files().looked = file_ids, True
    st.session_state.link_for_file = None
    state.forget_choices("upload")


def _arrival_of(upload: Upload) -> Arrival:
    file, previous = memory.visit().file, current()
    if file and previous and previous.content is upload.content:
        return Arrival(upload, file)
    return arrivals.with_notes(upload, KeptFile(upload.name, upload.content))


def _try(arrival: Arrival) -> None:
    """A file that cannot be read leaves the earlier data in place."""
    files, upload, result = _files(), arrival.upload, None
    again = arrival.file is memory.visit().file and arrival.notes is None
    try:
        if arrival.file.launched and not upload.overrides:
            # Whoever serves chose this file, and a worker's start would delay the first picture.
            result = reading_job.read(upload.content, upload.name, {})
        else:
            result = read(upload)
        size = arrival.file.size + int(result.frame.memory_usage().sum())
        session_cleanup.check_room(memory.visit(), size)
    except InputError as error:
        if result is None and arrival.has_earlier_options and not isinstance(error, _BrokenOff):
            files.arrival = arrival.without_options(error)  # or they would lock the file for good
            _try(files.arrival)
        else:
            _refuse(upload, error, again)
    else:
        _accept(arrival, result, again)
        memory.visit().size = size
    files.arrival = None


def _refuse(upload: Upload, error: InputError, again: bool) -> None:
    _files().refused = None if again else upload
    state.change()  # an earlier attempt's message no longer applies
    message = f"{upload.name} could not be read{' that way' if again else ''}. {error}"
    shows_other_data = state.settings().source.data != "upload" and not state.is_untouched()
    if current() is not None or shows_other_data:
        message += " The earlier data is still in place."
    state.notify(message)


def _accept(arrival: Arrival, result: Table, again: bool) -> None:
    files, upload, stored = _files(), arrival.upload, browser.stored()
    file_settings.turn_to(result, files.table, again, arrival.notes)
    echoes.expect()
    jobs.drop_all()
    if files.upload and files.upload.name != upload.name:
        memory.clear()  # results hold their table, and so its name
    files.upload, files.table, files.refused = upload, result, None
    files.gone, files.forgotten = "", []
    _keep(arrival.file, stored.secret)
    noted = stored.notes.setdefault(arrival.file.id, FileNotes(upload.name))
    noted.name, noted.overrides = upload.name, upload.overrides
    if arrival.remark:
        state.notify(arrival.remark)
    elif arrival.asked_for and arrival.notes and (noted.overrides or noted.names):
        state.notify("You have used this file before, so what you set and named then is back.")


def _keep(file: KeptFile, secret: str | None) -> None:
    """In place of this tab's last file, unless another tab shows that."""
    visit = memory.visit()
    last, visit.file = visit.file, kept_files.keep(secret, file) if secret else file
    if secret and last and last not in session_cleanup.files_in_use():
        kept_files.drop(secret, last)
