"""How a file was read, and the controls that overrule each guess."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from emlib.data.reading.options import FIXED_WIDTH, parse_row_numbers
from emlib.data.table import Reading
from emlib.models.errors import InputError
from emlib.ui.session import uploads
from emlib.ui.session.uploads import Upload
from emlib.ui.text import literal

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "shift_jis", "gb18030")
_CHOICES: dict[str, Mapping[Any, str]] = {
    "encoding": {name: name for name in _ENCODINGS},
    "separator": {
        ",": "Comma",
        ";": "Semicolon",
        "\t": "Tab",
        "|": "Bar",
        " ": "Spaces",
        FIXED_WIDTH: "Fixed widths",
    },
    "header": {True: "Column names", False: "Data"},
    "decimal": {".": "Point: 1,234.5", ",": "Comma: 1.234,5"},
}
_LABELS = {
    "sheet": "Sheet",
    "encoding": "Encoding",
    "separator": "Separator",
    "skip_rows": "Rows to skip at the top",
    "header": "The first row holds",
    "decimal": "Decimal mark",
}
_OPEN_ENDED = ("sheet", "encoding", "separator")  # a value that is not listed can be typed
_ROW_LISTS = {"drop_rows": "Rows to leave out", "keep_rows": "Rows to restore"}
# These decide the columns' names and the rows' places, which the corrections go by.
_STRUCTURE = ("sheet", "encoding", "separator", "skip_rows", "header", "header_rows")
_BY_COLUMN = ("kinds", "orders", "missing_in")
_WIDTH = 194


def with_options(upload: Upload, changes: Mapping[str, Any]) -> Upload:
    """None gives an option back to the guess. Corrections that may no longer apply are dropped."""
    before = upload.overrides
    moved = {name for name in _STRUCTURE if changes.get(name, before.get(name)) != before.get(name)}
    stale = [*_BY_COLUMN, "header_rows", "keep_rows"] if moved else []
    if "sheet" in moved:
        stale.append("drop_rows")
    new = {name: value for name, value in changes.items() if value != before.get(name)}
    wanted = before | dict.fromkeys(stale) | new
    if "header_rows" in changes:
        wanted["header_rows"] = changes["header_rows"]
    return replace(upload, overrides={k: value for k, value in wanted.items() if value is not None})


def options_form(
    upload: Upload,
    reading: Reading | None,
    key: str,
    offer: Callable[[Upload], None] = uploads.offer,
    discard: Callable[[], None] = uploads.discard_refused,
) -> None:
    """With no `reading` the file was refused, so every option is offered."""
    key = f"{key}_{upload.number}"
    shown = [name for name in _LABELS if reading is None or getattr(reading, name) is not None]
    given = [*upload.overrides.get("missing", ()), *upload.overrides.get("also_missing", ())]
    markers = list(reading.missing if reading else given)

    def on_submit() -> None:
        chosen = {name: _value(name, st.session_state[f"{key}_{name}"]) for name in shown}
        chosen |= _marker_options(upload, markers, st.session_state[f"{key}_missing"])
        try:
            for name in _ROW_LISTS:
                chosen[name] = parse_row_numbers(st.session_state[f"{key}_{name}"]) or None
        except InputError as error:
            st.session_state[f"{key}_fault"] = str(error)
        else:
            offer(with_options(upload, chosen))

    with st.form(key, border=False):
        with st.container(horizontal=True):
            for name in shown:
                _option(name, upload, reading, f"{key}_{name}")
            for name, label in _ROW_LISTS.items():
                numbers = ", ".join(map(str, upload.overrides.get(name, ())))
                look: dict[str, Any] = {"key": f"{key}_{name}", "width": _WIDTH}
                st.text_input(label, numbers, placeholder="Such as 3, 8-10", **look)
            st.multiselect(
                "Cells that mean “no value”",
                markers,
                markers,
                accept_new_options=True,
                select_all=False,
                placeholder="Add a marker, such as -999",
                help="What you add counts in every column, beside the usual markers. "
                "Remove one to keep it as a value.",
                key=f"{key}_missing",
                width=2 * _WIDTH + 16,
            )
        if fault := st.session_state.pop(f"{key}_fault", None):
            st.error(literal(fault))
        with st.container(horizontal=True):
            st.form_submit_button("Read again", type="primary", on_click=on_submit)
            if reading is None:
                st.form_submit_button("Discard the file", on_click=discard)
            elif upload.overrides:
                guessed = replace(upload, overrides={})
                st.form_submit_button("Guess everything", on_click=offer, args=(guessed,))


def _marker_options(upload: Upload, shown: list[str], typed: list[str]) -> dict[str, Any]:
    """Only taking away one of the usual markers replaces them."""
    added = upload.overrides.get("also_missing", ())
    usual = [marker for marker in shown if marker not in added]
    if "missing" in upload.overrides or not set(usual) <= set(typed):
        return {"missing": typed, "also_missing": None}
    return {"also_missing": [marker for marker in typed if marker not in usual] or None}


def second_chance() -> None:
    """For a file that may have been refused only because of a wrong guess."""
    if upload := uploads.refused():
        with st.expander(literal(f"Try reading {upload.name} another way")):
            options_form(upload, None, "refused")


def _option(name: str, upload: Upload, reading: Reading | None, key: str) -> None:
    """A blank control leaves the option to the guess, which its placeholder shows."""
    titles = dict(_CHOICES.get(name, {}))
    if name == "sheet" and reading:
        titles = {sheet: sheet for sheet in reading.sheets}
    given, used = upload.overrides.get(name), getattr(reading, name, None)
    hint = "Guess" if used is None or given is not None else f"{titles.get(used, used)} (guessed)"
    look: dict[str, Any] = {"placeholder": hint, "key": key, "width": _WIDTH}
    if name == "skip_rows":
        st.number_input(_LABELS[name], 0, 1_000_000, given, **look)
        return
    if given is not None:
        titles.setdefault(given, given)
    st.session_state.setdefault(key, titles.get(given))
    options = list(titles.values())
    st.selectbox(_LABELS[name], options, None, accept_new_options=name in _OPEN_ENDED, **look)


def _value(name: str, shown: Any) -> Any:
    return {title: value for value, title in _CHOICES.get(name, {}).items()}.get(shown, shown)
