"""Cut separated text into columns of untouched cells, with one row for each of the file's."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from emlib.data import limits
from emlib.data.reading.formats.separator import Records
from emlib.data.reading.layout.rows import Row, filled, is_comment
from emlib.data.reading.values.numbers import looks_like_number
from emlib.fitting.progress import report
from emlib.models.errors import InputError
from emlib.wording import counted

_BATCH_CELLS = 500_000
_MOST_LONG_ROWS = 1_000


@dataclass(frozen=True)
class Dialect:
    separator: str
    padded: bool  # spaces may stand between a separator and an opening quote


@dataclass
class Cells:
    """`short` has the line of each row with too few cells, by its position, and `long` the
    refusal for each with too many."""

    columns: list[pa.ChunkedArray] = field(default_factory=list)
    short: dict[int, int] = field(default_factory=dict)
    long: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def check(self, kept: np.ndarray, first_number: int) -> list[str]:
        """Notes on the uneven rows among those `kept`. A footnote may have any number of cells."""

        def among_kept(positions: list[int]) -> list[int]:
            numbers = np.array(positions, int) + first_number
            return (numbers[np.isin(numbers, kept)] - first_number).tolist() if positions else []

        if long := among_kept(list(self.long)):
            raise InputError(self.long[long[0]])
        if not (short := among_kept(list(self.short))):
            return self.notes
        return [
            *self.notes,
            f"{counted(len(short), 'row')} had too few cells, first on line "
            f"{self.short[short[0]]:,}; the cells at the end were taken as missing.",
        ]


def lines_of(stream: io.BytesIO) -> io.TextIOWrapper:
    return io.TextIOWrapper(stream, encoding="utf-8", newline="")


def read_cells(
    data: bytes, above: list[str], dialect: Dialect, width: int, full_width: int
) -> Cells:
    """The rows below the lines `above`. Cells between the two widths stand beside the table."""
    offset = len("".join(above).encode())
    if not dialect.padded and dialect.separator != " ":
        columns = _regular_cells(data, offset, dialect.separator, full_width)
        if columns is not None:
            return Cells(columns)
    stream = io.BytesIO(data)
    stream.seek(offset)
    records = Records(lines_of(stream), dialect.separator, dialect.padded, width)
    cells, count = Cells(), 0
    rows = _evened(_numbered(records, len(above)), dialect, width, full_width, cells)
    chunks: list[list[pa.Array]] = [[] for _ in range(full_width)]
    while batch := list(islice(rows, _BATCH_CELLS // full_width)):
        count += len(batch)
        limits.check_shape(count, full_width)
        for column, texts in zip(chunks, zip(*batch, strict=True), strict=True):
            column.append(pa.array(texts, pa.string()))
        report(stream.tell() / len(data), "Reading rows")
    cells.columns = [pa.chunked_array(column, pa.string()) for column in chunks]
    if strays := records.strays:
        first, last = (len(above) + line for line in strays[0])
        others = f", as in {counted(len(strays) - 1, 'more place')}" if len(strays) > 1 else ""
        cells.notes.append(
            f"Stray quotation marks on lines {first:,} and {last:,} would have joined whole rows "
            f"into one cell, so they were read as plain text{others}."
        )
    return cells


def _regular_cells(
    data: bytes, offset: int, separator: str, width: int
) -> list[pa.ChunkedArray] | None:
    """The fast path, for rows that all have `width` cells or none."""
    quoted = data.find(b'"', offset) >= 0
    if quoted and data.count(b'"', offset) % 2:
        return None
    # A blank line becomes a whole row of cells, so a file of them could fill the memory.
    if len(data) * width > limits.most_cells() and any(
        gap * 20 in data for gap in (b"\n", b"\r\n")
    ):
        return None
    names = [str(position) for position in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(data).slice(offset)),
            arrow_csv.ReadOptions(column_names=names, block_size=1 << 23),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=quoted, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    if quoted and data.count(b"\n", offset, -1) + 1 != len(table):
        # A cell that has swallowed rows holds a line break, and a row's worth of separators.
        for cells in table.columns:
            broken = cells.filter(pc.match_substring_regex(cells, r"[\r\n]"))
            if pc.any(pc.greater_equal(pc.count_substring(broken, separator), width - 1)).as_py():
                return None
    return table.columns


def _numbered(records: Records, above: int) -> Iterator[tuple[int, Row]]:
    """Each row, after the number of its first line."""
    first = above + 1
    for row in records:
        if records.unclosed:
            raise InputError(
                f"A quotation mark on line {first:,} is never closed. Close or remove it."
            )
        yield first, row
        first = above + records.lines_read + 1


def _evened(
    rows: Iterator[tuple[int, Row]], dialect: Dialect, width: int, full_width: int, cells: Cells
) -> Iterator[Row]:
    """Fill short rows with blanks. A long one's cells may be out of place, so it stays in one."""
    separator = dialect.separator
    for at, (line, row) in enumerate(rows):
        if len(row) == width == full_width:
            yield row
            continue
        if is_comment(row) and (len(row) > width or separator == " "):
            row = [separator.join(row)]
        elif filled(row[full_width:]) or filled(row[width : width + 1]):
            cells.long[at] = (
                f"Line {line:,} has {len(row)} cells, but the table has "
                f"{counted(width, 'column')}. Put quotes around cells that contain the "
                "separator, or set the separator or the rows to skip."
            )
            if len(cells.long) > _MOST_LONG_ROWS:
                raise InputError(next(iter(cells.long.values())))
            row = row[:width] if _has_numbers(row) else [separator.join(row)]
        elif len(row) < width and filled(row) and not is_comment(row):
            cells.short[at] = line
        yield row[:full_width] + [""] * (full_width - len(row))


def _has_numbers(row: Row) -> bool:
    return sum(map(looks_like_number, row)) * 3 >= len(row)
