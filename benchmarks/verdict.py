"""False and missed findings of triage: `python -m benchmarks.verdict [--seeds N]`.

Each seed makes one table of each kind, and sets its rows, columns and rounding.
"""

import argparse
from collections import Counter

from benchmarks.measuring import print_table, verdict
from tests.support.lumps import KINDS, SIZES, generated, triaged

FRESH_SEED = 1_000  # the thresholds were chosen on seeds below this
FINDINGS = ("none", "weak", "groups")
MOST_FALSE, MOST_MISSED = 0.01, 0.11


def answer(kind: str, seed: int) -> tuple[str, int]:
    found = triaged(generated(kind, seed))
    return found.finding.replace("undecided", "none"), found.n_groups


def main(seeds: range) -> None:
    tally: Counter[tuple[int, bool, str]] = Counter()

    def row(kind: str) -> list[object]:
        truth, answers = KINDS[kind][0], [answer(kind, seed) for seed in seeds]
        findings, counts = zip(*answers, strict=True)
        for seed, finding in zip(seeds, findings, strict=True):
            tally[SIZES[seed % len(SIZES)], truth > 1, finding] += 1
        return [kind, len(seeds), *map(findings.count, FINDINGS), counts.count(truth)]

    def count(sizes: tuple[int, ...], grouped: bool, findings: tuple[str, ...] = FINDINGS) -> int:
        return sum(tally[n, grouped, finding] for n in sizes for finding in findings)

    def errors(*sizes: int) -> list[int]:
        return [
            count(sizes, grouped, findings)
            for grouped, error in ((False, "groups"), (True, "none"))
            for findings in (FINDINGS, ("weak",), (error,))
        ]

    print_table(["Kind", "Tables", "None", "Weak", "Groups", "Right count"], map(row, KINDS))
    print_table(
        ["Rows", "Lumps", "Called weak", "Called groups", "Grouped", "Called weak", "Missed"],
        ([f"{n:,}", *errors(n)] for n in SIZES),
    )
    lumps, _, false, grouped, _, missed = errors(*SIZES)
    print(f"Lumps called groups: {false} of {lumps}, {verdict(false <= MOST_FALSE * lumps)}")
    print(f"Groups missed: {missed} of {grouped}, {verdict(missed < MOST_MISSED * grouped)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=40)
    parser.add_argument("--first-seed", type=int, default=FRESH_SEED)
    options = parser.parse_args()
    main(range(options.first_seed, options.first_seed + options.seeds))
