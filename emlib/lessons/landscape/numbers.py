"""A mixture whose only free numbers are its two means, climbed by EM and by gradient ascent.

That EM converges at the rate of the missing information is from Dempster, Laird and Rubin (1977).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.models.rows import Array

Means = tuple[float, float]

SIZES = (70, 30)  # unequal, or the two peaks would be equally high
WEIGHTS = np.array(SIZES) / sum(SIZES)
SEPARATION = 3.0
SEPARATIONS = (0.5, 0.75, 1.0, 2.0, 4.0)
STEP_SIZES = (0.002, 0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.04)
NEAR = 0.01  # a climb has arrived once both means stay this close to a peak's
MOST_ITERATIONS = 300


@dataclass(frozen=True, eq=False)
class Climb:
    path: Array  # (iterations + 1, 2) the means, from the start on
    heights: Array  # the log-likelihood along it
    peak: int | None  # where it ends, as an index of `peaks`
    arrival: int | None  # the iteration from which it stays near that peak


@cache
def points(separation: float) -> Array:
    """Evenly spaced quantiles of two bells, so that no accident of sampling blurs the lesson."""
    heavy, light = (scipy.special.ndtri((np.arange(size) + 0.5) / size) for size in SIZES)
    return np.asarray(np.r_[heavy, light + separation].round(2))


def extent(separation: float) -> tuple[float, float]:
    """Of the map, along both means. It closes in as the groups do, or the peaks would be a dot."""
    margin = 1 + separation / 2
    return -margin, separation + margin


def outside_start(separation: float) -> Means:
    """Each bell one σ beyond its own group."""
    return -1.0, separation + 1


def settings(start: Means, separation: float) -> Settings:
    return DEFAULTS.but(
        data="drawn",
        drawn_dim=1,
        points=tuple(points(separation).tolist()),
        k=2,
        covariance="fixed",
        start_variance=1.0,
        fixed_weights=True,
        start_weights=tuple(WEIGHTS.tolist()),
        centers=start,
        max_iter=MOST_ITERATIONS,
    )


def log_likelihood(means: Array, x: Array) -> Array:
    """At each pair of (…, 2) means."""
    log_joint = _log_joint(means, x)
    return np.asarray(np.logaddexp(log_joint[..., 0], log_joint[..., 1]).sum(axis=-1))


def responsibilities(means: Array, x: Array) -> Array:
    """(n, 2)"""
    return np.asarray(scipy.special.softmax(_log_joint(means, x), axis=-1))


def gradient(means: Array, x: Array) -> Array:
    """∂ log-likelihood / ∂μₖ = Σ r (x − μₖ), since σ = 1."""
    return np.asarray((responsibilities(means, x) * (x[:, None] - means)).sum(axis=0))


@cache
def peaks(separation: float) -> Array:
    """(2, 2): the higher one, then the one at which each bell covers the other's group."""
    x = points(separation)
    starts = np.array([[0, separation], [separation, 0]])
    found = [
        scipy.optimize.minimize(
            lambda means: -log_likelihood(means, x), start, jac=lambda means: -gradient(means, x)
        ).x
        for start in starts
    ]
    return np.array(found)


def em_climb(run: Analysis, separation: float) -> Climb:
    return _climb(np.array([step.params.means[:, 0] for step in run.fit.steps[::2]]), separation)


def gradient_climb(start: Means, separation: float, step_size: float) -> Climb:
    x, path = points(separation), [np.array(start)]
    for _ in range(MOST_ITERATIONS):
        path.append(path[-1] + step_size * gradient(path[-1], x))
    return _climb(np.array(path), separation)


def rate(separation: float, peak: int = 0) -> float:
    """Near a peak, the part of the way to it that each iteration of EM leaves.

    It is the largest eigenvalue of the missing information over the complete information.
    """
    means, x = peaks(separation)[peak], points(separation)
    r = responsibilities(means, x)
    swing = (x[:, None] - means) * [1, -1]  # how a point's score changes with its label
    missing = swing.T @ (r.prod(axis=1, keepdims=True) * swing)
    return float(scipy.linalg.eigvalsh(missing, np.diag(r.sum(axis=0)))[-1])


def unsure_share(separation: float) -> float:
    """Of the points at the higher peak, those that neither bell holds by 90%."""
    largest = responsibilities(peaks(separation)[0], points(separation)).max(axis=1)
    return float(np.mean(largest < 0.9))


def _log_joint(means: Array, x: Array) -> Array:
    """(…, n, 2) log of weight × density."""
    squared = (x[:, None] - means[..., None, :]) ** 2
    return np.asarray(np.log(WEIGHTS) - (squared + np.log(2 * np.pi)) / 2)


def _climb(path: Array, separation: float) -> Climb:
    heights = log_likelihood(path, points(separation))
    for index, peak in enumerate(peaks(separation)):
        away = np.flatnonzero(abs(path - peak).max(axis=1) > NEAR)
        arrival = int(away[-1]) + 1 if len(away) else 0
        if arrival < len(path):
            return Climb(path, heights, index, arrival)
    return Climb(path, heights, None, None)
