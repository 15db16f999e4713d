"""Each column of a table, and whether it is used. It is HTML, since a grid clips long names."""

from html import escape

import streamlit as st

from emlib.analysis.settings.columns import chosen_columns, chosen_label
from emlib.analysis.triage.result import Triage
from emlib.data.columns import histogram
from emlib.data.table import Column, Table
from emlib.figures.style import COLORS
from emlib.ui.session import memory, state

_AT_ONCE = 200  # columns
_HEADER = ("Column", "Used", "Kind", "Missing", "Values")
_KINDS = {"id": "identifier", "binary": "two values"}
# By the name of the step that left a column out.
_LEFT_OUT = {"noise": "left out as noise", "few-values": "left out for its few different values"}


def show(table: Table, found: Triage | None) -> None:
    """Once there is an answer, "Used" says what that rests on."""
    first = _first_shown(len(table.columns))
    columns = table.columns[first : first + _AT_ONCE]
    bars = memory.remember(
        "histograms",
        (table.digest, first),
        lambda: [_bars(histogram(table, column.name)) for column in columns],
    )
    uses = _uses(table, found)
    rows = "".join(
        _row(column, table, uses[column.name], drawn)
        for column, drawn in zip(columns, bars, strict=True)
    )
    header = "".join(f"<th>{title}</th>" for title in _HEADER)
    st.html(
        '<div class="em-columns" role="region" tabindex="0" aria-label="The table\'s columns">'
        f'<table class="em-table"><thead><tr>{header}</tr></thead>'
        f"<tbody>{rows}</tbody></table></div>"
    )


def _first_shown(count: int) -> int:
    if count <= _AT_ONCE:
        return 0
    return st.selectbox(
        "Columns on show",
        range(0, count, _AT_ONCE),
        format_func=lambda at: f"Columns {at + 1:,} to {min(at + _AT_ONCE, count):,} of {count:,}",
        label_visibility="collapsed",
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
        top = f"{1 - max(height / max(heights), 0.06 * bool(height)):.0%}"  # a lone row shows too
        corners += [f"{left} 100%", f"{left} {top}", f"{right} {top}", f"{right} 100%"]
    return f'<i style="background:{COLORS[0]};clip-path:polygon({",".join(corners)})"></i>'


def _uses(table: Table, found: Triage | None) -> dict[str, str]:
    wanted = state.settings().preparation
    chosen = set(chosen_columns(table, wanted))
    label = wanted.label if wanted.label is not None else chosen_label(table, wanted)
    fitted, logged, why_not = chosen, set(wanted.log), {}
    if found:
        transforms = found.answer.recipe.transforms
        fitted = set(found.columns)
        logged = {name for name, each in transforms.items() if each.log_offset is not None}
        dropping = [step for step in found.steps if step.done and step.name in _LEFT_OUT]
        why_not = {name: _LEFT_OUT[step.name] for step in dropping for name in step.columns}

    def use(column: Column) -> str:
        name = column.name
        if name in fitted and column.distinct > 1:
            return "Yes, as its logarithm" if name in logged else "Yes"
        if name == wanted.weight:
            return "As the rows' weights"
        if name in chosen and column.distinct > 1:
            return f"No: {why_not.get(name, 'left out of the search')}"
        if name == label:
            return "No: kept aside to compare with the clusters"
        return f"No: {'not chosen' if column.used or name == table.label else column.reason}"

    return {column.name: use(column) for column in table.columns}
