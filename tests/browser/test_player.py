import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from emlib.figures.style import COLORS, NEUTRAL
from tests.support.plots import axis_ranges, pixel_of
from tests.support.runs import analysis_of


def at_step(visitor, step, phase=None):
    expect(visitor.player).to_have_attribute("data-step", str(step))
    if phase:
        expect(visitor.player).to_have_attribute("data-phase", phase)


def last_step(visitor):
    return int(visitor.player.get_attribute("data-steps")) - 1


def color_share(png, color):
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), int)
    wanted = [int(color[at : at + 2], 16) for at in (1, 3, 5)]
    return (abs(pixels - wanted).max(axis=2) < 45).mean()


def test_stepping_alternates_e_and_m_and_ends_with_the_reason(visit):
    visitor = visit()
    story = visitor.page.get_by_test_id("em-story")
    at_step(visitor, 0, "start")
    visitor.press("Next")
    at_step(visitor, 1, "E")
    expect(story).to_contain_text("E step 1")
    visitor.press("Next")
    at_step(visitor, 2, "M")
    visitor.press("Back")
    at_step(visitor, 1, "E")
    visitor.press("Last")
    at_step(visitor, last_step(visitor), "M")
    expect(story).to_contain_text("−1,130.26")
    expect(story).to_contain_text("Converged")
    visitor.press("First")
    at_step(visitor, 0, "start")


def test_playing_needs_no_server_and_pauses(visit):
    visitor = visit(None)
    sent = []
    visitor.page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    visitor.page.clock.install()
    visitor.open("/")
    before = len(sent)
    visitor.press("Play")
    at_step(visitor, 2)
    visitor.press("Pause")
    paused = visitor.player.get_attribute("data-step")
    visitor.page.clock.run_for(3000)  # a step takes 1,100 ms
    at_step(visitor, paused)
    visitor.page.get_by_label("Speed").select_option("8")
    visitor.press("Play")
    at_step(visitor, last_step(visitor))
    expect(visitor.player).to_have_attribute("data-playing", "false")
    assert before > 0 and len(sent) == before


def test_scrubber_curve_and_keys_move_the_step(visit):
    visitor = visit()
    page = visitor.page
    for key, step in [("ArrowRight", 1), ("PageDown", 2), ("ArrowLeft", 1), ("PageUp", 0)]:
        page.keyboard.press(key)
        at_step(visitor, step)
    page.keyboard.press("End")
    at_step(visitor, last_step(visitor))
    page.get_by_role("slider", name="Step").fill("7")
    at_step(visitor, 7, "E")
    page.mouse.click(*pixel_of(page, 5, -1200, ".em-curve"))
    at_step(visitor, 10, "M")


def test_an_e_step_colors_the_points(visit):
    visitor = visit("/?data=blobs&n=3000&model=kmeans")
    scene = visitor.page.get_by_test_id("em-scene")
    before = scene.screenshot()
    visitor.press("Next")
    visitor.settle()
    after = scene.screenshot()
    for color in COLORS[:3]:
        assert color_share(after, color) > 4 * color_share(before, color) > 0


def test_faded_components_leave_the_plot_and_cannot_be_dragged(visit):
    visitor = visit("/?model=variational")
    scene, handles = visitor.page.get_by_test_id("em-scene"), ".em-handle:visible"
    expect(visitor.page.locator(handles)).to_have_count(10)
    before = scene.screenshot()
    visitor.press("Last")
    visitor.settle()
    expect(visitor.page.locator(handles)).to_have_count(2)
    after = scene.screenshot()
    for color in COLORS[2:4]:
        assert color_share(after, color) < color_share(before, color) / 10


def test_a_stray_is_gray_and_says_so(visit):
    visitor = visit("/?data=outliers&noise=1")
    visitor.press("Last")
    visitor.settle()
    frame = analysis_of(data="outliers").prepared.frame
    x, y = pixel_of(visitor.page, *frame.loc[frame["x"].idxmax()])
    spot = visitor.page.screenshot(clip={"x": x - 1, "y": y - 1, "width": 2, "height": 2})
    assert color_share(spot, NEUTRAL) == 1
    visitor.page.mouse.move(x, y)
    expect(visitor.page.get_by_role("tooltip")).to_contain_text("Stray100%")


def test_hover_gives_a_rows_values_and_responsibilities(visit):
    visitor = visit()
    visitor.press("Last")
    visitor.page.mouse.move(*pixel_of(visitor.page, 5.1, 96))
    expect(visitor.page.get_by_role("tooltip")).to_have_text(
        "Row149eruptions5.1waiting96Cluster 10%Cluster 2100%"
    )


def test_step_and_zoom_survive_a_rerun_and_a_page_change_but_not_a_new_fit(visit):
    visitor = visit()
    page = visitor.page
    page.get_by_role("slider", name="Step").fill("5")
    page.mouse.move(*pixel_of(page, 3.8, 95))
    page.mouse.down()
    page.mouse.move(*pixel_of(page, 5.0, 70), steps=5)
    page.mouse.up()
    visitor.settle()
    zoomed = axis_ranges(page)
    assert zoomed == pytest.approx([3.8, 5.0, 70, 95], rel=0.02)

    page.get_by_text("Contours").click()
    expect(page).to_have_url(re.compile("layers=contours"))
    for _ in range(2):
        visitor.settle()
        at_step(visitor, 5)
        assert axis_ranges(page) == pytest.approx(zoomed)
        visitor.go_to("Compare").go_to("Explore")
    page.get_by_role("button", name="New random start").click()
    at_step(visitor, 0)


def test_settings_reach_the_address_and_survive_pages_and_history(visit):
    visitor = visit("/?data=iris&k=4")
    page = visitor.page
    visitor.choose("Algorithm", "K-means")
    expect(page).to_have_url(re.compile(r"\?data=iris&model=kmeans&k=4$"))
    expect(page.get_by_test_id("em-curve")).to_contain_text("Sum of squares")
    page.go_back()
    expect(page.get_by_test_id("em-curve")).to_contain_text("Log-likelihood")
    visitor.go_to("Compare").go_to("Explore")
    expect(page).to_have_url(re.compile(r"\?data=iris&k=4$"))
    expect(page.get_by_label("Clusters, K")).to_have_value("4")


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize(
    "query",
    ["", "data=digits", "data=galaxies", "data=survey", "data=penguins&view=pair&max_iter=2"],
)
def test_everything_fits_a_small_projector(visit, query, scheme):
    visitor = visit(f"/?{query}", color_scheme=scheme)
    visitor.press("Last")
    visitor.settle()
    for part in (".em-scene", ".em-heatmap", ".em-curve", ".em-story", ".em-controls"):
        expect(visitor.page.locator(part)).to_be_in_viewport(ratio=0.999)
    for part in ("[data-testid=stMain]", ".em-story"):
        assert visitor.page.eval_on_selector(part, "e => e.scrollHeight - e.clientHeight") <= 1
    heatmap = visitor.page.locator(".em-heatmap .em-host")
    assert heatmap.evaluate("e => e.scrollHeight - e.clientHeight") <= 1
    corner = Image.open(io.BytesIO(visitor.player.screenshot())).convert("L").getpixel((0, 0))
    assert (corner < 60) == (scheme == "dark")


def test_views_stack_on_a_phone(visit):
    page = visit(viewport={"width": 390, "height": 800}, is_mobile=True, has_touch=True).page
    boxes = [
        page.locator(part).bounding_box() for part in (".em-scene", ".em-heatmap", ".em-curve")
    ]
    assert boxes[0]["y"] + boxes[0]["height"] <= boxes[1]["y"] < boxes[2]["y"]
    assert all(box["x"] >= 0 and 330 < box["x"] + box["width"] <= 390 for box in boxes)
    expect(page.get_by_role("button", name="Play", exact=True)).to_be_in_viewport()


@pytest.mark.parametrize(("motion", "moving"), [("reduce", "false"), ("no-preference", "true")])
def test_reduced_motion_steps_without_gliding(visit, motion, moving):
    click = "root => (root.querySelector('.em-next').click(), root.dataset.moving)"
    assert visit(reduced_motion=motion).player.evaluate(click) == moving


def test_a_collapse_is_told_with_its_remedy(visit):
    visitor = visit("/?data=drawn&points=10_5_2_1_3_7&k=3")
    visitor.press("Last")
    expect(visitor.page.get_by_test_id("em-story")).to_contain_text(re.compile("collapsed.*MAP"))


def test_presenting_fills_the_screen_and_follows_a_clicker(visit):
    visitor = visit()
    size = "e => parseFloat(getComputedStyle(e).fontSize)"
    small = visitor.player.evaluate(size)
    visitor.press("Present")
    visitor.settle()
    assert visitor.player.bounding_box()["width"] == visitor.page.evaluate("innerWidth")
    assert visitor.player.evaluate(size) > 1.3 * small
    for key, step in [("PageDown", 1), ("ArrowDown", 2), ("PageUp", 1)]:
        visitor.page.keyboard.press(key)
        at_step(visitor, step)
    visitor.page.keyboard.press("Escape")
    expect(visitor.player).not_to_have_class(re.compile("em-presenting"))


def test_the_png_holds_the_points(visit):
    visitor = visit("/?data=blobs&n=3000&model=kmeans")
    pictures = []
    for button in ("First", "Last"):
        visitor.page.get_by_role("button", name=button).click(force=True)
        visitor.settle()
        with visitor.page.expect_download() as download:
            visitor.press("Save as PNG or GIF")
            visitor.press("This frame, as PNG")
        pictures.append(download.value.path().read_bytes())
    assert color_share(pictures[1], COLORS[2]) > 4 * color_share(pictures[0], COLORS[2]) > 0


def test_the_downloaded_animation_plays_offline_and_keeps_names_as_text(visit, tmp_path):
    names = ["<img src=x onerror=alert(1)> %{x}", "</script><b>@@PLAYER@@</b> &amp;"]
    rows = np.random.default_rng(0).normal(size=(60, 2)).round(3)
    csv = "\n".join([",".join(names), *(f"{x},{y}" for x, y in rows)])
    visitor = visit("/?data=upload").upload("<b>rows.csv", csv.encode())
    visitor.page.get_by_role("button", name="Share").click()
    expect(visitor.page.get_by_text("The link carries only the settings")).to_be_visible()
    expect(visitor.page.get_by_text("It contains the drawn rows")).to_be_visible()
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Download animation").click()
    download.value.save_as(tmp_path / "run.html")

    offline = visit(None, offline=True)
    offline.page.goto((tmp_path / "run.html").as_uri())
    expect(offline.page.locator(".em-scene .xtitle")).to_have_text(names[0])
    expect(offline.page.locator(".em-scene .ytitle")).to_have_text(names[1])
    expect(offline.page.locator("h1")).to_contain_text("<b>rows.csv")
    offline.page.mouse.move(*pixel_of(offline.page, *rows[0]))
    expect(offline.page.get_by_role("tooltip")).to_contain_text(names[0])
    offline.press("Play")
    at_step(offline, 2, "M")
    assert offline.page.locator("img").count() == 0


def test_two_runs_share_one_set_of_controls(visit):
    visitor = visit("/compare?data=stretched")
    stories = visitor.page.get_by_test_id("em-story")
    visitor.press("Next")
    expect(stories).to_contain_text(["is shared out", "joins its nearest center"])
    visitor.press("Last")
    expect(stories).to_contain_text(["Converged", "Converged"])
    expect(visitor.page.get_by_test_id("em-curve")).to_contain_text(
        ["Log-likelihood", "Sum of squares"]
    )


@pytest.mark.parametrize("query", ["", "data=penguins&view=pair"])
def test_the_scores_of_two_runs_are_above_the_fold(visit, query):
    page = visit(f"/compare?{query}").page
    for part in (page.locator(".em-table"), page.get_by_text("adjusted Rand index")):
        expect(part).to_be_in_viewport(ratio=0.999)


def test_clicking_one_of_many_curves_replays_its_start(visit):
    visitor = visit("/compare?compare=starts&data=blobs&groups=5&model=kmeans&init=random-rows")
    trace = visitor.page.locator(".scatterlayer .trace").first
    box = trace.locator(".point").last.bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    visitor.page.mouse.move(*middle)
    hover = visitor.page.locator(".hovertext").text_content()
    seed = int(re.match(r"Seed (\d+)", hover)[1])
    curves = visitor.page.locator(".js-plotly-plot").evaluate(
        "plot => plot._fullData.map(trace => [trace.customdata[0], trace.y.at(-1)])"
    )
    value = f"{dict(curves)[seed]:,.2f}"
    visitor.page.mouse.click(*middle)
    expect(visitor.page).to_have_url(re.compile(rf"/\?.*seed={seed}$"))
    visitor.settle().press("Last")
    expect(visitor.page.get_by_test_id("em-story")).to_contain_text(value)
