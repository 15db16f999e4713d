"""A picture as SVG. It needs no script, so it shows in a mail's preview and prints sharply."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

import numpy as np

from emlib.analysis.describe.sentences import amount
from emlib.figures.axes import Axis, Ticks
from emlib.figures.pictures import Bars, Picture, Points
from emlib.figures.style import NEUTRAL, color, ink_on, marker_size, shape, shortened
from emlib.models.rows import Array

_WIDTH, _LINE = 520, 16
_LETTER = 6.6  # about the width of a tick's character
# Plotly's symbols, one unit in radius and drawn from their center.
OUTLINES = {
    "circle": "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0",
    "square": "M-.9-.9h1.8v1.8h-1.8z",
    "triangle-up": "M0-1.2L1.2 .8h-2.4z",
    "diamond": "M0-1.3L1.3 0L0 1.3L-1.3 0z",
    "cross": "M-.4-1.2h.8v.8h.8v.8h-.8v.8h-.8v-.8h-.8v-.8h.8z",
    "triangle-down": "M0 1.2L1.2-.8h-2.4z",
    "x": "M0-.55l.55-.55l.55 .55l-.55 .55l.55 .55l-.55 .55l-.55-.55l-.55 .55l-.55-.55l.55-.55"
    "l-.55-.55l.55-.55z",
}


@dataclass(frozen=True)
class _Scale:
    """From an axis's values to pixels."""

    axis: Axis
    start: float
    stop: float

    def __call__(self, values: Array | float) -> Array:
        along = (np.asarray(values) - self.axis.low) / (self.axis.high - self.axis.low)
        return np.asarray(np.round(self.start + along * (self.stop - self.start), 1))


def as_svg(picture: Picture, description: str, height: int = 380) -> str:
    widest = max((len(text) for _, text in ticks_of(picture.y_axis)), default=0)
    beside = _title_lines(picture.y_axis, height - 40) or [""]
    below = _title_lines(picture.x_axis, _WIDTH - 80)
    x = _Scale(picture.x_axis, 12 + _LINE * len(beside) + _LETTER * widest, _WIDTH - 2)
    tick_room = 4 if picture.x_axis.ticks == () else 24
    y = _Scale(picture.y_axis, height - tick_room - 4 - _LINE * len(below), 2)
    marks = _points(picture, x, y) if isinstance(picture, Points) else _bars(picture, x, y)
    parts = "".join(
        [*_frame(x, y), *_titles(below, beside, x, y, height), *marks, *_badges(picture, x, y)]
    )
    return (
        f'<svg viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{escape(description)}" '
        f'font-size="12" text-anchor="middle" fill="currentColor">{parts}</svg>'
    )


def _title_lines(axis: Axis, room: int) -> list[str]:
    """A long title is wrapped, so that its names stay whole."""
    return textwrap.wrap(shortened(axis.title, 160), int(room / (_LETTER + 0.7)))


def ticks_of(axis: Axis) -> Ticks:
    if axis.ticks is not None:
        return tuple(tick for tick in axis.ticks if axis.low <= tick[0] <= axis.high)
    rough = (axis.high - axis.low) / 7
    power = 10 ** np.floor(np.log10(rough))
    step = next(m * power for m in (1, 2, 5, 10) if m * power >= rough)
    places = step * np.arange(np.ceil(axis.low / step), np.floor(axis.high / step) + 1)
    texts = [amount(float(at), step) for at in places]
    plain = [t.rstrip("0").rstrip(".") if "." in t and "e" not in t else t for t in texts]
    return tuple(zip(places.tolist(), plain, strict=True))


def _frame(x: _Scale, y: _Scale) -> Iterator[str]:
    grid = f"M{x.start} {y.start}H{x.stop}V{y.stop}H{x.start}z"
    across = ticks_of(x.axis)
    room = (x.stop - x.start) / max(len(across), 1)
    stride = int(np.ceil(_LETTER * max((len(text) for _, text in across), default=1) / room))
    for at, text in across[::stride]:
        grid += f"M{x(at)} {y.start}V{y.stop}"
        yield f'<text x="{x(at)}" y="{y.start + 16}">{escape(text)}</text>'
    for at, text in ticks_of(y.axis):
        grid += f"M{x.start} {y(at)}H{x.stop}"
        place = f'x="{x.start - 5}" y="{y(at)}" dy="4" text-anchor="end"'
        yield f"<text {place}>{escape(text)}</text>"
    yield f'<path d="{grid}" fill="none" stroke="{NEUTRAL}" stroke-opacity=".25"/>'


def _titles(
    below: list[str], beside: list[str], x: _Scale, y: _Scale, height: int
) -> Iterator[str]:
    for at, line in enumerate(reversed(below)):
        place = f"translate({(x.start + x.stop) / 2} {height - 5 - _LINE * at})"
        yield f'<text transform="{place}" font-size="13">{escape(line)}</text>'
    for at, line in enumerate(beside):
        place = f"translate({13 + _LINE * at} {(y.start + y.stop) / 2}) rotate(-90)"
        yield f'<text transform="{place}" font-size="13">{escape(line)}</text>'


def _points(points: Points, x: _Scale, y: _Scale) -> Iterator[str]:
    radius = marker_size(len(points.x)) * 0.45
    for cluster in np.unique(points.clusters).tolist():
        own, name = points.clusters == cluster, f"point{cluster}"
        outline = f'd="{OUTLINES[shape(cluster)]}" transform="scale({radius:.2f})"'
        fill = f'fill="{color(cluster)}" fill-opacity=".8"'
        yield f'<defs><path id="{name}" {outline} {fill}/></defs>'
        # Sorted, or the points' order would reveal which row each is.
        for across, down in sorted(zip(x(points.x[own]), y(points.y[own]), strict=True)):
            yield f'<use href="#{name}" x="{across}" y="{down}"/>'


def _bars(bars: Bars, x: _Scale, y: _Scale) -> Iterator[str]:
    if bars.dip:
        left, right = x(np.array(bars.dip))
        outline = f"M{left} {y.stop}H{right}V{y.start}H{left}z"
        yield f'<path d="{outline}" fill="{NEUTRAL}" opacity=".2"/>'
        yield f'<text x="{(left + right) / 2}" y="{y.stop + 15}">dip</text>'
    edges, tops = x(bars.edges), bars.heights.cumsum(axis=0)
    for cluster, heights, top in zip(bars.clusters, bars.heights, tops, strict=True):
        outline = "".join(
            f"M{edges[at] + 0.5} {y(top[at])}H{edges[at + 1] - 0.5}V{y(top[at] - heights[at])}"
            f"H{edges[at] + 0.5}z"
            for at in np.flatnonzero(heights)
        )
        yield f'<path d="{outline}" fill="{color(cluster)}" opacity=".85"/>'


def _badges(picture: Picture, x: _Scale, y: _Scale) -> Iterator[str]:
    for cluster, (across, up) in picture.badges.items():
        down = y(up) + (17 if y(up) < 30 else -17)
        yield (
            f'<g transform="translate({x(across)} {down})"><rect x="-10" y="-10" width="20" '
            f'height="20" rx="4" fill="{color(cluster)}" stroke="#fff" stroke-width="1.5"/>'
            f'<text y="4.5" font-weight="700" fill="{ink_on(cluster)}">{cluster + 1}</text></g>'
        )
