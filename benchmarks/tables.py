"""Triage on real tables, beside its peers: `python -m benchmarks.tables FOLDER [NAME …]`.

FOLDER holds NAME.csv for each table, NAME.truth.csv with a column `class` where classes are known,
and manifest.csv with the columns `name`, `kind` (groups, shapes or none) and `batch`. Each pair of
columns PEER_k and PEER_ari there is a peer to compare with.
"""

import argparse
import time
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import emlib
from benchmarks.measuring import print_table, verdict

ARI = {("groups", 1): 0.65, ("groups", 2): 0.50, ("shapes", 1): 0.95, ("shapes", 2): 0.83}
SAME_COUNT = 0.85
FALSE_GROUPS, FALSE_HINTS = 1 / 28, 7 / 28
MEDIAN_SECONDS, WORST_SECONDS = 2.5, 12


def measured(folder: Path, name: str, seed: int) -> dict[str, Any]:
    """Strays count as one more class. A table called "none" scores as one group."""
    started = time.process_time()
    found = emlib.triage(folder / f"{name}.csv", seed=seed)
    labels, score = found.labels, np.nan
    seconds = time.process_time() - started
    if (path := folder / f"{name}.truth.csv").exists():
        score = adjusted_rand_score(pd.factorize(pd.read_csv(path)["class"])[0], labels)
    return {
        "seed": seed,
        "finding": found.finding,
        "count": found.n_groups,
        "ari": score,
        "seconds": seconds,
    }


def results(folder: Path, names: list[str], seeds: int) -> pd.DataFrame:
    """A row for each table and seed."""
    manifest = pd.read_csv(folder / "manifest.csv", dtype={"name": str})
    manifest = manifest[manifest["name"].isin(names)] if names else manifest
    tables = manifest.to_dict("records")
    return pd.DataFrame([t | measured(folder, t["name"], s) for t in tables for s in range(seeds)])


def over_seeds(by_seed: pd.Series, digits: int = 2) -> str:
    return "{:.{n}f} ({:.{n}f} to {:.{n}f})".format(*by_seed.agg(["mean", "min", "max"]), n=digits)


def comparison(runs: pd.DataFrame) -> list[list[str]]:
    """A peer is scored on the tables that it gave an answer for."""
    lumps = runs[runs["kind"] == "none"]
    kinds = [runs[runs["kind"] == kind] for kind in ("groups", "shapes")]
    claimed = (lumps["finding"] == "groups").groupby(lumps["seed"]).sum()
    rows = [["triage", *(over_seeds(k.groupby("seed")["ari"].mean()) for k in kinds)]]
    rows[0].append(over_seeds(claimed, 1))
    for peer in (name.removesuffix("_k") for name in runs.columns if name.endswith("_k")):
        split = (lumps[f"{peer}_k"] > 1).sum() // runs["seed"].nunique()
        rows.append([peer, *(f"{k[f'{peer}_ari'].mean():.2f}" for k in kinds), str(split)])
    return rows


def targets(runs: pd.DataFrame) -> list[tuple[str, str, str, str]]:
    means = runs.groupby(["kind", "batch"])["ari"].mean()
    counts = runs.pivot(index="name", columns="seed", values="count")
    same = [(counts[a] == counts[b]).mean() for a, b in combinations(counts.columns, 2)]
    findings = runs.loc[runs["kind"] == "none", "finding"]
    at_least = {f"Mean ARI, {k} of batch {b}": (means.get((k, b)), ARI[k, b]) for k, b in ARI}
    at_least["The same count at two seeds"] = np.mean(same) if same else None, SAME_COUNT
    at_most = {
        "One population called groups": ((findings == "groups").mean(), FALSE_GROUPS),
        "One population called weak": ((findings == "weak").mean(), FALSE_HINTS),
        "Median CPU seconds": (runs["seconds"].median(), MEDIAN_SECONDS),
        "Most CPU seconds": (runs["seconds"].max(), WORST_SECONDS),
    }
    return [
        (what, f"{got:.3g}", f"{aim:.3g}", verdict(got >= aim if what in at_least else got <= aim))
        for what, (got, aim) in (at_least | at_most).items()
        if pd.notna(got)
    ]


def report(runs: pd.DataFrame) -> None:
    by_table = runs.groupby("name", sort=False).agg(
        {"kind": "first", "finding": " ".join, "count": list, "ari": "mean", "seconds": "mean"}
    )
    print_table(
        ["Table", "Kind", "Findings", "Counts", "Mean ARI", "CPU, s"],
        by_table.round(2).reset_index().astype(object).fillna("").to_numpy(),
    )
    header = ["Method", "ARI, real classes", "ARI, shapes", "One population called groups"]
    print_table(header, comparison(runs))
    print_table(["Measure", "Result", "Target", ""], targets(runs))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    report(results(options.folder, options.names, options.seeds))
