"""A file on its way to being read, with what the browser has noted about it."""

from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from emlib.models.errors import InputError
from emlib.ui.server import kept_files
from emlib.ui.server.kept_files import KeptFile
from emlib.ui.session import browser, launch_file, state
from emlib.ui.session.file_notes import FileNotes


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes
    overrides: dict[str, Any] = field(default_factory=dict)  # options of `read_table`
    # Part of the keys of its controls, so that those of another reading start afresh.
    number: int = field(init=False, default_factory=count().__next__)


@dataclass(frozen=True, eq=False)
class Arrival:
    upload: Upload
    file: KeptFile
    notes: FileNotes | None = None  # from an earlier time with this file
    asked_for: bool = True  # False if it is only being brought back
    remark: str = ""  # why earlier reading options are not used

    @property
    def has_earlier_options(self) -> bool:
        options = self.upload.overrides
        return bool(options) and self.notes is not None and options == self.notes.overrides

    def without_options(self, error: InputError) -> "Arrival":
        plain = Upload(self.upload.name, self.upload.content)
        remark = f"Your earlier reading options were set aside. {error}"
        return replace(self, upload=plain, remark=remark)


def with_notes(upload: Upload, file: KeptFile, asked_for: bool = True) -> Arrival:
    earlier = browser.stored().notes.get(file.id)
    if earlier and not upload.overrides:
        upload = replace(upload, overrides=earlier.overrides)
    return Arrival(upload, file, earlier, asked_for)


def earlier_file() -> Arrival | str:
    """This tab's file. A new tab takes the one that the server was started on, or the latest.

    If the server no longer has it, this gives its id, and "" if there was none.
    """
    stored, launched = browser.stored(), _launched()
    wanted = stored.shown or ""
    if stored.shown is None and not launched:
        wanted = next(iter(stored.notes), "")
    file, notes = kept_files.fetch(stored.secret or "", wanted), stored.notes.get(wanted)
    if file and not file.launched:
        return with_notes(Upload(file.name, file.content), file, asked_for=False)
    if launched and (notes is None or notes.name == launched.name):
        return _launched_with_notes(launched)  # as it is now, if it was replaced
    return wanted if notes else ""


def _launched() -> KeptFile | None:
    try:
        return launch_file.present()
    except InputError as error:
        state.notify(str(error))
        return None


def _launched_with_notes(file: KeptFile) -> Arrival:
    stored, old_id = browser.stored(), launch_file.id_by_path()
    is_new = file.id not in stored.notes
    had_options = any(each.overrides for each in stored.notes.values() if each.name == file.name)
    # Version 0.2 kept these notes under the path, so their reading options may be for other rows.
    if is_new and old_id in stored.notes:
        stored.notes[file.id], stored.superseded = stored.notes.pop(old_id), old_id
        if launch_file.last_changed() > stored.written.get(old_id, 0):
            stored.notes[file.id].overrides = {}
    arrival = with_notes(Upload(file.name, file.content), file, asked_for=False)
    if is_new and had_options and not arrival.upload.overrides:
        remark = f"{file.name} has changed, so your earlier reading options were not applied."
        return replace(arrival, remark=remark)
    return arrival
