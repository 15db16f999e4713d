"""The course as a whole: the way through it, and what its players say."""

import json
import struct

import pytest

from emlib.analysis.settings.chosen import View
from emlib.figures.player.payload import Offer, content_of
from emlib.lessons import frame
from emlib.lessons.blanks.figure import emerging_digits
from emlib.lessons.by_hand import numbers as by_hand
from emlib.lessons.common.fitted import fitted
from emlib.lessons.contents import LESSONS, PARTS, neighbor
from emlib.lessons.on_a_line import numbers as on_a_line
from emlib.ui.server import shared_jobs, turns
from emlib.ui.server.packed_runs import Public
from emlib.ui.session import memory
from tests.support.pages import button, messages, searched
from tests.support.work import wait_until

WARNED = ["local-optima.a-far-center", "singularities.a-lone-point", "singularities.a-prior"]


@pytest.fixture
def played(monkeypatch):
    """The header of each payload that a lesson shows."""
    headers, show = [], frame.player.show

    def noting(content, *others):
        headers.append(json.loads(content[4 : 4 + struct.unpack("<I", content[:4])[0]]))
        show(content, *others)

    monkeypatch.setattr(frame.player, "show", noting)
    return headers


def test_next_leads_through_every_part_and_warns_only_where_that_is_the_lesson(open_app, played):
    app, warned = open_app("learn"), []
    assert app.button("lesson_previous").disabled
    for place in PARTS:
        searched(app)
        assert place.part.intro.strip() in [words.value for words in app.markdown]
        frames = [frame for run in played[-1]["runs"] for frame in run["frames"]]
        if any(each["alerts"] or each["marks"] for each in frames):
            warned.append(place.name)
        if place.lesson.slug in ("how-many-clusters", "components-and-groups"):
            assert not any("cluster" in each["text"].lower() for each in frames)
        if place != PARTS[-1]:
            app.button("lesson_next").click().run()
    assert warned == WARNED and app.button("lesson_next").disabled
    assert all(app.button(f"lesson_list_{lesson.slug}").icon for lesson in LESSONS)
    app.button("lesson_previous").click().run()
    assert app.session_state.settings.place.lesson == PARTS[-2].link


def test_every_part_has_a_name_of_its_own_which_the_switch_puts_in_the_address(open_app):
    assert len({place.name for place in PARTS}) == len(PARTS)
    app = open_app("learn", lesson="two-coins")
    app.button_group("part_two-coins").set_value("Ten tosses").run()
    assert app.session_state.address["lesson"] == ["two-coins.ten-tosses"]
    assert not app.button("lesson_list_two-coins").icon


def test_the_opening_runs_converge_with_no_flaw_to_hide():
    settings = [
        by_hand.kmeans_settings(*by_hand.OPENING[:2]),
        by_hand.em_settings(*by_hand.OPENING),
    ]
    settings += map(on_a_line.eight_points_settings, on_a_line.EIGHTH_POINTS)
    for run in map(fitted, settings):
        assert run.fit.converged and not run.fit.flaws and not run.notes


def test_a_player_without_warnings_keeps_the_run():
    run = fitted(by_hand.em_settings(*by_hand.WORKED))
    loud, quiet = (content_of([run], View(), Offer(warnings=on)) for on in (True, False))
    assert loud["runs"][0]["frames"][-1]["alerts"] and loud["steps"] == quiet["steps"]
    assert not any(each["alerts"] or each["marks"] for each in quiet["runs"][0]["frames"])


def test_a_lessons_arithmetic_has_the_density_and_closes_with_the_part(open_app):
    app = open_app("learn", lesson="by-hand.three-bells")
    button(app, "Arithmetic").click().run()
    app.number_input("pick_row").set_value(1).run()
    assert r"0.05305 \times 0.03567" in app.latex[-1].value
    assert app.session_state["lesson_picked"] and "picked" not in app.session_state
    app.button("lesson_next").click().run()
    assert not app.latex


def test_the_second_runs_arithmetic_numbers_clusters_as_the_player_does(open_app, played):
    app = open_app("learn", lesson="shapes-and-outliers")
    run = played[-1]["runs"][1]
    assert run["identity"] == [1, 0]
    app.session_state["lesson_picked"] = {"cluster": 0, "side": 1, "step": 2, "run": None}
    assert "B: M step 1 for cluster 1" in messages(app.run().markdown)
    assert f"{run['frames'][1]['counts'][1]:.2f}" in app.latex[0].value


def test_a_lesson_keeps_its_own_rows_after_a_visit_to_analyze(open_app):
    app = open_app("learn", lesson=PARTS[0].link, data="galaxies", prepared="1")
    app.text_input("lesson_centers").set_value("(1, 4) (6, 3)").run()
    assert app.session_state.settings.grouping.prepared
    assert not app.error and not app.exception
    fits = app.session_state.memory["analysis"].values()
    assert fits and all(list(each.prepared.frame.shape) == [8, 2] for each in fits)


@pytest.mark.parametrize("place", PARTS[:4], ids=lambda place: place.name)
def test_students_share_a_lessons_own_run_and_never_one_that_they_typed(open_app, place):
    def shared():
        return fitted.cache_info().misses, {key for slot in memory._shared.values() for key in slot}

    first, second = (open_app("learn", lesson=place.link) for _ in range(2))
    run, before = first.session_state.players["lesson_player"], shared()
    assert second.session_state.players["lesson_player"] is run
    points = first.text_input[0]
    points.set_value(f"{points.value} (4, 4)").run()
    typed = first.session_state.players["lesson_player"]
    assert typed is not run and not isinstance(typed.content, Public) and shared() == before


@pytest.mark.parametrize("place", [p for p in PARTS if p.part.ahead], ids=lambda place: place.name)
def test_a_slow_part_is_made_while_the_one_before_is_read(open_app, place, monkeypatch):
    def made():
        return set(shared_jobs._jobs), emerging_digits.cache_info().currsize

    monkeypatch.setattr(shared_jobs, "_jobs", {})
    monkeypatch.setattr(shared_jobs, "_planned", {})
    monkeypatch.setattr(turns, "_idle_tasks", [])
    emerging_digits.cache_clear()
    app = searched(open_app("learn", lesson=neighbor(place, -1).link))
    before = made()
    for task in turns._idle_tasks:
        task()
    wait_until(lambda: shared_jobs.begin_next_planned() or not shared_jobs._planned)
    ahead = made()
    assert not searched(app.button("lesson_next").click().run()).error
    assert made() == ahead != before
    for slider in app.select_slider:
        slider.set_value(float(slider.options[-1]))
    assert not searched(app.run()).error and made()[0] == ahead[0]
