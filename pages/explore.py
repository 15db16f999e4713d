"""Explore: watch one run, half step by half step."""

from functools import partial

import streamlit as st

from emlib.figures.player.payload import Offer, blank_payload, run_id
from emlib.models.errors import InputError
from emlib.ui.controls import toolbar
from emlib.ui.controls.data_controls import data_section
from emlib.ui.controls.method_controls import method_section
from emlib.ui.session import current, state
from emlib.ui.views import arithmetic_panel, player_actions
from emlib.ui.widgets import player

with st.sidebar:
    method_section(data_section())

settings, picked, run = state.settings(), None, ""
screen = st.container(key="fills_screen", gap="xsmall")
tools = screen.container(horizontal=True, vertical_alignment="center", gap="small", key="tools")
try:
    analysis = current.analysis()
except InputError as error:
    if settings.source.data != "drawn":
        raise
    # The pad must stay on screen, or there would be no way to add the points that are lacking.
    tools.caption("Draw some groups of points, and EM fits them as you go.")
    content = blank_payload(settings.source, str(error))
else:
    with tools:
        view = toolbar.view_controls(analysis)
        st.space("stretch")
        toolbar.run_on_button(analysis)
        arithmetic_panel.toggle_button()
        toolbar.share_menu([analysis], view)
    run = run_id([analysis])
    picked = arithmetic_panel.resolved_pick(analysis, run)
    offer = Offer(drag=True, pick=True, draw=True, at_end=analysis.settings.method.init == "auto")
    content = player.packed([analysis], view, offer)

with screen.container(horizontal=True, gap="small"):
    with st.container(key="stage"):
        player.show(content, "explore", partial(player_actions.on_action, run=run))
    if picked is not None:
        with st.container(key="arithmetic", width=370, border=True, gap="xsmall"):
            arithmetic_panel.show(analysis, picked)
player.highlight("explore", picked)
