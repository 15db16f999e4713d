"""The default search against mclust's choices: `python -m benchmarks.choice`."""

import argparse
from collections import Counter

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import emlib
from tests.support.mixtures import MCLUST
from tests.support.references import mclust_set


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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    choices(parser.parse_args().seeds)
