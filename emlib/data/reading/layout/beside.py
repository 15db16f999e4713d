"""Cells beside a table: a small block of results, a legend or a stray note."""

from itertools import groupby

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.reading.layout.body import cells_at
from emlib.data.reading.layout.summary_words import Label, label_of
from emlib.data.table import RawColumn

_TALLEST = 200  # rows


def is_spacer(column: RawColumn) -> bool:
    return not column.header.strip() and all(
        pc.all(pc.equal(pc.utf8_trim_whitespace(part), ""), min_count=0).as_py()
        for part in (column.cells[:100], column.cells)
    )


def columns_beside(columns: list[RawColumn], spacers: list[bool]) -> set[int]:
    """The positions of short blocks that an empty column, or the lack of names, sets apart."""
    runs = groupby(range(len(columns)), key=spacers.__getitem__)
    blocks = [list(block) for is_gap, block in runs if not is_gap]
    if not blocks:
        return set()
    beside, table = set(), blocks[0]
    if len(blocks) > 1:
        heights = [int(_filled([columns[at] for at in block]).sum()) for block in blocks]
        table = blocks[int(np.argmax(heights))]
        for block, height in zip(blocks, heights, strict=True):
            if _is_short([columns[at] for at in block], height, max(heights)):
                beside.update(block)
    return beside | set(table[len(table) - _adjoining([columns[at] for at in table]) :])


def _is_short(block: list[RawColumn], height: int, table_height: int) -> bool:
    if height * 2 > table_height or height > _TALLEST:
        return False
    if not all(column.header.strip() for column in block) or height == 0:
        return True
    # Named columns with values all the way down are the table's own, however sparse.
    rows = np.flatnonzero(_filled(block))
    return bool(rows[-1] - rows[0] < height + 2)


def _adjoining(table: list[RawColumn]) -> int:
    """How many of the last columns are a block that touches the table."""
    rows = len(table[0].cells)
    if rows < 8 or not any(column.header.strip() for column in table):
        return 0
    count = 0
    for column in table[:0:-1][:6]:
        if sum(map(bool, cells_at(column, list(range(min(rows, 60)))))) * 3 > min(rows, 60):
            break
        if _filled([column]).sum() > min(_TALLEST, rows / 3):
            break
        count += 1
    names = {column.header.strip() for column in table[: len(table) - count]} - {""}
    for size in range(count, 0, -1):
        block = table[-size:]
        if not any(column.header.strip() for column in block):
            return size
        labels = [cell for cell in cells_at(block[0], list(range(min(rows, 60)))) if cell]
        telling = [label in names or label_of(label) != Label.PLAIN for label in labels]
        if size > 1 and len(set(labels)) == len(labels) > 0 and all(telling):
            return size
    return 0


def _filled(block: list[RawColumn]) -> np.ndarray:
    lengths = (pc.binary_length(column.cells).cast(pa.int64()).to_numpy() for column in block)
    return np.logical_or.reduce([length > 0 for length in lengths])
