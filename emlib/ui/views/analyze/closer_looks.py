"""The folded parts of the Rows tab: the odd rows, and the rows in pairs of columns."""

import math

import streamlit as st

from emlib.analysis.describe.unusual import least_likely, most_uncertain
from emlib.analysis.result import Result
from emlib.figures.axes import MOST_ROWS
from emlib.figures.pairs import MOST_COLUMNS, pair_figure
from emlib.figures.style import number, percent
from emlib.ui.session import cluster_names, memory
from emlib.ui.widgets import charts, row_table

_FIRST_COLUMNS = 4


def pair_plot(result: Result) -> None:
    prepared, titles = result.prepared, _titles(result)
    names = [column.name for column in result.profile.columns]
    if len(names) > 2:
        names = st.multiselect(
            "Columns to plot",
            names,
            names[:_FIRST_COLUMNS],
            max_selections=MOST_COLUMNS,
            select_all=False,
            label_visibility="collapsed",
            placeholder="Choose the columns to plot",
        )
    if not names:
        return
    figure = memory.remember(
        "pairs", (result, *names, *titles), lambda: pair_figure(result, names, titles)
    )
    charts.show(figure, "pairs", f"The rows in each pair of columns, colored by {result.noun}")
    remarks, n = [], len(prepared.frame)
    if len(names) > 1 and n > MOST_ROWS:
        remarks.append(f"The points are a random {MOST_ROWS:,} of {n:,} rows; the bars count all.")
    if len(names) > 1:
        remarks.append("Levels and small whole numbers are jittered, so that every row shows.")
    if any(prepared.table.column(name).missing for name in names):
        remarks.append("A row is absent from the panels for which it lacks a cell.")
    st.caption(" ".join(remarks))


def unusual_rows(result: Result) -> None:
    table, titles, noun = result.prepared.table, [*_titles(result), "Stray"], result.noun
    odd = memory.remember("unlikely", result, lambda: least_likely(result))
    hint = f"Rows that no {noun} explains well: outliers, or slips in the data."
    st.markdown(f"**Least likely** &nbsp; :small[:gray[{hint}]]")
    leading = {
        noun.capitalize(): [titles[cluster] for cluster in odd.clusters],
        "What is unusual": list(odd.values),
        "Against a typical row": [_how_unlikely(gap) for gap in odd.log_ratios],
    }
    row_table.show(table, odd.positions, leading, "The least likely rows", lines=6)

    doubtful = memory.remember("uncertain", result, lambda: most_uncertain(result))
    if not len(doubtful.positions):
        return
    st.markdown(f"**Most uncertain** &nbsp; :small[:gray[Rows that lie between two {noun}s.]]")
    by_distance = result.analysis.fit.model.by_distance
    measure, spell = ("distance", number) if by_distance else ("probability", percent)
    leading = {
        noun.capitalize(): [titles[cluster] for cluster in doubtful.clusters],
        measure.capitalize(): [spell(value) for value in doubtful.own],
        "Runner-up": [titles[cluster] for cluster in doubtful.runners_up],
        f"Its {measure}": [spell(value) for value in doubtful.other],
    }
    row_table.show(table, doubtful.positions, leading, "The most uncertain rows", lines=6)


def _titles(result: Result) -> list[str]:
    return result.titles(cluster_names.names(result.profile))


def _how_unlikely(log_ratio: float) -> str:
    if log_ratio > math.log(1e6):
        return "over a million × less likely"
    return f"{number(math.exp(log_ratio), digits=2)} × less likely"
