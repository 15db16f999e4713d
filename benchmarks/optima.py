"""How good the default fit's optima are: `python -m benchmarks.optima [--seeds N]`.

Full covariances at k = 2…5, against mclust's results and against the best of many starts.
"""

import argparse
import time
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn import datasets

import emlib
from emlib.models.rows import Array
from tests.support.references import KS, ellipsoids, mclust_cases

MARGIN = 0.5  # log-likelihoods this close count as equal


def other_sets() -> Iterator[tuple[str, Array]]:
    cancer = datasets.load_breast_cancer().data
    digits = datasets.load_digits().data[:600]
    digits -= digits.mean(axis=0)
    yield "breast cancer, 4 columns", cancer[:, [1, 3, 4, 7]]
    yield "breast cancer, 10 columns", cancer[:, 20:]
    yield "diabetes progression", datasets.load_diabetes().data[:, [0, 2, 3, 4, 6, 8]]
    yield "digits, 5 principal axes", digits @ np.linalg.svd(digits, full_matrices=False)[2][:5].T
    yield "two moons", datasets.make_moons(300, noise=0.1, random_state=0)[0]
    for seed, (n, d, k) in enumerate([(300, 1, 4), (400, 2, 5), (300, 3, 4), (800, 8, 5)]):
        yield f"ellipsoids, {n} × {d}", ellipsoids(seed, n, d, k)[0]


def many_starts(data: Array, k: int, each: int = 25) -> float:
    """The best sound optimum of plain single starts, each run to the end."""
    names = ("k-means", "k-means++", "random-rows", "random-responsibilities")
    fits = (emlib.fit(data, k, init=name, seed=1000 + i) for name in names for i in range(each))
    return max(fit.log_likelihood for fit in fits if not fit.degenerate)


def other_cases() -> Iterator[tuple[str, Array, int, float]]:
    for name, data in other_sets():
        for k in KS:
            yield name, data, k, many_starts(data, k)


def report(title: str, cases: Iterator[tuple[str, Array, int, float]], seeds: int) -> None:
    rows = []
    for name, data, k, reference in cases:
        for seed in range(seeds):
            began = time.process_time()
            fit = emlib.fit(data, k, seed=seed)
            seconds = time.process_time() - began
            rows.append((name, fit.log_likelihood - reference, fit.degenerate, seconds))
    results = pd.DataFrame(rows, columns=["name", "lead", "degenerate", "seconds"])
    print(f"| Against {title} | Fits | As good | Better | Worst gap | Degenerate | ms a fit |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, part in [*results.groupby("name", sort=False), ("**All**", results)]:
        print(
            f"| {name} | {len(part)} | {(part.lead >= -MARGIN).sum()} | "
            f"{(part.lead > MARGIN).sum()} | {max(0, -part.lead.min()):.1f} | "
            f"{part.degenerate.sum()} | {1000 * part.seconds.mean():.0f} |"
        )
    print()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = parser.parse_args().seeds
    warnings.simplefilter("ignore", emlib.FitWarning)  # such fits are counted, or passed over
    report("mclust", mclust_cases(), seeds)
    report("100 starts", other_cases(), seeds)
