"""The layout that every lesson shares: words on the left, controls and player on the right."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import streamlit as st

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import Settings, View
from emlib.figures.player.merging import Merging
from emlib.figures.player.payload import Offer, run_id
from emlib.lessons import contents
from emlib.lessons.common import quiz
from emlib.lessons.common.lesson import Exhibit, Place, Recording
from emlib.models.errors import InputError
from emlib.ui.server.scripts import component_script
from emlib.ui.session import jobs, state
from emlib.ui.text import literal
from emlib.ui.views import arithmetic_panel
from emlib.ui.widgets import fragments, player, waiting

STYLES = Path(__file__).with_name("lessons.css")
_PICKED = "lesson_picked"  # apart from Explore's, whose arithmetic must not cover a lesson's words


def show(place: Place) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="lesson_head"):
        st.header(contents.numbered(place.lesson), anchor=False)
        with st.container(
            horizontal=True, vertical_alignment="center", width="content", key="lesson_way"
        ):
            contents.way_on(place)
    _body(place)
    for near in (place, contents.neighbor(place, 1)):
        if near and near.part.ahead:
            near.part.ahead()


@fragments.rerun_alone("lesson")
def _body(place: Place) -> None:
    body = st.container(key="lesson_body")
    words = body.container(gap="small", key="lesson_words")
    stage = body.container(gap="xsmall", key="lesson_stage")
    with words:
        contents.part_switch(place)
        st.markdown(place.part.intro)
    controls = stage.container(horizontal=True, vertical_alignment="bottom", key="lesson_controls")
    try:
        with controls:
            exhibit = place.part.exhibit()
        recording = _recording(exhibit)
    except jobs.NoResult as missing:
        with stage:
            waiting.show(missing.ticket)
        return
    except InputError as error:
        # The page's usual resets would change the session's settings, which are not at fault.
        stage.error(literal(error))
        return

    runs = [] if isinstance(exhibit.runs, Recording) else exhibit.runs
    with words:
        answered = quiz.ask(exhibit.question, place.name, recording.id)
    with stage:
        # It is always there, so that the player keeps its place and is not mounted anew.
        with st.container(key="lesson_companion"):
            if exhibit.companion:
                exhibit.companion()
        with st.container(key="lesson_screen", gap="xsmall"):
            player.show(recording.content, "lesson_player", partial(_on_action, exhibit))
            if exhibit.aside:
                with st.container(key="lesson_aside", gap="xxsmall"):
                    exhibit.aside(answered)
        with st.container(horizontal=True, horizontal_alignment="right", key="lesson_explore"):
            if runs:
                arithmetic_panel.toggle_button(_PICKED)
                _explore_buttons(place, runs, exhibit.merging)
    with body:
        _clicker(place, recording.id, answered)
        _arithmetic(exhibit, runs, recording.id)
    if answered and exhibit.working:
        with st.container(key="lesson_working"):
            st.subheader("The numbers", anchor=False)
            exhibit.working()


def _recording(exhibit: Exhibit) -> Recording:
    runs, merging = exhibit.runs, exhibit.merging
    if isinstance(runs, Recording):
        return runs
    if exhibit.recording:
        return exhibit.recording
    offer = Offer(
        pick=True,
        at_end=exhibit.at_end,
        warnings=exhibit.warnings,
        plots_only=exhibit.plots_only,
        noun=exhibit.noun,
    )
    content = player.packed(runs, View(), offer, merging, public=not exhibit.private)
    return Recording(run_id(runs, merging), content)


def _on_action(exhibit: Exhibit, action: player.Action) -> None:
    if action.get("type") == "pick":
        arithmetic_panel.pick(action, _PICKED)
    elif exhibit.on_action:
        exhibit.on_action(action)


def _arithmetic(exhibit: Exhibit, runs: Sequence[Analysis], run: str) -> None:
    picked = None
    if runs and (asked := st.session_state.get(_PICKED)) is not None:
        analysis = runs[min(asked.get("side", 0), len(runs) - 1)]
        picked = arithmetic_panel.resolved_pick(analysis, run, _PICKED)
    player.highlight("lesson_player", picked)
    if picked is not None:
        with st.container(key="arithmetic", gap="xsmall"):
            arithmetic_panel.show(analysis, picked, _PICKED, runs, exhibit.noun)


def _clicker(place: Place, run: str, answered: bool) -> None:
    """Past the end of the run, forward gives the answer and then the next part."""

    def on_turn() -> None:
        turn = st.session_state.lesson_clicker.get("turn")
        # A hasty second click must not give away the next part's answer, or skip this one's.
        if not turn or (turn["place"], turn["answered"]) != (place.name, answered):
            return
        if turn["direction"] > 0 and not answered:
            quiz.reveal(place.name, run)
            st.session_state[_PICKED] = None  # or the arithmetic would cover the answer
        else:
            contents.go(contents.neighbor(place, 1 if turn["direction"] > 0 else -1))

    script = component_script(Path(__file__).with_name("clicker.js"))
    component = st.components.v2.component("em_clicker", js=script, isolate_styles=False)
    with st.container(key="signals_clicker"):
        data = {"place": place.name, "run": run, "answered": answered}
        component(data=data, key="lesson_clicker", on_turn_change=on_turn)


def _explore_buttons(place: Place, runs: Sequence[Analysis], merging: Merging | None) -> None:
    sides = [""] if len(runs) == 1 else ["A ", "B "]
    for side, run in zip(sides, runs, strict=True):
        settings = run.settings
        if merging:  # at the lesson's count, since one population would open as segments
            settings = Settings(settings.source).but(replay=True, level=len(merging.groups))
        st.button(
            f"Open {side}in Explore",
            icon=":material/open_in_new:",
            type="tertiary",
            key=f"lesson_open_{side.strip()}",
            on_click=state.open_page,
            args=("explore", settings.but(lesson=place.link)),
        )
