"""Clusters: what was found, and the ways to take it along."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from emlib.analysis.describe.clustering import clustering_of
from emlib.analysis.run import Analysis
from emlib.analysis.triage.result import Triage
from emlib.ui.controls.data_controls import data_section
from emlib.ui.controls.fit_choice import fit_section
from emlib.ui.session import best_answer, current, memory, state
from emlib.ui.views import (
    cluster_details,
    cluster_heading,
    cluster_intervals,
    cluster_overview,
    downloads,
    scoring,
)

with st.sidebar:
    k = best_answer.count_so_far() or state.settings().source.default_k
    fit_section(data_section(), best_answer.is_wanted(), k=k, init="auto")

result: Analysis | Triage
if best_answer.is_wanted():
    result = found = best_answer.found()
    clustering = found.clustering
    cluster_heading.of_answer(found)
else:
    result = analysis = current.analysis()
    clustering = memory.remember("clustering", analysis.fit, lambda: clustering_of(analysis))
    cluster_heading.of_fit(analysis)

views: dict[str, Callable[[], None]] = {
    "Overview": partial(cluster_overview.show, clustering),
    "Intervals": partial(cluster_intervals.show, result, clustering),
    "Pair plot": partial(cluster_details.pair_plot, clustering),
    "Unusual rows": partial(cluster_details.unusual_rows, clustering),
}
if label := clustering.prepared.label:
    views["Known classes"] = partial(cluster_details.known_classes, clustering, label)
views["Download"] = partial(downloads.show, result, clustering)
views["Score new rows"] = partial(scoring.show, result, clustering)

tabs = st.tabs(list(views), key="clusters_tab", on_change="rerun")
for tab, view in zip(tabs, views.values(), strict=True):
    if tab.open:
        with tab:
            view()
