"""How long the search for K takes: `python -m benchmarks.search [FOLDER]`.

First beside scikit-learn's loop, and then on every table in FOLDER.
"""

import argparse
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_limits

import emlib
from benchmarks.measuring import best_times, print_table, verdict
from emlib.analysis.reporting.choosing import Choice, search_settings
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.data.table import Table
from tests.support.references import ellipsoids, mclust_set


def scikit_learn_loop(values: np.ndarray) -> None:
    with threadpool_limits(1):  # on so few rows, it is fastest on one thread
        for covariance in ("full", "tied", "diag", "spherical"):
            for k in range(1, 10):
                mixture = GaussianMixture(k, covariance_type=covariance, n_init=10, random_state=0)
                mixture.fit(values).bic(values)


def beside_scikit_learn(rounds: int) -> Iterator[list[str]]:
    tables = {name: np.asarray(mclust_set(name)[0]) for name in ("iris", "faithful", "diabetes")}
    tables |= {"generated": ellipsoids(0, 300, 6, 4)[0], "wine": np.asarray(mclust_set("wine")[0])}
    for name, values in tables.items():
        calls = [partial(search, values) for search in (emlib.select, scikit_learn_loop)]
        ours, theirs = best_times(calls, rounds)
        target = 2.5 if name == "wine" else 5
        ratio = f"{theirs / ours:.1f}×", f"{target:g}×, {verdict(theirs / ours >= target)}"
        yield [f"{name}, {len(values)} × {values.shape[1]}", f"{ours:.2f}", f"{theirs:.2f}", *ratio]


def search_for_k(table: Table) -> None:
    choice = Choice(table, search_settings(table, DEFAULTS.but(data="upload")))
    while not choice.search.done:
        choice.search.advance()


def on_tables(folder: Path) -> None:
    seconds = pd.Series(dtype=float)
    for name in pd.read_csv(folder / "manifest.csv").name:
        table = emlib.read_table(folder / f"{name}.csv")
        seconds[name] = best_times([partial(search_for_k, table)], 1)[0]
    slowest = ", ".join(f"{name} {s:.1f} s" for name, s in seconds.nlargest(5).items())
    print(f"The search on {len(seconds)} tables: a median of {seconds.median():.2f} s.")
    print(f"The slowest: {slowest}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="NAME.csv files and a manifest.csv")
    parser.add_argument("--rounds", type=int, default=2, help="the best of this many counts")
    arguments = parser.parse_args()
    if arguments.rounds:
        header = ["Table", "emlib, s", "scikit-learn, s", "Ratio", "Target"]
        print_table(header, beside_scikit_learn(arguments.rounds))
    if arguments.folder:
        on_tables(arguments.folder)
