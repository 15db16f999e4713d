"""What a table's columns usually hold, so that a row can be seen to belong or not."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Literal

from emlib.data.reading.layout.rows import Row, are_bare_numbers
from emlib.data.reading.values import markers
from emlib.data.reading.values.kinds import looks_like_date
from emlib.data.reading.values.notations import is_flagged_gap, reads_as_number


@dataclass(frozen=True)
class Pattern:
    """Levels recur; codes such as S01 have one shape; of free text nothing can be said."""

    holds: Literal["numbers", "dates", "levels", "codes", "text"]
    counts: Counter[str]
    share_filled: float
    usual_length: int  # of the longest cell but for a few
    shape: str = ""

    def fits(self, cell: str) -> bool | None:
        """None if the cell is no evidence either way."""
        if says_nothing(cell):
            return None
        if self.holds == "numbers":
            return True if reads_as_number(cell) else None if self.counts[cell] > 2 else False
        if self.holds == "dates":
            return looks_like_date(cell)
        if self.holds == "codes":
            return _shape(cell) == self.shape
        return self.counts[cell] > 1 if self.holds == "levels" else None


@dataclass(frozen=True)
class Likeness:
    """How many of a row's cells fit their columns, and how many do not."""

    native: int
    foreign: int
    numbers: int  # of the native cells
    words: int  # the foreign cells that stand where numbers or dates should


def says_nothing(cell: str) -> bool:
    if cell.lower() in markers.AMONG_NUMBERS:
        return True
    return not cell[0].isdigit() and (markers.is_non_answer(cell) or is_flagged_gap(cell))


def patterns_of(rows: list[Row], width: int) -> list[Pattern]:
    return [_pattern([row[at] if at < len(row) else "" for row in rows]) for at in range(width)]


def likeness(row: Row, patterns: list[Pattern]) -> Likeness:
    fits = [
        (pattern.holds, pattern.fits(cell)) for pattern, cell in zip(patterns, row, strict=False)
    ]
    return Likeness(
        sum(fit is True for _, fit in fits),
        sum(fit is False for _, fit in fits),
        fits.count(("numbers", True)),
        fits.count(("numbers", False)) + fits.count(("dates", False)),
    )


def _pattern(column: list[str]) -> Pattern:
    bare = are_bare_numbers(column)
    counts = Counter(filter(None, column))
    if not bare:
        counts = Counter({cell: n for cell, n in counts.items() if not says_nothing(cell)})
    total = counts.total()
    lengths = sorted(map(len, counts.elements()))
    facts = (
        counts,
        1 - column.count("") / max(len(column), 1),
        lengths[total * 3 // 4] if total else 0,
    )
    numbers = total if bare else sum(n for cell, n in counts.items() if reads_as_number(cell))
    if numbers * 2 > total:
        return Pattern("numbers", *facts)
    if sum(n for cell, n in counts.items() if looks_like_date(cell)) * 2 > total:
        return Pattern("dates", *facts)
    if total >= 4:
        shape, count = Counter(map(_shape, counts.elements())).most_common(1)[0]
        if "9" in shape and count >= 0.7 * total:
            return Pattern("codes", *facts, shape)
        if sum(n for n in counts.values() if n > 1) >= 0.7 * total:
            return Pattern("levels", *facts)
    return Pattern("text", *facts)


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell[:100]))
