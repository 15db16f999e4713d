"""Invented files, each of a kind that is easily misread, and the tidy files that resemble them."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P

from emlib import Categorical, InputError, fit, read_table
from tests.support.exports import CASES, NAMES, VALUES, as_text, noted

FILES = Path(__file__).parents[2] / "fixtures" / "reported"


@pytest.mark.parametrize(
    ("name", "rows", "names", "note"),
    [
        ("header_lost_years.csv", 60, ["Region", "Measure", "1995"], "Skipped 2 rows"),
        ("header_lost_ranking.csv", 120, ["Likes tea", "Rank Plum"], None),
        ("false_total_word.csv", 80, ["player", "pay"], None),
        ("one_year_header.csv", 60, ["ward", "2022"], "read as the column names"),
        ("stray_quote.csv", 200, ["age", "score", "comment"], "lines 42 and 92"),
        ("merged_note_above.xlsx", 30, ["Pupil", "Form", "Maths", "Art"], "Skipped 1 row"),
        ("xlsx_parts_at_root.xlsx", 40, [], None),
        ("comma_in_header.csv", 80, ["age", "pressure, systolic", "pulse"], "a name too many"),
    ],
)
def test_the_names_and_every_row(name, rows, names, note):
    table = read_table(FILES / name)
    assert (len(table.frame), list(table.frame)[: len(names)]) == (rows, names)
    assert noted(table, note) if note else not noted(table, " row")


def test_codes_with_letters_are_no_amounts():
    column = read_table(FILES / "lettered_codes.csv").column("StockItem")
    assert (column.kind == "numeric", column.used, column.missing) == (False, False, 0)


def test_names_above_words_need_no_name_for_the_first_column():
    table = read_table(as_text([["", "Question"], *([f"V{at}", f"Why {at}?"] for at in range(9))]))
    assert (list(table.frame)[1], len(table.frame)) == ("Question", 9)


def test_a_first_amount_that_could_be_a_year_is_data():
    rows = [[case[0], 2022 + 170 * at * (-1) ** at] for at, case in enumerate(CASES[:11])]
    assert len(read_table(as_text(rows)).frame) == 11


@pytest.mark.parametrize(
    "text", ["1 High St,\nAshby, 4", "a\nb\nc\nd\ne\nf", "so, so\n" * 6, "1\n2"]
)
@pytest.mark.parametrize("column", range(4))
def test_a_cell_of_several_lines_stays_whole(text, column):
    rows = [[*row[:column], text, *row[column:]] for row in VALUES.tolist()]
    table = read_table(as_text([NAMES, *rows]))
    assert table.originals()[column].cells.to_pylist() == [text] * len(rows)


def test_a_header_with_a_long_table_under_it_outlasts_a_longer_one():
    second = [["site", "x", "y", "z"], *CASES * 3]
    table = read_table(as_text([NAMES, *CASES, [], *second]))
    assert (list(table.frame), len(table.frame)) == (NAMES, len(CASES) + len(second))
    assert noted(table, "Kept row 27", "another table")


@pytest.mark.parametrize("label", ["Total", "Average"])
def test_a_doubtful_row_stays_until_the_user_decides(label):
    data = as_text([NAMES, *CASES, [label, 21.5, 48.2, 130.9]])
    table = read_table(data)
    assert len(table.frame) == 25
    assert noted(table, "Kept row 26", "perhaps a summary")
    assert [row.number for row in table.excerpt if row.part == "data" and row.reason] == [26]
    for choice, rows in (("drop_rows", 24), ("keep_rows", 25)):
        table = read_table(data, **{choice: [26]})
        assert (len(table.frame), noted(table, "Kept")) == (rows, False)


@pytest.mark.parametrize("sizes", [(8, 5, 11), (2, 1, 1, 3, 1, 16)])
def test_a_merged_label_in_opendocument_belongs_to_every_row(sizes):
    book, labels = OpenDocumentSpreadsheet(), np.repeat(list("ABCDEF")[: len(sizes)], sizes)
    book.spreadsheet.addElement(Table(name="Cover"))
    book.spreadsheet.addElement(sheet := Table(name="Data"))
    sheet.addElement(gap := TableRow(numberrowsrepeated=2))
    gap.addElement(TableCell())
    for at, row in enumerate([NAMES[1:], *VALUES.tolist()]):
        sheet.addElement(line := TableRow())
        line.addElement(TableCell(numbercolumnsrepeated=2))
        for value in row:
            line.addElement(cell := TableCell(valuetype="string"))
            cell.addElement(P(text=str(value)))
        if at > 1 and labels[at - 1] == labels[at - 2]:
            line.addElement(CoveredTableCell())
            continue
        label = labels[at - 1] if at else "region"
        span = max(int((labels == label).sum()), 1)
        line.addElement(cell := TableCell(valuetype="string", numberrowsspanned=span))
        cell.addElement(P(text=label))
    book.write(file := io.BytesIO())
    table = read_table(file.getvalue())
    assert table.column("region").kind == "categorical"
    assert table.frame["region"].tolist() == labels.tolist()


def test_too_many_levels_to_fit_names_the_limit():
    frame = pd.DataFrame({"town": [f"t{at % 201}" for at in range(402)]})
    with pytest.raises(InputError, match=r"201 different values.*the limit is 200"):
        fit(frame, 2, model=Categorical())
