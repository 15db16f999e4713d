"""Find where a table starts among a file's first rows, and whether it has a header."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_high

from emlib.data.reading.values import markers
from emlib.data.reading.values.numbers import looks_like_number
from emlib.data.reading.wording import counted, listed
from emlib.models.errors import InputError

Row = list[str]

HEAD_ROWS = 300
_COLUMNS_EXAMINED = 60


@dataclass(frozen=True)
class Layout:
    """`skip_rows` rows come before the header, or before the data if there is no header."""

    skip_rows: int
    header: bool
    notes: list[str]

    @property
    def first_data_row(self) -> int:
        return self.skip_rows + self.header


def is_comment(row: Row) -> bool:
    first = row[0].strip().lower() if row else ""
    return first.startswith(("#", "//", "% ", "%%")) and first not in markers.ANYWHERE


def filled(row: Row) -> int:
    return sum(1 for cell in row if cell.strip())


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells; in a tie, that of the later rows."""
    widths = [len(row) for row in rows if filled(row) and not is_comment(row)]
    return Counter(widths[::-1]).most_common(1)[0][0] if widths else max(map(len, rows), default=0)


def find_layout(head: list[Row], skip_rows: int | None, header: bool | None) -> Layout:
    """`head` holds the file's first rows, blank ones included."""
    rows = {
        number: [cell.strip() for cell in row[:_COLUMNS_EXAMINED]]
        for number, row in enumerate(head)
        if number >= (skip_rows or 0) and filled(row)
    }
    if not rows:
        remedy = "Skip fewer rows." if skip_rows else "Choose a file with a table in it."
        raise InputError(f"The file has no rows to read. {remedy}")
    plain = [row for row in rows.values() if not is_comment(row)] or list(rows.values())
    body = plain[len(plain) // 3 :] if len(plain) > 2 else plain[-1:]
    numeric = _numeric_columns(body)
    start = min(rows) if skip_rows is not None else _first_row(rows, body, numeric)
    notes = []
    skipped = [" ".join(row) for number, row in rows.items() if number < start]
    if skipped:
        notes.append(
            f"Skipped {counted(len(skipped), 'row')} above the table: {listed(skipped, 2)}."
        )
    if header is None:
        below = [row for number, row in rows.items() if number > start]
        header = _is_header(rows[start], below, numeric)
        if not header:
            notes.append("The first row looks like data, so the columns are named by position.")
        elif numeric and not _words_in(rows[start], numeric):
            notes.append("The first row has numbers, but was read as the column names.")
    return Layout(start, header, notes)


def _numeric_columns(body: list[Row]) -> list[int]:
    numeric = []
    for at in range(usual_width(body)):
        cells = [row[at] for row in body[-50:] if at < len(row)]
        cells = [cell for cell in cells if cell.lower() not in markers.AMONG_NUMBERS]
        if sum(map(looks_like_number, cells)) * 2 > len(cells):
            numeric.append(at)
    return numeric


def _words_in(row: Row, numeric: list[int]) -> int:
    """How many of the row's cells are words where the table has numbers."""
    cells = (row[at] for at in numeric if at < len(row))
    return sum(
        cell.lower() not in markers.AMONG_NUMBERS and not looks_like_number(cell.lstrip("<>≤≥~"))
        for cell in cells
    )


def _first_row(rows: dict[int, Row], body: list[Row], numeric: list[int]) -> int:
    width, typical = usual_width(body), median_high(map(filled, body))

    def spans_table(row: Row) -> bool:
        # The header above a column of row names is one cell short.
        return filled(row) * 2 > typical or (len(row) == width and not row[0] and bool(row[-1]))

    def is_data(row: Row) -> bool:
        has_number = any(looks_like_number(row[at]) for at in numeric if at < len(row))
        return has_number and len(row) >= width - 1 and not _words_in(row, numeric)

    wide = [number for number, row in rows.items() if spans_table(row)] or list(rows)
    plain = [number for number in wide if not is_comment(rows[number])] or wide
    if not numeric:
        return next((number for number in plain if filled(rows[number]) >= typical), plain[0])
    # One row of numbers may be a fact in the preamble; two in a row are the table.
    data = {number for number, row in rows.items() if is_data(row)}
    runs = (this for this, following in pairwise(rows) if {this, following} <= data)
    first_data = next(runs, min(data, default=plain[0]))
    above = [
        number
        for number in wide
        if number < first_data and _words_in(rows[number], numeric) and not is_units(rows[number])
    ]
    above = [number for number in above if number in plain] or [
        number for number in above[-1:] if _names_every_column(rows[number], width)
    ]
    if not above:
        return min(plain[0], first_data)

    def fitness(number: int) -> tuple[int, int, int]:
        row = rows[number]
        covered = min(filled(row), typical) if len(row) <= width or not row[-1] else typical - 1
        # Titles and "key, value" lines look like the header of one or two columns.
        return covered, _words_in(row, numeric), number if typical <= 2 else -number

    best = max(above, key=fitness)
    sparse_titles = filled(rows[best]) < filled(rows[first_data]) - 1
    return first_data if sparse_titles and _is_sequence(rows[first_data], numeric) else best


def _names_every_column(comment: Row, width: int) -> bool:
    return len(comment) - (comment[0] == "#") == width or len(comment) == width


_UNIT = re.compile(
    r"[(\[].*[)\]]|[kcmµn]?(?:m|g|s|l|L|V|Pa|Hz|W)(?:/\w+|[23²³])?|%|°[CF]?|min|h|years|days|[$€£]"
)


def is_units(row: Row) -> bool:
    """Whether every cell is a unit of measurement, as in the second row of some headers."""
    cells = [cell.strip() for cell in row if cell.strip() not in ("", "-")]
    return any(len(cell) > 1 for cell in cells) and all(map(_UNIT.fullmatch, cells))


def _is_header(row: Row, below: list[Row], numeric: list[int]) -> bool:
    if not below:
        return not all(looks_like_number(cell) for cell in row if cell)
    if _words_in(row, numeric):
        return True
    if not numeric:
        repeated = sum(
            any(other[at : at + 1] == [cell] for other in below) for at, cell in enumerate(row)
        )
        return repeated * 2 < len(row)
    if _is_sequence(row, numeric) and not any(_is_sequence(other, numeric) for other in below[:5]):
        values = [row[at] for at in numeric if at < len(row) and row[at]]
        cells = [other[at] for other in below for at in numeric[1:] if at < len(other)]
        if 1900 <= int(values[0]) <= 2100:
            return not any(
                len(cell) == 4 and cell.isdecimal() and 1900 <= int(cell) <= 2100
                for cell in cells[:500]
            )
        return len(values) > 5 or (values[0] == "0" and all("." in cell for cell in cells if cell))
    # A column named "missing" or "unknown" is still a name.
    return all(cell[:1].isalpha() and cell.lower() not in markers.ANYWHERE for cell in row)


def _is_sequence(row: Row, numeric: list[int]) -> bool:
    """Whole numbers in even steps, as years, wavelengths and pandas' 0, 1, 2 name columns."""
    cells = [row[at] for at in numeric if at < len(row) and row[at]]
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 6 for cell in cells):
        return False
    steps = {int(second) - int(first) for first, second in pairwise(cells)}
    return len(steps) == 1 and steps.pop() > 0
