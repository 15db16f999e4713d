"""False and missed findings of the verdict: `python -m benchmarks.verdict [--seeds N]`.

Each seed makes one table of each kind, and sets its rows, columns and rounding.
"""

import argparse
from collections import Counter

from emlib.analysis.groups.verdict import Verdict, judge
from tests.support.lumps import KINDS, SIZES, generated, searched

FRESH_SEED = 1_000  # the thresholds were chosen on seeds below this


def row(kind: str, verdicts: list[Verdict]) -> str:
    truth, findings = KINDS[kind][0], Counter(verdict.finding for verdict in verdicts)
    cells = [
        len(verdicts),
        sum(verdict.k > 1 for verdict in verdicts),
        *(findings[finding] for finding in ("none", "weak", "groups")),
        sum(verdict.n_groups == truth for verdict in verdicts),
    ]
    return f"| {kind} | {' | '.join(map(str, cells))} |"


def main(seeds: range, family: str) -> None:
    print("| Kind | Tables | K > 1 | None | Weak | Groups | Right number |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    by_size: Counter[tuple[int, bool, str]] = Counter()
    for kind, (truth, _) in KINDS.items():
        if family == "k-means" and ("yes/no" in kind or "mixed" in kind):
            continue
        verdicts = [judge(searched(generated(kind, seed), family)) for seed in seeds]
        print(row(kind, verdicts), flush=True)
        for seed, verdict in zip(seeds, verdicts, strict=True):
            by_size[SIZES[seed % len(SIZES)], truth > 1, verdict.finding] += 1
    print("\n| Rows | Lumps | Called weak | Called groups | Grouped | Called weak | Missed |")
    print("|--:|--:|--:|--:|--:|--:|--:|")
    for n in SIZES:
        cells = []
        for grouped, error in ((False, "groups"), (True, "none")):
            total = sum(by_size[n, grouped, finding] for finding in ("none", "weak", "groups"))
            cells += [total, by_size[n, grouped, "weak"], by_size[n, grouped, error]]
        print(f"| {n:,} | {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=40)
    parser.add_argument("--first-seed", type=int, default=FRESH_SEED)
    parser.add_argument("--search", choices=("quick", "default", "k-means"), default="quick")
    options = parser.parse_args()
    main(range(options.first_seed, options.first_seed + options.seeds), options.search)
