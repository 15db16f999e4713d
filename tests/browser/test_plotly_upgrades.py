"""The player under a plotly.js that has changed inside."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support.plots import pixel_of

PATH = "/?model=kmeans&centers=2_55_4_80"
# The topmost ink on the picture's layers, in the window's pixels.
_TOP_POINT = """(player) => {
    for (const canvas of player.querySelectorAll(".em-scene .em-layer")) {
        const { width, height } = canvas;
        const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
        const at = data.findIndex((value, index) => index % 4 === 3 && value > 0) >> 2;
        const box = canvas.getBoundingClientRect();
        if (at >= 0) return [box.left + (at % width), box.top + Math.floor(at / width)];
    }
    return null;
}"""


def with_plotly(visit, edit):
    def serve(route):
        response = route.fetch()
        edited = edit(response.text())
        assert edited != response.text()
        route.fulfill(response=response, body=edited)

    visitor = visit(None)
    visitor.page.route("**/emlib-player/*/plotly.js", serve)
    return visitor


def test_renamed_internals_move_no_point(visit):
    plain = visit(PATH)
    expected = plain.player.evaluate(_TOP_POINT)
    assert np.allclose(expected, pixel_of(plain.page, 5.1, 96), atol=9)
    renamed = with_plotly(visit, lambda js: re.sub(r"\b_(fullLayout|offset|length)\b", r"_x\1", js))
    assert renamed.open(PATH).player.evaluate(_TOP_POINT) == expected
    expect(renamed.player.get_by_role("alert").filter(has_text="axes")).to_have_count(0)


def test_points_follow_the_axes_during_a_drag(visit):
    visitor = visit(PATH)
    before, mouse = visitor.player.evaluate(_TOP_POINT), visitor.page.mouse
    x, y = pixel_of(visitor.page, 2.5, 80)
    mouse.move(x, y)
    visitor.page.keyboard.down("Shift")
    mouse.down()
    mouse.move(x - 60, y + 40, steps=4)
    visitor.settle()
    assert np.allclose(visitor.player.evaluate(_TOP_POINT), np.add(before, (-60, 40)), atol=2)


@pytest.mark.parametrize(
    "fault",
    [
        "plot.layout.xaxis.range = plot.layout.xaxis.range.map((end) => end + 0.2)",
        "plot.querySelector('.layer-below').remove()",
    ],
)
def test_axes_that_disagree_with_the_canvas_are_reported(visit, fault):
    patch = f"""{{ const {{ react }} = module.exports;
        module.exports.react = (plot, ...rest) => react(plot, ...rest).then(() => {fault});
    }} export default"""
    visitor = with_plotly(visit, lambda js: patch.join(js.rsplit("export default", 1)))
    visitor.page.goto(visitor.url + PATH)
    expect(visitor.player).to_contain_text("would not line up with the axes")
    assert visitor.player.evaluate(_TOP_POINT) is None
