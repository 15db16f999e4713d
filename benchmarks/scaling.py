"""How a fit's time and memory grow with rows, iterations, columns and missing cells.

python -m benchmarks.scaling
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

import emlib
from benchmarks.measuring import best_times, blobs, peak_megabytes, print_table
from emlib.models.contract import Model
from emlib.models.rows import Array

K = 8
ROUNDS = 2


def measure(data: Array, centers: Array, model: Model, iterations: int) -> tuple[float, float]:
    """A whole fit's seconds and peak megabytes."""
    start = emlib.Centers(centers)
    run = partial(
        emlib.fit, data, len(centers), model=model, init=start, max_iter=iterations, tol=0
    )
    return best_times([run], ROUNDS)[0], peak_megabytes(run)


def by_rows() -> Iterator[list[str]]:
    for n in (10_000, 100_000, 1_000_000, 10_000_000):
        seconds, peak = measure(*blobs(n, 2, K), emlib.Gaussian(), 10)
        per_row = f"{seconds / n * 1e9:.0f}", f"{peak / n * 1e6:.0f}"
        yield [f"{n:,}", f"{seconds:.3f}", per_row[0], f"{peak:.1f}", per_row[1]]


def by_iterations() -> Iterator[list[str]]:
    data, centers = blobs(200_000, 2, K)
    for iterations in (4, 40, 400):
        seconds, peak = measure(data, centers, emlib.Gaussian(), iterations)
        yield [str(iterations), f"{seconds:.2f}", f"{peak:.1f}"]


def by_width() -> Iterator[list[str]]:
    data, centers = blobs(3_000, 200, 10)
    gaps = np.where(np.random.default_rng(1).random(data.shape) < 0.1, np.nan, data)
    models: dict[str, Model] = {
        "k-means": emlib.KMeans(),
        "Gaussian, diag": emlib.Gaussian("diag"),
        "Gaussian, full": emlib.Gaussian(),
    }
    for name, model in models.items():
        for missing, table in (("none", data), ("a tenth", gaps)):
            seconds, peak = measure(table, centers, model, 3)
            yield [name, missing, f"{seconds:.2f}", f"{peak:.0f}"]


def main() -> None:
    print(f"Full Gaussian, 2 columns, k = {K}, 10 iterations.\n")
    print_table(["Rows", "Seconds", "ns a row", "Peak MB", "Bytes a row"], by_rows())
    print("The same on 200,000 rows.\n")
    print_table(["Iterations", "Seconds", "Peak MB"], by_iterations())
    print("3,000 × 200, k = 10, 3 iterations.\n")
    print_table(["Model", "Missing cells", "Seconds", "Peak MB"], by_width())


if __name__ == "__main__":
    main()
