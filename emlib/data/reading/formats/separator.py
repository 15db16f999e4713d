"""Split text into rows of cells, and guess the separator that does it best."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from emlib.data import limits
from emlib.data.reading.layout.rows import (
    HEAD_ROWS,
    Row,
    above_notes,
    below_settings,
    filled,
    is_comment,
    usual_width,
)
from emlib.data.reading.values.numbers import looks_like_number

# In a tie the earlier wins: commas and spaces also occur inside numbers and names.
_PREFERENCE = {"\t": 0.08, ";": 0.06, "|": 0.04, ",": 0.02, " ": -0.2}
_LONGEST = 1_000_000  # characters
_BLANK_SEPARATED = re.compile(r'"((?:[^"]|"")*)"(?!\S)|([^ \t\r\n]+)')


class Records:
    """The rows of a text. A quotation that would swallow whole rows is read as plain text.

    `lines_read` counts up to the end of the last row given, and `strays` has the first and last
    line of each such quotation. `padded` allows spaces between a separator and an opening quote.
    """

    def __init__(self, lines: Iterable[str], separator: str, padded: bool, width: int = 0) -> None:
        self._lines, self._separator, self._padded = lines, separator, padded
        self.lines_read, self.unclosed, self._width = 0, False, width
        self.strays: list[tuple[int, int]] = []

    def __iter__(self) -> Iterator[Row]:
        taken: list[str] = []

        def taking() -> Iterator[str]:
            for line in self._lines:
                if len(line) > _LONGEST and not taken:
                    check_width(line, self._separator)
                taken.append(line)
                yield line
            # Only an open quotation makes the parser look past the last line for a row's end.
            self.unclosed = bool(taken)

        width = self._width
        for row in split_rows(taking(), self._separator, self._padded):
            if len(taken) > 1 and (rows := _swallowed(taken, self._separator, width)):
                self.strays.append((self.lines_read + 1, self.lines_read + len(taken)))
                for freed in rows:
                    self.lines_read += 1
                    yield freed
            else:
                self.lines_read, width = self.lines_read + len(taken), len(row) or width
                yield row
            taken.clear()


def _swallowed(lines: list[str], separator: str, width: int) -> list[Row]:
    """The lines of one record as a row each, if that is what they are: as wide as the row before,
    with a column of numbers, or else too many of one width for prose."""
    mark = re.escape(separator)
    cell = re.compile(rf'{mark}(?: *"((?:[^"]|"")*+)"(?={mark}|$)|([^{mark}]*))')
    rows = [
        [bare or quoted.replace('""', '"') for quoted, bare in cell.findall(separator + text)]
        for text in (line.rstrip("\r\n") for line in lines)
    ]
    full = [row for row in rows[:HEAD_ROWS] if filled(row)]
    if many := len(full) >= 5 and usual_width(full) > 2:
        width = usual_width(full)
    even = [row for row in full if len(row) == width]
    numbers = (sum(map(looks_like_number, column)) for column in zip(*even, strict=True))
    numeric = any(count * 2 > len(full) for count in numbers)
    return rows if len(even) >= 0.8 * len(full) and (numeric or many) else []


def split_rows(lines: Iterable[str], separator: str, padded: bool = False) -> Iterator[Row]:
    if separator != " ":
        return csv.reader(lines, delimiter=separator, skipinitialspace=padded)
    return (
        [bare or quoted.replace('""', '"') for quoted, bare in _BLANK_SEPARATED.findall(line)]
        if '"' in line or not line.isascii()
        else line.split()
        for line in lines
    )


def guess_separator(lines: list[str]) -> str | None:
    """The separator that gives rows of one width and clean numbers; None for a single column."""
    lines = list(map(_shortened, lines))
    scores = {
        separator: _score(lines, separator) + preference
        for separator, preference in _PREFERENCE.items()
        if any(separator in line for line in lines)
    }
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best is not None and scores[best] > 0.4 else None


def check_width(line: str, separator: str) -> None:
    """Refuse a line of too many cells before it is split, which takes a hundred times its size."""
    if len(line) > limits.MAX_COLUMNS:
        bare = re.sub(r'"[^"]*+(?:"|$)', "x", line[:_LONGEST]).rstrip(separator + "\r\n")
        cells = len(bare.split()) if separator == " " else bare.count(separator) + 1
        if cells > limits.MAX_COLUMNS:
            limits.check_shape(0, line.count(separator) if len(line) > _LONGEST else cells)


def _shortened(line: str) -> str:
    if len(line) < 10_000:
        return line
    return re.sub(r'("[^"]{0,100}+)[^"]*+"', r'\1"', line)[:_LONGEST]


def _score(lines: list[str], separator: str) -> float:
    try:
        rows = list(islice(Records(lines, separator, padded=True), HEAD_ROWS))
    except csv.Error:
        return 0
    rows = [row for row in rows if filled(row)]
    rows = above_notes([row for row in rows if not is_comment(row)] or rows)
    width = usual_width(rows)
    if width < 2 or _splits_numbers(rows, separator, width):
        return 0
    # Titles above the table are no evidence against a separator.
    start = below_settings(list(map(len, rows)))
    start = next(at for at, row in enumerate(rows) if len(row) == width and at >= start)
    table = rows[max(start - 1, 0) :]
    full = sum(len(row) == width for row in table)
    ragged = sum(1 < len(row) != width for row in table)
    regular = (full + ragged / 2) / len(table)
    cells = [cell for row in table[-20:] for cell in row[:50]]
    numbers = sum(map(looks_like_number, cells)) / len(cells)
    if separator == " " and regular < 1 and not numbers:
        return 0
    return regular + numbers / 2


def _splits_numbers(rows: list[Row], separator: str, width: int) -> bool:
    """Whether this is one named column of numbers such as 1,5 or 12 000."""
    whole = [looks_like_number(separator.join(row)) for row in rows]
    if separator not in ", " or True not in whole:
        return False
    first = whole.index(True)
    named = first > 0 and (len(rows[first - 1]) == 1 or width != len(rows[first - 1]) <= 3)
    return named and all(
        fits or len(row) == 1 for fits, row in zip(whole[first:], rows[first:], strict=True)
    )
