"""Each column of a table, and whether it is used. It is HTML, since a grid clips long names."""

from html import escape

import streamlit as st

from emlib.data.columns import histogram
from emlib.data.table import Column, Table
from emlib.figures.style import COLORS
from emlib.ui.controls import column_uses
from emlib.ui.controls.column_uses import Use
from emlib.ui.session import memory

_AT_ONCE = 200  # columns
_HEADER = ("Column", "Used", "Kind", "Missing", "Values")
_KINDS = {"id": "identifier", "binary": "two values"}


def show(table: Table) -> None:
    first = _first_shown(table)
    columns = table.columns[first : first + _AT_ONCE]
    bars = memory.attached(
        table,
        ("histograms", first),
        lambda: [_bars(histogram(table, column.name)) for column in columns],
    )
    uses = column_uses.of(table)
    rows = "".join(
        _row(column, table, _in_words(uses[column.name]), drawn)
        for column, drawn in zip(columns, bars, strict=True)
    )
    header = "".join(f"<th>{title}</th>" for title in _HEADER)
    st.html(
        '<div class="em-columns" role="region" tabindex="0" aria-label="The table\'s columns">'
        f'<table class="em-table"><thead><tr>{header}</tr></thead>'
        f"<tbody>{rows}</tbody></table></div>"
    )


def _first_shown(table: Table) -> int:
    count = len(table.columns)
    if count <= _AT_ONCE:
        return 0
    return st.selectbox(
        "Columns on show",
        range(0, count, _AT_ONCE),
        format_func=lambda at: f"Columns {at + 1:,} to {min(at + _AT_ONCE, count):,} of {count:,}",
        label_visibility="collapsed",
        key=f"columns_on_show_{table.digest[:12]}",
        width=280,
    )


def _row(column: Column, table: Table, use: str, bars: str) -> str:
    cells = table.frame[column.name]
    ordered = column.kind == "categorical" and cells.cat.ordered
    kind = "ordered" if ordered else _KINDS.get(column.kind, column.kind)
    about = filter(None, [column.description, " < ".join(cells.cat.categories if ordered else [])])
    name = escape(column.name) + "".join(f"<small>{escape(line)}</small>" for line in about)
    others = "".join(
        f"<td>{cell}</td>" for cell in (escape(use), kind, f"{column.missing:,}", bars)
    )
    return f'<tr><th scope="row">{name}</th>{others}</tr>'


def _bars(heights: list[int]) -> str:
    """One element, cut to the outline of a histogram."""
    if not heights:
        return ""
    corners = []
    for at, height in enumerate(heights):
        left, right = (f"{edge / len(heights):.1%}" for edge in (at, at + 0.85))
        least = 0.06 if height else 0  # a lone row shows too
        top = f"{1 - max(height / max(heights), least):.0%}"
        corners += [f"{left} 100%", f"{left} {top}", f"{right} {top}", f"{right} 100%"]
    return f'<i style="background:{COLORS[0]};clip-path:polygon({",".join(corners)})"></i>'


def _in_words(use: Use) -> str:
    if use.fitted:
        return f"Yes, as its {use.remark}" if use.remark else "Yes"
    return f"No: {use.remark or 'not ticked'}"
