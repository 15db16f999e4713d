"""Small tables, and the ways in which they get saved."""

import csv
import io

import numpy as np
import xlsxwriter

from emlib.data.reading import read_table

SYLLABLES = ["Ash", "Bry", "Cald", "Dun", "Elm", "Fen", "Gor", "Hal"]
PLACES = [start + end for end in ("by", "ton", "wick", "mere", "ford") for start in SYLLABLES]
NAMES = ["place", "a", "b", "c"]


def measurements(rows=24, columns=3, seed=0):
    rng = np.random.default_rng(seed)
    centers = 20 * 2.5 ** np.arange(columns)
    return rng.normal(centers, centers / 5, (rows, columns)).round(1)


VALUES = measurements()
CASES = [[place, *row] for place, row in zip(PLACES, VALUES.tolist(), strict=False)]


def as_text(rows, separator=",", decimal=".", padded=False):
    width = max(map(len, rows)) * padded
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [str(cell).replace(".", decimal) if isinstance(cell, float) else cell for cell in row]
        + [""] * (width - len(row))
        for row in rows
    )
    return text.getvalue().encode()


def as_workbook(rows, merges=(), corner=(0, 0)):
    """`merges` are first row, first column, last row and last column."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"strings_to_formulas": False}) as book:
        sheet = book.add_worksheet()
        for merge in merges:
            sheet.merge_range(*merge, "")
        for number, row in enumerate(rows):
            sheet.write_row(corner[0] + number, corner[1], row)
    return file.getvalue()


SAVERS = {
    "commas": as_text,
    "semicolons": lambda rows: as_text(rows, ";", ",", padded=True),
    "tabs": lambda rows: as_text(rows, "\t"),
    "workbook": lambda rows: as_workbook(rows, corner=(1, 1)),
}


def with_column(name, cells):
    return [[*NAMES, name], *([*case, cell] for case, cell in zip(CASES, cells, strict=True))]


def read_column(name, cells, save=as_text, **options):
    """The table of the usual cases with one more column, whose cells repeat as needed."""
    repeated = [cells[at % len(cells)] for at in range(len(CASES))]
    return read_table(save(with_column(name, repeated)), **options)


def noted(table, *phrases):
    return any(all(phrase in note for phrase in phrases) for note in table.notes)


def used(table):
    return [column.name for column in table.columns if column.used]
