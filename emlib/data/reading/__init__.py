"""From a file as people save it to a described table."""

from emlib.data.reading.read import read_table
from emlib.data.table import Reading

__all__ = ["Reading", "read_table"]
