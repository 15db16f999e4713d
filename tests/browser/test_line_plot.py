"""The line plot is saved as SVG by the server, and as PNG by the browser."""

from xml.etree import ElementTree

from PIL import Image, ImageColor

from emlib.figures.style import color


def test_the_png_is_the_svg_at_three_times_its_size(visit):
    visitor = visit("/analyze?data=iris&k=3&init=auto")
    visitor.page.get_by_text("Line plot for a paper").click()
    saved = {}
    for kind in ("SVG", "PNG"):
        with visitor.page.expect_download() as download:
            visitor.press(f"Download {kind}")
        assert download.value.suggested_filename.endswith(f"lines.{kind.lower()}")
        saved[kind] = download.value.path()
    drawing, picture = ElementTree.parse(saved["SVG"]).getroot(), Image.open(saved["PNG"])
    assert picture.size == (3 * int(drawing.get("width")), 3 * int(drawing.get("height")))
    shown = {each for _, each in picture.convert("RGB").getcolors(1 << 20)}
    assert {ImageColor.getrgb(color(cluster)) for cluster in range(3)} < shown
