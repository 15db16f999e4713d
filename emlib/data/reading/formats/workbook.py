"""Read one sheet of an Excel or OpenDocument workbook."""

import io
import re
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from emlib.data import limits
from emlib.data.reading.formats.frames import cell_text, object_column
from emlib.data.reading.layout.header import HEAD_ROWS, find_layout
from emlib.data.reading.layout.non_data import tidy
from emlib.data.reading.options import Options, Parsed
from emlib.data.reading.wording import listed
from emlib.data.table import Reading
from emlib.fitting.progress import report
from emlib.models.errors import InputError

_DIMENSION = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]*>')


def parse_workbook(data: bytes, format: str, options: Options) -> Parsed:
    sheets, sheet, rows = _load(data, format, options.sheet)
    if not rows:
        raise InputError(f"The sheet {listed([sheet])} is empty. Choose a sheet with a table.")
    head = [list(map(cell_text, row)) for row in rows[: HEAD_ROWS + (options.skip_rows or 0)]]
    margin = min((at for row in head for at, cell in enumerate(row) if cell), default=0)
    layout = find_layout([row[margin:] for row in head], options.skip_rows, options.header)
    headers = head[layout.skip_rows] if layout.header else [""] * len(head[0])
    body = rows[layout.first_data_row :]
    columns = []
    for at, header in enumerate(headers):
        report(at / len(headers), "Reading the sheet")
        values = [row[at] for row in body]
        if at >= margin or any(value != "" for value in values):
            columns.append(object_column(header, values))
    columns, removed = tidy(columns)
    notes = layout.notes + removed
    if len(sheets) > 1 and options.sheet is None:
        others = listed([name for name in sheets if name != sheet])
        notes.insert(0, f"Read the sheet {listed([sheet])}; the workbook also has {others}.")
    reading = Reading(format, sheet, sheets, header=layout.header, skip_rows=layout.skip_rows)
    return Parsed(columns, reading, notes)


def _load(
    data: bytes, format: str, wanted: str | int | None
) -> tuple[tuple[str, ...], str, list[list[Any]]]:
    try:
        if format == "xlsx":
            _check_extent(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        worksheets = [meta for meta in book.sheets_metadata if meta.typ == SheetTypeEnum.WorkSheet]
        names = tuple(meta.name for meta in worksheets)
        visible = [meta.name for meta in worksheets if meta.visible == SheetVisibleEnum.Visible]
        candidates = (visible or list(names)) if wanted is None else [_named(wanted, names)]
        # A cover sheet holds a few lines of prose; the data sheet holds numbers.
        best, most = None, -1
        for name in candidates:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            limits.check_shape(sheet.height, sheet.width)
            limits.check_object_cells((last_row + 1) * (last_column + 1))
            cells = [cell for row in sheet.to_python(nrows=50) for cell in row if cell != ""]
            numbers = sum(isinstance(cell, int | float) for cell in cells)
            if len(cells) + numbers > most:
                best, most = sheet, len(cells) + numbers
            if numbers >= 10 and numbers * 4 >= len(cells):
                best = sheet
                break
        if best is None:
            raise InputError("The workbook has no worksheet. Choose a file with a table in it.")
        return names, best.name, best.to_python(skip_empty_area=False)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError as error:
        raise InputError("The workbook has a password. Save a copy without one.") from error
    except BaseException as error:  # the Rust parser's panics are not Exceptions
        raise InputError(
            "The file is damaged or is not a workbook. Save it again as xlsx or CSV."
        ) from error


def _check_extent(data: bytes) -> None:
    """The parser allocates a sheet's whole rectangle, so one far cell could exhaust memory."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    for part in archive.namelist():
        if not part.startswith("xl/worksheets/") or not part.endswith(".xml"):
            continue
        with archive.open(part) as stream:
            block = stream.read(4096)
            stated = _DIMENSION.search(block)
            if stated and _column_number(stated[1]) * int(stated[2]) <= limits.MAX_OBJECT_CELLS:
                continue
            # Formatting alone stretches the stated size, so look for cells with content.
            rows = columns = 0
            while block:
                cells = _FILLED_CELL.findall(block)
                columns = max([columns, *map(_column_number, {cell[0] for cell in cells})])
                rows = max([rows, *(int(cell[1]) for cell in cells)])
                limits.check_object_cells(rows * columns)
                more = stream.read(1 << 22)
                block = more and block[-200:] + more


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _named(wanted: str | int, names: tuple[str, ...]) -> str:
    if isinstance(wanted, int) and 0 <= wanted < len(names):
        return names[wanted]
    if isinstance(wanted, str) and wanted in names:
        return wanted
    raise InputError(f"There is no sheet {wanted!r}. Choose from {listed(names, 12)}.")
