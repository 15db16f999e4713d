"""Seeded data with known groups. The last column, `group`, says which made each row."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from emlib.models.rows import Array

COIN_TOSSES = 10
LABEL = "group"


@dataclass(frozen=True)
class Request:
    """`separation` is the distance between the nearest two centers, in standard deviations."""

    n: int
    groups: int
    separation: float
    dim: int
    rng: np.random.Generator

    def memberships(self, proportions: Array | None = None) -> Array:
        """Groups of exactly the given shares, in random order."""
        proportions = np.ones(self.groups) if proportions is None else proportions
        edges = np.cumsum(proportions / proportions.sum())[:-1]
        return self.rng.permutation(np.searchsorted(edges, (np.arange(self.n) + 0.5) / self.n))

    def centers(self) -> Array:
        if self.groups == 1:
            return np.zeros((1, self.dim))
        if self.dim == 1:
            return self.separation * (np.arange(self.groups)[:, None] - (self.groups - 1) / 2)
        layouts = self.rng.uniform(-1, 1, (60, self.groups, self.dim))
        evenest = max(
            layouts,
            key=lambda layout: (
                scipy.spatial.distance.pdist(layout).min()
                / scipy.spatial.distance.pdist(layout).max()
            ),
        )
        return np.asarray(
            (evenest - evenest.mean(axis=0))
            * self.separation
            / scipy.spatial.distance.pdist(evenest).min()
        )

    def standard_normal(self) -> Array:
        return self.rng.standard_normal((self.n, self.dim))

    def in_plane(self, x: Array, y: Array) -> Array:
        """A figure in the first two columns, blurred less the more separation is asked for."""
        points = self.standard_normal() * 0.4 / max(self.separation, 0.5)
        points[:, 0] += x
        if self.dim > 1:
            points[:, 1] += y
        return points


Made = tuple[Array, Array]  # (n, d) values and (n,) groups, -1 for an outlier


def _blobs(request: Request) -> Made:
    centers, group = request.centers(), request.memberships()
    return centers[group] + request.standard_normal(), group


def _stretched(request: Request) -> Made:
    """Parallel cigars, longer than the gap between them."""
    group, points = request.memberships(), request.standard_normal()
    if request.dim > 1:
        points[:, 0] *= 7
        points[:, 0] += request.rng.uniform(-2, 2, request.groups)[group]
    points[:, min(1, request.dim - 1)] += (
        1.2 * request.separation * (group - (request.groups - 1) / 2)
    )
    if request.dim > 1:
        points[:, :2] = points[:, :2] @ np.array([[0.8, 0.6], [-0.6, 0.8]])
    return points, group


def _unequal(request: Request) -> Made:
    sizes = np.geomspace(1, 1 / 6, request.groups)
    spreads = np.geomspace(1.7, 0.4, request.groups)
    centers, group = request.centers(), request.memberships(sizes)
    return centers[group] + request.standard_normal() * spreads[group, None], group


def _overlapping(request: Request) -> Made:
    centers, group = request.centers(), request.memberships()
    return centers[group] / 2 + request.standard_normal(), group


def _outliers(request: Request) -> Made:
    points, group = _blobs(request)
    stray = request.rng.choice(request.n, round(0.05 * request.n), replace=False)
    reach = 4 * (abs(points).max() + 1)
    directions = request.rng.standard_normal((len(stray), request.dim))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    points[stray] = directions * request.rng.uniform(reach / 2, reach, (len(stray), 1))
    group[stray] = -1
    return points, group


def _moons(request: Request) -> Made:
    group, angle = request.memberships(), request.rng.uniform(0, np.pi, request.n)
    flipped = group % 2
    x = np.cos(angle) + np.where(flipped, 1.25, 0) + 2.5 * (group // 2)
    return request.in_plane(x, np.where(flipped, 0.4 - np.sin(angle), np.sin(angle))), group


def _rings(request: Request) -> Made:
    radii = np.arange(request.groups) + 0.6
    group, angle = request.memberships(radii), request.rng.uniform(0, 2 * np.pi, request.n)
    return request.in_plane(radii[group] * np.cos(angle), radii[group] * np.sin(angle)), group


def _uniform(request: Request) -> Made:
    return request.rng.uniform(0, 10, (request.n, request.dim)), np.zeros(request.n, int)


def _line(request: Request) -> Made:
    spreads = request.rng.uniform(0.7, 1.4, request.groups)
    group = request.memberships(request.rng.uniform(1, 2, request.groups))
    return request.centers()[group] + request.standard_normal() * spreads[group, None], group


def _lines(request: Request) -> Made:
    """The last column follows the first along lines that cross, and the others a little."""
    points, group = request.standard_normal(), request.memberships()
    points[:, 0] = request.rng.uniform(-5, 5, request.n)
    angles = np.pi / 2 * ((np.arange(request.groups) + 0.5) / request.groups - 0.4)
    slopes = np.tan(1.3 * angles) * request.separation / 3
    crossings = request.rng.uniform(-2, 2, request.groups)
    minor_slopes = request.rng.uniform(-0.5, 0.5, (request.groups, request.dim))[group, 1:-1]
    points[:, -1] = points[:, -1] / 2 + slopes[group] * (points[:, 0] - crossings[group])
    points[:, -1] += np.vecdot(minor_slopes, points[:, 1:-1])
    return points, group


def _contrast(request: Request) -> float:
    """How far a group's probabilities lie from even odds: 0 to 0.5."""
    return 0.5 * float(np.tanh(request.separation / 6))


def _coins(request: Request) -> Made:
    biases = 0.5 + _contrast(request) * np.linspace(-1, 1, request.groups)
    heads = np.column_stack([np.roll(biases, column) for column in range(request.dim)])
    group = request.memberships()
    return request.rng.binomial(COIN_TOSSES, heads[group]), group


def _binary(request: Request) -> Made:
    leanings = request.rng.choice([-1, 1], (request.groups, request.dim))
    group = request.memberships()
    chance = 0.5 + _contrast(request) * leanings[group]
    return request.rng.random(chance.shape) < chance, group


def _survey(request: Request) -> Made:
    favorites = request.rng.integers(3, size=(request.groups, request.dim))
    group, shape = request.memberships(), (request.n, request.dim)
    loyal = request.rng.random(shape) < 2 * _contrast(request)
    return np.where(loyal, favorites[group], request.rng.integers(3, size=shape)), group


@dataclass(frozen=True)
class Generator:
    title: str
    about: str
    make: Callable[[Request], Made]
    groups: int = 3
    dim: int = 2
    kind: str = "numeric"  # or counts, binary, categorical
    ignores: tuple[str, ...] = ()  # the options that make no difference to it
    family: str = ""  # the algorithm that it is made for, if that is not its columns' default


GENERATORS = {
    "blobs": Generator("Blobs", "Round groups of equal size.", _blobs),
    "stretched": Generator("Stretched", "Long, parallel groups.", _stretched),
    "unequal": Generator("Unequal", "Groups of different sizes and spreads.", _unequal),
    "overlapping": Generator("Overlapping", "Blobs at half the separation.", _overlapping),
    "outliers": Generator("With outliers", "Blobs, and 5% far strays.", _outliers, groups=2),
    "moons": Generator("Moons", "Curved groups that no ellipse fits.", _moons, groups=2),
    "rings": Generator("Rings", "One group inside another.", _rings, groups=2),
    "uniform": Generator(
        "Uniform noise", "No groups at all.", _uniform, ignores=("groups", "separation")
    ),
    "line": Generator("One dimension", "Groups on a line.", _line, dim=1, ignores=("dim",)),
    "lines": Generator(
        "Crossing lines", "In each group, y follows its own line.", _lines, 2, family="regression"
    ),
    "coins": Generator(
        "Coins",
        f"Heads in {COIN_TOSSES} tosses of a hidden coin.",
        _coins,
        groups=2,
        dim=1,
        kind="counts",
        family="binomial",
    ),
    "binary": Generator("Yes or no", "Answers to yes-or-no items.", _binary, 3, 10, "binary"),
    "survey": Generator("Survey", "Answers a, b or c.", _survey, 3, 6, "categorical"),
}


def generate(
    name: str, n: int, groups: int, separation: float, dim: int, seed: int
) -> pd.DataFrame:
    generator = GENERATORS[name]
    dim = generator.dim if "dim" in generator.ignores else dim
    values, group = generator.make(Request(n, groups, separation, dim, np.random.default_rng(seed)))
    names = column_names(generator.kind, dim)
    if generator.kind == "categorical":
        answers = (pd.Categorical.from_codes(column, ["a", "b", "c"]) for column in values.T)
        frame = pd.DataFrame(dict(zip(names, answers, strict=True)))
    else:
        frame = pd.DataFrame(values.astype(float), columns=names)
    titles = [*(chr(ord("A") + index) for index in range(groups)), "outlier"]
    labels = pd.Categorical.from_codes(np.where(group < 0, groups, group), titles)
    return frame.assign(**{LABEL: labels.remove_unused_categories()})


def column_names(kind: str, dim: int) -> list[str]:
    if kind == "numeric" and dim <= 2:
        return ["x", "y"][:dim]
    stem = {"numeric": "x", "counts": "heads", "binary": "q", "categorical": "q"}[kind]
    return [stem] if dim == 1 else [f"{stem}{number}" for number in range(1, dim + 1)]
