"""Triage on real tables, beside its peers: `python -m benchmarks.tables FOLDER [NAME …]`.

FOLDER holds NAME.csv for each table, NAME.truth.csv with a column `class` where classes are known,
and manifest.csv with the columns `name`, `kind` (groups, shapes or none) and `groups` (the true
count). Each pair of columns PEER_k and PEER_ari there is a peer to compare with.
"""

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import emlib
from benchmarks.measuring import print_table, verdict

REAL_ARI, SHAPES_ARI, BEST_ARI = 0.63, 0.88, 0.72
MEDIAN_SECONDS, WORST_SECONDS = 2.5, 12


def measured(folder: Path, name: str, seed: int) -> dict[str, Any]:
    """Strays count as one more class. A table called "none" scores as one group."""
    started = time.process_time()
    found = emlib.triage(folder / f"{name}.csv", seed=seed)
    labels = found.labels
    seconds = time.process_time() - started
    scores = [np.nan]
    if (path := folder / f"{name}.truth.csv").exists():
        truth = pd.factorize(pd.read_csv(path)["class"])[0]
        offered = [labels, *(found.at(count).labels for count in found.levels)]
        scores = [adjusted_rand_score(truth, each) for each in offered]
    return {
        "finding": found.finding,
        "triage_k": found.n_groups,
        "triage_ari": scores[0],
        "best_ari": max(scores),
        "seconds": seconds,
    }


def results(folder: Path, names: list[str], seed: int) -> pd.DataFrame:
    manifest = pd.read_csv(folder / "manifest.csv", dtype={"name": str})
    manifest = manifest[manifest["name"].isin(names)] if names else manifest
    rows = [row | measured(folder, row["name"], seed) for row in manifest.to_dict("records")]
    return pd.DataFrame(rows)


def scores_of(tables: pd.DataFrame, method: str) -> list[str]:
    """A peer is scored on the tables that it gave an answer for."""
    counts = tables.get(f"{method}_groups", tables[f"{method}_k"])
    lumps, grouped = tables["kind"] == "none", tables["kind"] != "none"
    finding = tables.get("finding" if method == "triage" else f"{method}_verdict")
    claimed = counts > 1 if finding is None else finding == "groups"
    means = tables.groupby("kind")[f"{method}_ari"].mean()
    return [
        *(f"{means.get(kind, np.nan):.2f}" for kind in ("groups", "shapes")),
        f"{(grouped & (counts == tables['groups'])).sum()} of {grouped.sum()}",
        f"{(lumps & claimed).sum()} of {lumps.sum()}",
    ]


def targets(tables: pd.DataFrame) -> list[tuple[str, str, str, str]]:
    real, shapes, lumps = (tables[tables["kind"] == kind] for kind in ("groups", "shapes", "none"))
    grouped, seconds = pd.concat([real, shapes]), tables["seconds"]
    at_least = {
        "Mean ARI, real classes": (real["triage_ari"].mean(), REAL_ARI),
        "Mean ARI, shapes": (shapes["triage_ari"].mean(), SHAPES_ARI),
        "Mean ARI of the best level on offer, real classes": (real["best_ari"].mean(), BEST_ARI),
        "Share with the right count": ((grouped["triage_k"] == grouped["groups"]).mean(), 0.5),
    }
    at_most = {
        "One population called groups": ((lumps["finding"] == "groups").sum(), 0),
        "Median CPU seconds": (seconds.median(), MEDIAN_SECONDS),
        "Most CPU seconds": (seconds.max(), WORST_SECONDS),
    }
    return [
        (what, f"{got:.3g}", f"{aim:g}", verdict(got >= aim if what in at_least else got <= aim))
        for what, (got, aim) in (at_least | at_most).items()
        if not np.isnan(got)
    ]


def main(folder: Path, names: list[str], seed: int) -> None:
    tables = results(folder, names, seed)
    shown = ["name", "kind", "groups", "finding", "triage_k", "triage_ari", "best_ari", "seconds"]
    print_table(
        ["Table", "Kind", "Groups", "Finding", "Count", "ARI", "Best level's ARI", "CPU, s"],
        tables[shown].round(2).astype(object).fillna("").to_numpy(),
    )
    methods = [name.removesuffix("_k") for name in tables.columns if name.endswith("_k")]
    print_table(
        ["Method", "ARI, real classes", "ARI, shapes", "Right count", "False groups"],
        ([method, *scores_of(tables, method)] for method in methods),
    )
    print_table(["Measure", "Result", "Target", ""], targets(tables))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    main(options.folder, options.names, options.seed)
