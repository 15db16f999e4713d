"""A table: its columns, its rows, and how it was read."""

import streamlit as st

from emlib.data.reading.values.missing_codes import FAR_CODES
from emlib.data.table import Table
from emlib.ui.controls import column_corrections, reading_controls
from emlib.ui.controls.data_controls import column_controls
from emlib.ui.session import state, uploads
from emlib.ui.text import literal
from emlib.ui.views import file_as_saved
from emlib.ui.widgets import refusals, row_table
from emlib.wording import counted

_NOTES_IN_VIEW = 5


def show(table: Table) -> st.delta_generator.DeltaGenerator:
    """Returns the place for the list of columns, which depends on the answer."""
    upload = uploads.current() if state.settings().source.data == "upload" else None
    size = f"{counted(len(table.frame), 'row')} × {counted(len(table.columns), 'column')}"
    with st.container(gap="xsmall", key="table_heading"):
        st.markdown(f"**{literal(table.name)}** &nbsp; :gray[{size}]")
        # Those that a button below answers come first.
        notes = tuple(sorted(table.notes, key=lambda note: FAR_CODES not in note))
        in_view = _NOTES_IN_VIEW - (len(notes) > _NOTES_IN_VIEW)  # never fold just one
        _notes(notes[:in_view])
        if more := notes[in_view:]:
            with st.expander(f"{len(more)} more notes on the file"):
                _notes(more)
        if upload:
            column_corrections.code_buttons(upload, table)

    titles = ["Columns", "Rows", *["How it was read"] * bool(upload)]
    columns, rows, *reading = st.tabs(titles, key="data_tabs")
    with columns:
        left, right = st.columns([7, 3])
        with right.container(gap="xsmall"), refusals.shown():
            column_controls(table)
            if upload:
                column_corrections.popover(upload, table)
    with rows:
        row_table.preview(table)
    if upload:
        with reading[0]:
            file_as_saved.show(upload, table)
            reading_controls.options_form(upload, table.reading, "reading")
    return left


def _notes(notes: tuple[str, ...]) -> None:
    if notes:
        st.caption("  \n".join(map(literal, notes)))
