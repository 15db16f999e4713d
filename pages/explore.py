"""Explore: watch one run, half step by half step."""

from dataclasses import replace
from functools import partial

import streamlit as st

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, MAX_K, View
from emlib.analysis.settings.resets import revised
from emlib.figures.player.merging import Merging
from emlib.figures.player.payload import Offer, blank_payload, run_id
from emlib.models.errors import InputError
from emlib.ui import paths
from emlib.ui.controls import toolbar
from emlib.ui.controls.data_controls import data_section
from emlib.ui.controls.fit_choice import run_section
from emlib.ui.session import best_answer, current, state
from emlib.ui.views import arithmetic_panel, player_actions
from emlib.ui.widgets import fragments, player

WELCOME = (
    "Each dot is one eruption of a geyser. The ovals are a random first guess at two clusters. "
    "Expectation-maximization (EM) improves it step by step."
)


def stage() -> None:
    settings, replay = state.settings(), best_answer.is_followed()
    picked, run, merging = None, "", None
    if replay:
        found = best_answer.found()
        analysis, merging = best_answer.replayed(found), Merging.of(found)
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
            view = tool_row(analysis, merging)
        run = run_id([analysis], merging)
        picked = arithmetic_panel.resolved_pick(analysis, run)
        offer = Offer(pick=True) if replay else offer_for(analysis)
        content = player.packed([analysis], view, offer, merging)
        prepare_neighbors(analysis, view, replace(offer, welcome=""))

    with screen.container(horizontal=True, gap="small"):
        with st.container(key="stage"):
            player.show(content, "explore", partial(player_actions.on_action, run=run))
        if picked is not None:
            with st.container(key="arithmetic", width=370, border=True, gap="xsmall"):
                arithmetic_panel.show(analysis, picked)
    player.highlight("explore", picked)


def tool_row(analysis: Analysis, merging: Merging | None) -> View:
    view = toolbar.view_controls(analysis)
    st.space("stretch")
    # On a phone these go to the next line together.
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        if not best_answer.is_followed():
            toolbar.run_on_button(analysis)
        arithmetic_panel.toggle_button()
        toolbar.share_menu([analysis], view, merging=merging)
    return view


def offer_for(analysis: Analysis) -> Offer:
    is_new = state.settings() == DEFAULTS and not st.session_state.came_by_link
    at_end = analysis.settings.method.init == "auto"
    welcome = WELCOME if is_new else ""
    return Offer(drag=True, pick=True, draw=True, restart=True, at_end=at_end, welcome=welcome)


def prepare_neighbors(analysis: Analysis, view: View, offer: Offer) -> None:
    """The likely next runs, the likeliest last: another start, K − 1 and K + 1."""
    settings, k = state.settings(), analysis.fit.k
    nearby = [{"k": near} for near in (k - 1, k + 1) if 1 <= near <= MAX_K]
    for change in ({"seed": (analysis.settings.method.seed or 0) + 1}, *nearby):
        player.prepare_ahead([revised(settings, **change)], view, offer)


st.html(paths.HERE / "lecture.css")
with st.sidebar:
    run_section(data_section())
# The sidebar's folded options may depend on K, and its choice of the best answer on both.
entangled = st.session_state.get("more_options") or current.rests_on_triage()
outside = () if entangled else ("k", "seed")
fragments.rerun_alone("run", ("view", "x", "y", "layers"), outside)(stage)()
