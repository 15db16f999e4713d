import numpy as np
import pandas as pd
import pytest

from emlib.data.reading import read_table
from tests.support.exports import CASES, NAMES, SAVERS, VALUES, as_text, as_workbook, used

QUESTIONS = ["Wo wohnen Sie?", "Wie alt sind Sie?", "Wie schwer sind Sie?", "Wie groß?"]
JOINED = ["place", "Vor a", "Vor b", "Nach a"]
SETTINGS = [[f"Setting {number}", number / 4] for number in range(70)]
TOPS = {
    "many settings": ([*SETTINGS, [], NAMES], NAMES),
    "settings with no gap": ([["Gerät", "X1"], ["Gain", 2, 2, 8], ["Lag", 1, 3, 5], NAMES], NAMES),
    "a small table above": (
        [["channel", "low", "high", "gain"], ["A", 1, 9, 2], ["B", 2, 8, 4], [], NAMES],
        NAMES,
    ),
    "wide settings": ([["Filter", "on", "off", "on", "auto"], ["[Data]"], NAMES], NAMES),
    "settings in one cell": ([[f"key{at}=value {at}"] for at in range(40)] + [NAMES], NAMES),
    "questions": ([NAMES, QUESTIONS], NAMES),
    "questions and codes": ([NAMES, QUESTIONS, [f'{{"Id":"{n}"}}' for n in NAMES]], NAMES),
    "questions after a gap": ([NAMES, [], QUESTIONS], NAMES),
    "units": ([NAMES, ["", "µmol/l", "10^9/L", "Schläge"]], NAMES),
    "one unit": ([NAMES, ["Unit", "mg/L", "mg/L", "mg/L"]], NAMES),
    "a unit in words": ([NAMES, ["Einheit", "Euro", "Euro", "Euro"]], NAMES),
    "numbered columns": ([NAMES, ["A", 1, 2, 3]], NAMES),
    "settings in pairs": ([["By:", "Bo", "On:", "May"], ["Gain:", 2, "Lamp:", "on"], NAMES], NAMES),
    "types": ([NAMES, ["string", "float", "float", "float"]], NAMES),
    "a logger's rows": (
        [["TOA5", "Hill", "CR1000"], NAMES, ["", "degC", "%", "m/s"], ["", "Avg", "Smp", "Avg"]],
        NAMES,
    ),
    "groups above": ([["", "Vor", "", "Nach"], ["place", "a", "b", "a"]], JOINED),
    "a name on the upper row": ([["place", "Vor", "", "Nach"], ["", "a", "b", "a"]], JOINED),
    "groups repeated": ([["place", "Vor", "Vor", "Nach"], ["", "a", "b", "a"]], JOINED),
    "a title above groups": (
        [["Study"], [], ["", "Vor", "", "Nach"], ["place", "a", "b", "a"]],
        JOINED,
    ),
    "years above": (
        [["", 2019, "", 2020], ["place", "a", "b", "a"]],
        ["place", "2019 a", "2019 b", "2020 a"],
    ),
    "years below": (
        [["place", "a", "", "b"], ["", 2019, 2020, 2019]],
        ["place", "a 2019", "a 2020", "b 2019"],
    ),
    "uneven years": ([["place", 1990, 2005, 2010]], ["place", "1990", "2005", "2010"]),
    "falling years": ([["Title"], ["", 2021, 2020, 2018]], ["column 1", "2021", "2020", "2018"]),
    "wavelengths": ([["Lamp", "D2"], [], ["place", 665, 560, 443]], ["place", "665", "560", "443"]),
    "names with units": ([["place", "1h", "6h", "24h"]], ["place", "1h", "6h", "24h"]),
    "names of bands": ([["place", "<18", "18-64", "65+"]], ["place", "<18", "18-64", "65+"]),
}


@pytest.mark.parametrize("saver", SAVERS)
@pytest.mark.parametrize("top", TOPS)
def test_the_right_names_and_no_false_rows(top, saver):
    rows, names = TOPS[top]
    table = read_table(SAVERS[saver]([*rows, *CASES]))
    assert list(table.frame) == names
    np.testing.assert_array_equal(table.frame[used(table)], VALUES)


@pytest.mark.parametrize("saver", SAVERS)
def test_settings_above_two_columns(saver):
    rows = [*SETTINGS[:30], ["Mode", "scan"], [], ["place", "a"], *(case[:2] for case in CASES)]
    assert read_table(SAVERS[saver](rows)).frame["a"].tolist() == VALUES[:, 0].tolist()


@pytest.mark.parametrize("saver", SAVERS)
def test_a_first_row_of_data_is_no_header(saver):
    assert len(read_table(SAVERS[saver](VALUES.tolist())).frame) == len(VALUES)


def test_questions_become_descriptions():
    table = read_table(as_text([NAMES, QUESTIONS, ["", "[a]", "kg", "cm"], *CASES]))
    assert table.column("b").description == "Wie schwer sind Sie?; kg"


def test_questions_above_worded_answers():
    answers = np.random.default_rng(0).choice(["ja", "nein", "egal"], (20, 3)).tolist()
    table = read_table(as_text([["Q1", "Q2", "Q3"], QUESTIONS[:3], *answers]))
    assert (len(table.frame), table.column("Q1").description) == (20, QUESTIONS[0])


def test_a_question_above_its_options():
    top = [["id", "Which?", "", "Age"], ["", "Bus", "Car", "Response"]]
    rows = [[at + 1, "Bus" * (at % 2), "Car" * (at % 3 > 0), at * 1.5] for at in range(20)]
    table = read_table(as_text([*top, *rows]))
    assert list(table.frame) == ["id", "Which? Bus", "Which? Car", "Age Response"]
    assert [column.kind for column in table.columns] == ["id", "binary", "binary", "numeric"]


def test_declared_types_and_roles():
    rows = [[*case[1:], at % 3] for at, case in enumerate(CASES)]
    top = [["a", "b", "c", "y"], ["c", "c", "c", "d"], ["", "meta", "", "class"]]
    table = read_table(as_text([*top, *rows], "\t"))
    assert (used(table), table.label, len(table.frame)) == (["a", "c"], "y", len(CASES))


def test_merged_names_cover_only_what_they_span():
    rows = [["Spring"], ["place", "Size", "", ""], ["", "a", "b", "c"], *CASES]
    table = read_table(as_workbook(rows, merges=[(0, 0, 0, 3), (1, 0, 2, 0), (1, 1, 1, 2)]))
    assert list(table.frame) == ["place", "Size a", "Size b", "c"]


def test_two_levels_of_names_from_pandas():
    columns = pd.MultiIndex.from_tuples([("Vor", "a"), ("Vor", "b"), ("Nach", "a")])
    frame = pd.DataFrame(VALUES, columns=columns).rename_axis("place")
    table = read_table(frame.to_csv().encode())
    assert (list(table.frame), len(table.frame)) == (JOINED, len(VALUES))


def test_the_rows_of_names_can_be_set():
    data = as_text([NAMES, ["", "kg", "cm", "min"], *CASES])
    assert list(read_table(data, header_rows=2).frame) == ["place", "a kg", "b cm", "c min"]
    data = as_text([*TOPS["groups above"][0], *CASES])
    assert list(read_table(data, header_rows=1).frame) == ["place", "a", "b", "a (2)"]
