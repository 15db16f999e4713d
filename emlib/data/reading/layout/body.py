"""The rows below a table's names, as the rules that leave some out see them."""

from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.reading.layout.patterns import Likeness, Pattern, likeness, patterns_of
from emlib.data.reading.layout.rows import COLUMNS_EXAMINED, Row, filled
from emlib.data.reading.values.scanning import starts_with
from emlib.data.table import RawColumn

_SAMPLE_ROWS = 100


class Body:
    """Rows go by their position in `columns`. `kept` lists those that no rule has taken yet."""

    def __init__(self, columns: list[RawColumn], numbers: np.ndarray) -> None:
        self.columns, self.numbers = columns, numbers
        self.kept = np.arange(len(numbers))
        self.reasons: dict[int, str] = {}
        self.doubts: dict[int, str] = {}  # rows that stay, and what else they may be
        self.blank = np.empty(0, int)
        self.restored: list[int] = []
        self._rows: dict[int, Row] = {}

    def leave_out_blank(self) -> None:
        self.blank = self.rows_equal_to([""] * len(self.columns))
        self._remove(self.blank)

    def leave_out(self, positions: list[int], reason: str) -> None:
        self.reasons |= dict.fromkeys(positions, reason)
        self._remove(np.array(positions, int))

    def restore(self, positions: np.ndarray) -> None:
        self.restored = positions.tolist()
        self.kept, self.blank = (
            np.union1d(self.kept, positions),
            np.setdiff1d(self.blank, positions),
        )
        for at in self.restored:
            self.reasons.pop(at, None)

    def _remove(self, positions: np.ndarray) -> None:
        if len(positions):
            self.kept = np.delete(self.kept, np.searchsorted(self.kept, positions))

    def rows(self, positions: list[int]) -> list[Row]:
        if new := [at for at in positions if at not in self._rows]:
            cells = [cells_at(column, new) for column in self.columns[:COLUMNS_EXAMINED]]
            self._rows |= dict(zip(new, map(list, zip(*cells, strict=True)), strict=True))
        return [self._rows[at] for at in positions]

    def row(self, position: int) -> Row:
        return self.rows([position])[0]

    def follows_a_gap(self, position: int) -> bool:
        skipped = position > 0 and self.numbers[position] - self.numbers[position - 1] > 1
        return bool(skipped or position - 1 in self.blank)

    @cached_property
    def sample(self) -> list[Row]:
        ends = {*self.kept[: _SAMPLE_ROWS // 2].tolist(), *self.kept[-_SAMPLE_ROWS // 2 :].tolist()}
        return self.rows(sorted(ends))

    @cached_property
    def patterns(self) -> list[Pattern]:
        rows = self.sample
        full = [row for row in rows if filled(row) > 1]  # or many notes would pass for data
        return patterns_of(
            full if len(full) > 9 else rows, min(len(self.columns), COLUMNS_EXAMINED)
        )

    def likeness(self, position: int) -> Likeness:
        return likeness(self.row(position), self.patterns)

    def rows_equal_to(self, row: Row) -> np.ndarray:
        """Each column narrows the candidates, so a clean table costs one glance at the first."""
        first = self.columns[0].cells
        possible = starts_with(first, b" \t" + row[0].encode()[:1], blank=not row[0])
        for column, text in zip(self.columns, row, strict=True):
            if not possible.any():
                break
            cells = column.cells.filter(pa.array(possible))  # `take` would first join the chunks
            possible[possible] = pc.equal(pc.ascii_trim_whitespace(cells), text).to_numpy()
        return np.flatnonzero(possible)


def cells_at(column: RawColumn, positions: list[int]) -> list[str]:
    """As trimmed text. Runs of neighbors are fetched together."""
    cells: list[object] = []
    start = 0
    for end in range(1, len(positions) + 1):
        if end == len(positions) or positions[end] != positions[end - 1] + 1:
            cells += column.cells.slice(positions[start], end - start).to_pylist()
            start = end
    return ["" if cell is None or cell != cell else str(cell).strip() for cell in cells]
