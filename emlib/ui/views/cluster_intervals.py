"""How far the clusters' sizes and averages could be off."""

from functools import partial

import streamlit as st

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.reporting.intervals import RESAMPLES, Basis, Intervals, require_settled
from emlib.analysis.run import Analysis
from emlib.analysis.triage.result import Triage
from emlib.figures.profile import interval_table
from emlib.ui.server import reporting_jobs
from emlib.ui.session import cluster_names, jobs
from emlib.ui.text import literal
from emlib.ui.views import downloads
from emlib.ui.widgets import requests

_RESAMPLE = jobs.Work("intervals", "Resampling", keep=3)


def show(result: Analysis | Triage, clustering: Clustering) -> None:
    searched = result.answer.sample if isinstance(result, Triage) else None
    key = result.level if isinstance(result, Triage) else result.fit
    with requests.answered():
        if not isinstance(result, Triage):
            require_settled(result)
        if not jobs.was_asked(_RESAMPLE, key):
            st.markdown(
                "Another sample would give somewhat different sizes and averages. To see by how "
                f"much, the rows are drawn again {RESAMPLES} times, and fitted each time."
            )
        if requests.asked("Find 95% intervals", _RESAMPLE, key):
            arguments = clustering.prepared.table, clustering, searched
            _write(jobs.result(_RESAMPLE, key, reporting_jobs.resampled, *arguments), clustering)


def _write(intervals: Intervals, clustering: Clustering) -> None:
    noun, names = clustering.noun, cluster_names.names(clustering.profile)
    basis: Basis = "likeliest"
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(intervals.estimates) > 1 and clustering.k > 1:
            labels: dict[Basis, str] = {
                "likeliest": f"In its likeliest {noun}",
                "probabilities": "By its probabilities",
            }
            st.markdown("Count each row", width="content")
            basis = st.segmented_control(
                "Count each row",
                list(labels),
                default=basis,
                format_func=labels.__getitem__,
                required=True,
                key="interval_basis",
                persist_state="session",
                label_visibility="collapsed",
            )
        figures = partial(intervals.table, clustering.titles(names), noun)
        downloads.figures_button(clustering.prepared.table, figures, "intervals")
    if intervals.cautions:
        st.warning(literal(" ".join(intervals.cautions)))
    st.html(interval_table(clustering, intervals, basis, names))
    counted = {
        "likeliest": "These are the Overview's figures",
        "probabilities": "These are the mixture's own weights and means, which papers usually give",
    }
    remarks = [
        f"{counted[basis]}, each with its 95% interval from {intervals.resamples} bootstrap "
        f"resamples. The model and the number of {noun}s are taken as given.",
        *intervals.notes,
    ]
    if any(column.transform.log_offset is not None for column in intervals.columns):
        remarks.append("† marks a geometric mean, as the logarithm was fitted.")
    st.caption(literal(" ".join(remarks)))
