"""A table before any fit: its columns, its rows, and how it was read."""

import pandas as pd
import streamlit as st

from emlib.analysis.settings.chosen import Preparation
from emlib.analysis.settings.columns import chosen_columns, chosen_label
from emlib.data.columns import histogram
from emlib.data.reading.values.missing_codes import FAR_CODES
from emlib.data.reading.wording import counted
from emlib.data.table import Column, Table
from emlib.figures.style import COLORS
from emlib.ui.controls import column_corrections, reading_controls
from emlib.ui.controls.data_controls import column_controls
from emlib.ui.session import memory, state, uploads
from emlib.ui.text import literal
from emlib.ui.views import file_as_saved
from emlib.ui.widgets import refusals, row_table

_NOTES_IN_VIEW = 5
_KINDS = {"id": "identifier", "binary": "two values"}
_ROW_HEIGHT, _MOST_LINES = 30, 14


def show(table: Table) -> None:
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
        with left:
            _columns(table)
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


def _notes(notes: tuple[str, ...]) -> None:
    if notes:
        st.caption("  \n".join(map(literal, notes)))


def _columns(table: Table) -> None:
    bars = memory.remember(
        "histograms", table.digest, lambda: [histogram(table, c.name) for c in table.columns]
    )
    wanted = state.settings().preparation
    chosen = set(chosen_columns(table, wanted))
    label = wanted.label if wanted.label is not None else chosen_label(table, wanted)
    frame = pd.DataFrame(
        {
            "Column": [column.name for column in table.columns],
            "Kind": [_kind(column, table) for column in table.columns],
            "Missing": [column.missing for column in table.columns],
            "Values": [[height / max(heights) for height in heights] for heights in bars],
            "Used": [_use(column, table, wanted, chosen, label) for column in table.columns],
        }
    )
    if any(about := [_about(column, table) for column in table.columns]):
        frame.insert(4, "About", about)
    st.dataframe(
        frame,
        hide_index=True,
        row_height=_ROW_HEIGHT,
        height="content" if len(frame) <= _MOST_LINES else _ROW_HEIGHT * (_MOST_LINES + 1),
        column_config={
            "Kind": st.column_config.TextColumn(width=85),
            "Missing": st.column_config.NumberColumn(format="%,d", width=65),
            "Values": st.column_config.BarChartColumn(width=110, y_min=0, y_max=1, color=COLORS[0]),
            "Used": st.column_config.TextColumn(width=140 if "About" in frame else 290),
            "About": st.column_config.TextColumn(width=220),
        },
        alt="Each column, and whether it is used",
    )


def _is_scale(column: Column, table: Table) -> bool:
    return column.kind == "categorical" and table.frame[column.name].cat.ordered


def _kind(column: Column, table: Table) -> str:
    return "ordered" if _is_scale(column, table) else _KINDS.get(column.kind, column.kind)


def _about(column: Column, table: Table) -> str:
    """The file's own description, and the order that the levels were given."""
    levels = table.frame[column.name].cat.categories if _is_scale(column, table) else []
    return " · ".join(filter(None, [column.description, " < ".join(levels)]))


def _use(
    column: Column, table: Table, wanted: Preparation, chosen: set[str], label: str | None
) -> str:
    if column.name in chosen and column.distinct > 1:
        return "Yes, as its logarithm" if column.name in wanted.log else "Yes"
    if column.name == wanted.weight:
        return "As the rows' weights"
    if column.name == label:
        return "No: kept aside to compare with the clusters"
    return f"No: {'not chosen' if column.used or column.name == table.label else column.reason}"
