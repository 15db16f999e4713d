"""Explore: watch one run, half step by half step."""

from functools import partial

import streamlit as st

from emlib.analysis.settings.chosen import DEFAULTS
from emlib.figures.player.joining import Joining
from emlib.figures.player.payload import Offer, blank_payload, run_id
from emlib.models.errors import InputError
from emlib.ui.controls import toolbar
from emlib.ui.controls.data_controls import data_section
from emlib.ui.controls.fit_choice import run_section
from emlib.ui.session import best_answer, current, state
from emlib.ui.views import arithmetic_panel, player_actions
from emlib.ui.widgets import player

WELCOME = (
    "Each dot is one eruption of a geyser. The ovals are a random first guess at two clusters. "
    "Expectation-maximization (EM) improves it step by step."
)

settings, picked, run, joining = state.settings(), None, "", None
replay = best_answer.is_followed()
with st.sidebar:
    run_section(data_section())

if replay:
    found = best_answer.found()
    analysis, joining = best_answer.replayed(found), Joining.of(found)
    if {settings.view.x, settings.view.y} - {None, *analysis.prepared.transforms}:
        state.reset("x", "y")  # this answer left those columns out
screen = st.container(key="fills_screen", gap="xsmall")
tools = screen.container(horizontal=True, vertical_alignment="center", gap="small", key="tools")
try:
    analysis = analysis if replay else current.analysis()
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
        # On a phone these go to the next line together.
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            if not replay:
                toolbar.run_on_button(analysis)
            arithmetic_panel.toggle_button()
            toolbar.share_menu([analysis], view, joining=joining)
    run = run_id([analysis], joining)
    picked = arithmetic_panel.resolved_pick(analysis, run)
    at_end = analysis.settings.method.init == "auto"
    welcome = WELCOME if settings == DEFAULTS and not st.session_state.came_by_link else ""
    offer = Offer(drag=True, pick=True, draw=True, at_end=at_end, welcome=welcome)
    content = player.packed([analysis], view, Offer(pick=True) if replay else offer, joining)

with screen.container(horizontal=True, gap="small"):
    with st.container(key="stage"):
        player.show(content, "explore", partial(player_actions.on_action, run=run))
    if picked is not None:
        with st.container(key="arithmetic", width=370, border=True, gap="xsmall"):
            arithmetic_panel.show(analysis, picked)
player.highlight("explore", picked)
