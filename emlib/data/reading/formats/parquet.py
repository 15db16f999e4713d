"""Read a Parquet file."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.parquet as pq

from emlib.data import limits
from emlib.data.reading.formats.frames import arrow_column, cell_text
from emlib.data.reading.options import Parsed
from emlib.data.table import RawColumn, Reading
from emlib.fitting.progress import report
from emlib.models.errors import InputError


def parse_parquet(data: bytes) -> Parsed:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        rows = file.metadata.num_rows
        limits.check_shape(rows, len(file.schema_arrow))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        limits.check_unpacked(sum(group.total_byte_size for group in groups))
        # Repeated text is stored once, so the true size shows only while reading.
        batches, size, done = [], 0, 0
        for batch in file.iter_batches(batch_size=16_384):
            batches.append(batch)
            size, done = size + batch.nbytes, done + len(batch)
            limits.check_unpacked(size)
            report(done / max(rows, done), "Reading rows")
        table = pa.Table.from_batches(batches, file.schema_arrow)
        table.validate(full=True)
        columns = list(map(arrow_column, table.column_names, table.columns))
    except (pa.ArrowException, OSError, OverflowError, UnicodeError) as error:
        raise InputError(
            "The Parquet file is damaged or cut short. Save or download it again."
        ) from error
    return Parsed(_as_pandas_meant(columns, table), Reading("parquet"), [])


def _as_pandas_meant(columns: list[RawColumn], table: pa.Table) -> list[RawColumn]:
    """pandas stores its index as columns, and the order of its categories."""
    try:
        index = list(table.schema.pandas_metadata["index_columns"])
    except (TypeError, KeyError, ValueError):
        index = []
    marked = []
    for column, cells in zip(columns, table.columns, strict=True):
        if column.header in index:
            column = replace(column, role="index")
        if pa.types.is_dictionary(cells.type) and cells.type.ordered and cells.num_chunks:
            levels = tuple(map(cell_text, cells.chunk(0).dictionary.to_pylist()))
            column = replace(column, levels=levels, ordered=True)
        marked.append(column)
    return marked
