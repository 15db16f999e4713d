"""What can be said of a row of cells by itself."""

import re
from collections import Counter
from collections.abc import Iterable

from emlib.data.reading.values import markers
from emlib.data.reading.values.numbers import looks_like_number

Row = list[str]

HEAD_ROWS = 300
COLUMNS_EXAMINED = 60

_UNIT = re.compile(
    r"[(\[].*[)\]]|[kcmµμnd]?(?:m|g|s|l|L|V|A|Pa|Hz|W|mol)(?:/\w+|[23²³])?|%|°[CF]?|[$€£]"
    r"|min|h|years|days|pp[mb]|mmHg|bpm|hPa|dB|USD|EUR"
)
_BARE_NUMBERS = re.compile(r"(?:(?:-?[0-9]++(?:[.,][0-9]++)?+)?+\n)*+")


def are_bare_numbers(cells: Iterable[str]) -> bool:
    """Or blanks. One look at them all settles nearly every row of data."""
    return _BARE_NUMBERS.fullmatch("\n".join(cells) + "\n") is not None


def is_comment(row: Row) -> bool:
    first = row[0].strip().lower() if row else ""
    return first.startswith(("#", "//", "% ", "%%")) and first not in markers.ANYWHERE


def is_units(row: Row) -> bool:
    """Whether every cell is a unit of measurement, as in the second row of some headers."""
    cells = [cell.strip() for cell in row if cell.strip() not in ("", "-")]
    return any(len(cell) > 1 for cell in cells) and all(map(_UNIT.fullmatch, cells))


def filled(row: Row) -> int:
    return len(row) - list(map(str.strip, row)).count("")


def extent(row: Row) -> int:
    """The number of cells up to the last that is filled."""
    return next((len(row) - at for at, cell in enumerate(reversed(row)) if cell.strip()), 0)


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells below any block of settings; in a tie, of the later rows."""
    widths = list(map(len, above_notes([r for r in rows if filled(r) and not is_comment(r)])))
    if not widths:
        return max(map(len, rows), default=0)
    return _commonest(widths[below_settings(widths) :])


def above_notes(rows: list[Row]) -> list[Row]:
    """Without the lone lines of words below a table of numbers, which may outnumber its rows."""
    end = len(rows)
    while end and filled(rows[end - 1]) == 1 and not any(map(looks_like_number, rows[end - 1])):
        end -= 1
    last = rows[max(end - 5, 0) : end]
    is_table = end < len(rows) and len(last) == 5 and all(filled(row) > 1 for row in last)
    return rows[:end] if is_table and any(map(looks_like_number, last[0][:60])) else rows


def below_settings(widths: list[int]) -> int:
    """Where wider rows take over from narrow ones, which may outnumber them; 0 if they never do."""
    narrow = _commonest(widths)
    wider = [width for width in widths if width > narrow]
    if not wider or narrow > 3:
        return 0
    wide = _commonest(wider)
    start = next((at for at in range(len(widths)) if widths[at : at + 5] == [wide] * 5), 0)
    return start if _commonest(widths[start:]) == wide else 0


def _commonest(widths: list[int]) -> int:
    return Counter(widths[::-1]).most_common(1)[0][0]
