"""The user's own rows, unchanged, with result columns added: as CSV and as a workbook."""

import codecs
import datetime
import io
import math
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter

from emlib.data.reading.formats.frames import cell_text, frame_columns
from emlib.data.reading.options import FIXED_WIDTH
from emlib.data.reading.values.names import free_name
from emlib.data.reading.values.numbers import looks_like_number
from emlib.data.table import RawColumn, Table
from emlib.fitting.progress import report, stage
from emlib.models.errors import InputError
from emlib.wording import listed

SOURCE_ROW = "source_row"
EXCEL_ROWS = 1_048_576
EXCEL_COLUMNS = 16_384
EXCEL_CHARACTERS = 32_767
_EXCEL_DIGITS = 15
_BATCH_CELLS = 100_000
_PLAIN_NUMBER = r"^\s*[+-]?[0-9]+(?:[.,][0-9]+)?(?:[eE][+-]?[0-9]+)?\s*$"


def rows_as_csv(table: Table, added: pd.DataFrame) -> bytes:
    """UTF-8 text in the source's separator and decimal mark.

    Text that a spreadsheet would run as a formula gets a leading apostrophe: CSV has no other
    way to mark a cell as text.
    """
    return _as_csv(table, _all_columns(table, added), len(table.frame))


def figures_as_csv(table: Table, figures: pd.DataFrame) -> bytes:
    """Results about a table, written as its rows would be."""
    return _as_csv(table, frame_columns(figures), len(figures))


def _as_csv(table: Table, columns: list[RawColumn], rows: int) -> bytes:
    separator, decimal = _csv_convention(table)

    def lines(cells: list[pa.ChunkedArray]) -> bytes:
        fields = [_csv_fields(column, separator, decimal) for column in cells]
        joined = pc.binary_join_element_wise(*fields, separator).to_pylist()
        return "\r\n".join([*joined, ""]).encode()

    parts = [lines([pa.chunked_array([[column.header]]) for column in columns])]
    step = max(10 * _BATCH_CELLS // len(columns), 1)
    for start in range(0, rows, step):
        report(0.1 + 0.9 * start / rows, "Writing rows")
        parts.append(lines([column.cells[start : start + step] for column in columns]))
    # Without the mark, Excel reads accents in the local code page.
    mark = b"" if all(part.isascii() for part in parts) else codecs.BOM_UTF8
    return b"".join([mark, *parts])


def rows_as_excel(table: Table, added: pd.DataFrame) -> bytes:
    """An xlsx workbook of one sheet, with no formulas and no links."""
    rows = len(table.frame)
    width = len(table.columns) + added.shape[1] + table.has_gaps
    if rows >= EXCEL_ROWS or width > EXCEL_COLUMNS:
        raise InputError(
            f"An Excel sheet holds {EXCEL_ROWS - 1:,} rows and {EXCEL_COLUMNS:,} columns, and "
            f"this table has {rows:,} and {width:,}. Export it as CSV."
        )
    columns = _all_columns(table, added)
    amounts = {
        at: table.frame[described.name].to_numpy()
        for at, described in enumerate(table.columns)
        if _spells_plain_numbers(columns[at], table.frame[described.name])
    }
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True, "use_zip64": True}) as book:
        sheet = _Sheet(book)
        for at, column in enumerate(columns):
            sheet.write(0, at, column.header)
        step = max(_BATCH_CELLS // len(columns), 1)
        for start in range(0, rows, step):
            report(0.1 + 0.9 * start / rows, "Writing rows")
            part = slice(start, start + step)
            batch = [c.stored[part] if c.stored else c.cells[part].to_pylist() for c in columns]
            for row, values in enumerate(zip(*batch, strict=True), start):
                for at, value in enumerate(values):
                    if at in amounts and not math.isnan(number := amounts[at][row]):
                        sheet.write_as_spelled(row + 1, at, number, value)
                    else:
                        sheet.write(row + 1, at, value)
    return output.getvalue()


def _all_columns(table: Table, added: pd.DataFrame) -> list[RawColumn]:
    if len(added) != len(table.frame):
        raise InputError(
            f"The added columns have {len(added):,} rows, but the table has "
            f"{len(table.frame):,}. Give one value a row, blank where there is none."
        )
    with stage(0, 0.1):
        columns = table.originals()
    if not any(column.header for column in columns):
        named = zip(table.frame.columns, columns, strict=True)
        columns = [replace(column, header=name) for name, column in named]
    taken = {column.header for column in columns} | set(table.frame.columns)
    if table.has_gaps:  # so that the rows can still be joined to the file's
        added = added.assign(**{SOURCE_ROW: table.source_rows})
    for column in frame_columns(added):
        columns.append(replace(column, header=free_name(column.header, taken)))
        taken.add(columns[-1].header)
    return columns


def _csv_convention(table: Table) -> tuple[str, str]:
    reading = table.reading
    if reading is None or reading.separator is None:
        return ",", "."
    decimal = reading.decimal or "."
    # Aligned text has no way to show a blank cell, and one column has no separator to keep.
    if reading.separator in (" ", FIXED_WIDTH) or len(table.columns) == 1:
        return ";" if decimal == "," else ",", decimal
    return reading.separator, decimal


def _csv_fields(cells: pa.ChunkedArray, separator: str, decimal: str) -> pa.ChunkedArray:
    if pa.types.is_string(cells.type):
        texts = _defused(cells.fill_null(""))
    else:
        texts = pc.if_else(cells.is_null(nan_is_null=True), "", cells.cast(pa.string()))
        texts = texts if decimal == "." else pc.replace_substring(texts, ".", decimal)
    special = pc.match_substring_regex(texts, rf'["\r\n\x{ord(separator):02x}]')
    if not pc.any(special).as_py():
        return texts
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(special, quoted, texts)


def _defused(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    suspects = texts.filter(pc.match_substring_regex(texts, r"^\s*[=+@＝＋＠－-]"))
    suspects = suspects.filter(pc.invert(pc.match_substring_regex(suspects, _PLAIN_NUMBER)))
    formulas = [
        text
        for text in pc.unique(suspects).to_pylist()
        if not looks_like_number(text) and text.strip(" +-")
    ]
    if not formulas:
        return texts
    marked = pc.binary_join_element_wise("'", texts, "")
    return pc.if_else(pc.is_in(texts, pa.array(formulas)), marked, texts)


def _spells_plain_numbers(column: RawColumn, values: pd.Series) -> bool:
    """Whether Excel can hold this column of text as numbers and still show the same digits."""
    if column.stored or not pa.types.is_string(column.cells.type) or values.dtype != "float64":
        return False
    texts = column.cells.filter(pa.array(values.notna()))
    lossy = rf"^\s*(?:\+|-?0[0-9]|-?[0-9]{{{_EXCEL_DIGITS + 1},}}\s*$)"
    plain = pc.match_substring_regex(texts, _PLAIN_NUMBER)
    return bool(pc.all(pc.and_not(plain, pc.match_substring_regex(texts, lossy))).as_py())


class _Exact(float):
    """XlsxWriter prints 16 digits, and some floats need 17 to come back the same."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self).removesuffix(".0")


class _Sheet:
    """Writes each value by its type, so that text is never taken for a formula or a link."""

    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._sheet = book.add_worksheet("Rows")
        self._sheet.freeze_panes(1, 0)
        self._style = cache(lambda pattern: book.add_format({"num_format": pattern}))

    def write(self, row: int, at: int, value: Any) -> None:
        if isinstance(value, bool):
            self._sheet.write_boolean(row, at, value)
        elif isinstance(value, int) and abs(value) < 10**_EXCEL_DIGITS:
            self._sheet.write_number(row, at, value, self._style("0"))
        elif isinstance(value, float) and math.isfinite(value):
            self._sheet.write_number(row, at, _Exact(value))
        elif pattern := _date_pattern(value):
            self._sheet.write_datetime(row, at, value, self._style(pattern))
        elif text := cell_text(value):
            self._write_text(row, at, text)

    def write_as_spelled(self, row: int, at: int, number: float, text: str) -> None:
        """A number, formatted to show the digits that `text` has."""
        whole, _, decimals = text.strip().replace(",", ".").partition(".")
        if "e" in text.lower():
            pattern = "General"
        elif decimals and abs(number) >= abs(int(whole)) + 1:  # the mark grouped thousands
            pattern = "#,##0"
        else:
            pattern = f"0.{'0' * min(len(decimals), 30)}".rstrip(".")
        self._sheet.write_number(row, at, _Exact(number), self._style(pattern))

    def _write_text(self, row: int, at: int, text: str) -> None:
        if len(text) > EXCEL_CHARACTERS:
            raise InputError(
                f"The cell {listed([text])} is longer than Excel's {EXCEL_CHARACTERS:,} "
                "characters. Export the table as CSV."
            )
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy such text into the file as markup.
            self._sheet.write_rich_string(row, at, text[0], text[1], text[2:])
        else:
            self._sheet.write_string(row, at, text, self._style("@"))


def _date_pattern(value: Any) -> str | None:
    """None also for what Excel has no way to hold: time zones, and years before 1900."""
    if isinstance(value, str) or getattr(value, "tzinfo", None) is not None:
        return None
    if isinstance(value, datetime.date) and value.year >= 1900:
        return "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime.datetime) else "yyyy-mm-dd"
    return "[h]:mm:ss" if isinstance(value, datetime.time | datetime.timedelta) else None
