"""Cut separated text into columns of untouched cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import pyarrow as pa
from pyarrow import csv as arrow_csv

from emlib.data import limits
from emlib.data.reading.formats.separator import guess_separator, split_rows
from emlib.data.reading.layout.header import (
    HEAD_ROWS,
    Row,
    filled,
    find_layout,
    is_comment,
    usual_width,
)
from emlib.data.reading.layout.non_data import tidy
from emlib.data.reading.options import Options, Parsed
from emlib.data.reading.values.numbers import looks_like_number
from emlib.data.reading.wording import counted
from emlib.data.table import RawColumn, Reading
from emlib.fitting.progress import report
from emlib.models.errors import InputError

_HEAD_CHARACTERS = 1_000_000
_BATCH_CELLS = 500_000
_EXCEL_HINT = re.compile(r'"?sep=([\t -~])"?[,;\t]*\r?\n?', re.IGNORECASE)


def parse_delimited(data: bytes, options: Options) -> Parsed:
    """`data` is UTF-8."""
    try:
        return _parse(data, options)
    except csv.Error as error:
        raise InputError(
            f"A cell is longer than {csv.field_size_limit():,} characters. "
            "Look for a quotation mark that is never closed, or check the separator."
        ) from error


def _parse(data: bytes, options: Options) -> Parsed:
    lines = _first_lines(data, options.skip_rows or 0)
    hint = _EXCEL_HINT.fullmatch(lines[0]) if lines else None
    separator = options.separator or (hint[1] if hint else None)
    separator = separator or guess_separator(lines[options.skip_rows or 0 :])
    if separator is None:
        # One column: any separator that leaves the lines whole will do.
        split_by_commas = any("," in line and '"' not in line for line in lines)
        separator = "\t" if split_by_commas else ","
    padded = any(
        cell.startswith(" ") and cell.lstrip(" ").startswith('"')
        for row in split_rows((line for line in lines if ' "' in line), separator)
        for cell in row[1:]
    )

    head, ends = _head(lines, separator, padded)
    if hint:
        head[0] = []
    layout = find_layout(head, options.skip_rows, options.header)
    notes = list(layout.notes)
    headers = head[layout.skip_rows] if layout.header else []
    body = head[layout.first_data_row :]
    width = usual_width(body)
    if headers and separator == " " and headers[0] == "#" and len(headers) > width:
        headers = headers[1:]
    if separator == " " and len(headers) > width > 0:
        headers = re.split(r"\s{2,}", lines[layout.skip_rows].strip())
        if len(headers) != width:
            headers = []
            notes.append("The header has more words than there are columns, so it was not used.")
    while len(headers) > width > 0 and not headers[-1]:
        headers = headers[:-1]
    if headers and len(headers) == width - 1 and _has_row_names(body, width):
        headers = ["", *headers]
        notes.append("The header is one name short, so the first column was read as row names.")
    if not headers:
        width = max([width, *(len(row) for row in body if not is_comment(row))])
        if separator == "," and width == 2 and _could_be_decimals(body):
            notes.append(
                "The commas were read as separating two columns. If they are decimal marks, "
                "set the separator to a semicolon."
            )
    width = max(width, len(headers))
    limits.check_shape(0, width)
    # Counting lines takes time, so only a file that may be near the limits pays for it.
    likely_rows = len(data) * len(lines) / sum(map(len, lines))
    if 2 * likely_rows > min(limits.MAX_ROWS, limits.MAX_CELLS / width) and b'"' not in data:
        limits.check_shape(data.count(b"\n") - layout.first_data_row, width)

    above = lines[: ends[layout.first_data_row - 1]] if layout.first_data_row else []
    offset = len("".join(above).encode())
    cells = None if padded or separator == " " else _regular_cells(data, offset, separator, width)
    if cells is None:
        cells = _ragged_cells(data, offset, separator, padded, width, len(above), notes)
    limits.check_shape(len(cells[0]), width)
    headers = headers + [""] * (width - len(headers))
    columns, removed = tidy([RawColumn(*pair) for pair in zip(headers, cells, strict=True)])
    reading = Reading("text", separator=separator, header=layout.header, skip_rows=layout.skip_rows)
    return Parsed(columns, reading, notes + removed)


def _lines(stream: io.BytesIO) -> io.TextIOWrapper:
    return io.TextIOWrapper(stream, encoding="utf-8", newline="")


def _first_lines(data: bytes, skip_rows: int) -> list[str]:
    """Enough lines to guess from, however long a preamble of comments comes first."""
    lines, size, counted_lines = [], 0, 0
    for line in _lines(io.BytesIO(data)):
        lines.append(line)
        if len(lines) > skip_rows and (len(lines) > 20_000 or line.strip()[:1] not in "#"):
            counted_lines += 1
            size += len(line)
        if counted_lines >= HEAD_ROWS or (size > _HEAD_CHARACTERS and counted_lines > 5):
            break
    return lines


def _head(lines: list[str], separator: str, padded: bool) -> tuple[list[Row], list[int]]:
    """The first rows, and how many lines have been read at the end of each."""
    consumed = 0

    def counting() -> Iterator[str]:
        nonlocal consumed
        for line in lines:
            consumed += 1
            yield line

    rows, ends = [], []
    for row in split_rows(counting(), separator, padded):
        rows.append(row)
        ends.append(consumed)
    return rows, ends


def _has_row_names(body: list[Row], width: int) -> bool:
    """As R writes them. A separator at the end of each line also makes rows one cell longer."""
    rows = [row for row in body if len(row) == width]
    return any(row[-1].strip() for row in rows) and len({row[0] for row in rows}) == len(rows)


def _could_be_decimals(body: list[Row]) -> bool:
    return all(looks_like_number(",".join(row)) and "." not in "".join(row) for row in body if row)


def _regular_cells(
    data: bytes, offset: int, separator: str, width: int
) -> list[pa.ChunkedArray] | None:
    """The fast path, for rows that all have `width` cells."""
    quoted = data.find(b'"', offset) >= 0
    if quoted and data.count(b'"', offset) % 2:
        return None
    names = [str(position) for position in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(data).slice(offset)),
            arrow_csv.ReadOptions(column_names=names, block_size=1 << 23),
            # A blank line in a single column is a row with no value, which earns a note.
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=quoted, ignore_empty_lines=width > 1
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    return table.columns


def _ragged_cells(
    data: bytes,
    offset: int,
    separator: str,
    padded: bool,
    width: int,
    rows_above: int,
    notes: list[str],
) -> list[pa.ChunkedArray]:
    """Fill short rows with blanks and refuse long ones, whose cells may be out of place."""
    stream = io.BytesIO(data)
    stream.seek(offset)
    lines = _lines(stream)
    line_number, exhausted = rows_above, False
    short: list[int] = []

    def counting() -> Iterator[str]:
        nonlocal line_number, exhausted
        for line in lines:
            line_number += 1
            yield line
        exhausted = True

    def evened() -> Iterator[Row]:
        first_line = rows_above + 1
        for row in split_rows(counting(), separator, padded):
            # Only an open quotation makes the parser look past the last line for a row's end.
            if exhausted:
                raise InputError(
                    f"A quotation mark on line {first_line:,} is never closed. Close or remove it."
                )
            if len(row) != width:
                if is_comment(row) and (len(row) > width or separator == " "):
                    row = [separator.join(row)]
                elif filled(row[width:]):
                    raise InputError(
                        f"Line {first_line:,} has {len(row)} cells, but the table has "
                        f"{counted(width, 'column')}. Put quotes around cells that contain the "
                        "separator, or set the separator or the rows to skip."
                    )
                elif len(row) < width and filled(row) and not is_comment(row):
                    short.append(first_line)
                row = row[:width] + [""] * (width - len(row))
            first_line = line_number + 1
            if width == 1 or any(row):
                yield row

    rows, count = evened(), 0
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    while batch := list(islice(rows, _BATCH_CELLS // width)):
        count += len(batch)
        limits.check_shape(count, width)
        for column, cells in zip(chunks, zip(*batch, strict=True), strict=True):
            column.append(pa.array(cells, pa.string()))
        report(stream.tell() / len(data), "Reading rows")
    if short:
        notes.append(
            f"{counted(len(short), 'row')} had too few cells, first on line {short[0]:,}; "
            "the cells at the end were taken as missing."
        )
    return [pa.chunked_array(column, pa.string()) for column in chunks]
