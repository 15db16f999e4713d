"""Search down the rows for those that sum up the rows above them.

Evidence is −log₁₀ of the chance that an ordinary row would look as much like a summary. Trying
many rows gives chance many tries, so the logarithm of their number is taken off, as in
Bonferroni's correction. Each search gives the rows that are proven, and those that are only likely.
"""

from dataclasses import dataclass
from math import log10

import numpy as np

from emlib.data.reading.layout.coincidence import Block, Grid, last_places
from emlib.data.reading.layout.summary_words import LABEL_EVIDENCE, Label

Places = np.ndarray | int

END_ROWS = 12
_PROOF, _DOUBT = 4.0, 3.0  # one table in 10,000 would lose a row, and one in 1,000 get a note
_PROOF_INSIDE = 6.0  # a lone total is far rarer between the rows than at their end
_SUPPORT = 2.0  # what each row must add to the evidence of others
_MOST_MISSES = 100
_IN_THE_WAY = 3  # rows before a group, such as higher totals that are not yet known as such


@dataclass(frozen=True)
class _Run:
    """Neighboring rows that sum up those from `start` on, such as a mean above a deviation."""

    start: int
    rows: range
    evidence: float


class Rows:
    def __init__(self, values: np.ndarray, labels: np.ndarray, grid: Grid) -> None:
        self.values, self.labels, self.grid = values, labels, grid
        none = np.zeros(values.shape[1])
        self._sums = np.vstack([none, np.nancumsum(values, axis=0)])
        self._counts = np.vstack([none, (~np.isnan(values)).cumsum(axis=0)])

    def resemble(self, rows: np.ndarray, starts: Places, ends: Places) -> np.ndarray:
        """A quick screen: whether half of a row's numbers are about the sums from a start to an
        end, or all are about those sums or the means."""
        values, sums = self.values[rows], self._sums[ends] - self._sums[starts]
        counts, size = self._counts[ends] - self._counts[starts], np.abs(values)
        slack = np.fmin(self.grid.steps * (1 + np.sqrt(counts)), size / 50) + size * 1e-8
        summed = (np.abs(values - sums) <= slack) & (size > 0)
        averaged = np.abs(values - sums / counts) <= last_places(values) * 0.5001 + size * 1e-8
        whole = (summed | averaged | np.isnan(values)).all(axis=1)
        half = summed.sum(axis=1) * 2 >= (size > 0).sum(axis=1)
        return np.asarray((whole | half) & (size > 0).any(axis=1))

    def run(self, start: int, first: int) -> _Run:
        """The rows from `first` on that are statistics of those from `start` to there."""
        block, evidence, end = Block(self.values[start:first], self.grid), 0.0, first
        anchored = False  # other statistics only ever come with a sum, a mean or a name
        for at in range(first, min(first + END_ROWS, len(self.values))):
            row, label = self.values[at], self.labels[at]
            match, worded = block.match(row, label != Label.PLAIN), label >= Label.MENTION
            weight = match.surprise + LABEL_EVIDENCE[label]
            if not match.central or match.share < 1:
                weight -= 1  # one of about ten statistics, or of as many sets of columns
            if match.share < 0.5 and not (match.share and worded):
                break
            if (weight < _SUPPORT and first - start > 1) or (not worded and block.has_copy_of(row)):
                break
            if label == Label.PLAIN and (weight < _DOUBT or block.may_continue_with(row)):
                break
            evidence, end = evidence + max(weight, 0), at + 1
            anchored = anchored or worded or match.central
        return _Run(start, range(first, end if anchored else first), evidence)


def at_the_end(rows: Rows) -> tuple[list[int], list[int]]:
    """Statistics of the whole table in its last rows. Labelled rows below them go with them."""
    count, labels = len(rows.values), rows.labels
    runs = []
    for first in range(max(count - END_ROWS, 2), count):
        below = np.arange(first, count)
        if labels[first] >= Label.MENTION or rows.resemble(below, 0, first).any():
            run = rows.run(0, first)
            if run.rows and labels[run.rows.stop :].all():
                runs.append((run.evidence - log10(count - run.rows.stop + 1), first))
    evidence, first = max(runs, default=(0.0, count))
    if evidence >= _PROOF:
        return list(range(first, count)), []
    if count > 2 and labels[-1] >= Label.MENTION:
        last, block = rows.values[-1], Block(rows.values[:-1], rows.grid)
        large = last > block.high
        # A total of more rows than the file has is still as large as all the others together.
        if labels[-1] == Label.TOTAL and (large & (last > 0.9 * block.sums)).mean() >= 0.5:
            return [count - 1], []
        if labels[-1] >= Label.MEAN or large.mean() >= 0.5:
            return [], [count - 1]
    return [], list(range(first, count)) if evidence >= _DOUBT else []


def subtotals(rows: Rows) -> tuple[list[int], list[int]]:
    """Statistics that each close a group. They come several at a time, and cover the table."""
    runs = list[_Run]()
    while run := _next_subtotal(rows, runs[-1].rows.stop if runs else 0):
        runs.append(run)
    found = [at for run in runs for at in run.rows]
    covered = sum(run.rows.stop - run.start for run in runs) * 2 >= len(rows.values)
    # A label counts once, and only if most of the rows that have such a label are subtotals.
    labels = [LABEL_EVIDENCE[rows.labels[run.rows.start]] for run in runs]
    evidence = sum(run.evidence - label - 1 for run, label in zip(runs, labels, strict=True))
    if (rows.labels[found] > 0).sum() > (rows.labels > 0).sum() * 2 / 3:
        evidence += max(labels)
    if not (covered and len(runs) > 1 and evidence >= _PROOF):
        # Each must then stand alone, against all the rows that are labelled as well as it is.
        proven, likely = list[int](), list[int]()
        for run in runs:
            label = rows.labels[run.rows.start]
            evidence = run.evidence - log10((rows.labels >= label).sum())
            if evidence >= _PROOF_INSIDE and label != Label.PLAIN:
                proven += run.rows
            elif evidence >= _DOUBT and label >= Label.MENTION:
                likely += run.rows
        return proven, likely
    return found, []


def _next_subtotal(rows: Rows, top: int) -> _Run | None:
    """The first row below `top` that closes a group. A labelled row's may start anywhere."""
    labels, misses, begin = rows.labels, 0, top + 1
    while begin < len(labels):
        window = np.arange(begin, min(top + 4 * (begin - top) + 32, len(labels)))
        near = np.arange(top, min(top + _IN_THE_WAY, len(labels)))
        alike = [rows.resemble(window, start, window) & (window > start) for start in near.tolist()]
        for at in window[np.any(alike, axis=0) | (labels[window] > 0)].tolist():
            label = labels[at]
            starts = np.union1d(near, np.arange(max(top, at - 1000), at)) if label else near
            starts = starts[starts < at - (label < Label.MENTION)]
            due = (starts == top) & (label >= Label.MENTION)
            starts = starts[due | rows.resemble(np.array([at]), starts, at)]
            for start in starts[:3].tolist():
                tries = (labels[top + 1 : at + 1] >= label).sum() * (start - top + 1)
                run = rows.run(start, at)
                evidence = run.evidence - log10(tries)
                # The total of a group of one is no surprise, but it stands where one is due.
                alone = at == top + 1 and label >= Label.MENTION
                if run.rows and (evidence >= _SUPPORT or alone):
                    return _Run(start, run.rows, evidence)
            if (misses := misses + 1) == _MOST_MISSES:
                return None
        begin = int(window[-1]) + 1
    return None
