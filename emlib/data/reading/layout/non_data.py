"""Remove what lies inside a table's rectangle but is not data, and say what went."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.reading.layout.header import Row, filled, is_comment, is_units
from emlib.data.reading.values import markers
from emlib.data.reading.values.numbers import looks_like_number
from emlib.data.reading.values.scanning import starts_with
from emlib.data.reading.wording import counted, listed
from emlib.data.table import RawColumn

_RULE = re.compile(r":?[-=_+]{3,}:?")
_TOTAL = re.compile(r"(?:grand )?totals?:?|sum:?|summe|gesamt|average|mean", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(?:source|notes?|quelle)\s*:|\*|\(\d+ rows?|©", re.IGNORECASE)
_FOOTER_ROWS = 10


def tidy(columns: list[RawColumn]) -> tuple[list[RawColumn], list[str]]:
    """Drop empty unnamed columns, and empty rows, comments, repeated headers and footers."""
    kept = [column for column in columns if column.header.strip() or not _all_blank(column.cells)]
    notes = []
    if len(kept) < len(columns):
        notes.append(f"Left out {counted(len(columns) - len(kept), 'empty unnamed column')}.")
    if not kept or len(kept[0].cells) == 0:
        return kept, notes

    blank = _rows_equal_to(kept, [""] * len(kept))
    keep = np.ones(len(kept[0].cells), bool)
    keep[blank] = False
    if len(blank):
        notes.append(f"Left out {counted(len(blank), 'empty row')}.")
    headers = [column.header.strip() for column in kept]
    if len(kept) > 1 and any(name and not looks_like_number(name) for name in headers):
        repeats = _rows_equal_to(kept, headers)
        keep[repeats] = False
        if len(repeats):
            notes.append(f"Left out {counted(len(repeats), 'repeat')} of the header.")
    extras = _comments(kept) + _below_header(kept, keep)
    keep[extras] = False
    extras += _footer(kept, keep)
    if extras:
        keep[extras] = False
        texts = [" ".join(_row(kept, number)) for number in extras[:3]] + [""] * (len(extras) - 3)
        notes.append(
            f"Left out {counted(len(extras), 'row')} of comments, units or totals: "
            f"{listed(texts, 3)}."
        )
    return (kept if keep.all() else [_filtered(column, keep) for column in kept]), notes


def _all_blank(cells: pa.ChunkedArray) -> bool:
    return all(
        pc.all(pc.equal(pc.utf8_trim_whitespace(part), ""), min_count=0).as_py()
        for part in (cells[:100], cells)
    )


def _rows_equal_to(columns: list[RawColumn], row: Row) -> np.ndarray:
    """Each column narrows the candidates, so a clean table costs one glance at the first."""
    possible = starts_with(columns[0].cells, b" \t" + row[0].encode()[:1], blank=not row[0])
    for column, text in zip(columns, row, strict=True):
        if not possible.any():
            break
        cells = column.cells.filter(pa.array(possible))  # `take` would first join the chunks
        possible[possible] = pc.equal(pc.ascii_trim_whitespace(cells), text).to_numpy()
    return np.flatnonzero(possible)


def _row(columns: list[RawColumn], number: int) -> Row:
    return [column.cells[number].as_py().strip() for column in columns]


def _comments(columns: list[RawColumn]) -> list[int]:
    marked = np.flatnonzero(starts_with(columns[0].cells, b"#"))
    # Many such cells are data: colors, ranks or ticket numbers.
    if len(marked) > min(1000, len(columns[0].cells) / 2):
        return []
    rows = {number: _row(columns, number) for number in marked.tolist()}
    return [
        number
        for number, row in rows.items()
        if is_comment(row) and (filled(row) == 1 or (row[0].startswith("# ") and not row[-1]))
    ]


def _below_header(columns: list[RawColumn], keep: np.ndarray) -> list[int]:
    """A ruled line or a row of units."""
    numbers = np.flatnonzero(keep[:100])[:2].tolist()
    if len(numbers) < 2:
        return []
    first, second = (_row(columns, number) for number in numbers)
    units = (is_units(first) or set(first) == {"", "-"}) and any(
        unit and looks_like_number(cell) for unit, cell in zip(first, second, strict=True)
    )
    return numbers[:1] if units or all(map(_RULE.fullmatch, first)) else []


def _footer(columns: list[RawColumn], keep: np.ndarray) -> list[int]:
    last = np.flatnonzero(keep)[-2 * _FOOTER_ROWS :].tolist()
    firsts = [columns[0].cells[number].as_py().strip() for number in last]
    numeric_first = sum(map(looks_like_number, firsts)) * 2 > len(firsts)
    footer = []
    for number, first in zip(last[:0:-1][:_FOOTER_ROWS], firsts[::-1], strict=False):
        row = _row(columns, number)
        words = first.lower() not in markers.AMONG_NUMBERS and not looks_like_number(first)
        remark = words and not any(map(looks_like_number, row))
        if len(columns) > 1 and numeric_first and filled(row) == 1:
            is_footer = remark
        else:
            is_footer = remark and bool(_FOOTNOTE.match(first)) and not filled(row[1:])
        total = _TOTAL.fullmatch(first) and any(map(looks_like_number, row))
        if not (is_footer or (total and firsts.count(first) == 1)):
            break
        footer.append(number)
    return footer[::-1]


def _filtered(column: RawColumn, keep: np.ndarray) -> RawColumn:
    stored = column.stored and [column.stored[at] for at in np.flatnonzero(keep).tolist()]
    return RawColumn(column.header, column.cells.filter(pa.array(keep)), stored)
