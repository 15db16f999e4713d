"""Choose K: search the numbers of clusters and the structures, and say what was found."""

import streamlit as st

from emlib.analysis.settings.chosen import MAX_K
from emlib.fitting.selection.scores import CRITERIA
from emlib.models.registry import FAMILIES
from emlib.ui.controls.data_controls import data_section
from emlib.ui.controls.method_controls import algorithm_control
from emlib.ui.session import current, state
from emlib.ui.session.state import bound
from emlib.ui.text import literal
from emlib.ui.views import candidates, searching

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

job = searching.job_for(current.table())
if searching.show(job):
    candidates.curves(job.choice)
    st.markdown("**All candidates**, best first")
    candidates.table(job.choice)
    for note in job.choice.remarks():
        st.caption(literal(note))
else:
    candidates.growing_curves(job.choice)
