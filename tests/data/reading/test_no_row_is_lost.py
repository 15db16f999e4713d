"""Two properties of reading text: a clean table comes back whole, and no line goes unmentioned."""

import csv
import io
import random
import re

import numpy as np
import pytest

from emlib.data.reading import read_table
from tests.support.exports import PLACES, as_text

EVERYDAY = [
    *[
        "Max",
        "Max Weber",
        "Min Li",
        "human error",
        "Social Media",
        "Media",
        "All Saints",
        "N",
        "SD",
    ],
    *["Total Wine", "Count Basie", "Range Rover", "Mean Girls", "Sum 41", "Average Joe", "Other"],
    *["sales and marketing", "Bosnia and Herzegovina", "Korea, Rep.", "End of Watch", "Source"],
    *[
        "Alien: Resurrection",
        "Notes on a Scandal",
        "(500) Days",
        "#1 Dad",
        '12" single',
        "Überlingen",
    ],
    *["Heavily indebted poor countries (HIPC)", "Not classified", "J. Smith", "St. Kitts"],
]
WORDS = ["age", "height", "pay", "score", "visits", "mass", "rank", "total", "mean", "max", "n"]


def numbers(rng, rows, columns):
    shape = rows, columns
    kinds = [
        lambda: rng.normal(50, 10, shape).round(1),
        lambda: rng.lognormal(3, 1.5, shape).round(),
        lambda: rng.lognormal(3, 0.6, shape).round() * 50,
        lambda: rng.integers(1, 6, shape),
        lambda: rng.poisson(0.8, shape),
        lambda: rng.random(shape).argsort(axis=1) + 1,
        lambda: (rng.uniform(5, 90, (rows, 1)) + rng.normal(1, 1, shape).cumsum(axis=1)).round(2),
        lambda: rng.poisson(30, (rows, 1)) * np.arange(1, columns + 1),
    ]
    return kinds[rng.integers(len(kinds))]().astype(float)


def clean_table(seed):
    """Names, then rows with blanks, in any order, most often with a label."""
    rng = np.random.default_rng(seed)
    rows, columns = int(rng.choice([8, 15, 40, 120])), int(rng.integers(1, 10))
    values = numbers(rng, rows, columns)
    if order := rng.integers(-1, 2):
        values = values[values[:, 0].argsort()[::order]]
    values[rng.random(values.shape) < rng.choice([0, 0, 0.05, 0.2])] = np.nan
    values[rng.random(rows) < rng.choice([0, 0.1])] = np.nan
    names = rng.permutation(WORDS)[:columns].tolist()
    if columns > 2 and rng.random() < 0.3:
        names = [str(1995 + at) for at in range(columns)]
    cells = [["" if np.isnan(value) else f"{value:g}" for value in row] for row in values]
    if rng.random() < 0.8:
        pool = rng.permutation(EVERYDAY + PLACES)[: rng.choice([4, 70])]
        labels = rng.choice(pool, rows, replace=rows > len(pool)).tolist()
        names, cells = ["name", *names], [[a, *row] for a, row in zip(labels, cells, strict=True)]
    return [names, *filter(any, cells)]


@pytest.mark.parametrize("batch", range(4))
def test_a_clean_table_is_read_back_whole(batch):
    for seed in range(40 * batch, 40 * batch + 40):
        names, *rows = clean_table(seed)
        columns = read_table(as_text([names, *rows], ",;\t"[seed % 3])).originals()
        assert [column.header for column in columns] == names, seed
        assert [column.cells.to_pylist() for column in columns] == [
            list(cells) for cells in zip(*rows, strict=True)
        ], seed


def untidy_lines(seed):
    """A line for each row, with titles, remarks, totals, gaps and stray quotes anywhere."""
    rng = random.Random(seed)
    values = numbers(np.random.default_rng(seed), rng.choice([12, 40, 350]), 3)
    lines = ["place,a,b,c,remark"]
    lines += [f"{rng.choice(PLACES)},{a:g},{b:g},{c:g},fine" for a, b, c in values]
    if rng.random() < 0.6:
        first, last = sorted(rng.sample(range(1, len(lines)), 2))
        lines[first] = lines[first].replace("fine", '"never again')
        closing = rng.choice(['size 5"', '"so so', '"wet, cold"'])
        lines[last] = lines[last].replace("fine", closing)
    total = "Total,{:g},{:g},{:g},".format(*values.sum(axis=0))
    extras = ["", "Survey of 2020", "# checked", "Source: the office", lines[0], total, "Oxby,1"]
    for extra in rng.sample(extras, rng.randint(0, 4)):
        lines.insert(rng.choice([0, 1, len(lines), rng.randrange(len(lines))]), extra)
    return lines


@pytest.mark.parametrize("batch", range(4))
def test_every_line_is_a_name_a_row_or_in_a_note(batch):
    for seed in range(20 * batch, 20 * batch + 20):
        lines = untidy_lines(seed)
        table = read_table(random.Random(seed).choice(["\n", "\r\n"]).join(lines).encode())
        counts = re.findall(r"(?:Left out|Skipped) (\d+) rows? ", " ".join(table.notes))
        accounted = (table.reading.header_rows or 0) + len(table.frame) + sum(map(int, counts))
        assert accounted == sum(map(bool, lines)), seed
        firsts = [next(csv.reader(io.StringIO(lines[n - 1])))[0] for n in table.source_rows]
        assert table.originals()[0].cells.to_pylist() == firsts, seed
        cases = {n for n, line in enumerate(lines, 1) if line.split(",")[0] in PLACES}
        assert cases <= set(table.source_rows), seed
