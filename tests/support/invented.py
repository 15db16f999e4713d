"""Invented tables whose rows and columns are of a known sort."""

from pathlib import Path

import numpy as np
import pandas as pd

import emlib

CASES = Path(__file__).parents[1] / "fixtures" / "rows"


def case(name, **options):
    return emlib.read_table(CASES / f"{name}.csv", **options)


def as_file(columns):
    """The table that a CSV file of these columns gives."""
    return emlib.read_table(pd.DataFrame(columns).to_csv(index=False).encode())


def names(count):
    letters = np.random.default_rng(count).choice(list("abcdefghik"), (count, 8))
    return ["".join(row).title() for row in letters]


def drawn(values, rows):
    return np.random.default_rng(rows + len(values)).choice(values, rows)


def dates(rows, spelling="%Y-%m-%d"):
    return drawn(pd.date_range("2023-01-01", periods=365).strftime(spelling), rows)


def noise(rows):
    return dict(zip("abc", np.random.default_rng(0).normal(size=(3, rows)), strict=True))


def amounts(rows):
    return np.random.default_rng(1).gamma(2, 9, rows).round(2)


def blocks(count, size):
    """Measurements of `count` things, each with a level of its own, one after another."""
    levels = np.random.default_rng(2).normal(50, 10, (3, count)).repeat(size, axis=1)
    return {name: levels[at] + own for at, (name, own) in enumerate(noise(levels.shape[1]).items())}
