"""Closer looks at a fit: its rows in pairs of columns, its odd rows, and the known classes."""

import math

import streamlit as st

from emlib.analysis.describe.classes import cross_table
from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.unusual import least_likely, most_uncertain
from emlib.figures.axes import MOST_ROWS
from emlib.figures.groups import STRAYS
from emlib.figures.pairs import MOST_COLUMNS, pair_figure
from emlib.figures.style import number
from emlib.ui import text
from emlib.ui.session import cluster_names, memory
from emlib.ui.text import literal
from emlib.ui.widgets import charts, row_table
from emlib.wording import counted

_FIRST_COLUMNS = 4
_AGREEMENT = {0.9: "almost exactly", 0.65: "well", 0.3: "in part", -math.inf: "hardly at all"}


def pair_plot(clustering: Clustering) -> None:
    prepared, titles = clustering.prepared, _titles(clustering)
    names = [column.name for column in clustering.profile.columns]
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
        "pairs", (clustering, *names, *titles), lambda: pair_figure(clustering, names, titles)
    )
    charts.show(figure, "pairs", f"The rows in each pair of columns, colored by {clustering.noun}")
    remarks, n = [], len(prepared.frame)
    if len(names) > 1 and n > MOST_ROWS:
        remarks.append(f"The points are a random {MOST_ROWS:,} of {n:,} rows; the bars count all.")
    if len(names) > 1:
        remarks.append("Levels and small whole numbers are jittered, so that every row shows.")
    if any(prepared.table.column(name).missing for name in names):
        remarks.append("A row is absent from the panels for which it lacks a cell.")
    st.caption(" ".join(remarks))


def unusual_rows(clustering: Clustering) -> None:
    table, titles, noun = (
        clustering.prepared.table,
        [*_titles(clustering), "Stray"],
        clustering.noun,
    )
    doubtful = memory.remember("uncertain", clustering, lambda: most_uncertain(clustering))
    if len(doubtful.positions):
        st.markdown(f"**Most uncertain** &nbsp; :small[:gray[Rows that lie between two {noun}s.]]")
        by_distance = clustering.analysis.fit.model.by_distance
        measure = "distance" if by_distance else "probability"
        spell = number if by_distance else "{:.1%}".format
        leading = {
            noun.capitalize(): [titles[cluster] for cluster in doubtful.clusters],
            measure.capitalize(): list(map(spell, doubtful.own)),
            "Runner-up": [titles[cluster] for cluster in doubtful.runners_up],
            f"Its {measure}": list(map(spell, doubtful.other)),
        }
        row_table.show(table, doubtful.positions, leading, "The most uncertain rows", lines=6)

    odd = memory.remember("unlikely", clustering, lambda: least_likely(clustering))
    hint = f"Rows that no {noun} explains well: outliers, or slips in the data."
    st.markdown(f"**Least likely** &nbsp; :small[:gray[{hint}]]")
    leading = {
        noun.capitalize(): [titles[cluster] for cluster in odd.clusters],
        "Against a typical row": [f"{_times(gap)} × less likely" for gap in odd.log_ratios],
    }
    row_table.show(table, odd.positions, leading, "The least likely rows", lines=6)


def known_classes(clustering: Clustering, label: str) -> None:
    prepared = clustering.prepared.unreduced
    crossed = memory.remember("cross", (clustering, label), lambda: cross_table(clustering, label))
    if crossed.adjusted_rand is None:
        st.info(literal(f"No fitted row has a value in {label}. Choose another column of classes."))
        return
    degree = next(words for least, words in _AGREEMENT.items() if crossed.adjusted_rand >= least)
    index = f"{crossed.adjusted_rand:.2f}".replace("-", "−")
    st.markdown(
        f"The {clustering.noun}s match {literal(label)} {degree}: the adjusted Rand index is "
        f"**{index}**, where 1 is a perfect match and 0 is chance."
    )
    with st.container(width=max(480, 130 * (clustering.k + 2))):
        text.table(
            [label, *_titles(clustering), *[STRAYS] * bool(clustering.strays), "All"],
            (
                [name, *(f"{count:,}" if count else "·" for count in (*counts, counts.sum()))]
                for name, counts in zip(crossed.classes, crossed.counts, strict=True)
            ),
        )
    remarks = []
    if crossed.unknown:
        remarks.append(f"Left out for having no class: {counted(crossed.unknown, 'row')}.")
    if prepared.weights is not None:
        remarks.append("Each row counts once here, whatever its weight.")
    if clustering.analysis.settings.method.known or label in prepared.roles:
        remarks.append("The fit saw these classes, so the match flatters it.")
    if remarks:
        st.caption(" ".join(remarks))


def _titles(clustering: Clustering) -> list[str]:
    return clustering.titles(cluster_names.names(clustering.profile))


def _times(log_ratio: float) -> str:
    powers = log_ratio / math.log(10)
    return number(10**powers, digits=2) if powers < 6 else f"10^{powers:,.0f}"
