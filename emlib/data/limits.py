"""How large a table may be, and the refusals past that.

Each limit is the lower of a fixed ceiling and what the available memory can hold.
"""

from emlib.data.memory import available_memory
from emlib.models.errors import InputError

MAX_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 200_000_000
# Workbooks and JSON are read through Python objects, which take far more memory a cell.
MAX_OBJECT_CELLS = 30_000_000

# Bytes of memory at the peak of reading, with room for a fit.
_PER_BYTE, _PER_CELL, _PER_OBJECT_CELL = 6, 50, 200


def most_bytes() -> int:
    return _affordable(MAX_BYTES, _PER_BYTE)


def most_unpacked_bytes() -> int:
    return _affordable(MAX_UNPACKED_BYTES, _PER_BYTE)


def most_cells() -> int:
    return _affordable(MAX_CELLS, _PER_CELL)


def most_object_cells() -> int:
    return _affordable(MAX_OBJECT_CELLS, _PER_OBJECT_CELL)


def _affordable(ceiling: int, cost: int) -> int:
    """Two digits, so that the figure does not flicker with the memory in use."""
    count = available_memory() // cost
    return min(ceiling, round(count, 2 - len(str(count))))


def _why(limit: int, ceiling: int) -> str:
    return ", which is what the available memory can hold" if limit < ceiling else ""


def check_bytes(size: int) -> None:
    if size > (limit := most_bytes()):
        raise InputError(
            f"The file is larger than the limit of {limit / 1e6:,.0f} MB{_why(limit, MAX_BYTES)}. "
            "Save fewer rows or columns, or save it as Parquet."
        )


def check_unpacked(size: int, streamed: bool = False) -> None:
    """What is `streamed` is never held whole, so the memory does not limit it."""
    if size > (limit := MAX_UNPACKED_BYTES if streamed else most_unpacked_bytes()):
        raise InputError(
            f"The file unpacks to more than the limit of {limit / 1e6:,.0f} MB"
            f"{_why(limit, MAX_UNPACKED_BYTES)}. Save fewer rows or columns."
        )


def check_shape(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has {columns:,} columns; the limit is {MAX_COLUMNS:,}. "
            "Keep only the columns you need, with one row for each thing to cluster."
        )
    if rows > MAX_ROWS:
        raise InputError(f"The table has more than {MAX_ROWS:,} rows. Use a sample of the rows.")
    if rows * columns > (limit := most_cells()):
        raise InputError(
            f"The table has more than {limit:,} cells{_why(limit, MAX_CELLS)}. "
            "Use fewer rows or columns."
        )


def check_object_cells(cells: int) -> None:
    if cells > (limit := most_object_cells()):
        raise InputError(
            f"The table spans more than {limit:,} cells, the limit for this kind of file"
            f"{_why(limit, MAX_OBJECT_CELLS)}. Delete any stray cells far outside it, or save it "
            "as CSV or Parquet."
        )
