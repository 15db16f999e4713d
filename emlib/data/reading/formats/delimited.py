"""Work out how a text is separated and where its table starts, then cut it into cells."""

import csv
import io
import re
from dataclasses import replace

import numpy as np

from emlib.data import limits
from emlib.data.reading.formats.fixed_width import Span, aligned_fields, needs_positions, split_at
from emlib.data.reading.formats.separator import Records, check_width, guess_separator, split_rows
from emlib.data.reading.formats.text_cells import Dialect, lines_of, read_cells
from emlib.data.reading.layout.header import find_layout
from emlib.data.reading.layout.non_data import tidy
from emlib.data.reading.layout.rows import HEAD_ROWS, Row, extent, is_comment, usual_width
from emlib.data.reading.layout.stacked_names import joined_names
from emlib.data.reading.options import FIXED_WIDTH, Options, Parsed
from emlib.data.reading.values.numbers import looks_like_number
from emlib.data.table import RawColumn, Reading
from emlib.models.errors import InputError
from emlib.wording import listed

_HEAD_CHARACTERS = 1_000_000
_EXCEL_HINT = re.compile(r'"?sep=([\t -~])"?[,;\t]*\r?\n?', re.IGNORECASE)


def parse_delimited(data: bytes, options: Options) -> Parsed:
    """`data` is UTF-8."""
    # Arrow takes cells of any length, so Python's parser must too. The limit only ever rises.
    csv.field_size_limit(max(csv.field_size_limit(), min(len(data), 2**31 - 1)))
    skipped = options.skip_rows or 0
    lines = _first_lines(data, skipped)
    hint = _EXCEL_HINT.fullmatch(lines[0]) if lines else None
    chosen = options.separator or (hint[1] if hint else None)
    separator = chosen or guess_separator(lines[skipped:])
    if chosen == FIXED_WIDTH or (chosen is None and separator in (None, " ", ",")):
        fields = aligned_fields(lines[skipped:]) if chosen or _is_padded(lines) else []
        if chosen or (fields and needs_positions(lines[skipped:], fields)):
            return _parse_fixed(data, fields, options)
    if separator is None:
        # One column: any separator that leaves the lines whole will do.
        split_by_commas = any("," in line and '"' not in line for line in lines)
        separator = "\t" if split_by_commas else ","
    for line in lines[skipped:]:
        check_width(line, separator)
    padded = any(
        cell.startswith(" ") and cell.lstrip(" ").startswith('"')
        for row in split_rows((line for line in lines if ' "' in line), separator)
        for cell in row[1:]
    )
    return _parse(data, lines, Dialect(separator, padded), bool(hint), options)


def _is_padded(lines: list[str]) -> bool:
    return sum("  " in line for line in lines) * 3 > len(lines)


def _parse_fixed(data: bytes, fields: list[Span], options: Options) -> Parsed:
    if not fields:
        raise InputError("No columns line up in this text. Choose a separator.")
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(split_at(lines_of(io.BytesIO(data)), fields))
    parsed = parse_delimited(text.getvalue().encode(), replace(options, separator="\t"))
    return replace(parsed, reading=replace(parsed.reading, separator=FIXED_WIDTH))


def _parse(
    data: bytes, lines: list[str], dialect: Dialect, hinted: bool, options: Options
) -> Parsed:
    separator = dialect.separator
    records = Records(lines, separator, dialect.padded)
    ended = [(row, records.lines_read) for row in records]
    head = [row for row, _ in ended]
    if hinted:
        head[0] = []
    layout = find_layout(head, options)
    first = layout.first_data_row
    notes = ["The first line names the separator, and was skipped."] if hinted else []
    body = head[first:]
    width = usual_width(body)
    headers = []
    if layout.header_rows:
        names = joined_names(head[layout.skip_rows : first])
        headers = _fitted_names(names, lines[layout.skip_rows], separator, body, notes)
    if not headers:
        width = max([width, *(len(row) for row in body if not is_comment(row))])
        if separator == "," and width == 2 and _could_be_decimals(body):
            notes.append(
                "The commas were read as separating two columns. If they are decimal marks, "
                "set the separator to a semicolon."
            )
    if layout.header_rows == 1 and headers[1:] == head[layout.skip_rows]:
        head[layout.skip_rows] = headers  # shown above the columns that they name
    width = max(width, len(headers))
    # Cells beyond an empty one stand beside the table, and put none of its own out of place.
    beside = (extent(row) for row in body if len(row) > width + 1 and not row[width].strip())
    full_width = max([width, *beside])
    limits.check_shape(0, full_width)
    # Counting lines takes time, so only a file that may be near the limits pays for it.
    likely_rows = len(data) * len(lines) / sum(map(len, lines))
    if 2 * likely_rows > min(limits.MAX_ROWS, limits.most_cells() / width) and b'"' not in data:
        limits.check_shape(data.count(b"\n") - first, width)

    above = lines[: ended[first - 1][1]] if first else []
    cells = read_cells(data, above, dialect, width, full_width)
    count = len(cells.columns[0])
    limits.check_shape(count, full_width)
    headers = headers + [""] * (full_width - len(headers))
    columns = [RawColumn(*pair) for pair in zip(headers, cells.columns, strict=True)]
    numbers = np.arange(first + 1, first + 1 + count)
    parsed = Parsed(columns, Reading("text", separator=separator), notes, numbers)
    parsed = tidy(parsed, head[:first], layout, options)
    kept = np.empty(0, int) if parsed.numbers is None else parsed.numbers
    return replace(parsed, notes=parsed.notes + cells.check(kept, first + 1))


def _fitted_names(names: Row, line: str, separator: str, body: list[Row], notes: list[str]) -> Row:
    """One name for each of the body's columns, where the header's own count differs."""
    width = usual_width(body)
    if separator == " " and names[0] == "#" and len(names) > width:
        names = names[1:]
    if separator == " " and len(names) > width > 0:
        names = re.split(r"\s{2,}", line.strip())
        if len(names) != width:
            notes.append("The header has more words than there are columns, so it was not used.")
            return []
    while len(names) > width > 0 and not names[-1]:
        names = names[:-1]
    if len(names) == width - 1 and _has_row_names(body, width):
        notes.append("The header is one name short, so the first column was read as row names.")
        return ["", *names]
    if len(names) > max(map(len, body), default=0) > 0 and separator == ",":
        # A comma within a name has a space after it, and the separators have none.
        rejoined = re.split(r",(?! )", ",".join(names))
        if len(rejoined) == width:
            split = listed([name for name in rejoined if name not in names])
            notes.append(f"The header has a name too many, so {split} was read as one name.")
            return rejoined
    return names


def _first_lines(data: bytes, skip_rows: int) -> list[str]:
    """Enough lines to guess from, however long a preamble of comments comes first."""
    lines, size, counted_lines = [], 0, 0
    for line in lines_of(io.BytesIO(data)):
        lines.append(line)
        if len(lines) > skip_rows and (len(lines) > 20_000 or line.strip()[:1] not in "#"):
            counted_lines += 1
            size += len(line)
        if counted_lines >= HEAD_ROWS or (size > _HEAD_CHARACTERS and counted_lines > 5):
            break
    return lines


def _has_row_names(body: list[Row], width: int) -> bool:
    """As R writes them. A separator at the end of each line also makes rows one cell longer."""
    rows = [row for row in body if len(row) == width]
    return any(row[-1].strip() for row in rows) and len({row[0] for row in rows}) == len(rows)


def _could_be_decimals(body: list[Row]) -> bool:
    return all(looks_like_number(",".join(row)) and "." not in "".join(row) for row in body if row)
