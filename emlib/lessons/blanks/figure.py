"""The two runs for the player, and a digit as a small picture."""

from base64 import b64encode
from functools import cache
from typing import Any

from emlib.analysis.from_fit import analysis_of
from emlib.analysis.settings.chosen import View
from emlib.figures.player.packing import pack
from emlib.figures.player.payload import Offer, content_of
from emlib.figures.style import NEUTRAL, color, number
from emlib.fitting.runs.steps import Step
from emlib.lessons.blanks import numbers
from emlib.lessons.blanks.numbers import FLIPPER, MASS, SIDE
from emlib.lessons.common.lesson import Recording
from emlib.models.rows import Array

_MARGIN = 0.12  # of each column's range, on either side of it


@cache
def sliding_blanks(unweighed: int) -> Recording:
    birds = numbers.penguins(unweighed)
    content = content_of([analysis_of(birds.fit)], View(), Offer(warnings=False, noun="bell"))
    run, x = content["runs"][0], birds.whole[FLIPPER].to_numpy()[birds.blank]
    steps = [birds.fit.steps[frame["index"]] for frame in run["frames"]]
    guesses = [numbers.guess_of(step.params) for step in steps if step.phase != "M"]
    lows, highs = birds.whole.min(), birds.whole.max()
    lows, highs = lows - _MARGIN * (highs - lows), highs + _MARGIN * (highs - lows)
    run["scene"] |= {
        "kind": "blanks",
        "blanks": {
            "x": x,
            "guesses": [{"y": guess.at(x), "deviation": guess.deviation} for guess in guesses],
        },
        "xRange": [lows[FLIPPER], highs[FLIPPER]],
        "yRange": [lows[MASS], highs[MASS]],
    }
    for frame, step in zip(run["frames"], steps, strict=True):
        frame["text"] = _sentence(step)
    return _recording(content | {"notes": []}, f"penguins-{unweighed}")


def _sentence(step: Step) -> str:
    guess = numbers.guess_of(step.params)
    mass = f"{guess.mean_y:,.0f} g"
    if step.phase == "start":
        return f"Start: each ring stands at the mean of the birds that were weighed, {mass}."
    if step.phase == "M":
        return (
            f"M step {step.iteration}: the bell is fitted to dots and rings alike, with room for "
            f"each ring's doubt. Its mean mass is now {mass}."
        )
    if step.iteration == 1:
        return "E step 1: an upright bell expects the same mass at every flipper, so no ring moves."
    return (
        f"E step {step.iteration}: each ring slides to the mass that the bell expects at its "
        f"flipper, {number(guess.slope)} g more for each mm, give or take {guess.deviation:,.0f} g."
    )


@cache
def emerging_digits(k: int) -> Recording:
    content = content_of([analysis_of(numbers.digits(k).fit)], View(), Offer(warnings=False))
    return _recording(content, f"digits-{k}")


def _recording(content: dict[str, Any], name: str) -> Recording:
    return Recording(name, pack(content | {"id": name}))


def digit_image(ink: Array, cluster: int, alt: str) -> str:
    """An `img` element of 64 pixels from 0 to 1. The lower half has the cluster's color."""
    pixels = "".join(
        f'<path d="M{at % SIDE} {at // SIDE}h1v1h-1z" opacity="{0.08 + 0.92 * part:.2f}" '
        f'fill="{NEUTRAL if at < numbers.HIDDEN.start else color(cluster)}"/>'
        for at, part in enumerate(ink)
    )
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {SIDE} {SIDE}" '
        f'shape-rendering="crispEdges">{pixels}</svg>'
    )
    source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
    return f'<img src="{source}" alt="{alt}" width="100%">'
