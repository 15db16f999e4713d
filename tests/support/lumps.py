"""Generated tables with and without groups, on which a verdict can be right or wrong."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import emlib
from emlib.analysis.triage.result import Triage
from emlib.fitting.selection.models import suitable_models
from emlib.fitting.selection.search import Search
from emlib.models.rows import Array

Rng = np.random.Generator
Maker = Callable[[Rng, int, int], Any]
SIZES, COLUMNS = (60, 200, 600, 2_000), (1, 2, 3, 5, 10)
QUICK_STRUCTURES = ("E", "V", "VII", "VVV")


def turned(rng: Rng, rows: Array) -> Array:
    d = rows.shape[1]
    return np.asarray(rows @ np.linalg.qr(rng.normal(size=(d, d)))[0])


def heavy_tailed(rng: Rng, n: int, d: int) -> Array:
    dof = rng.choice([2, 3, 5])
    return rng.normal(size=(n, d)) / np.sqrt(rng.chisquare(dof, (n, 1)) / dof)


def groups(distance: float, proportions: tuple[float, ...], spread: float = 1.0) -> Maker:
    """Gaussian groups in a line, `distance` standard deviations apart. The first has `spread`."""

    def make(rng: Rng, n: int, d: int) -> Array:
        labels = rng.choice(len(proportions), n, p=proportions)
        rows = rng.normal(size=(n, d)) * np.where(labels == 0, spread, 1.0)[:, None]
        rows[:, 0] += distance * labels
        return turned(rng, rows)

    return make


def skewed_groups(rng: Rng, n: int, d: int) -> Array:
    rows = rng.gamma(3, 1 / np.sqrt(3), (n, d))
    rows[: n // 2] += 6 / np.sqrt(d)
    return rows


def classes(k: int) -> Maker:
    """Yes-or-no columns that are independent within each of k classes."""

    def make(rng: Rng, n: int, d: int) -> Array:
        columns = 8 + d
        rates = rng.uniform(0.2, 0.8, (1, columns))
        if k > 1:
            rates = np.where(np.arange(columns) % k == np.arange(k)[:, None], 0.85, 0.15)
        return (rng.random((n, columns)) < rates[rng.integers(k, size=n)]).astype(int)

    return make


def mixed(related: bool) -> Maker:
    """A skewed lump beside three categories, all of which follow one class if `related`."""

    def make(rng: Rng, n: int, d: int) -> pd.DataFrame:
        side = rng.integers(2, size=n) * related
        frame = pd.DataFrame(rng.gamma(2, size=(n, d)) + side[:, None])
        for name in "abc":
            stray = rng.random(n) < (0.2 if related else 1)
            frame[name] = np.array(list("xyz"))[np.where(stray, rng.integers(3, size=n), side)]
        return frame

    return make


# The number of groups that are really there, and how to make the table.
KINDS: dict[str, tuple[int, Maker]] = {
    "Gaussian blob": (1, lambda rng, n, d: turned(rng, rng.normal(size=(n, d)) * range(1, d + 1))),
    "uniform noise": (1, lambda rng, n, d: rng.random((n, d))),
    "lognormal lump": (1, lambda rng, n, d: rng.lognormal(0, rng.uniform(0.4, 1), (n, d))),
    "exponential lump, turned": (1, lambda rng, n, d: turned(rng, rng.exponential(size=(n, d)))),
    "Student-t lump": (1, heavy_tailed),
    "independent yes/no": (1, classes(1)),
    "independent mixed": (1, mixed(False)),
    "2 groups, 3 apart": (2, groups(3, (0.5, 0.5))),
    "2 groups, 4 apart": (2, groups(4, (0.5, 0.5))),
    "2 groups, 6 apart": (2, groups(6, (0.5, 0.5))),
    "85% and 15%, 5 apart": (2, groups(5, (0.85, 0.15))),
    "tight and wide, 4 apart": (2, groups(4, (0.3, 0.7), spread=0.3)),
    "4 groups, 6 apart": (4, groups(6, (0.4, 0.2, 0.25, 0.15))),
    "2 skewed groups, 6 apart": (2, skewed_groups),
    "3 yes/no classes": (3, classes(3)),
    "2 mixed classes": (2, mixed(True)),
}


def generated(kind: str, seed: int) -> Any:
    """Every third numeric table is rounded, to half of each column's interquartile range."""
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    data = KINDS[kind][1](rng, SIZES[seed % len(SIZES)], COLUMNS[seed % len(COLUMNS)])
    if seed % 3 == 0 and isinstance(data, np.ndarray) and data.dtype.kind == "f":
        step = np.subtract(*np.percentile(data, [75, 25], axis=0)) / 2
        data = np.round(data / np.minimum(step, 0.7 * data.std(axis=0) / KINDS[kind][0]))
    return data


def searched(data: Any, seed: int = 0) -> Search:
    models, ks = suitable_models(data), range(1, 6)
    if len(models) > 1:
        models = [model for model in models if model.covariance in QUICK_STRUCTURES]
    search = Search(data, ks, models=models, seed=seed)
    while not search.done:
        search.advance()
    return search


def triaged(data: Any) -> Triage:
    """On every column, categories beside measurements included."""
    return emlib.triage(data, columns=range(data.shape[1]))
