import io

import numpy as np
from PIL import Image, ImageSequence
from playwright.sync_api import expect

from emlib.figures.style import COLORS
from tests.support.gifs import saved_gif, start_gif


def pixels_of(picture, color):
    return int((np.asarray(picture) == list(bytes.fromhex(color[1:]))).all(axis=2).sum())


def test_a_thousand_iterations_make_a_short_loop_that_ends_on_the_last_step(visit):
    visitor = visit("/?assignment=stochastic&max_iter=1000", color_scheme="dark")
    visitor.press("Last")
    expect(visitor.player).to_contain_text("1,000 iterations")
    visitor.press("Save as PNG or GIF")
    with visitor.page.expect_download() as download:
        visitor.press("This frame, as PNG")
    still = Image.open(io.BytesIO(download.value.path().read_bytes())).convert("RGB")
    visitor.page.get_by_role("slider", name="Step").fill("3")

    gif = saved_gif(visitor)
    assert gif.info["loop"] == 0 and len(gif.fp.getvalue()) < 3e6
    timed = [(f.convert("RGB"), f.info["duration"]) for f in ImageSequence.Iterator(gif)]
    (first, *_, last), durations = zip(*timed, strict=True)
    assert len(timed) > 50 and sum(durations) < 25_000 and durations[-1] >= 3000
    for color in COLORS[:2]:  # exactly, in the heatmap that the first E step fills
        assert pixels_of(last, color) - pixels_of(first, color) > 5000
    assert last.getpixel((0, 0)) == (16, 20, 27)

    def distance(frame):
        return abs(np.asarray(frame, int) - np.asarray(still.resize(frame.size))).mean()

    assert distance(last) < 2 < distance(first)
    expect(visitor.page.get_by_test_id("em-story")).to_contain_text("E step 2")
    expect(visitor.page.get_by_role("progressbar", name="Making the GIF")).to_be_hidden()


def test_it_can_be_cancelled_and_a_refusal_is_explained(visit):
    visitor, sent = visit("/?k=3"), []
    page = visitor.page
    page.route("**/gif", lambda route: (sent.append(1), route.fulfill(status=413, body="<html>")))
    start_gif(visitor)
    page.wait_for_function("document.querySelector('.em-popup progress').value > 0")
    visitor.press("Cancel")
    expect(page.get_by_test_id("em-story")).to_contain_text("Start:")
    assert not sent

    start_gif(visitor.open("/?max_iter=1"))
    expect(visitor.player).to_contain_text("No GIF was made. A proxy refused the frames (413).")
    visitor.faults[:] = [fault for fault in visitor.faults if "413" not in fault]
