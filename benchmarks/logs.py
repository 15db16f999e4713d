"""Time a log from its file to its customers' groups: python -m benchmarks.logs"""

import tempfile
import time
from pathlib import Path

import click
import numpy as np
import pandas as pd

import emlib


def log(rows: int, customers: int) -> pd.DataFrame:
    """Three customers in ten come five times as often, and spend more."""
    rng = np.random.default_rng(0)
    regular = np.arange(customers) < 0.3 * customers
    rates = np.where(regular, 5, 1)
    who = rng.choice(customers, rows, p=rates / rates.sum())
    seconds = pd.to_timedelta(np.sort(rng.integers(0, 30_000_000, rows)), "s")
    return pd.DataFrame(
        {
            "customer": np.char.add("C", who.astype(str)),
            "time": pd.Timestamp("2024-01-01") + seconds,
            "amount": rng.lognormal(np.where(regular[who], 4, 3), 0.5).round(2),
            "channel": rng.choice(["app", "shop", "web"], rows),
        }
    )


def by_pandas(path: Path) -> pd.DataFrame:
    by_customer = pd.read_csv(path, parse_dates=["time"]).groupby("customer")
    return by_customer.agg({"time": ["size", "min", "max"], "amount": "sum", "channel": "first"})


@click.command()
@click.option("--rows", default=1_000_000, show_default=True)
@click.option("--customers", default=50_000, show_default=True)
def main(rows: int, customers: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        log(rows, customers).to_csv(path, index=False)
        marks = [time.process_time()]
        by_pandas(path)
        marks.append(time.process_time())
        table = emlib.reshape(path, per="customer")
        marks.append(time.process_time())
        found = emlib.triage(table)
        found.summary()
        marks.append(time.process_time())
    theirs, ours, triage = np.diff(marks)
    click.echo("| pandas, s | read and reshape, s | ratio | triage, s | groups |")
    click.echo("|---|---|---|---|---|")
    click.echo(
        f"| {theirs:.1f} | {ours:.1f} | {ours / theirs:.2f} | {triage:.1f} | {found.n_groups} |"
    )


if __name__ == "__main__":
    main()
