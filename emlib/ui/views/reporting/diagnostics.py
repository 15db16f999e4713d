"""How surely the rows are placed, and which pairs of items the classes fail to explain."""

import streamlit as st

from emlib.analysis.result import Result
from emlib.figures.reporting import tables
from emlib.ui.server import reporting_jobs
from emlib.ui.session import cluster_names, jobs
from emlib.ui.text import literal
from emlib.ui.views.reporting import kept
from emlib.ui.widgets import requests

_DIAGNOSE = jobs.Work("diagnostics", "Checking the fit", keep=3, brief=True)


def show(result: Result) -> None:
    with requests.answered():
        arguments = result.prepared.table, result
        found = jobs.result(_DIAGNOSE, kept.key_of(result), reporting_jobs.diagnosed, *arguments)
        kept.of_result(result).diagnostics = found
        st.markdown(literal(found.on_placement))
        if result.k > 1:
            titles = result.titles(cluster_names.names(result.profile))
            st.html(tables.classification_table(found, titles))
            st.caption(tables.classification_legend(result.noun))
        if found.on_pairs:
            st.markdown(literal(found.on_pairs))
            st.html(tables.residual_table(found))
            st.caption(tables.residual_legend(found))
        if found.on_patterns:
            st.markdown(literal(found.on_patterns))
        notes = list(found.notes)
        if not result.analysis.fit.model.support.levels and not found.on_pairs:
            notes += _on_latent_classes(result)
        if notes:
            st.caption(literal(" ".join(notes)))


def _on_latent_classes(result: Result) -> list[str]:
    if sum(bool(column.levels) for column in result.profile.columns) < 2:
        return []
    return ["For G², X² and bivariate residuals, choose Latent classes as the algorithm."]
