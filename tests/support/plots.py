"""Between a player's data coordinates and the screen."""

_LAYOUT = """plot => {
    const { xaxis: x, yaxis: y } = plot._fullLayout;
    const box = plot.getBoundingClientRect();
    return {
        ranges: [...x.range, ...y.range],
        box: [box.left + x._offset, box.top + y._offset, x._length, y._length],
    };
}"""


def axis_ranges(page, view=".em-scene"):
    return page.locator(f"{view} .em-plot").first.evaluate(_LAYOUT)["ranges"]


def pixel_of(page, x, y, view=".em-scene"):
    layout = page.locator(f"{view} .em-plot").first.evaluate(_LAYOUT)
    (x0, x1, y0, y1), (left, top, width, height) = layout["ranges"], layout["box"]
    return left + width * (x - x0) / (x1 - x0), top + height * (y1 - y) / (y1 - y0)
