"""The top and bottom of a file as it was saved, where rows can be restored or left out."""

from typing import Any

import pandas as pd
import streamlit as st

from emlib.data.reading.values.names import free_name
from emlib.data.table import SavedRow, Table
from emlib.ui.controls.reading_controls import with_options
from emlib.ui.session import uploads
from emlib.ui.session.uploads import Upload
from emlib.wording import column_letters

_ROW_HEIGHT, _MOST_LINES = 26, 22
_TITLES = {"above": "Skipped", "header": "Column names", "data": "Data", "left out": "Left out"}
# Translucent, to suit both themes.
_SET_ASIDE = "background-color: rgba(230, 159, 0, 0.2)"
_LOOKS = {"above": _SET_ASIDE, "header": "background-color: rgba(0, 114, 178, 0.25)"}
_LOOKS["left out"] = _SET_ASIDE


def show(upload: Upload, table: Table) -> None:
    lines = _with_gaps(table.excerpt)
    has_header = table.reading is not None and table.reading.header is not None
    actions = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    grid = _grid(lines, [] if has_header else list(table.frame.columns))
    event = st.dataframe(
        grid,
        hide_index=True,
        row_height=_ROW_HEIGHT,
        height="content" if len(lines) <= _MOST_LINES else _ROW_HEIGHT * (_MOST_LINES + 1) + 12,
        on_select="rerun",
        selection_mode="multi-row",
        key=f"as_saved_{upload.number}",
        alt="The file's rows as saved, and what each was read as",
    )
    picked = [row for at in event["selection"]["rows"] if (row := lines[at])]
    with actions:
        st.caption("The file as it was saved. Tick rows to change them:", width="content")
        if has_header:
            _header_button(picked)
        _row_button("Restore", picked, "left out", "keep_rows", "drop_rows")
        _row_button("Leave out", picked, "data", "drop_rows", "keep_rows")


def doubtful_rows_button(table: Table) -> None:
    """One click to leave out the rows that were kept although they may not be data."""
    if rows := [row for row in table.excerpt if row.part == "data" and row.reason]:
        which = f"row {rows[0].number}" if len(rows) == 1 else f"the {len(rows):,} doubtful rows"
        _row_button(f"Leave out {which}", rows, "data", "drop_rows", "keep_rows")


def _with_gaps(excerpt: tuple[SavedRow, ...]) -> list[SavedRow | None]:
    """None stands for the rows that are not shown."""
    lines: list[SavedRow | None] = []
    for before, row in zip((None, *excerpt), excerpt, strict=False):
        lines += [None, row] if before and row.number > before.number + 1 else [row]
    return lines


def _grid(lines: list[SavedRow | None], names: list[str]) -> Any:
    width = max(len(row.cells) for row in lines if row)
    names = names[:width] or [column_letters(at + 1) for at in range(width)]
    cells = [
        [str(row.number), ": ".join(filter(None, [_TITLES[row.part], row.reason])), *row.cells]
        if row
        else ["⋮"]
        for row in lines
    ]
    front = [free_name(name, set(names)) for name in ("Row", "Read as")]
    frame = pd.DataFrame([row + [""] * (width + 2 - len(row)) for row in cells])
    frame = frame.set_axis([*front, *names], axis=1)
    looks = [_LOOKS.get(row.part, "") if row else "" for row in lines]
    return frame.style.apply(lambda _: looks)


def _header_button(picked: list[SavedRow]) -> None:
    """Several rows in a run make a header of several rows."""
    numbers = sorted(row.number for row in picked)
    in_a_run = bool(numbers) and numbers[-1] - numbers[0] < len(numbers)

    def on_click() -> None:
        place = {"skip_rows": numbers[0] - 1, "header": True, "header_rows": len(numbers)}
        if upload := uploads.current():
            uploads.offer(with_options(upload, place))

    st.button("Use as column names", disabled=not in_a_run, on_click=on_click)


def _row_button(label: str, picked: list[SavedRow], part: str, option: str, opposite: str) -> None:
    numbers = {row.number for row in picked if row.part == part}

    def on_click() -> None:
        if not (upload := uploads.current()):
            return
        contrary = set(upload.overrides.get(opposite, ()))
        changes = {
            option: sorted({*upload.overrides.get(option, ()), *numbers - contrary}) or None,
            opposite: sorted(contrary - numbers) or None,
        }
        uploads.offer(with_options(upload, changes))

    st.button(label, disabled=not numbers, on_click=on_click)
