"""What sets each of these lower bounds in requirements.txt. `make test-oldest` runs at them."""

import io

import numpy as np
import openpyxl
import pandas as pd

from emlib import read_table
from emlib.data.export import rows_as_csv, rows_as_excel


def test_calamine_reads_a_workbook_with_one_of_excels_newer_errors():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("a", "b"), *((i + 0.5, i * i + 0.25) for i in range(8))]:
        book.active.append(row)
    book.active["A3"] = "#SPILL!"
    book.active["A3"].data_type = "e"
    book.save(file)
    assert read_table(file.getvalue()).frame.a.isna().tolist() == [False, True, *[False] * 6]


def test_xlsxwriter_keeps_all_17_digits():
    written = rows_as_excel(read_table(b"a\n1.5\n2.5\n"), pd.DataFrame({"p": [0.1 + 0.2, 1]}))
    assert openpyxl.load_workbook(io.BytesIO(written)).active["B2"].value == 0.1 + 0.2


def test_pyarrow_exports_float16():
    table = read_table(pd.DataFrame({"a": np.float16([1.5, 2.25])}).to_parquet())
    assert rows_as_csv(table, pd.DataFrame(index=range(2))).split() == [b"a", b"1.5", b"2.25"]


def test_pandas_accepts_jinja2_for_styled_tables():
    assert "color: red" in pd.DataFrame({"a": [1]}).style.map(lambda _: "color: red").to_html()
