"""How far the clusters' sizes and averages could be off."""

from functools import partial

import streamlit as st

from emlib.analysis.reporting.intervals import RESAMPLES, Basis, Intervals, require_settled
from emlib.analysis.result import Result
from emlib.figures.profile import interval_table
from emlib.figures.reporting import tables
from emlib.ui.server import reporting_jobs
from emlib.ui.session import cluster_names, jobs
from emlib.ui.text import literal
from emlib.ui.views import downloads
from emlib.ui.views.reporting import kept
from emlib.ui.widgets import requests

_RESAMPLE = jobs.Work("intervals", "Resampling", keep=3)


def show(result: Result) -> None:
    key = kept.key_of(result)
    with requests.answered():
        if not result.searched:
            require_settled(result.analysis)
        if not jobs.was_asked(_RESAMPLE, key):
            st.markdown(
                "Another sample would give somewhat different sizes and averages. To see by how "
                f"much, the rows are drawn again {RESAMPLES} times, and fitted each time."
            )
        if requests.asked("Find 95% intervals", _RESAMPLE, key):
            arguments = result.prepared.table, result
            _write(jobs.result(_RESAMPLE, key, reporting_jobs.resampled, *arguments), result)


def _write(intervals: Intervals, result: Result) -> None:
    noun, names = result.noun, cluster_names.names(result.profile)
    basis: Basis = "likeliest"
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(intervals.estimates) > 1 and result.k > 1:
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
        figures = partial(intervals.table, result.titles(names), noun)
        downloads.figures_button(result.prepared.table, figures, "intervals")
    if intervals.cautions:
        st.warning(literal(" ".join(intervals.cautions)))
    st.html(interval_table(result, intervals, basis, names))
    st.caption(literal(tables.intervals_legend(intervals, basis, noun)))
    kept.of_result(result).intervals = intervals, basis
