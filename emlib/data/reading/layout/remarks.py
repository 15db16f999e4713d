"""Rows of words that are no cases: comments, repeated names, footnotes and closing lines."""

import re
from collections.abc import Callable

import numpy as np

from emlib.data.reading.layout.body import Body
from emlib.data.reading.layout.patterns import Pattern
from emlib.data.reading.layout.rows import COLUMNS_EXAMINED, filled, is_comment
from emlib.data.reading.values.numbers import looks_like_number
from emlib.data.reading.values.scanning import starts_with

_MOST_FOOTER_ROWS = 60
_LONGEST_REPORT = 50_000  # rows
_NAMES = ("text", "levels")
_FOOTNOTE = re.compile(r"(?:source|notes?|quelle)\s*:|\*|\(\d+ rows?|©", re.IGNORECASE)
# How a line starts or ends when it is a remark and not a name.
_REMARK = re.compile(
    r"^[*†‡©※¹²³\[(<=#_-]|^[\da-z][).] |^[a-h] [A-Z]|[:：](?:\s|$)|[：。=]|^(?i:end|eof)\b"
)


def repeated_headers(body: Body, names: list[list[str]]) -> list[int]:
    found: set[int] = set()
    for row in names:
        if len(row) > 1 and any(name and not looks_like_number(name) for name in row):
            found.update(body.rows_equal_to(row).tolist())
    return sorted(found)


def comments(body: Body) -> list[int]:
    marked = np.flatnonzero(starts_with(body.columns[0].cells, b"#"))
    # Many such cells are data: colors, ranks or ticket numbers.
    if len(marked) > min(1000, len(body.columns[0].cells) / 2):
        return []
    positions = [at for at in marked.tolist() if at not in body.reasons]
    return [
        at
        for at, row in zip(positions, body.rows(positions), strict=True)
        if is_comment(row)
        and not row[0][1:2].isdigit()
        and (filled(row) == 1 or (row[0].startswith("# ") and not row[-1]))
    ]


def footer(body: Body) -> list[int]:
    """The rows at the end that are unlike the table, one by one or as a block set apart."""
    last = body.kept[1:][-_MOST_FOOTER_ROWS:].tolist()
    body.rows(last)
    start = len(last)
    while start:
        gaps = (at for at in range(start - 1, -1, -1) if body.follows_a_gap(last[at]))
        block = next(gaps, None)
        above = len(body.kept) - len(last) + (block or 0)
        if block is not None and start - block < above and _is_appendix(body, last[block:start]):
            start = block
        elif count := _closing_remarks(body, last[:start]):
            start -= count
        else:
            break
    return last[start:]


def second_headers(body: Body) -> list[int]:
    """Names after a gap, above too many rows to leave out as an appendix."""
    inner = body.kept[1:-1]
    after_gaps = inner[np.isin(inner, body.blank[:_MOST_FOOTER_ROWS] + 1)].tolist()
    return [at for at in after_gaps if _are_names(body, at)][:1]


def _are_names(body: Body, at: int) -> bool:
    like, row = body.likeness(at), body.row(at)
    return like.words > 0 and not like.native and len(set(row) - {""}) == filled(row) > 1


def headings(body: Body) -> tuple[list[int], list[int]]:
    """Lone remarks between the rows, such as a section's title, and those that may be cases."""
    if len(body.columns) < 3 or len(body.kept) > _LONGEST_REPORT:
        return [], []
    lone = np.ones(len(body.numbers), bool)
    for column in body.columns[1:COLUMNS_EXAMINED]:
        lone &= starts_with(column.cells, b"", blank=True)
    found = body.kept[lone[body.kept]].tolist()
    if len(found) * 4 > len(body.kept):
        return [], []
    remarks = [at for at in found if _is_remark(body, at)]
    # Where cases have a name and no values, an odd name now and then is to be expected.
    expected = len(remarks) < 2 or len(remarks) < len(found) * 2 / 3
    return ([], remarks) if expected and body.patterns[0].holds in _NAMES else (remarks, [])


def _closing_remarks(body: Body, rows: list[int]) -> int:
    """How many of the last rows are one remark and the lone words that follow it."""
    for count, at in enumerate(reversed(rows), 1):
        if _is_remark(body, at):
            return count
        if len(body.columns) == 1 or filled(body.row(at)) > 1 or body.likeness(at).native:
            break
    return 0


def _is_appendix(body: Body, block: list[int]) -> bool:
    """Lines that are all sparse, or another table with names of its own."""
    if len(body.columns) == 1:
        return False
    usual = sum(pattern.share_filled for pattern in body.patterns)
    numeric = sum(pattern.holds == "numbers" for pattern in body.patterns)
    for at in block[:2]:
        if _are_names(body, at):
            return len(block) > 1 or body.likeness(at).words * 2 > numeric
        if filled(body.row(at)) > 1:
            break
    for at in block:
        like, count = body.likeness(at), filled(body.row(at))
        if like.native > like.numbers or like.numbers > 1 or count > min(2, usual - 0.5):
            return _is_remark(body, at) and all(_is_remark(body, other) for other in block)
    return True


def _is_remark(body: Body, at: int) -> bool:
    row, like = body.row(at), body.likeness(at)
    column = next(place for place, cell in enumerate([*row, "end"]) if cell)
    if column == len(row):
        return False
    first, pattern = row[column], body.patterns[column]
    if len(row) == 1:
        return bool(_FOOTNOTE.match(first)) or (like.words > 0 and bool(_REMARK.search(first)))
    if pattern.fits(first) or like.native > like.numbers or like.numbers > 1:
        return False
    others = [other[column] for other in body.sample if filled(other) >= min(3, len(row))]

    def only_here(test: Callable[[str], object]) -> bool:
        """What holds for the labels of many cases says nothing."""
        alike = (cell != "" and bool(test(cell)) for cell in others)
        return bool(test(first)) and sum(alike) <= len(others) / 20

    marked = bool(_FOOTNOTE.match(first)) or only_here(_REMARK.search)
    sentence = only_here(lambda cell: _is_sentence(cell, pattern))
    unlike = pattern.fits(first) is False and pattern.holds != "levels"
    usual = sum(other.share_filled for other in body.patterns)
    if like.numbers:  # as in "Rows exported:, 30"
        return filled(row) == 2 < usual - 0.5 and column == 0 and (marked or unlike)
    if filled(row) == 1:
        # A lone word in a column of levels is a case only in a table that is mostly blank.
        lone = usual > 2.5 and only_here(lambda cell: pattern.fits(cell) is False)
        return marked or sentence or lone or (unlike and column == 0)
    words = [c for c, p in zip(row, body.patterns, strict=True) if p.holds == "numbers" and c]
    keyed = len(first) <= 2 < pattern.usual_length and filled(row) == 2  # a mark, then its meaning
    dated = any(map(str.isdigit, "".join(words)))  # as a date is, or "24.8 ± 5.6"
    return like.words > 0 and (marked or sentence or unlike or keyed or dated)


def _is_sentence(cell: str, pattern: Pattern) -> bool:
    """Longer than the column's names, and not capitalized as a name would be."""
    words = cell.split()
    if len(words) == 1:  # some scripts have no spaces
        return len(cell) > max(12, 1.5 * pattern.usual_length) and cell[0] >= "\u0e00"
    counts = sorted(len(other.split()) for other in pattern.counts)
    if not counts or len(words) <= counts[len(counts) // 2]:
        return False
    lowered = sum(other[:1].islower() for other in pattern.counts) * 2 > len(counts)
    prose = any(len(word) > 3 and word[0].islower() for word in words) and not lowered
    long = len(words) > 3 and len(cell) > 1.5 * pattern.usual_length
    return prose or (long and (cell[-1] == "." or not words[-1][0].isupper()))
