"""How a file was read, and the controls that overrule each guess."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from emlib.data.table import Reading, Table
from emlib.ui.session import uploads
from emlib.ui.session.uploads import Upload
from emlib.ui.text import literal

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "shift_jis", "gb18030")
_CHOICES: dict[str, Mapping[Any, str]] = {
    "encoding": {name: name for name in _ENCODINGS},
    "separator": {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Spaces"},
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
_KINDS = {"As guessed": None, "Numeric": "numeric", "Categorical": "categorical"}


def options_form(upload: Upload, reading: Reading | None, key: str) -> None:
    """With no `reading` the file was refused, so every option is offered."""
    key = f"{key}_{upload.number}"
    shown = [name for name in _LABELS if reading is None or getattr(reading, name) is not None]
    markers = list(reading.missing if reading else upload.overrides.get("missing", ()))

    def on_submit() -> None:
        chosen = {name: _value(name, st.session_state[f"{key}_{name}"]) for name in shown}
        overrides = {name: value for name, value in chosen.items() if value is not None}
        typed = st.session_state[f"{key}_missing"]
        if typed != markers or "missing" in upload.overrides:
            overrides["missing"] = typed
        # Kinds go by the columns' names, which any other option may change.
        same = all(chosen[n] == upload.overrides.get(n) for n in shown if n != "decimal")
        if same and "kinds" in upload.overrides:
            overrides["kinds"] = upload.overrides["kinds"]
        uploads.offer(replace(upload, overrides=overrides))

    with st.form(key, border=False):
        with st.container(horizontal=True):
            for name in shown:
                _option(name, upload, reading, f"{key}_{name}")
        st.multiselect(
            "Cells that mean “no value”",
            markers,
            markers,
            accept_new_options=True,
            select_all=False,
            placeholder="Type a marker, such as -999",
            help="A blank is always missing. A list that you change replaces the usual markers.",
            key=f"{key}_missing",
        )
        with st.container(horizontal=True):
            st.form_submit_button("Read again", type="primary", on_click=on_submit)
            if reading is None:
                st.form_submit_button("Discard the file", on_click=uploads.discard_refused)
            elif upload.overrides:
                guessed = replace(upload, overrides={})
                st.form_submit_button("Guess everything", on_click=uploads.offer, args=(guessed,))


def second_chance() -> None:
    """For a file that may have been refused only because of a wrong guess."""
    if upload := uploads.refused():
        with st.expander(literal(f"Try reading {upload.name} another way")):
            options_form(upload, None, "refused")


def kind_control(upload: Upload, table: Table) -> None:
    kinds = dict(upload.overrides.get("kinds", {}))
    with st.popover("Change a column's kind", width="stretch"):
        name = st.selectbox("Column", list(table.frame.columns), key="kind_column")
        key = f"kind_{upload.number}"
        st.session_state[key] = next(t for t, kind in _KINDS.items() if kind == kinds.get(name))

        def on_change() -> None:
            wanted = kinds | {name: _KINDS[st.session_state[key]]}
            others = {option: v for option, v in upload.overrides.items() if option != "kinds"}
            chosen = {column: kind for column, kind in wanted.items() if kind}
            overrides = others | ({"kinds": chosen} if chosen else {})
            uploads.offer(replace(upload, overrides=overrides))

        st.segmented_control("Kind", list(_KINDS), required=True, key=key, on_change=on_change)
        st.caption("Another sheet, encoding, separator or header puts the kinds back.")


def _option(name: str, upload: Upload, reading: Reading | None, key: str) -> None:
    """A blank control leaves the option to the guess, which its placeholder shows."""
    titles = dict(_CHOICES.get(name, {}))
    if name == "sheet" and reading:
        titles = {sheet: sheet for sheet in reading.sheets}
    given, used = upload.overrides.get(name), getattr(reading, name, None)
    hint = "Guess" if used is None or given is not None else f"{titles.get(used, used)} (guessed)"
    look: dict[str, Any] = {"placeholder": hint, "key": key, "width": 225}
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
