"""The lessons in order, and the ways from one to another."""

import streamlit as st

from emlib.lessons.by_hand import page as by_hand
from emlib.lessons.coins import page as coins
from emlib.lessons.common.lesson import Lesson
from emlib.lessons.groups import page as groups
from emlib.lessons.hard_to_soft import page as hard_to_soft
from emlib.lessons.how_many import page as how_many
from emlib.lessons.local_optima import page as local_optima
from emlib.lessons.lower_bound import page as lower_bound
from emlib.lessons.on_a_line import page as on_a_line
from emlib.lessons.picture import page as picture
from emlib.lessons.shapes import page as shapes
from emlib.lessons.singularities import page as singularities
from emlib.ui.session import state
from emlib.ui.text import literal

LESSONS = (
    by_hand.LESSON,
    on_a_line.LESSON,
    hard_to_soft.LESSON,
    coins.LESSON,
    lower_bound.LESSON,
    local_optima.LESSON,
    singularities.LESSON,
    shapes.LESSON,
    how_many.LESSON,
    groups.LESSON,
    picture.LESSON,
)


def chosen() -> Lesson | None:
    """The first if none is named; None if the name is unknown."""
    slug = state.settings().place.lesson or LESSONS[0].slug
    return next((lesson for lesson in LESSONS if lesson.slug == slug.lower()), None)


def numbered(lesson: Lesson) -> str:
    return f"{LESSONS.index(lesson) + 1} · {lesson.title}"


def listing(present: Lesson | None, key: str) -> None:
    with st.container(key=key, gap="xxsmall"):
        for lesson in LESSONS:
            st.button(
                numbered(lesson),
                key=f"{key}_{lesson.slug}",
                type="primary" if lesson is present else "tertiary",
                width="stretch",
                on_click=_go,
                args=(lesson,),
            )


def neighbors(present: Lesson) -> None:
    for label, icon, change in (("Previous", "left", -1), ("Next", "right", 1)):
        index = LESSONS.index(present) + change
        st.button(
            f"{label} lesson",
            key=f"lesson_{label.lower()}",
            icon=f":material/chevron_{icon}:",
            icon_position="left" if change < 0 else "right",
            type="tertiary",
            disabled=not 0 <= index < len(LESSONS),
            on_click=_go,
            args=(LESSONS[index % len(LESSONS)],),
        )


def not_found() -> None:
    slug = str(state.settings().place.lesson)
    st.warning(f"There is no lesson called {literal(repr(slug[:40]))}. Choose one of these.")
    listing(None, "lesson_choice")


def _go(lesson: Lesson) -> None:
    state.change(lesson=lesson.slug)
