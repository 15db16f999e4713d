"""Time `read_table` against `pandas.read_csv`: python -m benchmarks.reading"""

import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

from emlib.data.reading import read_table

COLUMNS = 10


def cases(rows: int) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """A name, a table, and the options that pandas needs to write and to read it."""
    rng = np.random.default_rng(0)
    numbers = pd.DataFrame(rng.normal(size=(rows, COLUMNS))).add_prefix("x")
    short = numbers.round(4)
    yield "full precision", numbers, {}
    yield "four decimals", short, {}
    yield "whole numbers", (numbers * 100).astype(int), {}
    yield "5% missing", short.mask(rng.random(short.shape) < 0.05), {}
    words = {"x0": [f"C{row:07}" for row in range(rows)], "x9": rng.choice(list("ABC"), rows)}
    yield "with text", short.assign(**words), {}
    yield "decimal commas", short, {"sep": ";", "decimal": ","}


def seconds(read: Callable[..., object], path: Path, **options: Any) -> float:
    start = time.perf_counter()
    read(path, **options)
    return time.perf_counter() - start


@click.command()
@click.option("--rows", default=1_000_000, show_default=True)
@click.option("--repeats", default=5, show_default=True, help="The best time counts.")
def main(rows: int, repeats: int) -> None:
    click.echo(f"| {rows:,} × {COLUMNS} | MB | pandas, s | read_table, s | ratio |")
    click.echo("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for name, frame, options in cases(rows):
            frame.to_csv(path, index=False, **options)
            # Taking turns spreads any other load on the machine over both.
            times = [
                (seconds(pd.read_csv, path, **options), seconds(read_table, path))
                for _ in range(repeats)
            ]
            theirs, ours = np.min(times, axis=0)
            size = path.stat().st_size / 1e6
            click.echo(f"| {name} | {size:.0f} | {theirs:.2f} | {ours:.2f} | {ours / theirs:.2f} |")


if __name__ == "__main__":
    main()
