"""K-means and EM on a few points that the student may retype."""

import re
from typing import NamedTuple

import numpy as np

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.models.errors import InputError
from emlib.models.rows import Array


class Example(NamedTuple):
    """As it is typed."""

    points: str
    centers: str
    variance: str


OPENING = Example("(1, 2) (2, 4) (3, 1) (6, 6) (7, 8) (8, 5) (9, 7) (4, 3)", "(1, 4) (6, 2)", "3")
WORKED = Example("(10, 5) (2, 1) (3, 7)", "(3, 4) (6, 3) (4, 6)", "3")
MOST_POINTS, MOST_CENTERS = 12, 4  # the tables must stay readable
_LARGEST = 1_000
_LEAST_VARIANCE = 0.01


def kmeans_settings(points: str, centers: str) -> Settings:
    rows = _pairs(points, "Points", MOST_POINTS)
    start = _pairs(centers, "Centers", MOST_CENTERS)
    distinct = len(np.unique(rows, axis=0))
    if distinct < len(start):
        raise InputError(
            f"{len(start)} centers need at least {len(start)} different points, not {distinct}. "
            "Add a point or remove a center."
        )
    return DEFAULTS.but(
        data="drawn",
        points=tuple(rows.ravel().tolist()),
        model="kmeans",
        k=len(start),
        centers=tuple(start.ravel().tolist()),
    )


def em_settings(points: str, centers: str, variance: str) -> Settings:
    settings = kmeans_settings(points, centers)
    rows = np.reshape(settings.source.points, (-1, 2))
    long, short = np.linalg.svd(rows - rows.mean(axis=0), compute_uv=False)
    if short < 1e-3 * long:
        raise InputError(
            "The points lie on one straight line, so no ellipse fits them. "
            "Move or add a point off that line."
        )
    spread = _number(variance, "Variance")
    if spread < _LEAST_VARIANCE:
        raise InputError(f"Variance: {spread:g} is too small. Type {_LEAST_VARIANCE} or more.")
    return settings.but(model="gaussian", start_variance=spread)


def switchers(run: Analysis) -> Array:
    """A mask of the points that the second E step gives to another cluster than the first."""
    labels = [step.responsibilities().argmax(axis=0) for step in run.fit.steps[1:4:2]]
    return np.asarray(labels[0] != labels[-1])


def _pairs(text: str, field: str, most: int) -> Array:
    numbers = [_number(word, field) for word in re.findall(r"[^\s,;()\[\]]+", text)]
    bracketed = re.findall(r"\(([^()]*)\)", text)
    if len(numbers) % 2 or any(len(re.findall(r"[^\s,;]+", pair)) != 2 for pair in bracketed):
        raise InputError(
            f"{field}: each needs exactly two numbers, x and y. Write them like (1.5, 4) (2, 0)."
        )
    if not 2 <= len(numbers) // 2 <= most:
        raise InputError(
            f"{field}: this lesson takes 2 to {most}, not {len(numbers) // 2}. "
            "Write them like (1.5, 4) (2, 0)."
        )
    return np.reshape(numbers, (-1, 2))


def _number(word: str, field: str) -> float:
    try:
        value = float(word.replace("−", "-"))
    except ValueError:
        raise InputError(
            f"{field}: {word[:20]!r} is not a number. Type digits, with a point for decimals."
        ) from None
    if not abs(value) <= _LARGEST:
        raise InputError(
            f"{field}: {word[:20]} is out of range. Type a number of size {_LARGEST:,} or less."
        )
    return value
