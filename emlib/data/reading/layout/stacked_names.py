"""Names that take several rows: a group's above, spanning its columns, and each measure's below."""

import re
from itertools import pairwise

from emlib.data.reading.layout.rows import Row, filled

_PLACEHOLDER = re.compile(r"Unnamed: \d+_level_\d+")


def joined_names(rows: list[Row], spread: bool = True) -> Row:
    """With `spread`, an upper name also covers the blank cells to its right."""
    if len(rows) == 1:
        return rows[0]
    width = max(map(len, rows))
    tiers = [[_PLACEHOLDER.sub("", cell).strip() for cell in row] for row in rows]
    columns = [[row[at] if at < len(row) else "" for row in tiers] for at in range(width)]
    for left, column in pairwise(columns) if spread else ():
        for tier in range(len(rows) - 1):
            if column[tier] and column[tier] != left[tier]:
                break
            if any(column[tier + 1 :]) and any(left[tier + 1 :]):
                column[tier] = left[tier]
    return [" ".join(dict.fromkeys(filter(None, column))) for column in columns]


def groups_columns(upper: Row, names: list[Row], merged: bool) -> bool:
    """Whether the row above the names is part of them. `merged` says it has merged cells."""
    lower = joined_names(names)
    labels = [at for at, cell in enumerate(upper) if cell]
    if labels in ([], [0]) or any(cell.endswith(":") or ": " in cell for cell in upper):
        return False
    if labels[-1] >= len(lower) or (len(labels) == 1 and len(upper[labels[0]]) > 30):
        return False
    # A remark is a phrase in small letters, and a group's name is short or capitalized.
    if any(cell[:1].islower() and cell.count(" ") > 1 for cell in upper) and not repeats(lower):
        return False
    joined = joined_names([upper, *names])
    if repeats(joined) < repeats(lower) or (merged and len(labels) > 1):
        return True
    spans = [end - start for start, end in zip(labels, [*labels[1:], len(lower)], strict=True)]
    wide = sum(span > 1 for span in spans)
    completes = filled(joined) > filled(lower) and len(upper) >= len(lower)
    # A setting and its value also fill the first two cells.
    return wide > 1 or (wide == 1 and (merged or (completes and labels != [0, 1])))


def completes_names(names: list[Row], lower: Row) -> bool:
    """Whether the row below the names, which is not data, tells apart columns that they do not."""
    upper, joined = joined_names(names), joined_names([*names, lower])
    gaps = [at for at, cell in enumerate(lower) if cell and not "".join(upper[at : at + 1])]
    if gaps == [0]:  # pandas writes the index's name on a row of its own
        return filled(lower) == 1 or repeats(joined) < repeats(upper)
    return bool(gaps) or repeats(joined) < repeats(upper)


def repeats(names: Row) -> int:
    return filled(names) - len(set(names) - {""})
