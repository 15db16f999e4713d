import io

import numpy as np
import pandas as pd
import pytest

from emlib.data.export import rows_as_csv
from emlib.data.reading import read_table
from emlib.data.reading.layout.coincidence import Block
from emlib.models.errors import InputError
from tests.support.exports import CASES, NAMES, SAVERS, VALUES, as_text, measurements, noted, used


def row(label, numbers, digits=1):
    return [label, *np.round(numbers, digits).tolist()]


def grouped(label, statistic=np.sum, above=False, sizes=(8, 5, 11), digits=1):
    rows, start = [], 0
    for group, size in zip("NSW", sizes, strict=True):
        summary = row(label.format(group), statistic(VALUES[start : start + size], axis=0), digits)
        cases = CASES[start : start + size]
        rows += [summary, *cases] if above else [*cases, summary]
        start += size
    return rows


SUMS, MEANS, SPREADS = VALUES.sum(axis=0), VALUES.mean(axis=0), VALUES.std(axis=0, ddof=1)
SIDE = [["", "Kennzahl", "Wert"], ["", "a", 19.5], ["", "b", 51.25], ["", "c", 124.0]]
BODIES = {
    "a total in an unknown language": [*CASES, row("Jumla", SUMS)],
    "a total with no label": [*CASES, row("", SUMS)],
    "a total on top": [row("Deutschland", SUMS), *CASES],
    "a total after a gap": [*CASES, [], row("合計", SUMS)],
    "a total of one column": [*CASES, ["Yekun", "", round(SUMS[1], 1), ""]],
    "a total of rounded terms": [*CASES, row("Kokku", SUMS + np.array([0.1, -0.2, 0.1]))],
    "a total in whole numbers": [*CASES, row("Total général", SUMS, 0)],
    "a total of more rows than these": [*CASES, row("Total", SUMS * 1.3)],
    "sums beside a mean": [*CASES, row("Kopā", [SUMS[0], MEANS[1], SUMS[2]])],
    "a mean in an unknown language": [*CASES, row("Wastani", MEANS, 2)],
    "a deviation above a mean": [*CASES, row("Hajonta", SPREADS, 2), row("Ka.", MEANS, 2)],
    "statistics on top": [row("Moyenne", MEANS, 2), row("Écart-type", SPREADS, 2), *CASES],
    "many statistics": [
        *CASES,
        [],
        ["Übersicht"],
        row("Anzahl", [24] * 3),
        row("Mittelwert", MEANS, 9),
        row("Kleinster", VALUES.min(axis=0)),
        row("Zentralwert", np.median(VALUES, axis=0), 2),
        row("Größter", VALUES.max(axis=0)),
    ],
    "least and greatest": [*CASES, row("Min", VALUES.min(axis=0)), row("Max", VALUES.max(axis=0))],
    "mean and deviation in one cell": [*CASES, ["Mean ± SD", *["20.1 ± 4.2"] * 3]],
    "subtotals": [*grouped("{} kokku"), row("Kõik", SUMS)],
    "subtotals with no grand total": grouped("{}land"),
    "subtotals above": [row("World", SUMS), *grouped("{}land", above=True)],
    "subtotals above, total below": [*grouped("{}land", above=True), row("Total", SUMS)],
    "a group of one": [*grouped("Summe {}", sizes=(12, 1, 11)), row("Gesamt", SUMS)],
    "means of groups": grouped("{} Average", np.mean, digits=2),
    "a total above a footnote": [*CASES, row("Razem", SUMS), ["Źródło: GUS"]],
    "footnotes with no gap": [*CASES, ["1) Vorläufige Zahlen"], ["Stand: 31.12.2023"]],
    "a sentence": [*CASES, ["Données arrondies au dixième le plus proche"]],
    "a footnote without spaces": [*CASES, ["注：数値は速報値です。"]],
    "a footnote in the second column": [*CASES, [], ["", "see the annex"]],
    "closing facts": [*CASES, [], ["Rows exported", 24], ["Operator", "Bo"], ["END"]],
    "a second table": [*CASES, [], ["check", "low", "high"], ["x", 1.5, 2.5], ["y", 0.5, 7.5]],
    "short footnotes": [*CASES, ["Provisional figures"], ["_____"], ["Destatis"]],
    "marks and their meanings": [*CASES, ["a", "Gauge moved in spring"], ["b", "Provisional"]],
    "more notes than rows": [*CASES, [], *([f"Note {at}: see the annex"] for at in range(40))],
    "headings between the rows": [["Northern shops"], *CASES[:9], ["Page 1 of 2"], *CASES[9:]],
    "a stray number": [*CASES, *[[]] * 40, ["", "", 7]],
    "cells beside": [[*case, *side] for case, side in zip(CASES, SIDE, strict=False)] + CASES[4:],
    "cells beside, lower down": CASES[:20]
    + [[*case, *side] for case, side in zip(CASES[20:], SIDE, strict=True)],
}


@pytest.mark.parametrize("saver", SAVERS)
@pytest.mark.parametrize("body", BODIES)
def test_only_the_cases_are_read(body, saver):
    table = read_table(SAVERS[saver]([NAMES, *BODIES[body]]))
    assert used(table) == ["a", "b", "c"]
    np.testing.assert_array_equal(table.frame[used(table)], VALUES)
    assert noted(table, "Left out")


CONTROLS = {
    "a firm called Total": [*CASES, ["Total", 21.5, 48.2, 130.9]],
    "a large last firm": [*CASES, row("Sum & Sons", SUMS / 2)],
    "Max comes last": [*CASES, ["Max", 21.5, 48.2, 130.9]],
    "a name and no values": [["Oxby"], *CASES, ["University of the West of England"]],
    "ill on the day": [
        ["Oxby", "ill", "ill", "ill"],
        *CASES[:9],
        ["Oxton", "ill", 5.5, ""],
        *CASES[9:],
    ],
    "a repeated row": [*CASES, CASES[-1]],
    "a batch after a gap": [*CASES[:21], [], *CASES[21:]],
    "one value after a gap": [*CASES[:23], [], ["Oxby", 21.5, "", 130.9]],
}


@pytest.mark.parametrize("saver", SAVERS)
@pytest.mark.parametrize("body", CONTROLS)
def test_odd_cases_stay(body, saver):
    table = read_table(SAVERS[saver]([NAMES, *CONTROLS[body]]))
    assert table.frame["place"].tolist() == [case[0] for case in CONTROLS[body] if case]


@pytest.mark.parametrize("seed", range(8))
def test_chance_makes_no_summary(seed):
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(4, 60), rng.integers(1, 8)
    shape = rows, columns
    for values in (
        rng.integers(1, 6, shape),
        rng.poisson(0.7, shape),
        np.sort(rng.lognormal(3, 2, shape).round(), axis=0),
        rng.normal(size=shape).cumsum(axis=0).round(1),
        np.column_stack([np.arange(rows) + 1, np.arange(rows) + 1, rng.normal(size=rows)]),
        2.0 ** np.arange(rows)[:, None],
    ):
        frame = pd.DataFrame(values).add_prefix("x")
        assert len(read_table(frame.to_csv(index=False).encode()).frame) == rows


@pytest.mark.parametrize("columns", [1, 3])
@pytest.mark.parametrize("rows", [12, 3_000])
def test_a_total_among_bare_numbers(rows, columns):
    values = measurements(rows, columns)
    frame = pd.DataFrame([*values, values.sum(axis=0).round(1)]).add_prefix("x")
    file = io.BytesIO()
    frame.to_parquet(file)
    for data in (frame.to_csv(index=False).encode(), file.getvalue()):
        np.testing.assert_array_equal(read_table(data).frame, values)


def test_a_footnote_may_hold_the_separator():
    data = as_text([NAMES, *CASES]) + b"Note: wet, windy, cold, dark, and long days.\n"
    assert len(read_table(data).frame) == len(CASES)


def test_a_block_that_touches_the_table():
    side = [["Statistic", "Result"], ["Mean a", 19.5], ["Mean b", 51.25]]
    rows = [[*row, *cells] for row, cells in zip([NAMES, *CASES], side, strict=False)] + CASES[2:]
    assert used(read_table(SAVERS["workbook"](rows))) == ["a", "b", "c"]


def test_a_sparse_column_after_a_spacer_is_the_tables_own():
    rows = [[*case, "", at + 0.5 if at % 3 == 0 else ""] for at, case in enumerate(CASES)]
    assert used(read_table(as_text([[*NAMES, "", "d"], *rows]))) == ["a", "b", "c", "d"]


UNTIDY = [["Title"], NAMES, *CASES[:10], [], *CASES[10:], row("Total", SUMS), ["Source: us"]]


def test_the_excerpt_shows_what_became_of_each_row():
    rows = {saved.number: saved for saved in read_table(as_text(UNTIDY)).excerpt}
    parts = [rows[number].part for number in (1, 2, 3, 13, 27, 28, 29)]
    assert parts == ["above", "header", "data", "left out", "data", "left out", "left out"]
    assert (rows[28].cells[0], rows[28].reason) == ("Total", "a summary")


def test_rows_can_be_restored_and_left_out():
    table = read_table(as_text(UNTIDY), keep_rows=[28], drop_rows=[3])
    assert table.frame["place"].tolist() == [case[0] for case in CASES[1:]] + ["Total"]
    assert len(table.originals()[0].cells) == len(table.frame)
    assert table.digest != read_table(as_text(UNTIDY)).digest


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"keep_rows": [1]}, "from 3 to 29"),
        ({"drop_rows": [30]}, "from 3 to 29"),
        ({"drop_rows": [0]}, "from 1"),
        ({"drop_rows": [5], "keep_rows": [5]}, "both"),
        ({"drop_rows": range(3, 30)}, "no rows"),
    ],
)
def test_rows_that_cannot_be_chosen(options, cause):
    with pytest.raises(InputError, match=cause):
        read_table(as_text(UNTIDY), **options)


@pytest.mark.parametrize("saver", ["commas", "semicolons"])
def test_exported_rows_can_be_joined_to_the_source(saver):
    table = read_table(SAVERS[saver](UNTIDY))
    exported = read_table(rows_as_csv(table, pd.DataFrame(index=table.frame.index))).frame
    assert [UNTIDY[int(n) - 1][0] for n in exported["source_row"]] == exported["place"].tolist()


@pytest.mark.parametrize("blank_every", [20, 2_000])
def test_a_blank_in_a_long_tables_last_row_starts_no_long_search(blank_every, monkeypatch):
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(4_000, 4)).round(4)).add_prefix("x")
    rows.iloc[::-blank_every, 0] = np.nan
    tried, match = [0], Block.match

    def noting(block, *arguments):
        tried.append(len(block.values))
        return match(block, *arguments)

    monkeypatch.setattr(Block, "match", noting)
    assert len(read_table(rows.to_csv(index=False).encode()).frame) == 4_000
    assert max(tried) < 3_000
    with_total = f"{rows.to_csv(index=False)},{','.join(map(str, rows.sum()[1:].round(4)))}\n"
    assert len(read_table(with_total.encode()).frame) == 4_000
