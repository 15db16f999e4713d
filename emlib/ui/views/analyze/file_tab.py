"""The File tab: the table's columns, and how it was read."""

import streamlit as st

from emlib.data.reading.values.missing_codes import FAR_CODES
from emlib.data.table import Table
from emlib.ui.controls import column_corrections, reading_controls, reshaping
from emlib.ui.session import state, uploads
from emlib.ui.text import literal
from emlib.ui.views.analyze import column_list, file_as_saved
from emlib.ui.widgets import folded, row_table
from emlib.wording import counted

_NOTES_IN_VIEW = 5


def show(table: Table) -> None:
    upload = uploads.current() if state.settings().source.data == "upload" else None
    read = table.origin.table if table.origin else table
    with st.container(gap="xsmall", key="table_heading"):
        size = f"{_size(read)}, reshaped to {_size(table)}" if table.origin else _size(table)
        st.markdown(f"**{literal(table.name)}** &nbsp; :gray[{size}]")
        notes = notes_on(table)
        # Folding a single note would save no room, so at least two are folded.
        in_view = _NOTES_IN_VIEW - 1 if len(notes) > _NOTES_IN_VIEW else _NOTES_IN_VIEW
        _notes(notes[:in_view])
        if more := notes[in_view:]:
            with st.expander(f"{len(more)} more notes on the file"):
                _notes(more)
        if upload:
            column_corrections.code_buttons(read)
            file_as_saved.doubtful_rows_button(read)
        column_list.show(table)
        if upload:
            column_corrections.popover(upload, read)
            folded.section("How it was read", "how_read", lambda: _reading(upload, read))
            folded.section("Reshape the table", "reshape", lambda: reshaping.form(read))
        folded.section("The first rows", "first_rows", lambda: row_table.preview(table))


def notes_on(table: Table) -> tuple[str, ...]:
    """Those that ask for a decision, which a button here makes, come first."""
    told = dict.fromkeys([*(table.origin.table.notes if table.origin else ()), *table.notes])
    return tuple(sorted(told, key=lambda note: not (FAR_CODES in note or "Kept row" in note)))


def _size(table: Table) -> str:
    return f"{counted(len(table.frame), 'row')} × {counted(len(table.columns), 'column')}"


def _reading(upload: uploads.Upload, table: Table) -> None:
    file_as_saved.show(upload, table)
    reading_controls.options_form(upload, table.reading, "reading")


def _notes(notes: tuple[str, ...]) -> None:
    if notes:
        st.caption("  \n".join(map(literal, notes)))
