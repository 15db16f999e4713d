import datetime
import io

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from emlib.data.reading import read_table
from emlib.models.errors import InputError
from tests.support.exports import (
    CASES,
    NAMES,
    SAVERS,
    VALUES,
    as_text,
    as_workbook,
    noted,
    read_column,
    used,
)

NAN = np.nan
every_saver = pytest.mark.parametrize("save", SAVERS.values(), ids=SAVERS)


@every_saver
@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["< 5", 7, "≥90", 12, "77+"], [5, 7, 90, 12, 77]),
        (["<5", "<5", "<5", 25, 8], [5, 5, 5, 25, 8]),
        ([0, 1, 2, "3 or more"], [0, 1, 2, 3]),
        ([1, 2, 3, 4, 5, "Weiß nicht"], [1, 2, 3, 4, 5, NAN]),
        ([1, 2, 3, 4, 5, "Sijui", "Sitaki kujibu"], [1, 2, 3, 4, 5, NAN, NAN]),
        ([1, 2, "Ne sait pas", "Refused", "Refused", 3], [1, 2, NAN, NAN, NAN, 3]),
        (["1 - Not at all", 2, 3, 4, "5 - Very much"], [1, 2, 3, 4, 5]),
        (["12 p", "14 ep", 15, ": c", "17*", "18 (e)"], [12, 14, 15, NAN, 17, 18]),
        (["31K", "2M", 950, "1B", "4k"], [31e3, 2e6, 950, 1e9, 4e3]),
        (["$12K", "$3m", "$40"], [12e3, 3e6, 40]),
        (["3 Mio.", "12 Tsd.", "2 Mrd."], [3e6, 12e3, 2e9]),
        (["3万", "2億", 800], [3e4, 2e8, 800]),
        (["273 K", "300 K", "288 K"], [273, 300, 288]),
        (["۱۲", "۳۴", "۵٫۵"], [12, 34, 5.5]),
        (["१२", "३४", "๕๖"], [12, 34, 56]),
        (["0:45:30", "1:10:00", "2:00:15"], [45.5, 70, 120.25]),
        (["45:30", "59:00", "1:02:15"], [45.5, 59, 62.25]),
        (["1h 30m", "45 min", "2 h", "30s"], [90, 45, 120, 0.5]),
        (["PT1H5M", "PT30S", "P1DT2H"], [65, 0.5, 1560]),
        (["0 days 12:30:00", "1 days 00:00:30", "0 days 09:00:00"], [750, 1440.5, 540]),
    ],
)
def test_numbers_in_other_notations(cells, values, save):
    table = read_column("x", cells, save)
    np.testing.assert_allclose(table.frame["x"][: len(values)], values)
    assert table.column("x").used
    assert noted(table, "“x”")


def test_notations_with_a_decimal_comma():
    table = read_table(b"x;y\n<0,05;1,2 Mio.\n0,31;3,5 Mio.\n0,2 p;800 Tsd.\n")
    assert table.frame.to_dict("list") == {"x": [0.05, 0.31, 0.2], "y": [1.2e6, 3.5e6, 8e5]}


@pytest.mark.parametrize(
    ("name", "cells", "kind"),
    [
        ("x", ["<=50K", ">50K"], "binary"),
        ("x", ["<18", "18-24", "25-64", "65+"], "categorical"),
        ("x", ["3A", "3B", "4B", "5C"], "categorical"),
        ("x", ["2D", "3D"], "binary"),
        ("x", ["2", "4", "more"], "categorical"),
        ("x", ["3 d", "2 w", "5 y"], "categorical"),
        ("x", ["08:15", "13:40", "21:05"], "date"),
        ("Start", ["01:15:00", "03:40:00", "02:05:00"], "date"),
        ("Dauer", ["08:15:00", "13:40:00", "09:05:00"], "numeric"),
    ],
)
def test_look_alikes_keep_their_kind(name, cells, kind):
    assert read_column(name, cells).column(name).kind == kind


def test_a_workbooks_own_durations():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": "[h]:mm:ss"})
        sheet.write(0, 0, "x")
        sheet.write_column(1, 0, [datetime.timedelta(hours=h) for h in (9.5, 14, 27)], style)
    assert read_table(file.getvalue()).frame["x"].tolist() == [570, 840, 1620]


@pytest.mark.parametrize(
    ("cells", "suspects"),
    [
        ([1, 2, 3, 4, 5, 9], ("9",)),
        ([1, 2, 3, 4, 5, 98, 99], ("98", "99")),
        ([18, 25, 33, 41, 47, 52, 60, 66, 99], ("99",)),
        ([18, 25, 33, 41, 77, 80, -1], ("-1",)),
        ([0, 1, 2, 3, -8, -9], ("-9", "-8")),
        ([1200, 3400, 800, 999999, -9], ("-9", "999999")),
        ([1.5, -3.5, 7.25, -999.9], ("-999.9",)),
        ([70, 78, 85, 91, 96, 99], ()),
        ([-9, -6, -2, 0, 3, 8], ()),
        ([-1, 0, 1, 2, 3], ()),
        ([1, 2, 3, 4, 5, 6, 7], ()),
        ([9, 120, 135, 150], ()),
    ],
)
def test_codes_for_no_answer_are_pointed_out(cells, suspects):
    table = read_column("x", cells)
    assert table.column("x").suspects == suspects
    assert noted(table, "“x”", "far from") == bool(suspects)


@every_saver
def test_a_code_is_made_missing_in_one_column(save):
    data = save([["age", "trust"], [99, 1], ["NA", 99], [85, 3], [91, "NA"], [77, 5]])
    table = read_table(data, missing_in={"trust": 99})
    assert [(column.missing, column.markers) for column in table.columns] == [(1, ()), (2, ("99",))]
    assert [column.missing for column in read_table(data, also_missing=99).columns] == [2, 2]


RNG = np.random.default_rng(0)
ORDER = RNG.permutation(24)


@pytest.mark.parametrize(
    ("name", "cells", "kind"),
    [
        ("x", ORDER + 1, "id"),
        ("x", ORDER + 501, "id"),
        ("x", np.arange(24)[::-1], "id"),
        ("x", np.sort(RNG.choice(50, 24, replace=False)) + 1, "id"),
        ("x", np.sort(RNG.choice(50, 24, replace=False)) + 10_400, "id"),
        ("x", np.delete(np.arange(101, 129), [3, 9, 10, 20]), "id"),
        ("x", [*range(1, 12), *range(1, 6), *range(1, 9)], "id"),
        ("x", [*range(12, 0, -1)], "id"),
        ("Unnamed: 0", RNG.choice(900, 24, replace=False), "id"),
        ("x", np.sort(RNG.choice(60, 24, replace=False)) + 50, "numeric"),
        ("x", np.sort(RNG.integers(1, 15, 24)), "numeric"),
        ("x", RNG.choice(100, 24, replace=False), "numeric"),
        ("x", RNG.integers(1, 6, 24), "numeric"),
        ("age", np.sort(RNG.choice(40, 24, replace=False)) + 1, "numeric"),
    ],
)
def test_counters_are_identifiers(name, cells, kind):
    assert read_column(name, [int(cell) for cell in cells]).column(name).kind == kind


def test_a_count_within_groups_in_any_order():
    rows = [["NSW"[at % 3], int(at // 3 + 1), *VALUES[at].tolist()] for at in ORDER]
    data = as_text([["bed", "x", "a", "b", "c"], *rows])
    assert used(read_table(data)) == ["a", "b", "c"]
    assert "x" in used(read_table(data, kinds={"x": "numeric"}))


def test_a_stored_index_is_an_identifier():
    frame = pd.DataFrame(VALUES, index=ORDER**2, columns=["a", "b", "c"])
    for data in (frame.to_parquet(), frame.rename_axis("z").to_parquet(), frame.to_csv().encode()):
        assert used(read_table(data)) == ["a", "b", "c"]


@every_saver
@pytest.mark.parametrize("marks", ["xX", "✓✓", "●●", [1, 1], ["Ja", "ja"], ["Bus", "Bus"]])
def test_a_tick_is_yes_and_a_blank_is_no(marks, save):
    table = read_column("Bus", [marks[0], "", "", marks[1]], save)
    assert table.frame["Bus"].tolist()[:4] == ["yes", "no (blank)", "no (blank)", "yes"]
    assert table.column("Bus").kind == "binary"


def test_options_that_spell_their_own_tick():
    rows = [[at % 2 * "Zug", (at % 3 > 0) * "Rad", (at % 5 > 1) * "Auto", at] for at in range(20)]
    data = as_text([["q1", "q2", "q3", "id"], *rows])
    assert used(read_table(data)) == ["q1", "q2", "q3"]
    assert read_table(data, missing_in={"q1": ""}).column("q1").kind == "constant"


def test_a_constant_with_gaps_is_no_tick():
    assert read_column("land", ["UK", "UK", ""]).column("land").kind == "constant"


@pytest.mark.parametrize(
    ("name", "cells", "saver", "is_amount"),
    [
        ("x", [1, "2,5", 3, "1,4", 5], "commas", False),
        ("x", [1, "2,5", 3, "1,4", 5], "workbook", False),
        ("x", [1, "5,2", 3, "1,4", 5], "tabs", False),
        ("x", [1, "2,5", 3, "1,3,4"], "semicolons", False),
        ("x", [1, "2;5", 3, 4, 5, 2], "commas", False),
        ("x (Mehrfachnennung)", [1, "2,5", 3, "1,4"], "semicolons", False),
        ("x", [1, "2,5", 3, "1,4", 5], "semicolons", True),
        ("x", [1, "2,5", 3, "1,5", 5, "3,5"], "workbook", True),
    ],
)
def test_chosen_options_are_no_amount(name, cells, saver, is_amount):
    table = read_column(name, cells, SAVERS[saver])
    assert (table.column(name).kind == "numeric") == is_amount
    assert used(table)[:3] == ["a", "b", "c"]


@every_saver
def test_a_groups_name_on_its_first_row(save):
    groups = {0: "Nord", 7: "Süd", 18: "West"}
    data = save([["site", *NAMES], *([groups.get(at, ""), *c] for at, c in enumerate(CASES))])
    assert read_table(data).frame["site"].tolist() == ["Nord"] * 7 + ["Süd"] * 11 + ["West"] * 6
    assert read_table(data, missing_in={"site": ""}).column("site").missing == 21


def test_a_merged_cell_spans_its_rows_in_any_column():
    rows = [[*NAMES, "site"], *([*c, {0: "N", 9: "S"}.get(at, "")] for at, c in enumerate(CASES))]
    table = read_table(as_workbook(rows, merges=[(1, 4, 9, 4), (10, 4, 22, 4)]))
    assert table.frame["site"].value_counts().to_dict() == {"N": 9, "S": 13}


@pytest.mark.parametrize(
    ("name", "cells", "missing"),
    [
        ("x", ["NA", "EU"], 0),
        ("x", ["NA", "EMEA", "LATAM"], 0),
        ("Pays", ["NA", "ZA", "BW"], 0),
        ("x", ["Na", "K", "Ca", "Mg"], 0),
        ("x", ["Na", "A", "B", "C"], 6),
        ("x", ["NA", "M", "F"], 8),
        ("x", ["NA", "YES", "NO"], 8),
    ],
)
def test_na_among_codes(name, cells, missing):
    assert read_column(name, cells).column(name).missing == missing


SCALES = [
    "Strongly disagree|Disagree|Somewhat disagree|Neither agree nor disagree|Agree|Strongly agree",
    "Extremely dissatisfied|Somewhat dissatisfied|Neutral|Satisfied|Very satisfied",
    "Not at all important|Slightly important|Moderately important|Very important",
    "Very unlikely|Unlikely|Likely|Very likely",
    "Never|Rarely|Sometimes|Often|Always",
    "Poor|Fair|Good|Very good|Excellent",
    "low|medium|high",
    "StronglyDisagree|Disagree|Agree|StronglyAgree",
    "Stimme überhaupt nicht zu|Stimme eher nicht zu|Teils/teils|Stimme eher zu|Stimme voll zu",
    "sehr unzufrieden|unzufrieden|weder noch|zufrieden|sehr zufrieden",
    "nie|selten|manchmal|oft|immer",
    "Pas du tout d'accord|Plutôt pas d'accord|Plutôt d'accord|Tout à fait d'accord",
    "Totalmente en desacuerdo|En desacuerdo|Ni de acuerdo ni en desacuerdo|De acuerdo",
    "Nada satisfecho|Poco satisfecho|Satisfecho|Muy satisfecho",
    "Discordo totalmente|Discordo|Indiferente|Concordo|Concordo totalmente",
    "Per niente d'accordo|Poco d'accordo|Abbastanza d'accordo|Molto d'accordo",
    "Helemaal mee oneens|Oneens|Neutraal|Eens|Helemaal mee eens",
    "Совершенно не согласен|Скорее не согласен|Скорее согласен|Полностью согласен",
    "非常不同意|不同意|一般|同意|非常同意",
    "Strongly disagree|2|3|4|Strongly agree",
    "1 - Never|2 - Now and then|3 - Mostly",
    "Under 18|18-24|25-64|65+",
]


@pytest.mark.parametrize("scale", SCALES)
def test_a_worded_scale_keeps_its_order(scale):
    levels = scale.split("|")
    table = read_column("x", sorted(levels))
    assert table.frame["x"].cat.ordered
    assert list(table.frame["x"].cat.categories) == levels
    assert noted(table, "“x”", "order")


def test_a_non_answer_is_off_the_scale():
    table = read_column("x", ["Often", "Never", "Don't know", "Always"])
    assert list(table.frame["x"].cat.categories) == ["Never", "Often", "Always"]
    assert table.column("x").missing == 6


def test_an_order_can_be_set_and_removed():
    sizes = ["S", "M", "L"]
    assert not read_column("x", sizes).frame["x"].cat.ordered
    ordered = read_column("x", sizes, orders={"x": ["xs", "s", "m", "l"]}).frame["x"]
    assert (ordered.cat.ordered, list(ordered.cat.categories)) == (True, sizes)
    assert not read_column("x", ["low", "medium", "high"], orders={"x": []}).frame["x"].cat.ordered
    with pytest.raises(InputError, match="lacks “L”"):
        read_column("x", sizes, orders={"x": ["S", "M"]})


def test_a_scale_in_unknown_words_is_pointed_out():
    answers = RNG.choice(["kamwe", "nadra", "mara kwa mara", "daima"], (30, 3)).tolist()
    assert noted(read_table(as_text([["q1", "q2", "q3"], *answers])), "“q3”", "no order")
