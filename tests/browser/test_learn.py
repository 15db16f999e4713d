import io
import re
from collections import Counter

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from emlib.lessons.contents import LESSONS
from tests.support.gifs import saved_gif

PICTURE = "/learn?lesson=picture-in-k-colors"


def test_the_bound_follows_the_player(visit):
    visitor = visit("/learn?lesson=why-em-climbs")
    chart = visitor.page.get_by_test_id("em-bound")
    expect(chart).to_contain_text("Start at μ = 1.00")
    visitor.press("Next")
    expect(chart).to_contain_text("E step 1: the bound touches at μ = 1.00")
    visitor.press("Next")
    expect(chart).to_contain_text(re.compile(r"M step 1: to the bound's top at μ = (?!1\.00)"))


def test_a_lesson_has_a_link_and_opens_the_same_run_in_explore(visit):
    visitor = visit("/learn?lesson=local-optima")
    expect(visitor.page.get_by_text("The numbers")).to_have_count(0)
    visitor.page.get_by_role("button", name="Just show me").click()
    expect(visitor.page.get_by_role("heading", name="The numbers")).to_be_visible()
    visitor.settle().press("Last")
    ending = visitor.page.get_by_test_id("em-story").inner_text()

    visitor.page.get_by_role("button", name="Open in Explore").click()
    expect(visitor.page.get_by_label("Clusters, K")).to_be_visible()
    linked = visit(visitor.settle().page.url.removeprefix(visitor.url))
    for each in (visitor, linked):
        each.press("Last")
        expect(each.page.get_by_test_id("em-story")).to_have_text(ending)
    visitor.go_to("Learn")
    expect(visitor.page).to_have_url(re.compile("lesson=local-optima"))


def colors_on_screen(visitor):
    """How many pixels of the scene have each color, by its code."""
    shot = visitor.settle().page.get_by_test_id("em-scene").screenshot()
    pixels = np.asarray(Image.open(io.BytesIO(shot)).convert("RGB")).reshape(-1, 3)
    return Counter("#" + bytes(pixel).hex() for pixel in pixels)


def test_the_picture_is_repainted_in_its_palette_with_no_word_to_the_server(visit):
    visitor, sent = visit(None), []
    visitor.page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    visitor.open(PICTURE).page.get_by_role("button", name="Just show me").click()
    expect(visitor.page.get_by_text("The palette")).to_be_visible()
    palette = visitor.page.get_by_role("cell", name="#").all_inner_texts()
    before = colors_on_screen(visitor)
    sent.clear()
    visitor.page.get_by_label("Speed").select_option("8")
    visitor.press("Play")
    expect(visitor.page.get_by_test_id("em-story")).to_contain_text("Converged")
    after = colors_on_screen(visitor)
    assert len(palette) == 6 and all(after[code] > 2_000 > before[code] for code in palette)
    assert not sent


def test_a_students_picture_is_theirs_alone_and_outlasts_a_bad_file(visit):
    def upload(name, content):
        owner.page.get_by_role("button", name="Your picture").click()
        owner.upload(name, content)

    flag, file = ["#c81e64", "#14a078"], io.BytesIO()
    image = Image.new("RGB", (60, 40), flag[0])
    image.paste(flag[1], (0, 0, 30, 40))
    image.save(file, "PNG")
    owner = visit(PICTURE)
    upload("mislabeled.jpg", file.getvalue())
    expect(owner.page.get_by_text("only 2 colors, so K is 2")).to_be_visible()
    assert all(colors_on_screen(owner)[code] > 10_000 for code in flag)
    assert saved_gif(owner).n_frames > 1

    other = visit(PICTURE)
    expect(other.page.get_by_text("Eileen Collins")).to_be_visible()
    assert not set(flag) & set(colors_on_screen(other))

    upload("*cut*.png", file.getvalue()[:60])
    expect(owner.page.get_by_role("alert")).to_contain_text("*cut*.png: The picture is damaged")
    assert colors_on_screen(owner)[flag[0]] > 10_000
    owner.page.get_by_role("button", name="Remove it").click()
    expect(owner.page.get_by_text("Eileen Collins")).to_be_visible()


def test_explore_replays_the_joins_of_a_lesson(visit):
    visitor = visit("/learn?lesson=components-and-groups")
    story = visitor.page.get_by_test_id("em-story")
    visitor.press("Last")
    expect(story).to_contain_text("trace a single lump")
    visitor.page.get_by_role("button", name="Open in Explore").click()
    expect(visitor.page.get_by_role("button", name="Share")).to_be_visible()
    visitor.settle().press("Last")
    expect(story).to_contain_text("trace a single lump")


def test_every_lesson_is_listed_without_scrolling(visit):
    visitor = visit("/learn")
    last = visitor.page.get_by_role("button", name=LESSONS[-1].title)
    expect(last).to_be_in_viewport(ratio=1)
    phone = visit("/learn", viewport={"width": 390, "height": 844})
    phone.page.get_by_test_id("stExpandSidebarButton").click()
    expect(phone.page.get_by_role("button", name=LESSONS[-1].title)).to_be_in_viewport(ratio=1)
