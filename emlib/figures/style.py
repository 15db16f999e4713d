"""How clusters and numbers look, everywhere."""

import html
import math
from typing import Any

# Okabe and Ito's color-blind-safe set, tuned to show on light and dark, then four more.
COLORS = (
    *("#1F83C9", "#E69F00", "#00A878", "#D272A8", "#D9580D", "#62BDEB"),
    *("#8B6FDB", "#A8A21C", "#B0436B", "#49B3A6", "#A67C52", "#EE8576"),
)
# Plotly's names. Their number shares no factor with the colors', so no pair repeats.
SHAPES = ("circle", "square", "triangle-up", "diamond", "cross", "triangle-down", "x")
NEUTRAL = "#8A94A3"
GRID = "rgba(138,148,163,0.16)"
_BREAKS = " _-/."


def color(cluster: int) -> str:
    """Gray for −1, which is no cluster."""
    return NEUTRAL if cluster < 0 else COLORS[cluster % len(COLORS)]


def ink_on(cluster: int) -> str:
    """The color of text on a cluster's color, with a contrast of at least 4.5:1."""
    red, green, blue = ((channel / 255) ** 2.2 for channel in bytes.fromhex(color(cluster)[1:]))
    return "#000000" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18 else "#FFFFFF"


def shape(cluster: int) -> str:
    return SHAPES[max(cluster, 0) % len(SHAPES)]


def marker_size(points: int) -> float:
    """In pixels."""
    return round(min(max(26 * max(points, 1) ** -0.23, 4.0), 10.0), 1)


def shortened(text: str, longest: int) -> str:
    """The middle goes, since names often differ only at the end. Words stay whole if they can."""
    if len(text) <= longest:
        return text
    head = text[: _last_break(text, longest * 3 // 5)].rstrip()
    tail = text[len(head) + 1 - longest :]
    starts = [at + 1 for at, mark in enumerate(tail[: len(tail) * 2 // 3]) if mark in _BREAKS]
    return f"{head}…{tail[min(starts, default=0) :]}"


def wrapped(text: str, room: int, most_lines: int) -> list[str]:
    """A name in lines of `room` characters. Only one that is too long for all is shortened."""
    rest, lines = shortened(text, room * most_lines), []
    while len(rest) > room:
        end = _last_break(rest, room)
        lines.append(rest[:end].rstrip())
        rest = rest[end:]
    return [*lines, rest]


def _last_break(text: str, room: int) -> int:
    """After a space or a mark in the second half of the room, or else where that is full."""
    return max((at + 1 for at in range(room // 2, room) if text[at] in _BREAKS), default=room)


def short_label(text: str, longest: int = 26) -> str:
    return plotly_text(shortened(text, longest))


def plotly_cell(value: object) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else plotly_text(shortened(str(value), 40))


def plotly_text(text: object) -> str:
    """Users' text, such that Plotly reads no tag, entity or template in it."""
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def number(value: float, digits: int = 3, decimals: int = 0) -> str:
    """At least `digits` significant digits and `decimals` decimals, with a true minus sign."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return f"{0:.{decimals}f}"
    size = math.floor(math.log10(abs(value)))
    if -5 < size < 15:
        text = f"{value:,.{max(decimals, digits - 1 - size)}f}"
    else:
        text = f"{value:.{digits - 1}e}"
    return text.replace("-", "−")


def fixed(value: float, decimals: int) -> str:
    """With a true minus sign, and none before a zero."""
    return f"{value:z,.{decimals}f}".replace("-", "−")


def percent(probability: float) -> str:
    """A probability as text. Values near 0 or 1 are shown as bounds, since none is certain."""
    if 0.001 <= probability <= 0.999:
        return f"{probability:.1%}"
    return "< 0.1%" if probability < 0.5 else "> 99.9%"


def listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def band(left: float, right: float, opacity: float) -> dict[str, Any]:
    """A Plotly shape that shades the plot's whole height between two values of x."""
    place = {"type": "rect", "xref": "x", "x0": left, "x1": right, "yref": "y domain"}
    look = {"fillcolor": NEUTRAL, "opacity": opacity, "line": {"width": 0}}
    return place | {"y0": 0, "y1": 1} | look
