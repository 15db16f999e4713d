import re
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.stats import multivariate_normal

import emlib
from emlib.data.samples import load_sample
from tests.support.plots import axis_ranges, pixel_of


def linked(visitor, name):
    """The numbers that the address carries for a setting."""
    text = parse_qs(urlsplit(visitor.page.url).query).get(name, [""])[0]
    return [float(number) for number in text.split("_") if number]


@contextmanager
def refitting(visitor):
    run = visitor.player.get_attribute("data-run")
    yield
    expect(visitor.player).not_to_have_attribute("data-run", run)
    visitor.settle()


def center(visitor, number):
    box = visitor.page.get_by_role("button", name=f"Center {number}:").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(visitor, number, x, y):
    mouse = visitor.page.mouse
    with refitting(visitor):
        mouse.move(*center(visitor, number))
        mouse.down()
        mouse.move(*pixel_of(visitor.page, x, y), steps=4)
        mouse.up()


def ending(visitor):
    visitor.press("Last")
    return visitor.page.get_by_test_id("em-story").inner_text()


def test_dragging_mid_run_continues_from_that_state_and_the_link_repeats_it(visit):
    visitor = visit()
    drag(visitor, 1, 2.0, 90)
    assert linked(visitor, "moves") == pytest.approx([0, 0, 2.0, 90], rel=0.01)
    visitor.page.get_by_role("slider", name="Step").fill("4")
    visitor.settle()
    untouched = center(visitor, 1)
    drag(visitor, 2, 5.0, 50)
    assert linked(visitor, "moves")[4:] == pytest.approx([4, 1, 5.0, 50], rel=0.01)
    expect(visitor.player).to_have_attribute("data-step", "0")
    assert center(visitor, 1) == pytest.approx(untouched, abs=1)
    assert center(visitor, 2) == pytest.approx(pixel_of(visitor.page, 5.0, 50), abs=2)

    visitor.page.get_by_role("button", name="Share").click()
    link = visitor.page.get_by_test_id("stCode").inner_text()
    visitor.page.keyboard.press("Escape")
    other = visit(link.removeprefix(visitor.url))
    assert center(other, 2) == pytest.approx(center(visitor, 2), abs=1)
    assert ending(other) == ending(visitor)


def swipe(visitor, x, y, goal):
    visitor.page.screenshot()  # a touch lands on what has been painted
    touch = visitor.context.new_cdp_session(visitor.page)
    for kind, at in [("Start", [x]), ("Move", [(x + goal) / 2]), ("Move", [goal]), ("End", [])]:
        points = [{"x": each, "y": y} for each in at]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})


def test_a_finger_drags_a_center_on_a_line_and_a_miss_does_no_harm(visit):
    visitor = visit("/?data=galaxies&k=2", has_touch=True)
    (x, y), (goal, _) = center(visitor, 1), pixel_of(visitor.page, 30_000, 0)
    swipe(visitor, x, y - 60, goal)
    assert visitor.settle().page.url.endswith("k=2")
    with refitting(visitor):
        swipe(visitor, x, y, goal)
    assert linked(visitor, "moves")[:3] == pytest.approx([0, 0, 30_000], rel=0.01)


def test_arrow_keys_move_a_focused_center(visit):
    visitor = visit()
    x, y = center(visitor, 2)
    with refitting(visitor):
        visitor.page.get_by_role("button", name="Center 2:").press("ArrowUp")
    assert center(visitor, 2) == pytest.approx((x, y - 12), abs=1.5)


def test_clicks_place_the_starting_centers_in_the_files_units(visit):
    visitor = visit("/?data=faithful&model=kmeans")
    visitor.press("Place centers")
    with refitting(visitor):
        for point in [(5.0, 50), (2.0, 80)]:
            visitor.page.mouse.click(*pixel_of(visitor.page, *point))
    assert linked(visitor, "centers") == pytest.approx([5.0, 50, 2.0, 80], rel=0.01)
    assert center(visitor, 1) == pytest.approx(pixel_of(visitor.page, 5.0, 50), abs=2)
    with refitting(visitor):
        visitor.page.get_by_role("button", name="New random start").click()
    assert linked(visitor, "centers") == []


def test_drawing_erasing_and_undoing(visit):
    visitor = visit(None)
    visitor.page.clock.install()
    page = visitor.open("/?data=drawn").page
    expect(page.get_by_test_id("em-story")).to_contain_text("Nothing is drawn yet")
    for x, y in [(2, 3), (8, 7)]:
        with refitting(visitor):
            page.mouse.move(*pixel_of(page, x, y))
            page.mouse.down()
            page.clock.run_for(900)
            page.mouse.up()
    sprayed = np.reshape(linked(visitor, "points"), (-1, 2))
    left = sprayed[:, 0] < 5
    assert sprayed[left].mean(axis=0) == pytest.approx([2, 3], abs=0.6)
    assert sprayed[~left].mean(axis=0) == pytest.approx([8, 7], abs=0.6)
    expect(visitor.player).to_have_attribute("data-phase", "M")

    for tool, count in [("Add points", len(sprayed) + 1), ("Erase", len(sprayed))]:
        visitor.press(tool)
        with refitting(visitor):
            page.mouse.click(*pixel_of(page, 9, 1))
        assert len(linked(visitor, "points")) == 2 * count
    with refitting(visitor):
        visitor.press("Undo")
    assert linked(visitor, "points")[-2:] == pytest.approx([9, 1], abs=0.05)

    other = visit(page.url.removeprefix(visitor.url))
    assert ending(other) == page.get_by_test_id("em-story").inner_text()
    with refitting(visitor):
        visitor.press("Clear")
    expect(page.get_by_test_id("em-story")).to_contain_text("Nothing is drawn yet")


def test_drawing_on_a_line(visit):
    visitor = visit("/?data=drawn&drawn_dim=1&points=1_2_3")
    visitor.press("Add points")
    with refitting(visitor):
        visitor.page.mouse.click(*pixel_of(visitor.page, 7, axis_ranges(visitor.page)[3] / 2))
    assert linked(visitor, "points") == pytest.approx([1, 2, 3, 7], abs=0.03)


def test_the_arithmetic_follows_the_click_and_the_step(visit):
    visitor = visit("/?data=faithful&centers=3_60_4_70")
    rows = load_sample("faithful").frame.to_numpy()
    steps = emlib.fit(rows, 2, init=emlib.Centers([[3, 60], [4, 70]])).steps

    def responsibilities(params):
        parts = zip(params.weights, params.means, params.covariances, strict=True)
        joint = np.array([w * multivariate_normal(m, c).pdf(rows) for w, m, c in parts])
        return joint / joint.sum(axis=0)

    panel = visitor.page.locator(".st-key-arithmetic")
    visitor.page.mouse.click(*pixel_of(visitor.page, *rows[23]))
    for iteration in (1, 2):
        expect(panel).to_contain_text(f"E step {iteration} for row 24")
        expected = responsibilities(steps[2 * iteration - 1].params)[:, 23]
        expect(panel.locator("td:last-child")).to_have_text([f"{r:.4f}" for r in [*expected, 1]])
        visitor.press("Next")
        visitor.press("Next")
    visitor.settle().press("Show the M step of cluster 2")
    expect(panel).to_contain_text("M step 3 for cluster 2")
    expect(panel).to_contain_text(f"{responsibilities(steps[5].params)[1].sum():.2f}")
    expect(visitor.player).to_have_attribute("data-phase", "M")
    expect(panel).to_be_in_viewport(ratio=0.999)
    visitor.page.get_by_role("button", name=re.compile("Close arithmetic")).click()
    expect(panel).to_have_count(0)
    expect(visitor.player).to_have_attribute("data-step", "6")
