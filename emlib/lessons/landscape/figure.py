"""A run for the player, with the landscape that it climbs and any rival's path."""

from functools import cache
from typing import Any

import numpy as np

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import View
from emlib.figures.player.packing import pack
from emlib.figures.player.payload import Offer, content_of
from emlib.lessons.common.lesson import Recording
from emlib.lessons.landscape import numbers
from emlib.lessons.landscape.numbers import Climb
from emlib.ui.server.packed_runs import Public

_PEAK_NAMES = ("higher peak", "lower peak")
_RIVAL = "gradient ascent"
_GRID = 121  # heights along each side
# Contours lie these parts of the way down. Near a peak, squares give evenly spaced rings.
_DEPTHS = np.linspace(1, 0, 30, endpoint=False) ** 2


def recording(run: Analysis, separation: float, rival: Climb | None) -> Recording:
    content = content_of([run], View(), Offer(pick=True, warnings=False))
    played, length = content["runs"][0], run.fit.n_iter + 1
    paths = [{"name": "EM", "points": numbers.em_climb(run, separation).path.tolist()}]
    if rival:
        paths.append({"name": _RIVAL, "points": rival.path[:length].tolist()})
        played["curve"] |= {
            "bound": rival.heights[:length],
            "boundX": list(range(length)),
            "boundName": _RIVAL,
        }
        content["viewId"] += " in a race"  # a new view forgets the paths tried before
        content["id"] += f" against {rival.path[1]}"
    played["landscape"] = _terrain(separation) | {"paths": paths}
    return Recording(content["id"], Public(pack(content)))


@cache
def _terrain(separation: float) -> dict[str, Any]:
    x, peaks = numbers.points(separation), numbers.peaks(separation)
    grid = np.linspace(*numbers.extent(separation), _GRID)
    heights = numbers.log_likelihood(np.stack(np.meshgrid(grid, grid), axis=-1), x)
    contours = heights.max() - _DEPTHS * np.ptp(heights)
    # Peaks that no contour tells apart get no names.
    names = _PEAK_NAMES if numbers.log_likelihood(peaks[1], x) < contours[-1] else ("", "")
    return {
        "range": numbers.extent(separation),
        "titles": ["μ₁, the heavy bell's mean", "μ₂, the light bell's mean"],
        "heights": heights.astype(np.float32),
        "contours": contours.tolist(),
        "peaks": [
            {"at": peak.tolist(), "name": name} for peak, name in zip(peaks, names, strict=True)
        ],
    }
