"""Find totals, subtotals, means and other statistics among the rows, by their arithmetic.

A row is a summary only if chance cannot explain how well its numbers agree with a statistic of
other rows. A telling label adds to the evidence, but no label is needed.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from emlib.data.reading.layout.body import Body
from emlib.data.reading.layout.coincidence import Grid
from emlib.data.reading.layout.summary_search import END_ROWS, Rows, at_the_end, subtotals
from emlib.data.reading.layout.summary_words import Label, label_of
from emlib.data.reading.values.cells import interpret
from emlib.data.reading.values.convention import table_convention
from emlib.data.reading.values.markers import Markers
from emlib.data.table import RawColumn

_PROBE = 500  # rows
_COMMON = 0.02  # of the rows
_MOST_COLUMNS = 20
_DOWN_AND_UP = (1, -1)  # a summary may stand below its rows or above them


def summary_rows(body: Body) -> tuple[list[int], list[int]]:
    """The positions of the rows that are summaries, and of those that may be."""
    numeric = [at for at, pattern in enumerate(body.patterns) if pattern.holds == "numbers"]
    numeric, kept = numeric[:_MOST_COLUMNS], body.kept
    if not numeric or len(kept) < 3:
        return [], []
    with np.errstate(all="ignore"):
        if len(kept) > 2 * _PROBE and not _worth_a_full_look(body, numeric):
            return [], []
        values, labels = _values(body, numeric, kept), _labels(body, kept)
        grid = Grid.of(values[:_PROBE])
        sure, doubtful = np.zeros((2, len(kept)), bool)
        for search in (subtotals, at_the_end):
            # Each level of totals comes into view once the one within it has gone.
            for _ in range(3):
                before = sure.sum()
                for step in _DOWN_AND_UP:
                    rest = np.flatnonzero(~sure)[::step]
                    proven, likely = search(Rows(values[rest], labels[rest], grid))
                    sure[rest[proven]], doubtful[rest[likely]] = True, True
                if sure.sum() == before:
                    break
    return kept[sure].tolist(), kept[doubtful & ~sure].tolist()


def _worth_a_full_look(body: Body, numeric: list[int]) -> bool:
    """A long table is parsed twice only if its first rows or its ends give cause."""
    probe = np.concatenate([body.kept[:_PROBE], body.kept[-END_ROWS:]])
    values, labels = _values(body, numeric, probe), _labels(body, probe)
    ends = np.r_[:2, -END_ROWS:0]
    size = np.abs(values[ends]) / np.fmax.reduce(np.abs(values[2:_PROBE]))
    large, huge = ((size > times).mean(axis=1) >= 0.5 for times in (1, 10))
    common = (labels == Label.ODD).mean() > _COMMON  # as where the first column has blanks
    if ((labels[ends] > np.where(common & ~large, Label.ODD, Label.PLAIN)) | huge).any():
        return True
    values, labels, grid = values[:_PROBE], labels[:_PROBE], Grid.of(values[:_PROBE])
    return any(any(subtotals(Rows(values[::by], labels[::by], grid))) for by in _DOWN_AND_UP)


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
    labels = np.full(len(positions), Label.PLAIN)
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
        named = [label_of(text, pattern.counts[text] > 1) for text in texts]
        for of_texts in (np.where(odd, Label.ODD, Label.PLAIN), np.array(named)):
            of_rows = of_texts[encoded.indices.to_numpy()]
            if (of_rows != Label.PLAIN).mean() <= 0.5:
                labels = np.maximum(labels, of_rows)
    return labels
