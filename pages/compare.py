"""Compare: two configurations under one set of controls, or one from many starts."""

from contextlib import suppress

import streamlit as st

from emlib.analysis.comparing import EXAMPLES
from emlib.analysis.settings.chosen import RIVAL
from emlib.models.errors import InputError
from emlib.ui.controls.data_controls import data_section
from emlib.ui.controls.fit_choice import run_section
from emlib.ui.controls.method_controls import method_section
from emlib.ui.session import jobs, state
from emlib.ui.session.state import bound
from emlib.ui.views import comparing

VIEWS = {"sides": "Side by side", "starts": "Many starts"}

settings = state.settings()
with st.sidebar:
    st.menu_button(
        "Examples",
        list(EXAMPLES),
        key="example",
        width="stretch",
        on_click=lambda: state.adopt(EXAMPLES[st.session_state.example]),
    )
    table = data_section()
    if settings.place.compare == "starts":
        run_section(table)
    else:
        side_a, side_b = st.tabs(["Side A", "Side B"])
        with side_a:
            run_section(table)
        with side_b, suppress(InputError, jobs.NoResult):  # the page shows the reason, or the wait
            method_section(*comparing.side_b(), RIVAL)

with st.container(key="two_players", gap="xsmall"):
    tools = st.container(horizontal=True, vertical_alignment="center", gap="small", key="tools")
    tools.segmented_control(
        "Compare",
        list(VIEWS),
        format_func=VIEWS.__getitem__,
        required=True,
        label_visibility="collapsed",
        **bound("compare", settings.place.compare),
    )
    if settings.place.compare == "starts":
        comparing.many_starts()
    else:
        comparing.side_by_side(tools)
