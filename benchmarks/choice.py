"""The default search against mclust's choices, and its cost: `python -m benchmarks.choice`."""

import argparse
import time
from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_limits

import emlib
from emlib.analysis.groups.verdict import judge
from emlib.fitting.selection.search import Search
from tests.support.mixtures import MCLUST, sample
from tests.support.references import ellipsoids, mclust_set


def choices(seeds: int) -> None:
    print("| Data | mclust | Its BIC | Its ARI | Ours | Worst BIC | Worst ARI | Seeds that pass |")
    print("|---|---|--:|--:|---|--:|--:|--:|")
    for theirs in pd.read_csv(MCLUST / "mclust_choice.csv").itertuples():
        data, classes = mclust_set(theirs.data)
        fits = [emlib.select(data, seed=seed).best for seed in range(seeds)]
        bic = np.array([fit.bic for fit in fits])
        ari = np.array(
            [np.nan if classes is None else adjusted_rand_score(classes, f.labels) for f in fits]
        )
        passed = (bic <= theirs.bic + 1) & ~(ari < theirs.ari - 0.1)
        ours = Counter(f"{fit.model.covariance} {fit.k}" for fit in fits).most_common()
        row = (
            f"| {theirs.data} | {theirs.covariance} {theirs.k} | {theirs.bic:.1f} | "
            f"{theirs.ari:.3f} | {', '.join(f'{name} ({times}×)' for name, times in ours)} | "
            f"{bic.max():.1f} | {ari.min():.3f} | {passed.sum()} of {seeds} |"
        )
        print(row.replace("| nan |", "| – |"), flush=True)
    print()


def seconds(work: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def scikit_learn_loop(data: pd.DataFrame) -> None:
    values = data.to_numpy()
    for covariance in ("full", "tied", "diag", "spherical"):
        for k in range(1, 10):
            mixture = GaussianMixture(k, covariance_type=covariance, n_init=10, random_state=0)
            mixture.fit(values).bic(values)


def finish(search: Search) -> None:
    while not search.done:
        search.advance()


def timings() -> None:
    tables = {name: mclust_set(name)[0] for name in ("iris", "faithful", "penguins", "wine")}
    tables["digits_binary"] = sample("digits_binary").drop(columns="digit")
    tables["generated"] = ellipsoids(0, 100_000, 10, 5)[0]
    with threadpool_limits(1):  # on so few rows, scikit-learn is fastest on one thread
        loop = seconds(scikit_learn_loop, tables["iris"])
    print("| Data | Size | Candidates | Search, s | Refit, s | Verdict, s |")
    print("|---|--:|--:|--:|--:|--:|")
    print(f"| iris, scikit-learn's loop | 150 × 4 | 36 | {loop:.1f} | | |")
    for name, data in tables.items():
        search = Search(data)
        times = seconds(finish, search), seconds(search.selection), seconds(judge, search)
        size = f"{data.shape[0]:,} × {data.shape[1]}"
        cells = " | ".join(f"{value:.1f}" for value in times)
        print(f"| {name} | {size} | {search.total} | {cells} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="0 for the timings alone")
    if seeds := parser.parse_args().seeds:
        choices(seeds)
    timings()
