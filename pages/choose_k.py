"""Choose K: search the numbers of clusters and the structures, and say what was found."""

from itertools import count

import streamlit as st

from emlib.analysis.settings import MAX_K
from emlib.fitting.selection import CRITERIA
from emlib.ui import candidates, current, searching, state
from emlib.ui.data_controls import data_section
from emlib.ui.method_controls import algorithm_control
from emlib.ui.state import bound
from emlib.ui.text import literal

settings = state.settings()
with st.sidebar:
    algorithm_control(data_section(), settings)
    st.number_input("Largest K to try", 2, MAX_K, **bound("most_k", settings["most_k"]))
    if settings["model"] != "kmeans":
        st.segmented_control(
            "Choose by",
            CRITERIA,
            format_func=str.upper,
            required=True,
            **bound("criterion", settings["criterion"]),
        )

choice = searching.choice_for(current.table())
verdict, results, showings = st.container(), st.empty(), count()


def show_curves() -> None:
    with results.container(gap="xsmall"):
        candidates.curves(choice, next(showings))


if choice.search.candidates:
    show_curves()
shown = choice.search.n_fits
with verdict:
    searching.run_and_tell(choice, show_curves)
if choice.search.n_fits != shown:
    show_curves()
st.markdown("**All candidates**, best first")
candidates.table(choice)
for note in choice.remarks():
    st.caption(literal(note))
