"""Corrections to one column of an upload: its kind, its order and its codes for no answer."""

from dataclasses import replace
from typing import Any

import streamlit as st

from emlib.data.reading.values.blanks import UNTICKED
from emlib.data.table import Column, Table
from emlib.ui.session import uploads
from emlib.ui.session.uploads import Upload
from emlib.ui.text import literal
from emlib.wording import listed

_KINDS = {"As guessed": None, "Numeric": "numeric", "Categorical": "categorical"}
_BLANK = "(a blank)"
_MOST_BUTTONS = 4
_MOST_ORDERED = 30  # levels


def code_buttons(table: Table) -> None:
    """One click for each column whose numbers hold what looks like a code for no answer."""
    if not (suspected := [column for column in table.columns if column.suspects]):
        return
    with st.container(horizontal=True, gap="xsmall"):
        for at, column in enumerate(suspected[:_MOST_BUTTONS]):
            st.button(
                literal(f"Make {', '.join(column.suspects)} missing in {listed([column.name])}"),
                key=f"make_missing_{at}",
                on_click=_make_missing,
                args=([column],),
            )
        if len(suspected) > _MOST_BUTTONS:
            label = f"Do so in all {len(suspected)} columns"
            st.button(label, on_click=_make_missing, args=(suspected,))


def _make_missing(columns: list[Column]) -> None:
    codes = {column.name: [*column.markers, *column.suspects] for column in columns}
    _correct(missing_in=codes)


def popover(upload: Upload, table: Table) -> None:
    with st.popover("Change a column"):
        names = [column.name for column in table.columns if not column.option_of]
        name = st.selectbox("Column", names, key=f"kind_column_{upload.name}")
        column, key = table.column(name), f"{upload.number}_{names.index(name)}"
        if column.description:
            st.caption(literal(column.description))
        _kind(upload, name, f"kind_{upload.number}")
        _codes(table, column, f"codes_{key}")
        if column.kind == "categorical" and column.distinct <= _MOST_ORDERED:
            _order(table, name, f"order_{key}")


def _kind(upload: Upload, name: str, key: str) -> None:
    given = upload.overrides.get("kinds", {}).get(name)
    st.session_state[key] = next(title for title, kind in _KINDS.items() if kind == given)

    def on_change() -> None:
        _correct(orders={name: None}, kinds={name: _KINDS[st.session_state[key]]})

    st.segmented_control("Kind", list(_KINDS), required=True, key=key, on_change=on_change)


def _codes(table: Table, column: Column, key: str) -> None:
    values = table.frame[column.name]
    levels = list(values.cat.categories[:_MOST_ORDERED]) if values.dtype == "category" else []
    given = [marker or _BLANK for marker in column.markers]
    words = [] if UNTICKED in levels else levels
    offered = dict.fromkeys([*given, *column.suspects, *words, *([_BLANK] if levels else [])])

    def on_change() -> None:
        codes = ["" if code == _BLANK else code for code in st.session_state[key]]
        _correct(missing_in={column.name: codes or None})

    st.multiselect(
        "Also “no value” in this column",
        list(offered),
        given,
        accept_new_options=True,
        select_all=False,
        placeholder="Type a code, such as 99",
        key=key,
        on_change=on_change,
    )


def _order(table: Table, name: str, key: str) -> None:
    levels = list(table.frame[name].cat.categories)

    def on_change() -> None:
        order = st.session_state[key]
        if len(order) in (0, len(levels)):
            _correct(orders={name: order})

    picked = st.multiselect(
        "Order, from low to high",
        levels,
        levels if table.frame[name].cat.ordered else [],
        select_all=False,
        placeholder="None. Pick the lowest first",
        key=key,
        on_change=on_change,
    )
    if 0 < len(picked) < len(levels):
        st.caption(f"The order applies once all {len(levels)} have a place.")


def _corrected(upload: Upload, option: str, changes: dict[str, Any]) -> Upload:
    """None takes a column's correction back."""
    wanted = upload.overrides.get(option, {}) | changes
    chosen = {name: value for name, value in wanted.items() if value is not None}
    others = {key: value for key, value in upload.overrides.items() if key != option}
    return replace(upload, overrides=others | ({option: chosen} if chosen else {}))


def _correct(**options: dict[str, Any]) -> None:
    """A callback outlives the page, so it holds no file and asks for the present one."""
    if upload := uploads.current():
        for option, changes in options.items():
            upload = _corrected(upload, option, changes)
        uploads.offer(upload)
