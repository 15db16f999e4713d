"""The layout that every lesson shares: words on the left, controls and player on the right."""

from collections.abc import Sequence
from pathlib import Path

import streamlit as st

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import Settings, View
from emlib.figures.player.payload import Offer, run_id
from emlib.lessons import contents
from emlib.lessons.common import quiz
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Recording
from emlib.models.errors import InputError
from emlib.ui.session import jobs, state
from emlib.ui.text import literal
from emlib.ui.widgets import player, waiting

STYLES = Path(__file__).with_name("lessons.css")


def show(lesson: Lesson) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="lesson_head"):
        st.header(contents.numbered(lesson), anchor=False, width="content")
        st.space("stretch")
        with st.container(horizontal=True, width="content"):
            contents.neighbors(lesson)
    body = st.container(horizontal=True, gap="medium", key="lesson_body")
    words = body.container(width=330, gap="small", key="lesson_words")
    stage = body.container(gap="xsmall", key="lesson_stage")
    with words:
        part = _chosen_part(lesson)
        st.markdown(part.intro)
    controls = stage.container(horizontal=True, vertical_alignment="bottom", key="lesson_controls")
    try:
        with controls:
            exhibit = part.exhibit()
        recording = _recording(exhibit)
    except jobs.NoResult as missing:
        with stage:
            waiting.show(missing.ticket)
        return
    except InputError as error:
        # The page's usual resets would change the session's settings, which are not at fault.
        stage.error(literal(error))
        return

    with words:
        topic = f"{lesson.slug}_{lesson.parts.index(part)}"
        answered = quiz.ask(exhibit.question, topic, recording.id)
    with stage:
        if exhibit.companion:
            exhibit.companion()
        with st.container(key="lesson_screen", gap="xsmall"):
            player.show(recording.content, "lesson_player")
            if exhibit.aside:
                with st.container(key="lesson_aside", gap="xxsmall"):
                    exhibit.aside(answered)
        if not isinstance(exhibit.runs, Recording):
            _explore_buttons(lesson, exhibit.runs, replay=bool(exhibit.joining))
    if answered and exhibit.working:
        with st.container(key="lesson_working"):
            st.subheader("The numbers", anchor=False)
            exhibit.working()


def _recording(exhibit: Exhibit) -> Recording:
    runs, joining = exhibit.runs, exhibit.joining
    if isinstance(runs, Recording):
        return runs
    content = player.packed(runs, View(), Offer(at_end=exhibit.at_end), joining)
    return Recording(run_id(runs, joining), content)


def _chosen_part(lesson: Lesson) -> Part:
    parts = {part.title: part for part in lesson.parts}
    if len(parts) == 1:
        return lesson.parts[0]
    title = st.segmented_control(
        "Part of the lesson",
        list(parts),
        default=lesson.parts[0].title,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        key=f"part_{lesson.slug}",
        persist_state="session",
    )
    return parts[title]


def _explore_buttons(lesson: Lesson, runs: Sequence[Analysis], replay: bool) -> None:
    sides = [""] if len(runs) == 1 else ["A ", "B "]
    with st.container(horizontal=True, horizontal_alignment="right", key="lesson_explore"):
        for side, run in zip(sides, runs, strict=True):
            settings = Settings(run.settings.source).but(replay=True) if replay else run.settings
            st.button(
                f"Open {side}in Explore",
                icon=":material/open_in_new:",
                type="tertiary",
                on_click=state.open_page,
                args=("explore", settings.but(lesson=lesson.slug)),
            )
