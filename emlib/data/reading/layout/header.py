"""Find where a table starts among a file's first rows, and which rows hold its names."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import chain, compress, pairwise, takewhile
from statistics import median_high

from emlib.data.reading.layout.numeric_names import numbers_are_names
from emlib.data.reading.layout.patterns import likeness, patterns_of
from emlib.data.reading.layout.rows import (
    COLUMNS_EXAMINED,
    Row,
    above_notes,
    are_bare_numbers,
    below_settings,
    extent,
    filled,
    is_comment,
    is_units,
    usual_width,
)
from emlib.data.reading.layout.stacked_names import completes_names, groups_columns, repeats
from emlib.data.reading.options import Options
from emlib.data.reading.values import markers
from emlib.data.reading.values.notations import is_flagged_gap, reads_as_number
from emlib.data.reading.values.numbers import looks_like_number
from emlib.models.errors import InputError
from emlib.wording import counted, listed

_MOST_STACKED = 3
_MOST_SETTINGS = 8  # rows of numbers that may belong to a preamble; more are the table


@dataclass(frozen=True)
class Layout:
    """`skip_rows` rows come before the header, or before the data if there is no header."""

    skip_rows: int
    header_rows: int
    notes: list[str]

    @property
    def first_data_row(self) -> int:
        return self.skip_rows + self.header_rows


class _Shape:
    """The table's width and its columns of numbers, judged from rows well inside it."""

    def __init__(self, rows: list[Row]) -> None:
        plain = above_notes([row for row in rows if not is_comment(row)] or rows)
        plain = plain[below_settings(list(map(extent, plain))) :]
        body = plain[len(plain) // 3 :] if len(plain) > 2 else plain[-1:]
        self.width, self.typical = usual_width(body), median_high(map(filled, body))
        self.patterns = patterns_of(body[-30:], self.width)
        self.numeric = [at for at, p in enumerate(self.patterns) if p.holds == "numbers"]
        self._holds_numbers = [pattern.holds == "numbers" for pattern in self.patterns]
        # Above plain numbers, "5K" or "24h" is a name.
        self._plain = {
            at for at in self.numeric if all(map(looks_like_number, self.patterns[at].counts))
        }

    def words_in(self, row: Row) -> int:
        """How many of the row's cells are words where the table has numbers."""
        if are_bare_numbers(compress(row, self._holds_numbers)):
            return 0
        return sum(not self._is_value(row[at], at) for at in self.numeric if at < len(row))

    def _is_value(self, cell: str, at: int) -> bool:
        if cell.lower() in markers.AMONG_NUMBERS or is_flagged_gap(cell):
            return True
        if at in self._plain:
            return looks_like_number(cell.lstrip("<>≤≥~"))
        return reads_as_number(cell)

    def is_data(self, row: Row) -> bool:
        has_number = any(reads_as_number(row[at]) for at in self.numeric if at < len(row))
        return has_number and len(row) >= self.width - 1 and not self.words_in(row)

    def could_be_names(self, row: Row) -> bool:
        wordy = self.words_in(row) * 2 > len(self.numeric) and repeats(row) * 2 < len(row)
        full = wordy and filled(row) >= self.typical - 1 and self.spans_table(row)
        return full and not (is_units(row) or is_comment(row))

    def spans_table(self, row: Row) -> bool:
        # The header above a column of row names is one cell short.
        short = len(row) == self.width and not row[0] and bool(row[-1])
        return filled(row) * 2 > self.typical or short


def find_layout(head: list[Row], options: Options, merged: Collection[int] = ()) -> Layout:
    """`head` holds the file's first rows, blank ones included; those in `merged` have cells that
    span columns."""
    skip_rows, header = options.skip_rows, options.header
    rows = {
        number: [cell.strip() for cell in row[:COLUMNS_EXAMINED]]
        for number, row in enumerate(head)
        if number >= (skip_rows or 0) and filled(row)
    }
    if not rows:
        remedy = "Skip fewer rows." if skip_rows else "Choose a file with a table in it."
        raise InputError(f"The file has no rows to read. {remedy}")
    shape = _Shape(list(rows.values()))
    start = min(rows) if skip_rows is not None else _first_row(rows, shape)
    notes = []
    if header is None:
        header = bool(options.header_rows) or _is_header(rows[start], _below(rows, start), shape)
        if not header:
            notes.append("The first row looks like data, so the columns are named by position.")
        elif shape.is_data(rows[start]):
            notes.append("The first row has numbers, but was read as the column names.")
    end = start + header
    if header and options.header_rows != 1:
        if skip_rows is None:
            start = _top_of_names(rows, start, merged)
        end = (
            start + options.header_rows
            if options.header_rows
            else _end_of_names(rows, start, end, shape)
        )
    if end > len(head):
        raise InputError("The file has no rows below its names. Give fewer rows of names.")
    if end - start > 1:
        notes.append(f"The names were joined from {end - start} rows.")
    if skipped := [" ".join(row) for number, row in rows.items() if number < start]:
        count = counted(len(skipped), "row")
        notes.insert(0, f"Skipped {count} above the table: {listed(skipped, 2)}.")
    return Layout(start, end - start, notes)


def _below(rows: dict[int, Row], start: int) -> list[Row]:
    return [row for number, row in rows.items() if number > start]


def _first_row(rows: dict[int, Row], shape: _Shape) -> int:
    rows = _below_preamble(rows, shape)
    typical = shape.typical
    wide = [number for number, row in rows.items() if shape.spans_table(row)] or list(rows)
    plain = [number for number in wide if not is_comment(rows[number])] or wide
    if not shape.numeric:
        return next((at for at in plain if filled(rows[at][1:]) + 1 >= typical), plain[0])
    # One row of numbers may be a fact in the preamble; two in a row are the table.
    runs = (pair[0] for pair in pairwise(rows) if all(shape.is_data(rows[at]) for at in pair))
    lone = (number for number, row in rows.items() if shape.is_data(row))
    first_data = next(chain(runs, lone), plain[0])
    above = [
        number
        for number in wide
        if number < first_data and shape.words_in(rows[number]) and not is_units(rows[number])
    ]
    above = [number for number in above if number in plain] or [
        number for number in above[-1:] if _names_every_column(rows[number], shape.width)
    ]
    if not above:
        return _first_numbered(rows, [at for at in plain if at < first_data], first_data, shape)

    def fitness(number: int) -> tuple[int, int, int]:
        row = rows[number]
        fits = len(row) <= shape.width or not row[-1]
        keys_and_values = row[0].endswith(":") and not any(c.endswith(":") for c in row[1::2])
        covered = min(filled(row) + (not row[0]), typical) if fits else typical - 1
        if keys_and_values:
            covered -= 1
        # Titles and "key, value" lines look like the header of one or two columns.
        return covered, shape.words_in(row), number if typical <= 2 else -number

    best = max(above, key=fitness)
    if filled(rows[best]) < filled(rows[first_data]) - 1:
        return _first_numbered(rows, [best], first_data, shape)
    return best


def _first_numbered(rows: dict[int, Row], above: list[int], first_data: int, shape: _Shape) -> int:
    """The first row whose numbers are names, such as years, or else the first of them all."""
    places = [*above, first_data]
    named = (at for at in places if numbers_are_names(rows[at], _below(rows, at), shape.numeric))
    return next(named, places[0])


def _below_preamble(rows: dict[int, Row], shape: _Shape) -> dict[int, Row]:
    """Settings can look like a header and a few rows. Names after a break then start the table."""
    numbers, cells = list(rows), list(rows.values())
    data = [shape.spans_table(row) and shape.is_data(row) for row in cells]
    names = [
        not known and shape.could_be_names(row) for known, row in zip(data, cells, strict=True)
    ]
    for at in range(len(cells) - 2, 0, -1):
        if not names[at] or cells[at] in cells[:at]:
            continue
        above, below = sum(data[:at]), sum(data[at + 1 :])
        if shape.typical <= 2 and below > 4:  # any setting with a number looks like such a row
            above = _longest_table(data[:at], names[:at])
        if below <= above or above > _MOST_SETTINGS:
            continue
        after_break = numbers[at - 1] < numbers[at] - 1 or filled(cells[at - 1]) == 1
        if above:
            fresh = after_break or not any(names[:at])
        else:
            # Questions and import codes are far longer than the names above them.
            lengths = (len("".join(row)) for row in compress(cells[:at], names))
            describes = any(2 * length < len("".join(cells[at])) for length in lengths)
            fresh = not describes and (after_break or any(data[:at]))
        if fresh:
            return {number: rows[number] for number in numbers[at:]}
    return rows


def _longest_table(data: list[bool], names: list[bool]) -> int:
    """The most rows of data that follow a row of names without a break."""
    runs = (takewhile(bool, data[at + 1 :]) for at, named in enumerate(names) if named)
    return max(map(sum, runs), default=0)


def _names_every_column(comment: Row, width: int) -> bool:
    return len(comment) - (comment[0] == "#") == width or len(comment) == width


def _top_of_names(rows: dict[int, Row], last: int, merged: Collection[int]) -> int:
    top = last
    while top - 1 in rows and last - top + 1 < _MOST_STACKED and not is_comment(rows[top - 1]):
        names = [rows[number] for number in range(top, last + 1)]
        if not groups_columns(rows[top - 1], names, top - 1 in merged):
            break
        top -= 1
    return top


def _end_of_names(rows: dict[int, Row], start: int, end: int, shape: _Shape) -> int:
    while end in rows and end - start < _MOST_STACKED:
        row, names = rows[end], [rows[number] for number in range(start, end)]
        like = likeness(row, shape.patterns)
        index_name = len(names) > 1 and filled(row) == 1
        worded = like.foreign > 2 * like.native and (like.words or like.foreign > 1)
        # A question's options are spelled like the answers below them, but have no respondent.
        options = not (row[0] or like.numbers) and shape.patterns[0].share_filled == 1
        if not completes_names(names, row) or not (
            worded
            or options
            or index_name
            or numbers_are_names(row, _below(rows, end), shape.numeric)
        ):
            break
        end += 1
    return end


def _is_header(row: Row, below: list[Row], shape: _Shape) -> bool:
    if not below:
        return not all(looks_like_number(cell) for cell in row if cell)
    like = likeness(row, shape.patterns)
    if shape.words_in(row) or (like.foreign > 1 and not like.native):
        return True
    if not shape.numeric:
        repeated = sum(
            any(other[at : at + 1] == [cell] for other in below) for at, cell in enumerate(row)
        )
        return repeated * 2 < len(row)
    if numbers_are_names(row, below, shape.numeric, labelled=like.foreign > 0):
        return True
    # A column named "missing" or "unknown" is still a name.
    return all(cell[:1].isalpha() and cell.lower() not in markers.ANYWHERE for cell in row)
