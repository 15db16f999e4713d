import bz2
import gzip
import io
import lzma
import zipfile

import pandas as pd
import pytest
import xlsxwriter
import xlwt

from emlib.data.columns import table_from_frame
from emlib.data.reading import read_table

FRAME = pd.DataFrame(
    {
        "length": [0.512, 1.204, None, 3.118, 4.6, 0.1 + 0.25, 7.0],
        "count": [3, 12, 4, 7, 1900, 1, 5],
        "town": ["Köln", "Åre", "Köln", "Åre", "Köln", "Åre", "Köln"],
        "ok": [True, False, True, True, False, False, True],
    }
)
CSV = FRAME.to_csv(index=False).encode()


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def write_xls(buffer):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for column, name in enumerate(FRAME):
        for row, value in enumerate([name, *FRAME[name].tolist()]):
            sheet.write(row, column, None if pd.isna(value) else value)
    book.save(buffer)


def write_zip(buffer):
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("data.csv", CSV)


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("format", "write"),
    [
        ("xlsx", lambda file: FRAME.to_excel(file, index=False)),
        ("ods", lambda file: FRAME.to_excel(file, index=False, engine="odf")),
        ("xls", write_xls),
        ("parquet", FRAME.to_parquet),
        ("json", lambda file: FRAME.to_json(file, orient="records")),
        ("json", lambda file: FRAME.to_json(file, orient="columns")),
        ("json", lambda file: FRAME.to_json(file, orient="split")),
        ("json", lambda file: FRAME.to_json(file, orient="table", index=False)),
        ("json", lambda file: file.write(b"// note\n" + FRAME.to_json(orient="records").encode())),
        ("jsonl", lambda file: FRAME.to_json(file, orient="records", lines=True)),
        ("text", write_zip),
        ("text", lambda file: file.write(gzip.compress(CSV))),
        ("text", lambda file: file.write(bz2.compress(CSV))),
        ("text", lambda file: file.write(lzma.compress(CSV))),
    ],
)
def test_every_format_gives_the_same_table(format, write):
    table, clean = read_table(written(write)), read_table(CSV)
    assert table.reading.format == format
    assert table.frame.equals(clean.frame)
    assert table.columns == clean.columns


def test_a_frame_gives_the_same_table_as_its_file():
    assert table_from_frame(FRAME, "frame").frame.equals(read_table(CSV).frame)


def test_the_data_sheet_is_found_and_another_can_be_chosen():
    data = workbook(
        About=[["Read me"], ["Spring round"]],
        Data=[["a", "b"], [1.5, 2], [3, 4.5]],
        Other=[["c"], [7.5]],
    )
    table = read_table(data)
    assert (table.reading.sheet, table.reading.sheets) == ("Data", ("About", "Data", "Other"))
    assert "“Other”" in table.notes[0]
    assert list(read_table(data, sheet="Other").frame) == ["c"]


def test_stored_numbers_ignore_the_decimal_mark_of_typed_ones():
    table = read_table(workbook(Data=[["a"], [1.204], ["2,5"], ["3,75"]]))
    assert table.frame["a"].tolist() == [1.204, 2.5, 3.75]


def test_json_with_nesting_gaps_and_long_numbers():
    table = read_table(
        b'{"rows": [{"id": 90071992547409931, "at": {"x": 1.5}}, {"id": 90071992547409933},'
        b' {"id": 90071992547409935, "at": {"x": NaN}}, {"id": 7, "at": {"x": "2,5"}}]}'
    )
    assert table.frame["id"][1] == "90071992547409933"
    assert (table.column("at.x").mean, table.column("at.x").missing) == (2, 2)
