"""Timing, peak allocation and Markdown tables for the benchmarks."""

import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from emlib.models.rows import Array


def best_times(calls: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """Each call's least wall time. The calls take turns, so a busy spell slows them all."""
    best = [np.inf] * len(calls)
    for _ in range(rounds):
        for index, call in enumerate(calls):
            started = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - started)
    return best


def peak_megabytes(call: Callable[[], object]) -> float:
    """The most that Python and NumPy hold at once during the call, beyond what they held before."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def blobs(n: int, d: int, k: int) -> tuple[Array, Array]:
    """Overlapping groups, on which EM keeps moving, and k of the rows as starting centers."""
    rng = np.random.default_rng(0)
    data = rng.standard_normal((n, d))
    data += rng.normal(0, 4 / np.sqrt(d), (k, d))[rng.integers(k, size=n)]
    return data, data[:k].copy()


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def verdict(met: object) -> str:
    return "met" if met else "MISSED"
