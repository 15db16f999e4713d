"""Whether corrected outcome means keep their promises: `python -m benchmarks.outcomes`."""

import argparse
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

import emlib
from benchmarks.calibration import CLASSES, OVERLAPPING, Truth
from benchmarks.measuring import print_table
from emlib.analysis.from_fit import analysis_of
from emlib.analysis.reporting.misclassification import classification_error
from emlib.analysis.reporting.outcomes import outcome_means_of
from emlib.analysis.result import result_of

_GAP = 2.0  # between neighboring clusters' outcomes, in standard deviations within a cluster
THREE = Truth((0.5, 0.3, 0.2), ((0.8,) * 6, (0.8,) * 3 + (0.2,) * 3, (0.2,) * 6), binary=True)
WEAK = Truth((0.6, 0.4), ((0.7,) * 5, (0.3,) * 5), binary=True)
CASES = [
    ("Two clear classes, 6 items", CLASSES, 300),
    ("Three classes, 6 items", THREE, 1000),
    ("Two weak classes, 5 items", WEAK, 500),
    ("Two overlapping normal groups", OVERLAPPING, 300),
]


def trial(truth: Truth, n: int, rng: np.random.Generator) -> dict[str, float]:
    k, means = len(truth.weights), np.array(truth.means)
    member = rng.choice(k, n, p=truth.weights)
    data = rng.binomial(1, means[member]) if truth.binary else rng.normal(means[member])
    fit = emlib.fit(data, k, model=emlib.Bernoulli() if truth.binary else emlib.Gaussian("tied"))
    distances = scipy.spatial.distance.cdist(fit.params.means, means)
    true = scipy.optimize.linear_sum_assignment(distances)[1]
    result = result_of(analysis_of(fit))
    error = classification_error(result, None, 0)
    outcome = pd.Series(rng.normal(_GAP * member))
    kind = pd.Series(rng.random(n) < 0.3 + 0.2 * member, dtype="category")
    numbers, proportions, unrelated = (
        outcome_means_of(result, error, values)
        for values in (outcome, kind, pd.Series(rng.normal(size=n)))
    )
    as_known = outcome_means_of(result, replace(error, deviations=0 * error.deviations), outcome)

    def covered(bounds: Any, wanted: Any) -> float:
        return float(np.mean((bounds[0, -1] <= wanted) & (wanted <= bounds[1, -1])))

    return {
        "entropy": emlib.diagnostics(fit).entropy,
        "means": covered(numbers.bounds, _GAP * true),
        "shares": covered(proportions.bounds, 0.3 + 0.2 * true),
        "as_known": covered(as_known.bounds, _GAP * true),
        "rejected": unrelated.test.p_value <= 0.05,
        "warned": bool(numbers.cautions),
    }


def rows(tables: int) -> Iterator[tuple[Any, ...]]:
    for at, (title, truth, n) in enumerate(CASES):
        trials = pd.DataFrame(
            trial(truth, n, np.random.default_rng([at, s])) for s in range(tables)
        )
        entropy, *rates = trials.mean()
        yield title, n, f"{entropy:.2f}", *(f"{rate:.1%}" for rate in rates)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=200, help="for each true model")
    warnings.simplefilter("ignore", emlib.FitWarning)
    began = time.process_time()
    heads = ["Means covered", "Shares covered", "Means, without refits", "False alarms", "Warned"]
    print_table(["Truth", "Rows", "Entropy", *heads], rows(parser.parse_args().tables))
    print(f"{time.process_time() - began:.0f} s of processor time.")
