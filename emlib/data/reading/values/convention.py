"""The decimal mark of a table as a whole."""

import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.reading.values.chosen_options import could_be_lists
from emlib.data.reading.values.notations import without_notation
from emlib.data.reading.values.numbers import Convention, guess_convention
from emlib.data.table import RawColumn

_SAMPLE_CELLS = 20_000


def table_convention(raw: list[RawColumn], separator: str | None) -> Convention:
    samples = _samples(raw)
    # Cells such as 2,5 may be lists of options, so the other columns speak first.
    sure = [sample for sample in samples if not _may_be_lists(sample)]
    convention = guess_convention(sure, separator)
    if convention.shown or len(sure) == len(samples):
        return convention
    with_all = guess_convention(samples, separator)
    return Convention(with_all.decimal, evident=with_all.evident)


def _may_be_lists(sample: pa.Array) -> bool:
    return could_be_lists(list(filter(None, pc.unique(sample[:200]).to_pylist())))


def _samples(raw: list[RawColumn]) -> list[pa.Array]:
    """The first cells of each column that the source spells as text."""
    rows = _SAMPLE_CELLS // len(raw) + 20
    return [
        without_notation(
            column.cells[:rows].combine_chunks()
            if column.stored is None
            else pa.array([cell for cell in column.stored[:rows] if type(cell) is str], pa.string())
        )
        for column in raw
        if pa.types.is_string(column.cells.type)
    ]
