"""The clusters compared on a column that was not fitted, corrected for misplaced rows."""

import pandas as pd
import streamlit as st

from emlib.analysis.describe.profile import ColumnProfile
from emlib.analysis.prepare import numbers_in
from emlib.analysis.reporting.outcomes import outcome_means_of
from emlib.analysis.result import Result
from emlib.figures.reporting import tables
from emlib.ui.server import reporting_jobs
from emlib.ui.session import cluster_names, jobs, memory
from emlib.ui.text import literal
from emlib.ui.views import downloads
from emlib.ui.views.reporting import kept
from emlib.ui.widgets import requests

_MEASURE = jobs.Work("misclassification", "Measuring how many rows are misplaced", keep=3)


def show(result: Result) -> None:
    table, weight = result.prepared.table, result.preparation.weight
    columns = {each.name: each for each in result.unfitted.columns if each.name != weight}
    if not columns:
        st.info(
            f"An outcome is a column that had no say in the {result.noun}s, and this table has "
            "none. Untick one in the sidebar to compare on it."
        )
        return
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        key = f"outcome_{hash(tuple(sorted(columns)))}"
        name = st.selectbox("Outcome", list(columns), key=key, persist_state="session", width=280)
        as_proportions = _as_proportions(result, columns[name])
    with requests.answered():
        job = reporting_jobs.misclassified, table, result
        error = jobs.result(_MEASURE, kept.key_of(result), *job)
        means = memory.remember(
            "outcome_means",
            (error, name, as_proportions),
            lambda: outcome_means_of(result, error, _values(result, name, as_proportions)),
        )
        kept.of_result(result).outcomes[name] = means
        titles = result.titles(cluster_names.names(result.profile))
        with controls:
            downloads.figures_button(table, lambda: means.long_table(titles), "outcome")
        st.markdown(literal(means.finding))
        if means.cautions:
            st.warning(literal(" ".join(means.cautions)))
        st.html(tables.outcome_table(means, titles))
        st.caption(literal(tables.outcome_legend(means)))


def _as_proportions(result: Result, column: ColumnProfile) -> bool:
    """A few different numbers may be grades or codes, and only the user knows which."""
    table = result.prepared.table
    if len(column.levels) <= 2 or numbers_in(table, column.name) is None:
        return bool(column.levels)
    chosen = st.segmented_control(
        "Compare",
        ["Means", "Shares"],
        default="Means" if table.column(column.name).kind == "numeric" else "Shares",
        required=True,
        key=f"outcome_as_{hash(column.name)}",
        persist_state="session",
    )
    return chosen == "Shares"


def _values(result: Result, name: str, as_proportions: bool) -> pd.Series:
    return result.prepared.unreduced.original(name).astype("category" if as_proportions else float)
