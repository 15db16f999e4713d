"""Files of statistics programs, text set by position, and odd but valid files."""

import csv
import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import rdata
import xlsxwriter

from emlib.data.reading import read_table
from emlib.models.errors import InputError
from tests.support.exports import CASES, NAMES, VALUES, as_text, noted

SURVEY = pd.DataFrame(
    {"pay": [1.5, 99, 2.5, 4, 7, 3], "job": [3.0, 1, 2, 3, 1, 2], "mood": [1.0, 2, 3, 4, 5, 8]}
)
LABELS = {
    "column_labels": ["Pay an hour", None, None],
    "variable_value_labels": {
        "job": {1: "school", 2: "farm", 3: "office"},
        "mood": {1: "sad", 5: "glad", 8: "Don't know"},
    },
}


@pytest.mark.parametrize("compress", [False, True])
def test_spss(tmp_path, compress):
    declared = {"missing_ranges": {"pay": [99]}, "variable_measure": {"job": "ordinal"}}
    pyreadstat.write_sav(SURVEY, tmp_path / "f", compress=compress, **LABELS, **declared)
    table = read_table(tmp_path / "f")
    assert (table.column("pay").mean, table.column("pay").description) == (3.6, "Pay an hour")
    assert list(table.frame["job"].cat.categories) == ["school", "farm", "office"]
    assert table.frame["job"].cat.ordered
    assert (table.column("mood").mean, table.column("mood").missing) == (3, 1)


@pytest.mark.parametrize("version", [8, 15])
def test_stata(tmp_path, version):
    frame = SURVEY.assign(pay=[1.5, "a", 2.5, 4.0, 7.0, 3.0])
    tagged = {"missing_user_values": {"pay": ["a"]}}
    pyreadstat.write_dta(frame, tmp_path / "f", version=version, **LABELS, **tagged)
    table = read_table(tmp_path / "f")
    assert (table.column("pay").mean, table.frame["job"][0]) == (3.6, "office")


@pytest.mark.parametrize("write", [pyreadstat.write_xport, pyreadstat.write_por])
def test_transport_files(tmp_path, write):
    write(SURVEY, tmp_path / "f", column_labels=LABELS["column_labels"])
    table = read_table(tmp_path / "f")
    np.testing.assert_array_equal(table.frame, SURVEY)
    assert table.columns[0].description == "Pay an hour"


def test_r(tmp_path):
    frame = pd.DataFrame(
        {
            "pay": [1.5, np.nan, 2.5, 5],
            "kids": pd.array([1, None, 3, 8], "Int32"),
            "job": pd.Categorical(["farm", None, "office", "farm"]),
        },
        index=pd.Index(["Al", "Bo", "Cy", "Di"], dtype=object),
    )
    rdata.write_rds(tmp_path / "one", frame)
    rdata.write_rda(tmp_path / "two", {"note": "x", "staff": frame, "other": SURVEY})
    for table in map(read_table, (tmp_path / "one", tmp_path / "two")):
        assert table.frame.iloc[:, 0].tolist() == ["Al", "Bo", "Cy", "Di"]
        assert (table.column("pay").mean, table.column("kids").mean) == (3, 4)
        assert table.frame["job"].value_counts().to_dict() == {"farm": 2, "office": 1}
    assert read_table(tmp_path / "two", sheet="other").frame.equals(SURVEY)


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_a_file_cut_short_is_refused(tmp_path, write):
    write(SURVEY, tmp_path / "f")
    with pytest.raises(InputError, match="cut short"):
        read_table((tmp_path / "f").read_bytes()[:300])


def test_arff():
    table = read_table(
        b"% a comment\n\n@RELATION r\n@ATTRIBUTE 'wing span' REAL\n@attribute kind {3, 1, 2}\n"
        b"@attribute note string\n@DATA\n1.5, 1, 'a, b'\n% more\n?,2,'it\\'s'\n{0 4.5, 2 c}\n"
    )
    assert (table.column("wing span").mean, table.column("kind").kind) == (3, "categorical")
    assert table.frame["kind"].tolist() == ["1", "2", "3"]
    assert table.frame["note"].tolist() == ["a, b", "it's", "c"]


@pytest.mark.parametrize(
    ("line", "above", "below"),
    [
        ("{:<16}{:>8}{:>8}{:>8}", "", ""),
        ("{:<16}{:<8}{:<8}{:<8}", "", ""),
        ("{:>16} {:>5} {:>5} {:>5}", "", ""),
        ("{:<16}{:>8}{:>8}{:>8}", "Climate report for 2020\n\n", "\nSource: our own gauges\n"),
    ],
)
@pytest.mark.parametrize("decimal", ".,")
def test_fixed_width(line, above, below, decimal):
    rows = [[f"Port {place}", *values] for place, *values in CASES]
    rows[0][1] = rows[5][2] = rows[-1][3] = ""
    text = "".join(line.format(*row).rstrip() + "\n" for row in [["the place", *NAMES[1:]], *rows])
    table = read_table((above + text.replace(".", decimal) + below).encode())
    assert table.frame["the place"].tolist() == [row[0] for row in rows]
    expected = VALUES.copy()
    expected[[0, 5, -1], [0, 1, 2]] = np.nan
    np.testing.assert_array_equal(table.frame[NAMES[1:]], expected)
    assert table.reading.separator == "fixed"


def workbook(finish):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([NAMES, *CASES]):
            sheet.write_row(number, 0, row)
        finish(sheet)
    return file.getvalue()


def test_formulas_with_no_saved_value():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [[*NAMES, "ratio"], *([*case, "=B2/C2"] for case in CASES)]:
        book.active.append(row)
    book.save(file)
    assert noted(read_table(file), "24 cells with formulas", "E2", "save it")


def test_a_placeholder_zero_is_missing_and_a_calculated_one_is_not():
    def finish(sheet):
        sheet.write_formula("B3", "=C3/D3")
        sheet.write_formula("C3", "=1-1", value=0)
        sheet.write_formula("C4", "=1+1", value=2)
        sheet.write_formula("D3", "=1/0", value="#DIV/0!")

    table = read_table(workbook(finish))
    np.testing.assert_array_equal(table.frame.loc[1, NAMES[1:]].astype(float), [np.nan, 0, np.nan])
    assert noted(table, "formulas", "B3")
    assert noted(table, "error", "D3")


@pytest.mark.parametrize("cell", ["AC1000000", "XFD1048576", "XFD3", "A900000"])
def test_a_stray_far_cell_is_left_out(cell):
    table = read_table(workbook(lambda sheet: sheet.write(cell, 1)))
    np.testing.assert_array_equal(table.frame.iloc[:, 1:], VALUES)
    assert noted(table, "stray", cell)


@pytest.mark.parametrize(("rows", "columns"), [(1_000_000, 16_000), (900_000, 1), (1, 16_000)])
def test_a_stray_far_cell_in_an_opendocument_sheet(rows, columns):
    stray = (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell/>'
        "</table:table-row>"
        f'<table:table-row><table:table-cell table:number-columns-repeated="{columns}"/>'
        '<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    )
    plain, file, end = io.BytesIO(), io.BytesIO(), b"</table:table>"
    SURVEY.to_excel(plain, index=False, engine="odf")
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(end, stray.encode() + end))
    table = read_table(file)
    assert table.frame.equals(SURVEY) and noted(table, "1 stray cell")


def test_cells_without_addresses_are_counted_before_they_are_parsed(monkeypatch):
    monkeypatch.setattr("emlib.data.limits.MAX_OBJECT_CELLS", 100)
    source, file = zipfile.ZipFile(io.BytesIO(workbook(lambda sheet: None))), io.BytesIO()
    # The sheet is never closed, so the parser would call it damaged.
    sheet = "<worksheet><sheetData>" + "<row><c><v>1</v></c></row>" * 101 + "<row><c><"
    with zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, sheet if "sheet1" in name else source.read(name))
    with pytest.raises(InputError, match="more than 100 cells"):
        read_table(file)


def test_a_date_beyond_the_year_9999():
    days = pa.array(
        [0, 2_932_897, (datetime.date.max - datetime.date(1970, 1, 1)).days], pa.date32()
    )
    file = io.BytesIO()
    pq.write_table(pa.table({"x": [1.5, 2.5, 5], "until": days}), file)
    table = read_table(file)
    assert (table.column("until").kind, table.frame["until"][1]) == ("date", "10000-01-01")


@pytest.mark.parametrize("row", [0, 400])
@pytest.mark.parametrize("text", ["word, " * 40_000, "w" * 200_000], ids=["quoted", "bare"])
def test_a_long_cell_reads_in_any_row(row, text):
    rows = [[at + 0.5, text if at == row else "short"] for at in range(500)]
    csv.field_size_limit(131_072)
    assert read_table(as_text([["x", "note"], *rows])).frame["note"][row] == text.strip()
