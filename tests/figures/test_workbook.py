"""The Excel file's sheets, filled blanks, and the way back from a reshape."""

import io
import tempfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import emlib
from emlib.data import limits
from emlib.figures.report.workbook import rows_as_csv, workbook
from emlib.models.errors import InputError


@pytest.fixture(scope="module")
def shop():
    """Two groups, in which "=b" follows "a" closely. A tenth of "=b" and of "+kind" is blank."""
    rng, side = np.random.default_rng(0), np.repeat([0, 1], 150)
    a = rng.normal(20 + 30 * side, 3).round(2)
    whole = pd.DataFrame({"a": a, "=b": (100 * a + rng.normal(0, 60, 300)).round(1)})
    whole["+kind"] = np.array(["=low()", "@high"])[side]
    whole["who"] = [f"=Name{a}{b}" for a in "abcdefghijklmno" for b in "abcdefghijklmnopqrst"]
    frame = whole.copy()
    frame.loc[::10, "=b"], frame.loc[5::10, "+kind"] = np.nan, None
    table = emlib.read_table(frame.to_csv(index=False, sep=";", decimal=",").encode())
    found = emlib.triage(table, ["a", "=b", "+kind"], undo=["few-values"]).at(2)
    return whole, frame, found


def sheets_of(content):
    return pd.read_excel(io.BytesIO(content), sheet_name=None, engine="openpyxl")


def test_the_rows_come_first_and_the_profiles_are_their_means(shop):
    sheets = sheets_of(workbook(shop[2].result))
    assert list(sheets) == [
        "Rows",
        "Profiles",
        "Descriptions",
        "Rules of thumb",
        "Method and notes",
    ]
    cells = sheets["Rows"].groupby("group")["=b"]
    line = sheets["Profiles"].set_index("Column").loc["=b"]
    assert_allclose(line[["Group 1", "Group 2"]].astype(float), cells.mean())
    assert list(line[["n, Group 1", "n, Group 2", "n, Overall"]]) == [*cells.count(), 270]
    assert sheets["Rules of thumb"]["If"][0] == shop[2].rules.split(":")[0]
    assert set(shop[2].notes) <= set(sheets["Method and notes"]["Text"])


def test_text_stays_text_in_every_sheet(shop):
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(shop[2].result, ("=1+1", "http://a.b"), True))
    )
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None), ("n", None)}
    assert {"=1+1", "=b", "=low()"} <= {cell.value for cell in cells}


def test_no_file_is_made(shop, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "there is no such folder"))
    assert len(sheets_of(workbook(shop[2].result))["Rows"]) == 300


def test_a_workbook_too_large_for_the_memory_is_refused(shop, monkeypatch):
    monkeypatch.setattr(limits, "MAX_OBJECT_CELLS", 1_000)
    with pytest.raises(InputError, match=r"too much memory.*CSV"):
        workbook(shop[2].result)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_blanks_are_filled_close_to_the_hidden_values_and_marked(shop, kind):
    whole, frame, found = shop
    if kind == "csv":
        rows = pd.read_csv(io.BytesIO(rows_as_csv(found.result, fill=True)), sep=";", decimal=",")
        rows = rows.rename(columns=lambda name: name.lstrip("'")).replace("^'", "", regex=True)
    else:
        rows = sheets_of(workbook(found.result, fill=True))["Rows"]
    blank = frame["=b"].isna()
    assert_allclose(rows["=b"][~blank], whole["=b"][~blank])
    assert 30 < (rows["=b"] - whole["=b"])[blank].std() < 90  # a group's mean would miss by 300
    assert (rows["+kind"] == whole["+kind"]).all()
    marks = np.select([blank, frame["+kind"].isna()], ["=b", "+kind"], "")
    assert list(rows.filled_cells.fillna("")) == list(marks)


def test_nothing_is_filled_unasked(shop):
    rows = sheets_of(workbook(shop[2].result))["Rows"]
    assert rows["=b"].isna().sum() == 30 and "filled_cells" not in rows


def test_each_original_row_gets_the_group_of_its_key():
    rng = np.random.default_rng(0)
    who = rng.permutation(np.repeat(range(80), np.repeat([3, 30], 40) + rng.integers(0, 4, 80)))
    log = pd.DataFrame(
        {"customer": [f"C{at}" for at in who], "amount": rng.lognormal(3, 0.2, len(who))}
    )
    log.loc[4, "customer"] = None
    table = emlib.reshape(emlib.read_table(log.to_csv(index=False).encode()), per="customer")
    found = emlib.triage(table).at(2)
    expected = log.customer.map(dict(zip(table.frame.customer, found.labels + 1, strict=True)))
    sheets = sheets_of(workbook(found.result))
    for rows in (sheets["Rows"], pd.read_csv(io.BytesIO(rows_as_csv(found.result)))):
        assert_allclose(rows.amount, log.amount)
        assert_allclose(rows.group, expected)
    assert list(sheets["One row per key"].group) == list(found.labels + 1)
