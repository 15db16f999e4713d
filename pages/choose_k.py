"""Choose K: search the numbers of clusters and the structures, and say what was found."""

from functools import partial

import streamlit as st

from emlib.analysis.settings.chosen import MAX_K
from emlib.fitting.selection.scores import CRITERIA
from emlib.models.registry import FAMILIES
from emlib.ui.controls.data_controls import data_section
from emlib.ui.controls.method_controls import algorithm_control
from emlib.ui.session import current, jobs, state
from emlib.ui.session.state import bound
from emlib.ui.text import literal
from emlib.ui.views import by_k, candidates, searching
from emlib.ui.widgets import refusals, waiting

settings = state.settings()
with st.sidebar:
    algorithm_control(data_section(), settings)
    st.number_input("Largest K to try", 2, MAX_K, **bound("most_k", settings.place.most_k))
    if not (settings.method.model and FAMILIES[settings.method.model].by_distance):
        st.segmented_control(
            "Choose by",
            CRITERIA,
            format_func=str.upper,
            required=True,
            **bound("criterion", settings.place.criterion),
        )

table = current.table()
try:
    choice = searching.choice_for(table)
except jobs.NoResult as missing:
    waiting.show(missing.ticket)
    candidates.growing_curves(missing.ticket)
else:
    with st.container(), refusals.shown():
        searching.show_verdict(table, choice)
    candidates.curves(choice)
    views = {
        "All candidates": partial(candidates.table, choice),
        "Table by K": partial(by_k.show_table, table, choice),
        "Test K against K − 1": partial(by_k.show_test, table, choice),
    }
    tabs = st.tabs(list(views), key="choose_k_tab", on_change="rerun")
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                view()
    for note in choice.remarks():
        st.caption(literal(note))
