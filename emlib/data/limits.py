"""How large a table may be, and the refusals past that."""

from emlib.models.errors import InputError

MAX_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 200_000_000
# Workbooks and JSON are read through Python objects, which take far more memory a cell.
MAX_OBJECT_CELLS = 30_000_000


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_BYTES / 1e6:,.0f} MB. "
            "Save fewer rows or columns, or save it as Parquet."
        )


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. "
            "Save fewer rows or columns."
        )


def check_shape(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has {columns:,} columns; the limit is {MAX_COLUMNS:,}. "
            "Keep only the columns you need, with one row for each thing to cluster."
        )
    if rows > MAX_ROWS:
        raise InputError(f"The table has more than {MAX_ROWS:,} rows. Use a sample of the rows.")
    if rows * columns > MAX_CELLS:
        raise InputError(f"The table has more than {MAX_CELLS:,} cells. Use fewer rows or columns.")


def check_object_cells(cells: int) -> None:
    if cells > MAX_OBJECT_CELLS:
        raise InputError(
            f"The table spans more than {MAX_OBJECT_CELLS:,} cells, the limit for workbooks and "
            "JSON. Delete any stray cells far outside it, or save it as CSV or Parquet."
        )
