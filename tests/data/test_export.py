import csv
import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from emlib.data import export
from emlib.data.columns import table_from_frame
from emlib.data.export import rows_as_csv, rows_as_excel
from emlib.data.reading import read_table
from emlib.models.errors import InputError

LINES = [
    "id,zip,size,size,cluster,remark",
    '90071992547409931,01234,1.50,0.30000000000000004,a,"one, ""two"""',
    "90071992547409933,00007,-2.250,NA,b, padded ",
    "90071992547409935,99999,3,1e3,a,<r>x</r>",
]
TABLE = read_table("\n".join(LINES).encode())
ADDED = pd.DataFrame(
    {
        "cluster": pd.array([1, None, 2], "Int64"),
        "p": [0.25, np.nan, 1],
        "why": [None, "gap", None],
    },
    index=[5, 3, 1],
)
FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1+1", "-2+3", "{=A1}", "http://example.com"]


def sheet_of(data):
    return openpyxl.load_workbook(io.BytesIO(data)).active


def test_csv_keeps_every_cell_as_it_was():
    tails = [",cluster (2),p,why", ",1,0.25,", ",,,gap", ",2,1,"]
    expected = [line + tail for line, tail in zip(LINES, tails, strict=True)]
    assert rows_as_csv(TABLE, ADDED).decode().splitlines() == expected


def test_csv_keeps_the_separator_and_decimal_mark():
    table = read_table("Title\n\nGröße;b\n1,50;-2\n;\n2,5;1.000,5\n".encode("cp1252"))
    data = rows_as_csv(table, pd.DataFrame({"p": [0.25, 0.5]}))
    assert data.decode() == "\ufeffGröße;b;p;source_row\r\n1,50;-2;0,25;4\r\n2,5;1.000,5;0,5;6\r\n"


def test_csv_of_aligned_text_with_no_header():
    data = rows_as_csv(read_table(b" 1.5  2.0\n 3.5  4.0\n"), pd.DataFrame({"p": [None, 0.5]}))
    assert data == b"column 1,column 2,p\r\n1.5,2.0,\r\n3.5,4.0,0.5\r\n"


def test_excel_keeps_every_cell_as_it_was():
    sheet = sheet_of(rows_as_excel(TABLE, ADDED))
    assert list(sheet.values) == [
        ("id", "zip", "size", "size", "cluster", "remark", "cluster (2)", "p", "why"),
        ("90071992547409931", "01234", 1.5, 0.1 + 0.2, "a", 'one, "two"', 1, 0.25, None),
        ("90071992547409933", "00007", -2.25, "NA", "b", " padded ", None, None, "gap"),
        ("90071992547409935", "99999", 3, 1000, "a", "<r>x</r>", 2, 1, None),
    ]
    assert [cell.number_format for cell in sheet["C"][1:]] == ["0.00", "0.000", "0"]


def test_formulas_stay_text():
    table = table_from_frame(pd.DataFrame({"=head": FORMULAS}), "test")
    added = pd.DataFrame({"@name": FORMULAS})
    rows = list(csv.reader(io.StringIO(rows_as_csv(table, added).decode())))
    assert rows[0] == ["'=head", "'@name"]
    assert rows[1:] == [[f"'{text}"] * 2 for text in FORMULAS[:6]] + [[t] * 2 for t in FORMULAS[6:]]
    sheet = sheet_of(rows_as_excel(table, added))
    assert [cell.value for cell in sheet["A"]] == ["=head", *FORMULAS]
    assert {(cell.data_type, cell.hyperlink) for row in sheet for cell in row} == {("s", None)}


def test_negative_numbers_are_not_formulas():
    data = b"a,b\r\n-1.5,-$3.00\r\n-2e-3,-\r\n+4,-$5\r\n"
    assert rows_as_csv(read_table(data), pd.DataFrame(index=range(3))) == data


def test_a_workbook_keeps_the_types_of_its_cells():
    rows = [
        (datetime.datetime(2024, 1, day, 9), day + 0.5, f"00{day}", day > 1) for day in (1, 2, 3)
    ]
    buffer = io.BytesIO()
    pd.DataFrame(rows, columns=list("abcd")).to_excel(buffer, index=False)
    data = rows_as_excel(read_table(buffer), pd.DataFrame(index=range(3)))
    assert list(sheet_of(data).values)[1:] == rows


def test_refusals(monkeypatch):
    with pytest.raises(InputError, match="2 rows"):
        rows_as_csv(TABLE, ADDED[:2])
    with pytest.raises(InputError, match="longer than"):
        rows_as_excel(TABLE, ADDED.assign(why="x" * 40_000))
    monkeypatch.setattr(export, "EXCEL_ROWS", 3)
    with pytest.raises(InputError, match="Export it as CSV"):
        rows_as_excel(TABLE, ADDED)
