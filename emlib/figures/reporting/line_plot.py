"""Each class's item probabilities or means as a line, in an SVG file for a paper.

Dashes and markers differ too, so that it can be printed in black and white.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby
from typing import NamedTuple

import numpy as np

from emlib.analysis.describe.sentences import share
from emlib.analysis.reporting.class_profiles import ClassProfiles, Item
from emlib.figures.axes import Axis
from emlib.figures.report.svg import OUTLINES, ticks_of
from emlib.figures.style import color, shape, shortened
from emlib.models.rows import Array
from emlib.wording import counted

_INK, _GRID = "#1c2430", "#dfe3e9"
_DASHES = ("none", "7 4", "2 3", "9 3 2 3", "13 4")
_LEAST_WIDTH, _PLOT_HEIGHT, _MARGIN = 720, 240, 16
_POINT_WIDTH = 17  # the least room in which a slanted label clears the next
_SLANT = 45
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class _Panel(NamedTuple):
    axis: Axis
    labels: list[str]
    values: Array  # (points, k)
    stretches: list[int]  # for each point; a line joins only those of one stretch


def line_plot(profiles: ClassProfiles, titles: Sequence[str], standardized: bool) -> str:
    panels = []
    if profiles.categories:
        panels.append(_probabilities(profiles.categories))
    if profiles.numbers:
        panels.append(_means(profiles.numbers, standardized))
    left = max(map(_left_margin, panels))
    points = max(len(panel.labels) for panel in panels)
    width = round(max(_LEAST_WIDTH, left + _POINT_WIDTH * points + _MARGIN))
    names = [
        f"{shortened(t, 40)} ({share(s)})" for t, s in zip(titles, profiles.sizes, strict=True)
    ]
    parts, top = _legend(names, left, width)
    for panel in panels:
        drawn, top = _panel(panel, left, width - _MARGIN, top)
        parts += drawn
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{top}" '
        f'viewBox="0 0 {width} {top}" role="img" aria-label="A line of averages for each class" '
        f'font-family="Helvetica, Arial, sans-serif" font-size="13" fill="{_INK}">'
        f'<rect width="{width}" height="{top}" fill="#fff"/>{"".join(parts)}</svg>'
    )


def caption(profiles: ClassProfiles, noun: str) -> str:
    told = f"In the sizes and the lines, each row counts in every {noun} by its probability."
    if profiles.left_out:
        told += f" Left out, as they separate least: {counted(profiles.left_out, 'column')}."
    return told


def _probabilities(items: Sequence[Item]) -> _Panel:
    """A line runs across yes-or-no items, and starts afresh at each item with more levels."""
    title, labels = "Probability", []
    one_answer = len({level for item in items for level in item.levels}) == 1
    if one_answer:
        title += f" of “{shortened(items[0].levels[0], 18)}”"
    for item in items:
        name = shortened(item.name, 28)
        labels += [name if one_answer else f"{name}: {shortened(each, 20)}" for each in item.levels]
    stretches = [at if len(i.levels) > 1 else -1 for at, i in enumerate(items) for _ in i.levels]
    return _Panel(Axis.around(title, 0, 1), labels, np.vstack([i.values for i in items]), stretches)


def _means(items: Sequence[Item], standardized: bool) -> _Panel:
    values = np.vstack(
        [(i.values - i.mean) / i.spread if standardized else i.values for i in items]
    )
    title = "Standardized mean" if standardized else "Mean"
    axis = Axis.around(title, np.nanmin(values), np.nanmax(values))
    return _Panel(axis, [shortened(item.name, 32) for item in items], values, [0] * len(items))


def _left_margin(panel: _Panel) -> float:
    """Room for the axis, and for the first labels where they slant past it."""
    axis = 40 + _tick_width(panel.axis)
    if not _slants(panel, _LEAST_WIDTH - axis - _MARGIN):
        return axis
    step = max((_LEAST_WIDTH - 300) / len(panel.labels), _POINT_WIDTH)
    reaches = (_slanted_size(text) - (at + 0.5) * step for at, text in enumerate(panel.labels))
    return round(max(axis, _MARGIN + max(reaches)))


def _slants(panel: _Panel, width: float) -> bool:
    return max(map(_width, panel.labels)) + 8 > width / len(panel.labels)


def _slanted_size(text: str) -> float:
    return float(_width(text) * np.sin(np.radians(_SLANT)))


def _tick_width(axis: Axis) -> float:
    return max((_width(text) for _, text in ticks_of(axis)), default=0)


def _width(text: str) -> float:
    """About how many pixels it takes. The fonts are the viewer's, so it cannot be measured."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return 7 * len(text) + 2.5 * sum(map(str.isupper, text)) + 6 * wide


def _legend(names: Sequence[str], left: float, width: float) -> tuple[list[str], int]:
    parts, x, y = [], left, 22
    for cluster, name in enumerate(names):
        room = 58 + _width(name)
        if x > left and x + room > width:
            x, y = left, y + 22
        parts += [_line(cluster, [(x, y), (x + 36, y)]), _marker(cluster, x + 18, y, 5)]
        parts.append(_text(name, f'x="{x + 42:.1f}" y="{y + 4.5}"'))
        x += room
    return parts, y + 20


def _panel(panel: _Panel, left: float, right: float, top: int) -> tuple[list[str], int]:
    """Its elements, and where the next may begin."""
    axis, bottom, n = panel.axis, top + _PLOT_HEIGHT, len(panel.labels)
    across = left + (np.arange(n) + 0.5) * (right - left) / n

    def down(values: Array | float) -> Array:
        return np.asarray(bottom - _PLOT_HEIGHT * (values - axis.low) / (axis.high - axis.low))

    parts = []
    for value, text in ticks_of(axis):
        parts.append(f'<path d="M{left} {down(value):.1f}H{right}" stroke="{_GRID}"/>')
        parts.append(_text(text, f'x="{left - 7}" y="{down(value) + 4.5:.1f}" text-anchor="end"'))
    ticks = "".join(f"M{x:.1f} {bottom}v4" for x in across)
    parts.append(f'<path d="M{left} {top}V{bottom}H{right}{ticks}" fill="none" stroke="{_INK}"/>')
    beside = left - 20 - _tick_width(axis)
    turned = f'transform="translate({beside} {(top + bottom) / 2}) rotate(-90)"'
    parts.append(_text(axis.title, f'{turned} text-anchor="middle"'))

    slants = _slants(panel, right - left)
    for x, label in zip(across, panel.labels, strict=True):
        place = f'x="{x:.1f}" y="{bottom + 19}" text-anchor="middle"'
        if slants:
            turned = f"translate({x + 3:.1f} {bottom + 14}) rotate(-{_SLANT})"
            place = f'transform="{turned}" text-anchor="end"'
        parts.append(_text(label, place))
    parts += _lines(across, down(panel.values), panel.stretches)
    below = max(map(_slanted_size, panel.labels)) if slants else 6
    return parts, round(bottom + 16 + below + _MARGIN)


def _lines(across: Array, downs: Array, stretches: list[int]) -> Iterator[str]:
    radius = 5 if len(across) <= 24 else 3.6
    for cluster, heights in enumerate(downs.T):
        points = np.flatnonzero(~np.isnan(heights))
        for _, stretch in groupby(points, stretches.__getitem__):
            yield _line(cluster, [(across[at], heights[at]) for at in stretch])
        yield from (_marker(cluster, across[at], heights[at], radius) for at in points)


def _line(cluster: int, points: Sequence[tuple[float, float]]) -> str:
    places = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return (
        f'<polyline points="{places}" fill="none" stroke="{color(cluster)}" stroke-width="2" '
        f'stroke-dasharray="{_DASHES[cluster % len(_DASHES)]}"/>'
    )


def _marker(cluster: int, x: float, y: float, radius: float) -> str:
    place = f"translate({x:.1f} {y:.1f}) scale({radius})"
    return f'<path d="{OUTLINES[shape(cluster)]}" transform="{place}" fill="{color(cluster)}"/>'


def _text(text: str, attributes: str) -> str:
    return f"<text {attributes}>{escape(_NOT_IN_XML.sub(' ', text))}</text>"
