"""The lessons in order, and the ways from one part to another."""

import streamlit as st

from emlib.lessons.blanks import page as blanks
from emlib.lessons.by_hand import page as by_hand
from emlib.lessons.coins import page as coins
from emlib.lessons.common.lesson import Lesson, Place
from emlib.lessons.groups import page as groups
from emlib.lessons.hard_to_soft import page as hard_to_soft
from emlib.lessons.how_many import page as how_many
from emlib.lessons.landscape import page as landscape
from emlib.lessons.lines import page as lines
from emlib.lessons.local_optima import page as local_optima
from emlib.lessons.lower_bound import page as lower_bound
from emlib.lessons.on_a_line import page as on_a_line
from emlib.lessons.picture import page as picture
from emlib.lessons.shapes import page as shapes
from emlib.lessons.singularities import page as singularities
from emlib.ui.session import echoes, state
from emlib.ui.text import literal

LESSONS = (
    by_hand.LESSON,
    on_a_line.LESSON,
    hard_to_soft.LESSON,
    coins.LESSON,
    lower_bound.LESSON,
    landscape.LESSON,
    local_optima.LESSON,
    singularities.LESSON,
    shapes.LESSON,
    how_many.LESSON,
    groups.LESSON,
    blanks.LESSON,
    lines.LESSON,
    picture.LESSON,
)

PARTS = tuple(Place(lesson, part) for lesson in LESSONS for part in lesson.parts)


def chosen() -> Place | None:
    """The first part if none is named; None if the name is unknown."""
    name = (state.settings().place.lesson or PARTS[0].link).lower()
    return next((place for place in PARTS if name in (place.link, place.name)), None)


def numbered(lesson: Lesson) -> str:
    return f"{LESSONS.index(lesson) + 1} · {lesson.title}"


def neighbor(present: Place, direction: int) -> Place | None:
    index = PARTS.index(present) + direction
    return PARTS[index] if 0 <= index < len(PARTS) else None


def go(place: Place | None) -> None:
    if place:
        state.change(lesson=place.link)
        st.session_state.lesson_picked = None


def listing(present: Place | None, key: str) -> None:
    """A lesson is ticked once all its parts have been seen."""
    seen = st.session_state.setdefault("parts_seen", set())
    if present:
        seen.add(present.name)
    with st.container(key=key, gap=None):
        for lesson in LESSONS:
            places = [Place(lesson, part) for part in lesson.parts]
            st.button(
                numbered(lesson),
                key=f"{key}_{lesson.slug}",
                type="primary" if present in places else "tertiary",
                icon=":material/check:" if seen >= {place.name for place in places} else None,
                icon_position="right",
                width="stretch",
                on_click=go,
                args=(places[0],),
            )


def way_on(present: Place) -> None:
    """The mark of progress, and the buttons that lead through every part of every lesson."""
    number = PARTS.index(present) + 1
    st.html(
        f'<label class="em-progress"><progress value="{number}" max="{len(PARTS)}"></progress>'
        f"Part {number} of {len(PARTS)}</label>",
        width="content",
    )
    for label, key, direction in (("Previous", "previous", -1), ("Next part", "next", 1)):
        place = neighbor(present, direction)
        st.button(
            label,
            key=f"lesson_{key}",
            icon=":material/chevron_left:" if direction < 0 else ":material/chevron_right:",
            icon_position="left" if direction < 0 else "right",
            type="tertiary" if direction < 0 else "primary",
            disabled=place is None,
            on_click=go,
            args=(place,),
        )


def part_switch(present: Place) -> None:
    lesson = present.lesson
    places = {part.title: Place(lesson, part) for part in lesson.parts}
    if len(places) > 1:
        st.segmented_control(
            "Part of the lesson",
            list(places),
            required=True,
            label_visibility="collapsed",
            **echoes.control(
                f"part_{lesson.slug}", present.part.title, lambda title: go(places[title])
            ),
        )


def not_found() -> None:
    slug = str(state.settings().place.lesson)
    st.warning(f"There is no lesson called {literal(repr(slug[:40]))}. Choose one of these.")
    listing(None, "lesson_choice")
