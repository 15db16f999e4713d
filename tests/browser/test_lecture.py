"""Giving the course in full screen, with a clicker."""

import re

from playwright.sync_api import expect

from emlib.lessons.contents import PARTS

PHONE = {"viewport": {"width": 390, "height": 844}}


def presenting(visit, path):
    visitor = visit(path)
    visitor.press("Present")
    expect(visitor.page.get_by_test_id("stSidebar")).to_be_hidden()
    return visitor.settle()


def click(visitor, key="PageDown"):
    visitor.page.keyboard.press(key)
    return visitor.settle()


def expect_part(visitor, name):
    number = [place.name for place in PARTS].index(name) + 1
    expect(visitor.page.get_by_text(f"Part {number} of {len(PARTS)}")).to_be_in_viewport()


def click_a_row(visitor):
    """The heatmap has a row wherever it is clicked."""
    box = visitor.page.locator(".em-heatmap").bounding_box()
    visitor.page.mouse.click(box["x"] + 20, box["y"] + 0.8 * box["height"])


def test_a_clicker_gives_the_question_the_run_the_answer_the_numbers_and_the_next_lesson(visit):
    visitor = presenting(visit, "/learn?lesson=on-a-line.galaxies")
    page, answer = visitor.page, visitor.page.locator(".st-key-lesson_answer")
    for shown in (".st-key-lesson_question", ".st-key-lesson_bells", ".em-controls"):
        expect(page.locator(shown)).to_be_in_viewport(ratio=1)
    for step in range(1, 5):
        expect(click(visitor).player).to_have_attribute("data-step", str(step))
    page.keyboard.press("PageDown")
    expect(page.get_by_test_id("em-story")).to_contain_text("Converged")
    expect(answer).to_have_count(0)
    click(visitor.settle())
    expect(answer).to_be_in_viewport(ratio=1)
    click(visitor)
    expect(page.get_by_role("table")).to_be_in_viewport(ratio=1)
    click(visitor)
    expect_part(visitor, "hard-to-soft.soft-k-means")
    expect(answer).to_have_count(0)
    expect(visitor.player).to_have_attribute("data-runs", "2")
    assert page.evaluate("Boolean(document.fullscreenElement)")
    for key, step in (("PageDown", "1"), ("PageUp", "0")):
        expect(click(visitor.settle(), key).player).to_have_attribute("data-step", step)

    expect_part(click(visitor, "PageUp"), "on-a-line.galaxies")
    click(visitor, "Escape")
    expect(page.get_by_test_id("stSidebar")).to_be_visible()


def test_a_dragged_slider_does_not_take_the_clickers_keys(visit):
    visitor = presenting(visit, "/learn?lesson=hard-to-soft")
    slider = visitor.page.locator(".st-key-lesson_beta")
    box = slider.bounding_box()
    label = slider.get_by_test_id("stSliderThumbValue").bounding_box()  # it stands over the thumb
    visitor.page.mouse.move(label["x"] + label["width"] / 2, label["y"] + label["height"] + 8)
    visitor.page.mouse.down()
    visitor.page.mouse.move(box["x"] + box["width"] + 50, box["y"], steps=3)
    visitor.page.mouse.up()
    question = visitor.page.locator(".st-key-lesson_question")
    expect(question).to_contain_text("β = 100")
    for key, step in (("ArrowRight", 1), ("PageDown", 2), ("ArrowLeft", 1)):
        expect(click(visitor.settle(), key).player).to_have_attribute("data-step", str(step))
    expect(question).to_contain_text("β = 100")


def test_a_rows_arithmetic_is_in_sight_in_a_lesson_and_on_explore(visit):
    for path in ("/learn?lesson=by-hand.em", "/?k=2"):
        visitor = presenting(visit, path)
        click_a_row(visitor)
        panel = visitor.page.locator(".st-key-arithmetic")
        expect(panel).to_be_in_viewport(ratio=1)
        expect(panel).to_contain_text(re.compile("E step 1 for row.*comes from", re.DOTALL))
        for _ in range(2):
            click(visitor.settle())
        expect(panel).to_contain_text("E step 2 for row")


def test_explore_keeps_k_and_a_new_start_in_full_screen(visit):
    visitor = presenting(visit, "/")
    visitor.press("One cluster more")
    expect(visitor.page.get_by_test_id("em-story")).to_contain_text("3 clusters begin")
    run = visitor.player.get_attribute("data-run")
    visitor.settle().press("New start")
    expect(visitor.player).not_to_have_attribute("data-run", run)
    expect(visitor.page).to_have_url(re.compile("k=3.*seed="))


def test_a_click_on_the_landscape_starts_em_there(visit):
    visitor = visit("/learn?lesson=the-landscape")
    landscape = visitor.page.get_by_test_id("em-landscape")
    box = landscape.locator("canvas").first.bounding_box()
    visitor.page.mouse.click(box["x"] + box["width"] / 8, box["y"] + box["height"] / 4)
    expect(visitor.page.locator(".st-key-lesson_question")).to_contain_text("from (−1.5, 3.5)")
    expect(landscape).to_have_attribute("aria-label", re.compile(r"EM is at -?0\.00, 2\.99"))


def test_on_a_phone_the_plot_comes_before_the_question(visit):
    page = visit("/learn", **PHONE).page
    order = (page.get_by_text("takes turns"), page.get_by_test_id("em-scene"))
    tops = [each.bounding_box()["y"] for each in (*order, page.get_by_text("Predict."))]
    assert tops == sorted(tops)
    page.get_by_text("Just show me").scroll_into_view_if_needed()
    expect(page.locator(".st-key-lesson_next")).to_be_in_viewport(ratio=1)


def test_a_plot_follows_its_scene_when_only_the_page_narrows_it(visit):
    page = visit("/learn?lesson=by-hand.em").page
    page.add_style_tag(content=".em-scene { margin-right: 90px; }")
    page.wait_for_function(
        """() => document.querySelector(".em-scene").clientWidth ===
            document.querySelector(".em-scene .em-plot").layout.width"""
    )
