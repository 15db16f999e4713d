"""Reading a file as a job, since a native parser may take its process down."""

from typing import Any

from emlib.data.reading import read_table
from emlib.data.table import Table


def read(content: bytes, name: str, options: dict[str, Any]) -> Table:
    table = read_table(content, name=name, **options)
    assert table.digest  # found here, so that the server need not
    return table
