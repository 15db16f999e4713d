"""Whole `emlib.fit` calls beside scikit-learn's, from one start for the same iterations.

python -m benchmarks.speed [--rounds N]
"""

import argparse
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

import emlib
from benchmarks.measuring import best_times, blobs, peak_megabytes, print_table, verdict
from emlib.models.rows import Array

ITERATIONS = 20
AGREEMENT = 1e-7  # the largest difference allowed in any parameter


class Work(NamedTuple):
    family: str
    n: int
    d: int
    k: int
    target: float  # times as fast as scikit-learn


WORK = (
    Work("full Gaussian", 500, 2, 3, 2),
    Work("full Gaussian", 1_000_000, 2, 8, 25),
    Work("full Gaussian", 200_000, 10, 8, 8),
    Work("full Gaussian", 50_000, 50, 10, 4),
    Work("k-means", 1_000_000, 2, 8, 1.2),
)


def our_fit(family: str, data: Array, centers: Array) -> list[Array]:
    k, d = centers.shape
    run = partial(emlib.fit, data, k, max_iter=ITERATIONS, tol=0)
    if family == "k-means":
        return [run(model=emlib.KMeans(), init=emlib.Centers(centers)).params.means]
    start = emlib.GaussianParams(np.full(k, 1 / k), centers, np.tile(np.eye(d), (k, 1, 1)))
    params = run(init=start).params
    return [params.weights, params.means, params.covariances]


def their_fit(family: str, data: Array, centers: Array) -> list[Array]:
    k, d = centers.shape
    if family == "k-means":
        peer = KMeans(k, init=centers, n_init=1, max_iter=ITERATIONS, tol=0).fit(data)
        answer = [peer.cluster_centers_]
    else:
        peer = GaussianMixture(
            k,
            weights_init=np.full(k, 1 / k),
            means_init=centers,
            precisions_init=np.tile(np.eye(d), (k, 1, 1)),
            reg_covar=0,
            max_iter=ITERATIONS,
            tol=0,
        ).fit(data)
        answer = [peer.weights_, peer.means_, peer.covariances_]
    if peer.n_iter_ != ITERATIONS:
        raise SystemExit(f"scikit-learn stopped after {peer.n_iter_} iterations.")
    return answer


def compare(work: Work, rounds: int) -> list[str]:
    data, centers = blobs(work.n, work.d, work.k)
    calls = [partial(fit, work.family, data, centers) for fit in (our_fit, their_fit)]
    answers: list[list[Array]] = []
    peaks = [peak_megabytes(lambda call=call: answers.append(call())) for call in calls]  # type: ignore[misc]
    difference = max(abs(a - b).max() for a, b in zip(*answers, strict=True))
    if not difference < AGREEMENT:
        raise SystemExit(f"The answers differ by {difference:.1e} on {work}.")
    ours, theirs = best_times(calls, rounds * (20 if work.n < 10_000 else 1))
    return [
        f"{work.family}, {work.n:,} × {work.d}, {work.k}",
        f"{ours * 1000:,.1f}",
        f"{theirs * 1000:,.1f}",
        f"{theirs / ours:.1f}×",
        f"{work.target:g}×, {verdict(theirs / ours >= work.target)}",
        *(f"{peak:.1f}" for peak in peaks),
        f"{difference:.0e}",
    ]


def families(rounds: int, n: int = 100_000, d: int = 10, k: int = 8) -> Iterator[list[str]]:
    numbers, _ = blobs(n, d, k)
    levels = np.digitize(numbers, [-1, 0, 1])
    gaps = np.where(np.random.default_rng(1).random((n, d)) < 0.1, np.nan, numbers)
    half = d // 2
    cases: list[tuple[str, Any, Array]] = [
        ("k-means", emlib.KMeans(), numbers),
        ("soft k-means", emlib.SoftKMeans(), numbers),
        *(
            (f"Gaussian, {name}", emlib.Gaussian(name), numbers)
            for name in ("spherical", "diag", "tied", "full", "VVE")
        ),
        ("Gaussian, full, a tenth of the cells missing", emlib.Gaussian(), gaps),
        ("Student-t", emlib.StudentT(), numbers),
        ("Bernoulli", emlib.Bernoulli(), numbers > 0),
        ("binomial, 3 trials", emlib.Binomial(3), levels),
        ("categorical, 4 levels", emlib.Categorical(), levels),
        (
            "mixed, half categorical",
            emlib.Mixed(categorical=tuple(range(half, d))),
            np.hstack([numbers[:, :half], levels[:, half:]]),
        ),
    ]
    for name, model, data in cases:
        run = partial(emlib.fit, data, k, model=model, init="random-rows", tol=0)
        setup, whole = best_times([partial(run, max_iter=0), partial(run, max_iter=10)], rounds)
        yield [name, f"{(whole - setup) * 100:.1f}", f"{setup * 1000:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="the best of this many counts")
    rounds = parser.parse_args().rounds
    warnings.simplefilter("ignore", ConvergenceWarning)  # tol=0 never converges, as intended
    print(f"Whole fits of {ITERATIONS} iterations, best of {rounds}.\n")
    header = ["Work (n × d, k)", "emlib, ms", "scikit-learn, ms", "Ratio", "Target"]
    header += ["emlib, peak MB", "scikit-learn, peak MB", "Largest difference"]
    print_table(header, (compare(work, rounds) for work in WORK))
    print("Every family on 100,000 × 10, k = 8.\n")
    print_table(["Model", "An iteration, ms", "Set-up and first pass, ms"], families(rounds))


if __name__ == "__main__":
    main()
