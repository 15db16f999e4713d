import io
import re

import pytest
from PIL import Image

from emlib.lessons.contents import LESSONS
from emlib.ui.server import shared_jobs
from emlib.ui.session import memory
from emlib.ui.session.uploads import Upload
from tests.support.pages import button, messages, searched

# The right answer with the controls as they first are.
ANSWERS = {
    "by-hand": ["Two or more", "60% to 90%", "Bring it to zero", "60% to 90%"],
    "on-a-line": ["Over two thirds", "The right one", "A better fit, not worth the price"],
    "hard-to-soft": ["Apart, but nearer the middle", "The same at every step"],
    "two-coins": [
        *("Only its own tosses", "Some other pair"),
        *("Neither: an exact tie", "Yes, in one order or the other"),
    ],
    "why-em-climbs": ["More"],
    "the-landscape": ["On the lower peak", "EM", "More than that"],
    "local-optima": ["No, it will get stuck", "It never moves"],
    "singularities": ["It shrinks to a spike on one", "A, with no prior"],
    "shapes-and-outliers": ["Only B", "Neither", "Only B"],
    "how-many-clusters": ["9, the most on offer", "3 or fewer", "The same K", "3 or fewer"],
    "components-and-groups": ["One", "Two", "One"],
    "filling-in-the-blanks": ["Well above that", "Some more"],
    "lines-not-lumps": ["The lines share it", "B, by far"],
    "picture-in-k-colors": ["Over 90%"],
}
NUMBERS_RUN_TOGETHER = re.compile(r"(\d%?|\b[AB])\** \**−?\d")  # "coin 2 3", "B −6"
PARTS = [(lesson, part) for lesson in LESSONS for part in lesson.parts]


def test_the_links_of_lessons_never_change():
    assert [lesson.slug for lesson in LESSONS] == list(ANSWERS)


@pytest.mark.parametrize(("lesson", "part"), PARTS, ids=[part.title for _, part in PARTS])
def test_the_answer_waits_for_a_prediction_and_every_control_works(open_app, lesson, part):
    app = open_app("learn", lesson=lesson.slug)
    if len(lesson.parts) > 1:
        app.button_group(f"part_{lesson.slug}").set_value(part.title).run()
    searched(app)
    assert "lesson_player" in app.session_state and not app.subheader
    button(app, ANSWERS[lesson.slug][lesson.parts.index(part)]).click().run()
    assert "**Right.**" in messages(app.markdown) and app.subheader[0].value == "The numbers"
    for slider in app.select_slider:
        for option in (slider.options[0], slider.options[-1]):
            app.select_slider(slider.key).set_value(float(option.replace("−", "-"))).run()
            searched(app)
            assert not app.exception and not app.error and "nan" not in messages(app.markdown)
            for words in (*app.markdown, *app.caption):
                assert not NUMBERS_RUN_TOGETHER.search(words.value)


def test_a_typing_slip_is_explained_and_stays_to_be_mended(open_app):
    app = open_app("learn")
    app.text_input("lesson_points").set_value("(1, 2) (3, x)").run()
    assert "'x' is not a number" in messages(app.error)
    assert app.text_input("lesson_points").value == "(1, 2) (3, x)"
    button(app, "Reset").click().run()
    assert not app.error


def test_an_unknown_lesson_offers_the_others(open_app):
    app = open_app("learn", lesson="nine")
    assert "no lesson called 'nine'" in messages(app.warning)


def test_a_students_picture_enters_no_shared_store_and_can_be_removed(open_app):
    def shared():
        return {*shared_jobs._jobs, *(key for slot in memory._shared.values() for key in slot)}

    app, file = open_app("learn", lesson="picture-in-k-colors"), io.BytesIO()
    Image.linear_gradient("L").resize((20, 20)).save(file, "PNG")
    before, held = shared(), app.session_state["memory"]
    app.session_state["picture"]["offered"] = Upload("mine.png", file.getvalue())
    assert "has 20 different colors" in messages(searched(app.run()).markdown)
    assert shared() == before and held["own_repainting"]
    button(app, "Remove it").click().run()
    assert "Eileen Collins" in messages(app.caption) and not app.session_state["picture"]
    assert not {"own_picture", "own_repainting"} & set(held)
