"""Whatever the text, it is read into a coherent table or refused with a reason."""

import random

import pytest

from emlib.data.reading import read_table
from emlib.models.errors import InputError

CELLS = [
    *["1", "2", "3", "0", "1.5", "2,5", "-9", "99", "2019", "2020", "1e308", "-1e308", "1e-320"],
    *["9" * 400, "007", "inf", "", "", "", " ", "NA", ":", "..", "-", "x", "✓", "٣", "²", "①"],
    *["<5", "77+", "3K", "1e9B", "12 p", "1:30", "25:00:01", "1h 5m", "P", "T", "$4", "(3)", "5%"],
    *["Total", "Mean", "Never", "Often", "Always", "1 - Bad", "Don't know", "18-24", "Note: a b"],
    *["a", "b", "class", "id", "#", "# c", "---", "{}", '"', '""', '"a,b"', "\0", "\u2028", "\x1c"],
    *["@relation r", "@attribute a {1,2}", "@data", "{0 1}", "sep=;", "d", "meta", "2024-01-01"],
]
OPTIONS = {
    "separator": [",", " ", "fixed"],
    "header": [True, False],
    "skip_rows": [0, 1, 3],
    "header_rows": [1, 2, 5],
    "keep_rows": [[2], [3, 9]],
    "drop_rows": [[1], [2, 4]],
    "decimal": [",", "."],
    "also_missing": ["1", "x"],
}


def any_text(rng):
    """Columns that each draw on a few cells, so that they look like something, and some noise."""
    pools = [rng.sample(CELLS, rng.randint(1, 4)) for _ in range(rng.randint(1, 5))]
    pools += [[str(rng.randint(0, 999) / 10) for _ in range(30)]] * rng.randint(0, 3)
    rng.shuffle(pools)
    rows = [[rng.choice(pool) for pool in pools] for _ in range(rng.choice([1, 2, 3, 6, 14, 30]))]
    for _ in range(rng.randint(0, 4)):
        count = rng.choice([0, 1, 2, len(pools), len(pools), len(pools) + 3])
        rows.insert(rng.choice([0, 1, len(rows), len(rows) // 2]), rng.choices(CELLS, k=count))
    separator, width = rng.choice([*",,;\t| "]), rng.choice([0, 0, 9])
    lines = (separator.join(cell.rjust(width) for cell in row) for row in rows)
    return rng.choice(["\n", "\r\n", "\r"]).join(lines).encode()


def read_or_refuse(seed):
    rng = random.Random(seed)
    data = any_text(rng)
    options = {name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.08}
    try:
        table = read_table(data, **options)
    except InputError:
        return False
    assert table.frame.shape == (len(table.source_rows), len(table.columns))
    assert table.frame.isna().sum().tolist() == [column.missing for column in table.columns]
    assert {row.number for row in table.excerpt if row.part == "data"} <= set(table.source_rows)
    return True


@pytest.mark.parametrize("batch", range(3))
def test_any_text_is_read_or_refused(batch):
    assert sum(map(read_or_refuse, range(40 * batch, 40 * batch + 40))) > 10
