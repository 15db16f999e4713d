"""Clusters: what the present fit found, and the ways to take it along."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from emlib.analysis.describe.profile import Profile, profile_of
from emlib.analysis.run import Analysis
from emlib.ui.controls.data_controls import data_section
from emlib.ui.controls.method_controls import method_section
from emlib.ui.session import current, memory
from emlib.ui.views import cluster_details, cluster_overview, downloads, scoring

with st.sidebar:
    method_section(data_section())

analysis = current.analysis()
profile = memory.remember("profile", analysis.fit, lambda: profile_of(analysis))
cluster_overview.heading(analysis)

views: dict[str, Callable[[Analysis, Profile], None]] = {
    "Overview": cluster_overview.show,
    "Pair plot": cluster_details.pair_plot,
    "Unusual rows": cluster_details.unusual_rows,
}
if label := analysis.prepared.label:
    views["Known classes"] = partial(cluster_details.known_classes, label=label)
views |= {"Download": downloads.show, "Score new rows": scoring.show}

tabs = st.tabs(list(views), key="clusters_tab", on_change="rerun")
for tab, view in zip(tabs, views.values(), strict=True):
    if tab.open:
        with tab:
            view(analysis, profile)
