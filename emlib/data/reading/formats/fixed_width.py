"""Text whose columns are set by position, so that names hold spaces and blanks keep their place."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from statistics import median_low

import numpy as np

from emlib.data.reading.layout.rows import Row, is_comment
from emlib.data.reading.values.numbers import looks_like_number

Span = tuple[int, int]

_WORD = re.compile(r"[^ \r\n]+")
_WIDEST = 5_000  # characters


def aligned_fields(lines: list[str]) -> list[Span]:
    """The stretches of positions that the lines of data fill, between gutters that none does."""
    data = _data_lines(lines)
    if not data or max(map(len, data)) > _WIDEST:
        return []
    used = np.zeros(max(map(len, data)) + 2, np.int8)
    for line in data:
        for word in _WORD.finditer(line):
            used[word.start() + 1 : word.end() + 1] = 1
    edges = np.flatnonzero(np.diff(used)).tolist()
    above = [line for line in lines[: lines.index(data[0])] if any(map(str.isalpha, line))]
    fields: list[Span] = []
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        if fields and _continue_a_name(fields[-1], (start, end), data, above[-1] if above else ""):
            start = fields.pop()[0]
        fields.append((start, end))
    return fields


def needs_positions(lines: list[str], fields: list[Span]) -> bool:
    """Whether the text is aligned, and splitting it at blanks would go wrong."""
    data = _data_lines(lines)
    if len(fields) < 2 or len(data) < 3 or any(cue in line for line in data for cue in '\t"|'):
        return False
    if sum("  " in line.strip() for line in data) * 2 < len(data):
        return False
    if all(re.search("[,;] | [,;]", line) for line in data) and not all(
        any(map(looks_like_number, line.split()[:-1])) for line in data
    ):
        return False
    rows = list(split_at(data, fields))
    # Numbers that share a field, or words far apart that do, were never aligned.
    cells = (cell.split() for row in rows for cell in row)
    if any(len(words) > 1 and all(map(looks_like_number, words)) for words in cells):
        return False
    if any(cell not in line for line, row in zip(data, rows, strict=True) for cell in row):
        return False
    names = lines[: lines.index(data[0])][-1:]
    if any(len(line.split()) > len(fields) for line in names if not is_comment([line])):
        return all(len(row) == len(fields) and all(row) for row in split_at(names, fields)) or any(
            len(line.split()) != len(fields) for line in data
        )
    return any(line.split() != row for line, row in zip(data, rows, strict=True))


def split_at(lines: Iterable[str], fields: list[Span]) -> Iterator[Row]:
    """Each word goes to the field that it overlaps or is nearest to. Prose stays in one cell."""
    starts = [start for start, _ in fields]
    padded = any(start - end > 1 for (_, end), start in zip(fields, starts[1:], strict=False))
    for line in lines:
        cells = [""] * len(fields)
        is_prose = (
            padded
            and "  " not in line.rstrip()
            and not any(map(looks_like_number, line.split()[1:3]))
        )
        for phrase in _phrases(line, fields):
            left = max(bisect_right(starts, phrase[0]) - 1, 0)
            near = range(left, min(bisect_right(starts, phrase[1]) + 1, len(fields)))
            at = max(near, key=lambda field: _overlap(phrase, fields[field]), default=left)
            cells[at] = f"{cells[at]} {line[phrase[0] : phrase[1]]}".lstrip()
        if (is_prose and not all(cells)) or is_comment([line]) or not line.strip(" -=_\r\n"):
            cells = [line.strip() if line.strip(" -=_\r\n") else "", *[""] * (len(fields) - 1)]
        yield cells


def _phrases(line: str, fields: list[Span]) -> Iterator[Span]:
    """Words one space apart stay together, unless they reach into several fields."""
    for phrase in re.finditer(r"[^ \r\n]+(?: [^ \r\n]+)*", line):
        if " " in phrase[0] and sum(_overlap(phrase.span(), field) > 0 for field in fields) > 1:
            yield from (word.span() for word in _WORD.finditer(line, *phrase.span()))
        else:
            yield phrase.span()


def _overlap(one: Span, other: Span) -> int:
    return min(one[1], other[1]) - max(one[0], other[0])


def _data_lines(lines: list[str]) -> list[str]:
    """The lines with numbers in them, apart from titles and notes, which are not padded."""
    lines = [line for line in lines if line.strip() and not is_comment([line])]
    numbers = [sum(map(looks_like_number, line[:_WIDEST].split()[:30])) for line in lines]
    if not any(numbers):
        return [line for line in lines if "  " in line.strip()][1:]
    usual = median_low(filter(None, numbers))
    full = [at for at, count in enumerate(numbers) if count >= usual]
    padded = [at for at in full if "  " in lines[at].strip()]
    full = padded if len(padded) * 2 > len(full) else full
    first, last = full[0], full[-1]
    while first > 1 and numbers[first - 1] and "  " in lines[first - 1].strip():
        first -= 1
    while any(numbers[last + 1 : last + 2]) and "  " in lines[last + 1].strip():
        last += 1
    return lines[first : last + 1]


def _continue_a_name(left: Span, right: Span, data: list[str], header: str) -> bool:
    """One space between words of the same length is no gutter, if no heading starts there."""
    if right[0] - left[1] > 1:
        return False
    words = [line[slice(*right)].strip() for line in data]
    if any(map(looks_like_number, words)) and all(words):
        return False
    heading = header[right[0] - 1 : right[1]]
    return not (heading[:1] == " " and heading.strip()) and bool(header)
