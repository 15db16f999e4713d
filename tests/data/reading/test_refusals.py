import contextlib
import gzip
import io
import random
from pathlib import Path

import pandas as pd
import pytest

from emlib.data import limits
from emlib.data.reading import read_table
from emlib.models.errors import InputError

FILES = Path(__file__).parents[2] / "fixtures" / "files"
GOOD = b"a,b\n1.5,x\n2.5,y\n3.5,x\n4.5,y\n"
WORKBOOK = (FILES / "title_and_offset.xlsx").read_bytes()
PARQUET = pd.read_csv(io.BytesIO(GOOD)).to_parquet()


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (b"", {}, "no rows"),
        (b" \n\n", {}, "no rows"),
        (b"a,b\n", {}, "no rows"),
        (b"[]", {}, "no rows"),
        (bytes(range(256)) * 9, {}, "binary"),
        (b"%PDF-1.7", {}, "PDF"),
        (b"<!DOCTYPE html><p>", {}, "web page"),
        (b'[{"a": 1},\n{"a": }]', {}, "line 2"),
        (b"[" * 1_000_000, {}, "nested"),
        (GOOD + b"5.5,x,y\n6.5,x\n", {}, "Line 6 has 3 cells"),
        (GOOD + b'5.5,"x\n6.5,x\n', {}, "line 6 is never closed"),
        (WORKBOOK[:900], {}, "damaged"),
        (PARQUET[:-20], {}, "damaged"),
        (gzip.compress(GOOD)[:-12], {}, "damaged"),
        (WORKBOOK, {"sheet": "Other"}, "Choose from “Sheet”"),
        (FILES / "absent.csv", {}, "Cannot read"),
        (FILES, {}, "Cannot read"),
        (42, {}, "Give a path"),
        (GOOD, {"encoding": "klingon"}, "Unknown encoding"),
        (b"a\n\xe9\n", {"encoding": "utf-8"}, "not valid utf-8"),
        (GOOD, {"separator": "::"}, "one character"),
        (GOOD, {"decimal": ";"}, "decimal mark"),
        (GOOD, {"header": 0}, "True or False"),
        (GOOD, {"skip_rows": -1}, "whole number"),
        (GOOD, {"skip_rows": 99}, "Skip fewer"),
        (GOOD, {"kinds": {"c": "numeric"}}, "no column 'c'"),
        (GOOD, {"kinds": {"a": "date"}}, "numeric or categorical"),
        (GOOD, {"kinds": {"b": "numeric"}}, "no numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(source, options, cause):
    with pytest.raises(InputError, match=cause):
        read_table(source, **options)


@pytest.mark.parametrize(
    ("limit", "value", "source", "cause"),
    [
        ("MAX_BYTES", 10, GOOD, "larger than"),
        ("MAX_ROWS", 3, GOOD, "more than 3 rows"),
        ("MAX_ROWS", 3, PARQUET, "more than 3 rows"),
        ("MAX_COLUMNS", 1, GOOD, "2 columns"),
        ("MAX_CELLS", 7, GOOD, "more than 7 cells"),
        ("MAX_UNPACKED_BYTES", 10, gzip.compress(GOOD), "unpacks"),
        ("MAX_UNPACKED_BYTES", 10, WORKBOOK, "unpacks"),
        ("MAX_UNPACKED_BYTES", 10, PARQUET, "unpacks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(monkeypatch, limit, value, source, cause):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=cause):
        read_table(source)


@pytest.mark.parametrize("name", sorted(path.name for path in FILES.glob("*_*")))
def test_a_damaged_file_is_read_or_refused(name):
    rng = random.Random(0)
    for _ in range(15):
        data = bytearray((FILES / name).read_bytes())
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 4)] = rng.choices(b'",;\t\n\r #-.e0\0\xff', k=2)
        with contextlib.suppress(InputError):
            table = read_table(data)
            assert table.frame.shape == (len(table.originals()[0].cells), len(table.columns))
