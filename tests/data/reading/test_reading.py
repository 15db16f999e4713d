import io
import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

from emlib.data.reading import read_table
from emlib.fitting.progress import listening

FILES = Path(__file__).parents[2] / "fixtures" / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text(encoding="utf-8"))
HEADER = "length,mass,town\n"
ROWS = "0.5,3.5,Köln\n1.25,12.25,Nîmes\n2.75,4.5,Köln\n-3.5,7.75,Nîmes\n4.5,9.5,Köln\n"
CLEAN = HEADER + ROWS


def read(text, **options):
    return read_table(text.encode(), **options)


def noted(table, phrase):
    return any(phrase in note for note in table.notes)


@pytest.mark.parametrize("name", EXPECTED)
def test_untidy_files(name):
    table, expected = read_table(FILES / name), EXPECTED[name]
    assert len(table.frame) == expected["rows"]
    for column, facts in expected["columns"].items():
        for fact, value in facts.items():
            assert getattr(table.column(column), fact) == pytest.approx(value)
    if "columns_used" in expected:
        assert sum(column.used for column in table.columns) == expected["columns_used"]


@pytest.mark.parametrize("name", EXPECTED)
def test_the_guesses_given_as_options_read_the_same(name):
    table = read_table(FILES / name)
    options = asdict(table.reading)
    del options["format"], options["sheets"]
    again = read_table(FILES / name, **options)
    assert again.frame.equals(table.frame)
    assert again.reading == table.reading


SAVED_AS = {
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "aligned": CLEAN.replace(",", "    "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "spaces before quotes": CLEAN.replace(",Köln", ', "Köln"'),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "Excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Survey, spring\n\n" + CLEAN,
    "padded title": "Survey,,\n,,\n" + CLEAN,
    "facts above": "Author,Bo\nRows,5\n" + CLEAN,
    "comments above": "# one, two, three\n" * 400 + CLEAN,
    "comment within": CLEAN.replace("2.75,", "# checked, twice, by, hand\n2.75,"),
    "groups above header": "Size,,Place\n" + CLEAN,
    "units": HEADER + "cm,kg,\n" + ROWS,
    "dashes for units": HEADER + "-,-,\n" + ROWS,
    "total": CLEAN + "Total,37.5,\n",
    "footnote": CLEAN + "\nSource: our survey\n",
    "header repeated": CLEAN.replace("2.75,", HEADER + "2.75,"),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "Markdown": "".join(
        f"| {line.replace(',', ' | ')} |\n" for line in f"{HEADER}---,---,---\n{ROWS}".split()
    ),
    "true minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("0.5", "０．５"),
    "one accent apart": CLEAN.replace("ö", "o\u0308", 1),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_ways_of_saving_give_the_clean_table(way):
    assert read(SAVED_AS[way]).frame.equals(read(CLEAN).frame)


@pytest.mark.parametrize("way", ["title", "units", "total", "footnote", "header repeated"])
def test_rows_left_out_are_noted(way):
    assert read(CLEAN).notes == ()
    assert len(read(SAVED_AS[way]).notes) >= 1


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_encodings(encoding):
    assert read_table(CLEAN.encode(encoding)).frame.equals(read(CLEAN).frame)


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1251", ["город", "Москва", "Новосибирск", "Екатеринбург"]),
        ("cp932", ["都道府県の名前", "東京都", "北海道", "さいたま市"]),
        ("cp1250", ["miejscowość", "Łódź", "Białystok", "Wrocław"]),
    ],
)
def test_other_code_pages(encoding, words):
    text = "".join(f"{word};{value}\n" for word, value in zip(words, "x158", strict=True))
    table = read_table(text.encode(encoding))
    assert table.frame[words[0]].tolist() == words[1:]
    assert noted(table, "not UTF-8")


def test_one_stray_byte_does_not_garble_the_rest():
    table = read_table(CLEAN.encode().replace("ö".encode(), b"\xf6", 1))
    assert table.frame.equals(read(CLEAN).frame)
    assert noted(table, "1 byte")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234", "1.234.567", "12"], [1234, 1234567, 12]),
        (["1,234", "0,5", "12"], [1.234, 0.5, 12]),
        (["1,234", "1,234.5", "12,34,567"], [1234, 1234.5, 1234567]),
        (["1 234,5", "2\u00a0000", "3,25"], [1234.5, 2000, 3.25]),
        (["1'234.5", "2’000", "3.25"], [1234.5, 2000, 3.25]),
        (["$1,200.50", "($3.00)", "-$4"], [1200.5, -3, -4]),
        (["12,5 €", "3 €", "4,25-"], [12.5, 3, -4.25]),
        (["12%", "3.5 %", "-4%"], [12, 3.5, -4]),
        (["1.5D+02", "2e-1", "+.5"], [150, 0.2, 0.5]),
        (["1.5", "inf", "-1e999", "2.5", "-", "3"], [1.5, np.nan, np.nan, 2.5, np.nan, 3]),
    ],
)
def test_one_convention_for_a_whole_column(cells, values):
    table = read("name\tvalue\n" + "".join(f"a\t{cell}\n" for cell in cells))
    np.testing.assert_array_equal(table.frame["value"], values)


def test_ambiguous_numbers_are_noted_and_can_be_settled():
    text = "a\tb\n1,234\t1\n2,500\t7\n3,125\t4\n"
    assert read(text).frame["a"].tolist() == [1234, 2500, 3125]
    assert noted(read(text), "ambiguous")
    settled = read(text, decimal=",")
    assert settled.frame["a"].tolist() == [1.234, 2.5, 3.125]
    assert settled.notes == ()
    assert settled.digest != read(text).digest


def test_other_columns_settle_an_ambiguous_one():
    table = read("a;b\n1.234;0,5\n2.500;7,25\n3.125;4\n")
    assert table.frame["a"].tolist() == [1234, 2500, 3125]
    assert noted(table, "ambiguous")


def test_one_column_of_decimal_commas():
    assert read("height\n1,5\n2,25\n3\n").frame["height"].tolist() == [1.5, 2.25, 3]


def test_mixed_currencies_are_not_added_up():
    table = read("price,n\n$5,1\n€7,5\n$9,3\n")
    assert not table.column("price").used
    assert noted(table, "different units")


@pytest.mark.parametrize(
    ("late", "note"), [("NA", "“NA”"), ("oops", "“oops”"), ("inf", "infinite")]
)
def test_a_late_odd_cell_becomes_missing_with_a_note(late, note):
    table = read("a,b\n" + "".join(f"{row}.5,1\n" for row in range(999)) + f"{late},2\n")
    assert (table.column("a").missing, table.column("a").mean) == (1, 499.5)
    assert noted(table, note)


def test_own_missing_markers():
    text = "a,b\n1.5,NA\n-999.0,x\n2.5,x\n3.5,y\n4.5,y\n"
    assert noted(read(text), "-999")
    table = read(text, missing=["-999"])
    assert (table.column("a").mean, table.column("b").missing) == (3, 0)


def test_namibia_is_not_missing():
    assert read("country,x\nNA,1.5\nDE,2\nFR,4\nUS,3\n").column("country").missing == 0


def test_names_are_made_unique():
    table = read("a, a ,,a (2)\n1.5,2,3,4\n5,6.5,7,9\n")
    assert list(table.frame) == ["a", "a (3)", "column 3", "a (2)"]


@pytest.mark.parametrize(
    ("text", "names", "rows"),
    [
        ("land,2019,2020\nA,1.5,2.5\nB,3.5,1\n", ["land", "2019", "2020"], 2),
        ("2019,2020\n1.5,2.5\n3.5,1\n", ["2019", "2020"], 2),
        (",0,1\n0,1.5,2.5\n1,3.5,1.5\n", ["column 1", "0", "1"], 2),
        ("# x y\n1.5 2\n3 4.5\n", ["x", "y"], 2),
        ("#,x\n1,2.5\n2,4.5\n", ["#", "x"], 2),
        ("body mass  wing span\n1.5  2\n3  4.5\n", ["body mass", "wing span"], 2),
        ("body mass\n1.5\n3\n", ["body mass"], 2),
        ("1,2,3\n4,6,5\n9,7,8\n", ["column 1", "column 2", "column 3"], 3),
        ("y,n\nn,y\ny,y\n", ["column 1", "column 2"], 3),
        ("q1,q2\nn,y\ny,y\n", ["q1", "q2"], 2),
        ("a,b\n?,?\n1.5,2\n2,3.5\n", ["a", "b"], 3),
        ("a,b\nlost,1\n1.5,2\n2,3.5\n4,1\n7,3\n", ["a", "b"], 5),
        ('"two\nlines",b\n1.5,"x\ny"\n2,z\n', ["two lines", "b"], 2),
    ],
)
def test_finding_the_header(text, names, rows):
    table = read(text)
    assert (list(table.frame), len(table.frame)) == (names, rows)


def test_overriding_the_layout():
    table = read("x;y\n1;2\n3;4\n5;7\n", skip_rows=1, header=True, separator=";")
    assert table.frame.to_dict("list") == {"1": [3, 5], "2": [4, 7]}
    assert len(read(CLEAN, header=False).frame) == 6


def test_short_rows_are_filled_and_noted():
    table = read(CLEAN + "6.5,1.5\n")
    assert table.column("town").missing == 1
    assert noted(table, "line 7")


def test_sources(tmp_path):
    path = tmp_path / "towns.csv"
    path.write_bytes(CLEAN.encode())
    with path.open("rb") as file:
        file.read()
        tables = [read_table(source) for source in (path, str(path), file, io.StringIO(CLEAN))]
    assert [table.name for table in tables] == ["towns.csv"] * 3 + ["pasted cells"]
    assert {table.digest for table in tables} == {read(CLEAN).digest}


def test_progress_rises_to_one():
    fractions = []
    with listening(lambda fraction, doing: fractions.append(fraction)):
        read(SAVED_AS["aligned"])
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)


def test_a_file_read_in_parts_equals_its_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr("emlib.data.reading.formats.source._PART", 7)
    (path := tmp_path / "parts.csv").write_text(CLEAN)
    assert read_table(path).digest == read_table(path.read_bytes()).digest
