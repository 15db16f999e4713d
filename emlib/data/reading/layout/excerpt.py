"""The top and bottom of a file as it was saved, with what became of each row."""

from emlib.data.reading.layout.body import Body, cells_at
from emlib.data.reading.layout.header import Layout
from emlib.data.reading.layout.rows import Row
from emlib.data.table import RawColumn, SavedRow

_ENDS = 6  # rows of data at each end
_MOST_OTHERS = 100  # rows above the table, and rows left out, from each end
_MOST_COLUMNS = 30
_LONGEST = 200  # characters


def excerpt_of_top(top: list[Row], layout: Layout) -> tuple[SavedRow, ...]:
    return tuple(
        SavedRow(at + 1, _shortened(top[at]), "above" if at < layout.skip_rows else "header")
        for at in _both_ends(list(range(len(top))), _MOST_OTHERS)
    )


def excerpt_of_body(columns: list[RawColumn], body: Body) -> tuple[SavedRow, ...]:
    blank = {*body.blank[:_ENDS].tolist(), *body.blank[-_ENDS:].tolist()}
    reasons = dict.fromkeys(blank, "empty") | body.reasons
    ends = [*body.kept[:_ENDS].tolist(), *body.kept[-_ENDS:].tolist(), *body.restored]
    positions = sorted({*ends, *body.doubts, *_both_ends(sorted(reasons), _MOST_OTHERS)})
    rows = zip(*(cells_at(column, positions) for column in columns[:_MOST_COLUMNS]), strict=True)
    return tuple(
        SavedRow(
            int(body.numbers[at]),
            _shortened(list(row)),
            "left out" if at in reasons else "data",
            reasons.get(at) or body.doubts.get(at, ""),
        )
        for at, row in zip(positions, rows, strict=True)
    )


def _both_ends(items: list[int], count: int) -> list[int]:
    return items if len(items) <= 2 * count else items[:count] + items[-count:]


def _shortened(row: Row) -> tuple[str, ...]:
    return tuple(cell[:_LONGEST] for cell in row[:_MOST_COLUMNS])
