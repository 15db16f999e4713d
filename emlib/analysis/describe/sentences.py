"""Figures as they are written in a description."""

import math


def share(part: float) -> str:
    """A percentage that is 0% or 100% only if it is exactly so."""
    if math.isnan(part):
        return "–"
    if 1e-12 < part < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= part < 1 - 1e-12 else f"{part:.0%}"


def amount(value: float, gap: float) -> str:
    """Three significant digits, or as many more as a difference of `gap` needs to show."""
    if math.isnan(value):
        return "–"
    if abs(value) <= abs(gap) * 1e-9:
        return "0"
    size = math.floor(math.log10(abs(value)))
    last = min(size - 2, math.floor(math.log10(abs(gap))) if abs(gap) > 0 else size)
    last = max(last, size - 14)
    text = f"{value:,.{max(-last, 0)}f}" if -5 < size < 15 else f"{value:.{size - last}e}"
    return text.replace("-", "−")
