"""The main picture: what stays still, and a row of numbers a cluster for what moves.

The player blends two such states number by number, so each is chosen to stay valid halfway.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from emlib.analysis.prepare import Prepared
from emlib.analysis.run import Analysis
from emlib.figures.player.projection import Projection
from emlib.models import noise
from emlib.models.params import log_of
from emlib.models.rows import Array

GAUSSIAN_95 = -2 * np.log(0.05)  # the squared Mahalanobis radius that holds 95% in a plane
NORMAL_95 = 1.96  # the standard deviations on each side of a line that hold 95%
_CONTOURS = np.log([0.01, 0.04, 0.12, 0.25, 0.45, 0.7])  # of the tallest final peak
_FEWEST_FOR_BARS = 10


@dataclass(frozen=True, eq=False)
class Scene:
    still: dict[str, Any]
    state: Callable[[Any], Array]  # from parameters, (k, ·)
    bins: Callable[[Array], Array] | None = None  # from the drawn rows' responsibilities
    floor: Callable[[Any], float] | None = None  # from parameters, the noise's even height


def scatter_scene(analysis: Analysis, projection: Projection, shown: Array) -> Scene:
    """A cluster is x, y, its Cholesky factor, its 95% radius, its log height, and ν or 0."""
    fit, distance_only = analysis.fit, analysis.fit.model.by_distance

    def state(params: Any) -> Array:
        means, covariances = projection.gaussians(params, analysis.prepared)
        a = np.sqrt(covariances[:, 0, 0])
        b = covariances[:, 1, 0] / a
        c = np.sqrt(np.maximum(covariances[:, 1, 1] - b**2, 1e-15 * covariances[:, 1, 1]))
        dof, squared = fit.model.degrees_of_freedom(params), np.full(fit.k, GAUSSIAN_95)
        if dof is None:
            dof = np.zeros(fit.k)
        else:
            squared = 2 * scipy.special.fdtri(2, dof, 0.95)
        height = np.zeros(fit.k) if distance_only else log_of(params.weights) - np.log(a * c)
        return np.column_stack([means, a, b, c, np.sqrt(squared), height, dof])

    x, y = projection.points(shown)
    first, last = state(fit.steps[0].params), state(fit.params)
    still = {
        "kind": "scatter",
        "ellipses": not distance_only,
        "contours": _CONTOURS + last[:, 6].max(),
        "xRange": _padded(np.r_[x, first[:, 0]]),
        "yRange": _padded(np.r_[y, first[:, 1]]),
    }
    floor = _noise_floor(analysis, 1 / (2 * np.pi), x, y)  # a cluster's height leaves out its 2π
    return Scene(still | _axes(projection, x, y), state, floor=floor)


def line_scene(analysis: Analysis, projection: Projection, shown: Array, weights: Array) -> Scene:
    """A cluster is its center, then the x and the y of its weighted density curve."""
    fit, x = analysis.fit, projection.points(shown)[0]
    seen = ~np.isnan(x)
    edges = _bin_edges(x[seen])
    bin_of = np.clip(np.searchsorted(edges, x[seen], "right") - 1, 0, len(edges) - 2)
    density = weights[seen] / weights[seen].sum() / np.diff(edges)[bin_of]
    heights = np.bincount(bin_of, density, len(edges) - 1)

    def state(params: Any) -> Array:
        values, densities = fit.model.marginal(params, fit.problem.scale)
        unit, shift = analysis.prepared.scale[0], analysis.prepared.shift[0]
        places = np.column_stack([params.means[:, 0], values]) * unit + shift
        return np.column_stack([places, densities * params.weights[:, None] / unit])

    def bins(responsibilities: Array) -> Array:
        parts = responsibilities[:, seen] * density
        return np.array([np.bincount(bin_of, part, len(heights)) for part in parts], np.float32)

    def peak(params: Any) -> float:
        curves = state(params)
        return float(curves[:, 1 + curves.shape[1] // 2 :].max())

    has_bars = seen.sum() >= _FEWEST_FOR_BARS
    if has_bars:
        top = 1.15 * max(heights.max(), min(peak(fit.params), 2 * heights.max()))
    else:
        top = 1.5 * max(peak(step.params) for step in fit.steps[:3])
    # The rows lie in a band below the axis, scattered so that they do not hide each other.
    band = -top * (0.03 + 0.08 * (np.random.default_rng(0).random(len(x)) if has_bars else 0.5))
    still = {
        "kind": "line",
        "curves": not fit.model.by_distance,
        "edges": edges,
        "heights": heights if has_bars else np.zeros_like(heights),
        "xRange": _padded(np.r_[x, state(fit.steps[0].params)[:, 0]], few=not has_bars),
        "yRange": [-0.14 * top, top],
    }
    still |= _axes(projection, x, band + 0 * x)
    return Scene(still, state, bins if has_bars else None, _noise_floor(analysis, 1.0, x))


def regression_scene(analysis: Analysis, projection: Projection, shown: Array) -> Scene:
    """A cluster is the x and y of a point on its line, its slope, and its standard deviation.

    Predictors that are not shown are held at their means.
    """
    fit, along = analysis.fit, int(projection.matrix[0].argmax())
    x, y = projection.points(shown)
    predictors = np.tile(fit.problem.scale.center[:-1, None], fit.k)
    # The points carry the lines' numbers, and lie apart even where the lines are alike.
    predictors[along] = np.nanquantile(x, np.linspace(0.95, max(1 - 0.1 * fit.k, 0.05), fit.k))

    def state(params: Any) -> Array:
        heights, slopes = params.lines_at(predictors).diagonal(), params.coefficients[:, 1 + along]
        return np.column_stack([predictors[along], heights, slopes, np.sqrt(params.variances)])

    still = {"kind": "regression", "reach": NORMAL_95, "xRange": _padded(x), "yRange": _padded(y)}
    return Scene(still | _axes(projection, x, y), state)


def _noise_floor(analysis: Analysis, unit: float, *axes: Array) -> Callable[[Any], float] | None:
    """The noise's weighted density over the drawn rows' extent, in the scene's `unit`."""
    if not analysis.fit.model.has_noise:
        return None
    extent = float(np.prod([np.nanmax(axis) - np.nanmin(axis) or 1.0 for axis in axes]))
    return lambda params: noise.weight_left(params.weights) / extent / unit


def probability_scene(analysis: Analysis) -> Scene:
    """A cluster is its weight, then a height for each bar or pixel."""
    prepared, encoding = analysis.prepared, analysis.fit.encoding
    tables = analysis.fit.model.support.levels
    columns = [
        (str(name), levels)
        for name, levels in zip(encoding.names, encoding.levels, strict=True)
        if levels or not tables
    ]
    grid = pixel_grid(prepared)
    order = encoding.level_order if tables and not grid else np.s_[:]

    def state(params: Any) -> Array:
        heights = analysis.fit.model.bars(params)[:, order]
        return np.column_stack([params.weights, heights[:, 1::2] if grid and tables else heights])

    if grid:
        return Scene({"kind": "images", **grid}, state)
    bars = []
    for name, levels in columns:
        if tables:
            bars += [{"column": name, "level": _level(level)} for level in levels or ()]
        elif prepared.table.frame[name].dtype == "category":
            yes = prepared.table.frame[name].cat.categories[-1]
            bars.append({"column": f"{name} = {levels[-1] if levels else yes}", "level": ""})
        else:
            bars.append({"column": name, "level": ""})
    tallest = max(analysis.fit.model.bars(each.params).max() for each in analysis.fit.states)
    return Scene(
        {"kind": "bars", "bars": list(np.array(bars)[order]), "top": _round_up(tallest)}, state
    )


def pixel_grid(prepared: Prepared) -> dict[str, Any] | None:
    """Where each fitted column lies in an image, if names such as px_2_5 or pixel21 say so."""
    if set(prepared.roles.values()) != {"binary"}:
        return None
    pattern = re.compile(r"(px|pix|pixel)?[ _.]?(\d+)(?:[_x.](\d+))?", re.IGNORECASE)
    found = {str(name): pattern.fullmatch(name) for name in prepared.table.frame.columns}
    cells = {name: m for name, m in found.items() if m and (m[1] or m[3])}
    if len(cells) < 16 or not set(prepared.roles) <= set(cells):
        return None
    if all(m[3] for m in cells.values()):
        places = np.array([(int(m[2]), int(m[3])) for m in cells.values()])
        places -= places.min(axis=0)
    elif np.ptp([int(m[2]) for m in cells.values()]) >= len(cells):
        return None  # with gaps in the numbering, the image's size is unknown
    else:
        places = np.column_stack(np.divmod(np.arange(len(cells)), round(len(cells) ** 0.5)))
    height, width = (int(size) for size in places.max(axis=0) + 1)
    if height * width > 2 * len(cells):
        return None
    index = dict(zip(cells, places[:, 0] * width + places[:, 1], strict=True))
    return {"width": width, "height": height, "pixels": [index[name] for name in prepared.roles]}


def _axes(projection: Projection, x: Array, y: Array) -> dict[str, Any]:
    plane = len(projection.titles) == 2
    return {
        "x": x,
        "y": y,
        "xTitle": projection.titles[0],
        "yTitle": projection.titles[1] if plane else "density",
        "oneUnit": projection.one_unit and plane,
    }


def _round_up(value: float) -> float:
    """The least of 1, 2, 4, 6, 8, 10, 20, … that holds it."""
    power = 10 ** np.floor(np.log10(max(value, 1.0)))
    return float(next(m * power for m in (1, 2, 4, 6, 8, 10) if m * power >= value * (1 - 1e-9)))


def _padded(values: Array, few: bool = False) -> list[float]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = (high - low or 1.0) * (0.5 if few or len(values) < 12 else 0.09)
    return [low - margin, high + margin]


def _bin_edges(values: Array) -> Array:
    low, high = values.min(), values.max()
    count = int(np.clip(3.5 * len(values) ** 0.45, 12, 70))
    exact = max(-low, high) < 2**52  # past that, every number is whole
    if exact and (values == np.round(values)).all():  # they need bins that hold equally many
        width = max(1, round((high - low) / count))
        return np.arange(low - 0.5, high + width, width)
    return np.linspace(low, high if high > low else low + 1, count + 1)


def _level(level: float | str) -> str:
    return level if isinstance(level, str) else f"{level:g}"
