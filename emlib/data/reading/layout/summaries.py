"""Find totals, subtotals, means and other statistics among the rows, by their arithmetic.

A row is a summary if its numbers agree with a statistic of the rows above or below it better than
chance allows. A telling label lowers the bar, but no label is needed.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import log10

import numpy as np
import pyarrow as pa

from emlib.data.reading.layout.body import Body
from emlib.data.reading.layout.coincidence import Block, Match, last_places
from emlib.data.reading.layout.summary_words import MEANS, TOTALS, names_a_summary
from emlib.data.reading.values.cells import interpret
from emlib.data.reading.values.convention import table_convention
from emlib.data.reading.values.markers import Markers
from emlib.data.table import RawColumn
from emlib.wording import folded

_PLAIN, _ODD, _NAMED = range(3)  # a row's label: like the others, unlike them, a summary's name
_SURPRISE_NEEDED = {_PLAIN: 5.0, _ODD: 3.0, _NAMED: 2.0}
_EDGE = 12  # rows
_PROBE = 500  # rows
_COMMON = 0.02  # of the rows
_MOST_COLUMNS = 20
_MOST_MISSES = 100


def summary_rows(body: Body) -> list[int]:
    numeric = [at for at, pattern in enumerate(body.patterns) if pattern.holds == "numbers"]
    numeric, kept = numeric[:_MOST_COLUMNS], body.kept
    if not numeric or len(kept) < 3:
        return []
    with np.errstate(all="ignore"):
        if len(kept) > 2 * _PROBE and not _worth_a_full_look(body, numeric):
            return []
        values, labels = _values(body, numeric, kept), _labels(body, kept)
        found = _in_both_directions(values, labels)
        found |= _by_name(body, values, found)
        found |= _trailing(labels, found)
    return kept[found].tolist()


def _worth_a_full_look(body: Body, numeric: list[int]) -> bool:
    """A long table is parsed twice only if its first rows or its ends give cause."""
    probe = np.concatenate([body.kept[:_PROBE], body.kept[-_EDGE:]])
    values, labels = _values(body, numeric, probe), _labels(body, probe)
    ends = np.r_[:2, -_EDGE:0]
    size = np.abs(values[ends]) / np.fmax.reduce(np.abs(values[2:_PROBE]))
    large, huge = ((size > times).mean(axis=1) >= 0.5 for times in (1, 10))
    common = (labels == _ODD).mean() > _COMMON  # as where the first column has blanks
    if ((labels[ends] > np.where(common & ~large, _ODD, _PLAIN)) | huge).any():
        return True
    inner = _Search(values[:_PROBE], labels[:_PROBE], edge=0).run()
    return bool(inner.any())


def _part(column: RawColumn, positions: np.ndarray) -> RawColumn:
    if len(positions) == len(column.cells):
        return column
    runs = np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1)
    if len(runs) > 20:
        cells = column.cells.take(positions)
    else:
        parts = (column.cells.slice(run[0], len(run)) for run in runs)
        cells = pa.chunked_array([chunk for part in parts for chunk in part.chunks])
    stored = column.stored and [column.stored[at] for at in positions.tolist()]
    return replace(column, cells=cells, stored=stored)


def _values(body: Body, numeric: list[int], positions: np.ndarray) -> np.ndarray:
    columns = [_part(body.columns[at], positions) for at in numeric]
    convention = table_convention(
        [_part(c, np.arange(min(len(positions), 60))) for c in columns], None
    )
    parsed = [interpret(column, convention, Markers(), "numeric").numbers for column in columns]
    values = np.column_stack([numbers for numbers in parsed if numbers is not None])
    # Row numbers are sums and means of each other all the time.
    counts = (np.abs(np.diff(values, axis=0)) == 1).mean(axis=0) > 0.7
    return np.where((np.abs(values) < 1e100) & ~counts, values, np.nan)


def _labels(body: Body, positions: np.ndarray) -> np.ndarray:
    labels = np.full(len(positions), _PLAIN)
    worded = [at for at, pattern in enumerate(body.patterns) if pattern.holds != "numbers"]
    # A label may also stand in a first column of numbers.
    for at in dict.fromkeys([0, *worded[:4]]):
        pattern, cells = body.patterns[at], _part(body.columns[at], positions).cells
        if not pa.types.is_string(cells.type):
            continue
        encoded = cells.fill_null("").combine_chunks().dictionary_encode()
        texts = [text.strip() for text in encoded.dictionary.to_pylist()]
        odd = [
            pattern.fits(text) is False if text else pattern.share_filled > 0.6 for text in texts
        ]
        # "N" or "MIN" may be one of a column's levels, and "Total" may be too.
        named = [names_a_summary(text, pattern.counts[text] > 1) for text in texts]
        for label, flags in ((_ODD, odd), (_NAMED, named)):
            rows = np.array(flags)[encoded.indices.to_numpy()]
            if rows.mean() <= 0.5:
                labels[rows] = np.maximum(labels[rows], label)
    return labels


def _in_both_directions(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """A summary may stand above its rows, and a grand total at the other end may be in the way."""
    found = np.zeros(len(values), bool)
    for turn, (step, skipped) in enumerate([(1, 0), (-1, 0), (1, 1), (-1, 1), (1, 0), (-1, 0)]):
        rest = np.flatnonzero(~found)[::step][skipped:]
        if len(rest) < 3 or (turn == 4 and not found.any()):
            break
        found[rest[_Search(values[rest], labels[rest], 0 if skipped else _EDGE).run()]] = True
    return found


class _Search:
    """One pass down the rows, in which each summary closes a block."""

    def __init__(self, values: np.ndarray, labels: np.ndarray, edge: int) -> None:
        self._values, self._labels, self._edge = values, labels, len(values) - edge
        self._steps = np.nan_to_num(np.fmin.reduce(last_places(values[:50])), nan=1)
        self._sums = np.vstack([np.zeros(values.shape[1]), np.nancumsum(values, axis=0)])
        self._counts = np.vstack([np.zeros(values.shape[1]), (~np.isnan(values)).cumsum(axis=0)])
        self._found = np.zeros(len(values), bool)
        self._labelled = np.flatnonzero(labels)
        self._starts = [0]
        self._cases_before = [self._sums[0]]  # the sum of the cases above each start

    def run(self) -> np.ndarray:
        at, misses, count = 1, 0, len(self._values)
        while at < count and (at := self._next_candidate(at, misses < _MOST_MISSES)) < count:
            size = next(filter(None, (self._stack(at, block) for block in self._blocks(at))), 0)
            if size:
                self._cases_before.append(self._cases_above(at))
                self._found[at : at + size] = True
                self._starts.append(at + size)
            misses = 0 if size else misses + (at != self._starts[-1])
            at += size or 1
        where = np.flatnonzero(self._found)
        # Subtotals come several at a time.
        if len(where) == 1 and where[0] < count - 1 and self._labels[where[0]] == _PLAIN:
            self._found[:] = False
        return self._found

    def _cases_above(self, at: int) -> np.ndarray:
        return np.asarray(self._cases_before[-1] + self._sums[at] - self._sums[self._starts[-1]])

    def _next_candidate(self, at: int, hopeful: bool) -> int:
        start = self._starts[-1]
        if at == start:
            return at
        if at >= self._edge:
            return at if start or self._edge_gives_cause else len(self._values)
        if not hopeful:
            return self._next_candidate(self._edge, hopeful)
        following = self._labelled[np.searchsorted(self._labelled, at) :]
        stop = int(min([self._edge, *following[:1]]))
        size = 64
        while at < stop:
            rows = np.arange(at, min(at + size, stop))
            sums, counts = self._sums[rows] - self._sums[start], (rows - start)[:, None]
            near = self._near(self._values[rows], sums, counts) & (rows - start > 1)
            exact = np.abs(self._values[rows] - sums / counts) <= self._steps * 0.5001
            near |= exact.all(axis=1) & (rows - start > 2)
            if near.any():
                return int(rows[near.argmax()])
            at, size = at + size, size * 4
        return stop if stop < self._edge else self._next_candidate(stop, hopeful)

    @cached_property
    def _edge_gives_cause(self) -> bool:
        """Whether any of the last rows has a label, or is about a sum or mean of those above."""
        first = max(self._edge, 1)
        rows, sums = self._values[first:, None], self._sums[first:-1]
        likely = _about_sums_or_means(rows, sums, sums / self._counts[first:-1])
        return bool(self._labels[first:].any() or likely.any())

    def _near(self, values: np.ndarray, sums: np.ndarray, counts: np.ndarray | int) -> np.ndarray:
        """A quick screen: the rows in which at least half of the numbers are about the sums."""
        slack = self._steps * (1 + np.sqrt(counts)) * 0.6
        slack = np.fmin(slack, np.abs(values) / 50) + np.abs(values) * 1e-8
        agree = ((np.abs(values - sums) <= slack) & (values != 0)).sum(axis=-1)
        return np.asarray((agree > 0) & (agree * 2 >= (np.abs(values) > 0).sum(axis=-1)))

    def _blocks(self, at: int) -> Iterator[Block]:
        """The rows since the last summary, or since an earlier one, or that the sums suggest."""
        row, last = self._values[at], self._starts[-1]
        starts = [last]
        recent = sorted({0, *range(len(self._starts))[-100:]})
        sums = self._cases_above(at) - np.array([self._cases_before[i] for i in recent])
        starts += [self._starts[recent[i]] for i in np.flatnonzero(self._near(row, sums, at))[:3]]
        if at >= self._edge:
            starts.append(0)
        if self._labels[at]:
            others = np.arange(max(last, at - 1000), at)
            near = self._near(row, self._sums[at] - self._sums[others], (at - others)[:, None])
            starts += others[near][:2].tolist()
        for start in dict.fromkeys(starts):
            if start == last and at - start > _PROBE and not self._may_sum_up(at, start):
                continue  # a long block is slow to try
            cases = self._values[start:at][~self._found[start:at]]
            if len(cases) > (0 if self._labels[at] == _NAMED else 1):
                yield Block(cases, self._steps)

    def _may_sum_up(self, at: int, start: int) -> bool:
        """Whether this row or one just below is named as a summary, or near the sums or means."""
        rows, sums = self._values[at : at + _EDGE], self._sums[at] - self._sums[start]
        means = sums / (self._counts[at] - self._counts[start])
        named = (self._labels[at : at + _EDGE] == _NAMED).any()
        return bool(named or _about_sums_or_means(rows, sums, means).any())

    def _stack(self, at: int, block: Block) -> int:
        """How many rows from `at` on sum up the block, such as a mean above a deviation."""
        matches: list[Match] = []
        for row in range(at, min(at + _EDGE, len(self._values))):
            label = self._labels[row]
            match = block.match(self._values[row], label != _PLAIN)
            whole = match.share == 1 and (match.surprise >= 2 or label == _NAMED)
            if not (whole or self._is_proof(row, match, block)):
                break
            matches.append(match)
        # Rounded statistics that prove little one by one may do so together.
        together = len(matches) > 1 and at + len(matches) == len(self._values)
        together = together and len({match.central for match in matches}) == 2
        if together and sum(match.surprise for match in matches) >= 7:
            return len(matches)
        proofs = (self._is_proof(row, match, block) for row, match in enumerate(matches, at))
        return len(matches) if any(proofs) else 0

    def _is_proof(self, at: int, match: Match, block: Block) -> bool:
        row, label = self._values[at], self._labels[at]
        needed, filled = _SURPRISE_NEEDED[label] + (match.share < 1), (~np.isnan(row)).sum()
        if label == _NAMED:
            copied = len(block.values) == 1 and match.share == 1  # the total of one row
            needed += 2 * (match.share < 0.5)
            return match.surprise >= needed or (copied and len(self._starts) + filled > 3)
        if at < self._edge:
            needed += log10(len(self._values))
        elif at == len(self._values) - 1 and label == _PLAIN and match.share == 1:
            needed -= 1
        if not match.central or match.share < 0.5 or match.surprise < needed:
            return False
        if ((block.values == row) | np.isnan(row)).all(axis=1).any():
            return False
        # In a column that doubles, each value is about the sum of those before it.
        lone = match.share * filled < 1.5
        largest = np.fmax(np.abs(block.low), np.abs(block.high))
        return not lone or label == _ODD or bool((np.abs(row) > 3 * largest).any())


def _about_sums_or_means(rows: np.ndarray, sums: np.ndarray, means: np.ndarray) -> np.ndarray:
    """For each row, whether at least half of its numbers are."""
    near_sum = np.abs(rows - sums) <= np.abs(rows) / 50
    near_mean = np.abs(rows - means) <= last_places(rows) * 0.5001 + np.abs(rows) * 1e-8
    agreeing = (near_sum | near_mean).sum(axis=-1)
    return np.asarray(agreeing * 2 >= np.maximum((~np.isnan(rows)).sum(axis=-1), 1))


def _by_name(body: Body, values: np.ndarray, found: np.ndarray) -> np.ndarray:
    """A last row called just "Total" or "Mean", though of more rows than the file has."""
    named = np.zeros(len(values), bool)
    rest = np.flatnonzero(~found)
    for place in range(len(rest) - 1, max(len(rest) - 4, 0), -1):
        at, row = rest[place], body.row(int(body.kept[rest[place]]))
        column = next((column for column, cell in enumerate(row) if cell), 0)
        word, pattern = folded(row[column]), body.patterns[column]
        if word not in TOTALS | MEANS or pattern.counts[row[column]] > 1:
            break
        block = Block(values[rest[:place]], np.ones(values.shape[1]))
        if word in TOTALS:
            plausible = (values[at] > block.high).mean() >= 0.5
        else:
            plausible = not (np.abs(values[at] - block.means) > block.spreads / 2).any()
        if not plausible and pattern.fits(row[column]) is not False:
            break
        named[at] = True
    return named


def _trailing(labels: np.ndarray, found: np.ndarray) -> np.ndarray:
    """Labelled rows among and below the last summaries hold statistics of other kinds."""
    run = np.logical_and.accumulate((found | (labels != _PLAIN))[::-1][: 2 * _EDGE])[::-1]
    trailing = np.zeros(len(found), bool)
    trailing[len(found) - len(run) :] = run
    return trailing & np.logical_or.accumulate(found & trailing)
