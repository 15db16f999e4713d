"""The log-likelihood of one free mean, and the bound under it at each half step."""

from typing import Any

import numpy as np

from emlib.figures.style import color
from emlib.lessons.lower_bound.numbers import Landscape


def bound_chart(landscape: Landscape, run: str) -> dict[str, Any]:
    """Plain lists for the browser. `run` is the id of the player's run that the chart follows."""
    heights = landscape.log_likelihood
    low, span = heights.min(), np.ptp(heights)
    return {
        "run": run,
        "means": landscape.means.tolist(),
        "logLikelihood": heights.tolist(),
        "yRange": [float(low - 0.12 * span), float(low + 1.15 * span)],
        "climbs": [
            vars(climb) | {"bound": climb.bound.round(3).tolist()} for climb in landscape.climbs
        ],
        "boundColor": color(4),
        "meanColor": color(1),
    }
