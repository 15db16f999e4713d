"""Whether the test of K and the intervals keep their promises: `python -m benchmarks.calibration`.

Tables are drawn from known mixtures, by this file's own code.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import scipy

import emlib
from benchmarks.measuring import print_table
from emlib.analysis.reporting.intervals import Intervals, intervals_of
from emlib.analysis.reporting.ratio_test import Simulation, reaches
from emlib.analysis.result import result_of
from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import Settings
from emlib.fitting.dataset import dataset_for
from emlib.fitting.selection.schedule import restarts_for
from emlib.models.contract import Model
from emlib.models.rows import Array

_DRAWS = 19  # the fewest with which p can be 0.05
_RESAMPLES = 79  # few, to afford more tables; 2.5% of 79 + 1 is a whole number
_POPULATION = 200_000


@dataclass(frozen=True)
class Truth:
    """Normal components of variance 1, or yes-or-no columns with these means."""

    weights: tuple[float, ...]
    means: tuple[tuple[float, ...], ...]
    binary: bool = False
    missing: float = 0

    def draw(self, n: int, rng: np.random.Generator) -> pd.DataFrame:
        means = np.array(self.means)[rng.choice(len(self.weights), n, p=self.weights)]
        values = rng.binomial(1, means) if self.binary else rng.normal(means)
        values = np.where(rng.random(means.shape) < self.missing, np.nan, values)
        return pd.DataFrame(values).add_prefix("x").dropna(how="all")

    def probabilities(self, values: Array) -> Array:
        means = np.array(self.means)[:, None]
        family = (
            scipy.stats.bernoulli(means).logpmf if self.binary else scipy.stats.norm(means).logpdf
        )
        joint = np.nansum(family(values), axis=2).T + np.log(self.weights)
        return np.asarray(scipy.special.softmax(joint, axis=1))


LUMP = Truth((1,), ((0, 0),))
APART = Truth((0.6, 0.4), ((0, 0), (5, 0)))
GAPS = Truth((0.6, 0.4), ((0, 0), (4, 4)), missing=0.1)
OVERLAPPING = Truth((0.6, 0.4), ((0, 0), (3, 0)))
CLASSES = Truth((0.6, 0.4), ((0.85,) * 3 + (0.2,) * 3, (0.2,) * 3 + (0.8,) * 3), binary=True)
# The third component makes the second group skewed.
SKEWED = Truth((0.4, 0.4, 0.2), ((0, 0), (8, 0), (10, 1)))

TESTS: list[
    tuple[str, Truth, int, Model[Any], int, float]
] = [  # rows, model, K, part of the tables
    ("One normal lump, full covariance", LUMP, 100, emlib.Gaussian(), 2, 1),
    ("Two groups, tied covariance", APART, 150, emlib.Gaussian(covariance="tied"), 3, 1),
    ("Two groups, diagonal, 10% missing", GAPS, 150, emlib.Gaussian(covariance="diag"), 3, 1),
    ("Two latent classes, 6 yes-or-no columns", CLASSES, 300, emlib.Bernoulli(), 3, 1),
]
POWER = ("Two overlapping groups: K − 1 is false", OVERLAPPING, 200, emlib.Gaussian(), 2, 0.2)


def rejects(data: pd.DataFrame, model: Model[Any], k: int, seed: int) -> bool:
    """With 19 draws the first that reaches the observed statistic settles it, so it stops there."""
    simulation = Simulation(dataset_for(data, model), model, k, restarts_for(model), seed)
    drawn = islice(simulation.statistics(), _DRAWS)
    return not any(reaches(statistic, simulation.observed) for statistic in drawn)


def _rate(outcomes: list[bool]) -> str:
    test = scipy.stats.binomtest(sum(outcomes), len(outcomes))
    low, high = test.proportion_ci(method="wilson")
    return f"{test.statistic:.1%} ({low:.1%} to {high:.1%})"


def rejections(tables: int) -> None:
    def rows() -> Any:
        pooled: list[bool] = []
        for at, (title, truth, n, model, k, part) in enumerate([*TESTS, POWER]):
            if at == len(TESTS):
                yield "All four", "", "", len(pooled), _rate(pooled)
            seeds = range(max(round(tables * part), 1))
            drawn = ((truth.draw(n, np.random.default_rng([at, seed])), seed) for seed in seeds)
            outcomes = [rejects(data, model, k, seed) for data, seed in drawn]
            pooled += outcomes
            yield title, n, f"{k} against {k - 1}", len(outcomes), _rate(outcomes)

    print_table(["Truth", "Rows", "Test", "Tables", "Rejected at 5% (95% interval)"], rows())


Method = Callable[[pd.DataFrame], Intervals | None]  # None where the page offers none


def by_hand(**settings: Any) -> Method:
    def method(data: pd.DataFrame) -> Intervals | None:
        asked = Settings().but(data="upload", k=2, init="k-means", **settings)
        clustering = result_of(analyze(emlib.read_table(data.to_csv(index=False).encode()), asked))
        try:
            return intervals_of(clustering, resamples=_RESAMPLES)
        except emlib.InputError:
            return None

    return method


def best_answer(data: pd.DataFrame) -> Intervals:
    found = emlib.triage(data).at(2)
    return intervals_of(found.result, found.answer.sample, _RESAMPLES)


def true_figures(truth: Truth, by_distance: bool) -> dict[str, pd.DataFrame]:
    """For each basis, the size and means of the first component and of all the others."""
    data = truth.draw(_POPULATION, np.random.default_rng(0))
    first = truth.probabilities(data.to_numpy())[:, 0]
    if by_distance:
        start = np.array(truth.means, float)
        first = 1.0 * (scipy.cluster.vq.kmeans2(data.to_numpy(), start, 50, minit="matrix")[1] == 0)

    def figures(proportions: Array) -> pd.DataFrame:
        sides = np.array([proportions, 1 - proportions])
        means = sides @ data.fillna(0).to_numpy() / (sides @ data.notna().to_numpy())
        return pd.DataFrame(means, columns=data.columns).assign(size=sides.mean(axis=1))

    return {"likeliest": figures(1.0 * (first > 0.5)), "probabilities": figures(first)}


def covered(intervals: Intervals, truth: dict[str, pd.DataFrame]) -> dict[tuple[str, str], float]:
    """The part of one table's intervals that hold the truth, by basis and kind of figure."""
    table = intervals.table(["0", "1"], "cluster").query("level != '0'")
    table["column"] = table["column"].replace("", "size")
    found = {}
    for basis, own in table.groupby("counted_by"):
        parts = ("estimate", "low_95", "high_95")
        value, low, high = (own.pivot(index="cluster", columns="column", values=p) for p in parts)
        true = truth[str(basis)][value.columns].to_numpy()
        true = min(true, true[::-1], key=lambda order: abs(value.to_numpy() - order).sum())
        inside = (low <= true) & (true <= high)
        found[str(basis), "size"] = float(inside.pop("size").mean())
        found[str(basis), "means"] = float(inside.to_numpy().mean())
    return found


INTERVALS: list[tuple[str, Truth, int, Method, float]] = [  # rows, method, part of the tables
    ("Two groups apart", APART, 200, by_hand(), 1),
    ("The same, few rows", APART, 50, by_hand(), 1),
    ("Overlapping groups", OVERLAPPING, 300, by_hand(), 0.5),
    ("10% of cells missing", GAPS, 200, by_hand(), 0.5),
    ("Two latent classes", CLASSES, 300, by_hand(model="bernoulli"), 1),
    ("K-means, overlapping", OVERLAPPING, 300, by_hand(model="kmeans", standardize=False), 1),
    ("Best answer at 2 groups, one of two components", SKEWED, 400, best_answer, 0.5),
]


def coverage(tables: int) -> None:
    """A table's intervals are not independent, so the error is taken over tables."""
    kinds = [(b, kind) for b in ("likeliest", "probabilities") for kind in ("size", "means")]

    def rows() -> Any:
        for at, (title, truth, n, method, part) in enumerate(INTERVALS):
            true, seeds = true_figures(truth, "K-means" in title), range(round(tables * part))
            results = (method(truth.draw(n, np.random.default_rng([at, s, 1]))) for s in seeds)
            parts = pd.DataFrame([covered(each, true) for each in results if each])
            cells = [
                f"{parts[kind].mean():.1%} ± {100 * parts[kind].sem():.1f}"
                if kind in parts
                else "–"
                for kind in kinds
            ]
            yield title, n, f"{len(parts)} of {len(seeds)}", *cells

    heads = ["Size", "Means", "Size, by probabilities", "Means, by probabilities"]
    print_table(["Truth", "Rows", "Tables with intervals", *heads], rows())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=70, help="tables for each true model")
    parser.add_argument("--intervals", type=int, default=100, help="likewise")
    arguments = parser.parse_args()
    for measure, tables in ((rejections, arguments.tests), (coverage, arguments.intervals)):
        began = time.process_time()
        if tables:
            measure(tables)
            print(f"{time.process_time() - began:.0f} s of processor time.\n")
