"""The user's own rows, unchanged, with result columns added: as CSV and as a workbook.

After a reshape they are the original rows, each with the result of its key. `filled` has values
for blank cells, and is NaN elsewhere. Nothing is written to disk.
"""

import codecs
import io
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter

from emlib.data import limits
from emlib.data.reading.formats.frames import cell_text, frame_columns
from emlib.data.reading.options import FIXED_WIDTH
from emlib.data.reading.values.names import free_name
from emlib.data.reading.values.numbers import looks_like_number
from emlib.data.sheet_writer import EXCEL_CHARACTERS, EXCEL_DIGITS, SheetWriter
from emlib.data.table import Column, RawColumn, Table
from emlib.fitting.progress import report, stage
from emlib.models.errors import InputError

SOURCE_ROW, FILLED = "source_row", "filled_cells"
EXCEL_ROWS = 1_048_576
_BATCH_CELLS = 100_000
_PLAIN_NUMBER = r"^\s*[+-]?[0-9]+(?:[.,][0-9]+)?(?:[eE][+-]?[0-9]+)?\s*$"


def rows_as_csv(table: Table, added: pd.DataFrame, filled: pd.DataFrame | None = None) -> bytes:
    """UTF-8 text in the source's separator and decimal mark.

    Text that a spreadsheet would run as a formula gets a leading apostrophe: CSV has no other
    way to mark a cell as text.
    """
    table, added = _joined_back(table, added)
    return _as_csv(table, _all_columns(table, added, filled), len(table.frame))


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


def rows_as_excel(
    table: Table,
    added: pd.DataFrame,
    sheets: Sequence[tuple[str, pd.DataFrame]] = (),
    filled: pd.DataFrame | None = None,
) -> bytes:
    """An xlsx workbook with no formulas and no links: the rows, and then these named `sheets`."""
    if obstacle := excel_obstacle(table, added.shape[1]):
        raise InputError(f"{obstacle} Export it as CSV.")
    source, joined = _joined_back(table, added)
    output = io.BytesIO()
    # Its other modes put the rows in temporary files. No `with`, which would go on to pack the
    # cells after an error or a request to stop.
    book = xlsxwriter.Workbook(output, {"in_memory": True, "use_zip64": True})
    _write_rows(SheetWriter(book, "Rows"), source, joined, filled)
    if source is not table:
        _write_rows(SheetWriter(book, "One row per key"), table, added, None)
    for name, figures in sheets:
        SheetWriter(book, name).write_figures(figures)
    book.close()
    return output.getvalue()


def excel_obstacle(table: Table, n_added: int) -> str:
    """Why the rows cannot go into a workbook, or "". A download that fails cannot say why."""
    while table.origin is not None and table.origin.rows is not None:
        table = table.origin.table
    rows, width = len(table.frame), len(table.columns) + n_added
    if rows >= EXCEL_ROWS:
        return f"An Excel sheet holds only {EXCEL_ROWS - 1:,} rows, and this table has {rows:,}."
    # A workbook is built in memory, where a cell takes about twice what it does in reading one.
    if rows * width > (most := limits.most_object_cells() // 2):
        return f"A workbook of {rows * width:,} cells needs too much memory; {most:,} would fit."
    for _, cells in table.frame.select_dtypes(exclude=float).items():
        texts = cells.cat.categories if cells.dtype == "category" else cells.dropna()
        if len(texts) and texts.str.len().max() > EXCEL_CHARACTERS:
            return f"A cell is longer than Excel's {EXCEL_CHARACTERS:,} characters."
    return ""


def _write_rows(
    sheet: SheetWriter, table: Table, added: pd.DataFrame, filled: pd.DataFrame | None
) -> None:
    columns, rows = _all_columns(table, added, filled), len(table.frame)
    amounts = {
        at: table.frame[described.name].to_numpy()
        for at, described in enumerate(_own_columns(table))
        if _spells_plain_numbers(columns[at], table.frame[described.name])
    }
    for at, column in enumerate(columns):
        sheet.write(0, at, column.header, "heading")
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
    for at, values in _fillings(table, filled):
        for row, value in values.dropna().items():
            sheet.write(row + 1, at, value, "filled")


def _joined_back(table: Table, added: pd.DataFrame) -> tuple[Table, pd.DataFrame]:
    if len(added) != len(table.frame):
        raise InputError(
            f"The added columns have {len(added):,} rows, but the table has "
            f"{len(table.frame):,}. Give one value a row, blank where there is none."
        )
    while table.origin is not None and table.origin.rows is not None:
        added = added.reset_index(drop=True).reindex(table.origin.rows)
        table = table.origin.table
    return table, added


def _own_columns(table: Table) -> list[Column]:
    """Those that the file has. A column of ticked options is split into more."""
    return [column for column in table.columns if not column.option_of]


def _fillings(table: Table, filled: pd.DataFrame | None) -> list[tuple[int, pd.Series]]:
    if filled is None:
        return []
    return [(at, filled[c.name]) for at, c in enumerate(_own_columns(table)) if c.name in filled]


def _filled_in(column: RawColumn, values: pd.Series, decimal: str) -> RawColumn:
    def text(value: object) -> str:
        return cell_text(value).replace(".", decimal) if isinstance(value, float) else str(value)

    if pa.types.is_string(column.cells.type):
        new = pa.array(values.map(text, na_action="ignore"), pa.string(), from_pandas=True)
    else:
        new = pa.array(values.astype(float), from_pandas=True)
    return replace(column, cells=pc.coalesce(new, column.cells))


def _all_columns(table: Table, added: pd.DataFrame, filled: pd.DataFrame | None) -> list[RawColumn]:
    with stage(0, 0.1):
        columns = table.originals()
    if fillings := _fillings(table, filled):
        marks = np.full(len(added), "", dtype=object)
        for at, values in fillings:
            columns[at] = _filled_in(columns[at], values, _csv_convention(table)[1])
            marks[values.notna().to_numpy()] += f"; {values.name}"
        added = added.assign(**{FILLED: [mark[2:] for mark in marks]})
    if not any(column.header for column in columns):
        named = zip(table.frame.columns, columns, strict=False)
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
    lossy = rf"^\s*(?:\+|-?0[0-9]|-?[0-9]{{{EXCEL_DIGITS + 1},}}\s*$)"
    plain = pc.match_substring_regex(texts, _PLAIN_NUMBER)
    return bool(pc.all(pc.and_not(plain, pc.match_substring_regex(texts, lossy))).as_py())
