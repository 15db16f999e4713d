"""Read one sheet of an Excel or OpenDocument workbook."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np
from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from emlib.data import limits
from emlib.data.reading.formats.frames import cell_text, object_column
from emlib.data.reading.formats.ods import Merge, merged_cells, without_strays
from emlib.data.reading.formats.sheets import named_sheet
from emlib.data.reading.formats.xlsx_survey import Address, Package, Survey
from emlib.data.reading.layout.header import find_layout
from emlib.data.reading.layout.non_data import tidy
from emlib.data.reading.layout.rows import HEAD_ROWS, filled
from emlib.data.reading.layout.stacked_names import joined_names
from emlib.data.reading.options import Options, Parsed
from emlib.data.table import Reading
from emlib.fitting.progress import report
from emlib.models.errors import InputError
from emlib.wording import cell_address, counted, listed

_CALCULATE = "Open the workbook in a spreadsheet, recalculate it, and save it."


@dataclass(frozen=True)
class _Sheet:
    name: str
    rows: list[list[Any]]
    merges: list[Merge]
    survey: Survey


def parse_workbook(data: bytes, format: str, options: Options) -> Parsed:
    names, sheet = _load(data, format, options.sheet)
    rows, notes = sheet.rows, _survey_notes(sheet.survey)
    if len(names) > 1 and options.sheet is None:
        others = listed([name for name in names if name != sheet.name])
        notes.insert(0, f"Read the sheet {listed([sheet.name])}; the workbook also has {others}.")
    placeholders = sheet.survey.zeros if sheet.survey.never_calculated else []
    for row, column in placeholders:
        rows[row - 1][column - 1] = ""
    if (placeholders or sheet.survey.unsaved) and sum(any(row) for row in rows[:HEAD_ROWS]) < 2:
        raise InputError(f"The sheet's formulas have no saved values. {_CALCULATE}")
    if not rows:
        raise InputError(f"The sheet {listed([sheet.name])} is empty. Choose a sheet with a table.")

    head = [list(map(cell_text, row)) for row in rows[: HEAD_ROWS + (options.skip_rows or 0)]]
    margin = _margin(head)
    spanning = {top for (top, left), (_, right) in sheet.merges if right > left}
    layout = find_layout([row[margin:] for row in head], options, spanning)
    first = layout.first_data_row
    if _unmerge(rows, sheet.merges, layout.skip_rows, first):
        notes.append("A merged cell's value was given to every row that it spans.")
    name_rows = [list(map(cell_text, row)) for row in rows[layout.skip_rows : first]]
    spread = spanning.isdisjoint(range(layout.skip_rows, first))
    headers = joined_names(name_rows, spread) if name_rows else [""] * len(head[0])

    # A sheet's empty rows can far outnumber its full ones.
    width, wanted = len(headers), {*options.keep_rows, *options.drop_rows}
    numbers = [
        number
        for number, row in enumerate(rows[first:], first + 1)
        if row.count("") < width or number in wanted or number <= first + HEAD_ROWS
    ]
    body = [rows[number - 1] for number in numbers]
    start = next(
        (at for at in range(margin) if headers[at] or any(r[at] != "" for r in body)), margin
    )
    columns = []
    for at in range(start, width):
        report(at / width, "Reading the sheet")
        columns.append(object_column(headers[at], [row[at] for row in body]))
    parsed = Parsed(columns, Reading(format, sheet.name, names), notes, np.array(numbers, int))
    return tidy(parsed, [row[start:] for row in head[:first]], layout, options)


def _margin(head: list[list[str]]) -> int:
    """The empty columns at the left, apart from a title's."""
    rows = [row for row in head if filled(row) > 1] or head
    return min((at for row in rows for at, cell in enumerate(row) if cell), default=0)


def _unmerge(rows: list[list[Any]], merges: list[Merge], header: int, first_data: int) -> bool:
    """Names spread across their columns, and data down its rows. True if any data did."""
    spread_data = False
    for (top, left), (bottom, right) in merges:
        if not header <= top < len(rows) or left >= len(rows[top]):
            continue
        value = rows[top][left]
        if top < first_data:
            right = min(right, len(rows[top]) - 1)
            rows[top][left : right + 1] = [value] * (right + 1 - left)
        elif left == right and value != "":
            for row in rows[top + 1 : bottom + 1]:
                row[left], spread_data = value, True
    return spread_data


def _survey_notes(survey: Survey) -> list[str]:
    def where(cells: list[Address]) -> str:
        return f"{'first in' if len(cells) > 1 else 'in'} {cell_address(*cells[0])}"

    notes = []
    if survey.unplaced_strays:
        count = counted(survey.unplaced_strays, "stray cell")
        notes.append(f"Left out {count} far from the workbook's tables.")
    if cells := survey.strays:
        count = counted(len(cells), "stray cell")
        notes.append(f"Left out {count} far from the table, {where(cells)}.")
    if cells := survey.unsaved + (survey.zeros if survey.never_calculated else []):
        notes.append(
            f"{counted(len(cells), 'cell')} with formulas that were never calculated became "
            f"missing, {where(cells)}. {_CALCULATE}"
        )
    if len(cells := survey.zeros) > 4 and not survey.never_calculated:
        notes.append(
            f"{counted(len(cells), 'formula')} all give 0, {where(cells)}, and may never have "
            f"been calculated. {_CALCULATE}"
        )
    if cells := survey.errors:
        count = counted(len(cells), "cell")
        notes.append(f"{count} with an error such as #DIV/0! became missing, {where(cells)}.")
    return notes


def _load(data: bytes, format: str, wanted: str | int | None) -> tuple[tuple[str, ...], _Sheet]:
    try:
        package = Package(data) if format == "xlsx" else None
        data, strays = without_strays(data) if format == "ods" else (data, 0)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        worksheets = [meta for meta in book.sheets_metadata if meta.typ == SheetTypeEnum.WorkSheet]
        names = tuple(meta.name for meta in worksheets)
        visible = [meta.name for meta in worksheets if meta.visible == SheetVisibleEnum.Visible]
        candidates = (visible or list(names)) if wanted is None else [named_sheet(wanted, names)]
        # A cover sheet holds a few lines of prose; the data sheet holds numbers.
        best, most = None, -1
        for name in candidates:
            sheet, survey = _open(book, package, name)
            cells = [cell for row in sheet.to_python(nrows=50) for cell in row if cell != ""]
            numbers = sum(isinstance(cell, int | float) for cell in cells)
            is_table = numbers >= 10 and numbers * 4 >= len(cells)
            if is_table or len(cells) + numbers > most:
                best, most = (sheet, survey), len(cells) + numbers
            if is_table:
                break
        if best is None:
            raise InputError("The workbook has no worksheet. Choose a file with a table in it.")
        sheet, survey = best
        survey.unplaced_strays = strays
        rows = sheet.to_python(skip_empty_area=False)
        merges = merged_cells(data, sheet.name) if format == "ods" else sheet.merged_cell_ranges
        return names, _Sheet(sheet.name, rows, merges or [], survey)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except PasswordError as error:
        raise InputError("The workbook has a password. Save a copy without one.") from error
    except BaseException as error:  # the Rust parser's panics are not Exceptions
        raise InputError(
            "The file is damaged or is not a workbook. Save it again as xlsx or CSV."
        ) from error


def _open(
    book: CalamineWorkbook, package: Package | None, name: str
) -> tuple[CalamineSheet, Survey]:
    survey = package.survey(name) if package else Survey()
    if package and survey.strays:
        book = CalamineWorkbook.from_filelike(io.BytesIO(package.without(name, survey.strays)))
        survey.zeros = [address for address in survey.zeros if address not in survey.strays]
    sheet = book.get_sheet_by_name(name)
    last_row, last_column = sheet.end or (0, 0)
    limits.check_shape(sheet.height, sheet.width)
    limits.check_object_cells((last_row + 1) * (last_column + 1))
    return sheet, survey
