"""Read Weka's ARFF: declared attributes, then rows that are dense or sparse."""

import io
import re
from dataclasses import replace

import pyarrow as pa

from emlib.data import limits
from emlib.data.reading.options import Parsed
from emlib.data.table import RawColumn, Reading
from emlib.models.errors import InputError
from emlib.wording import listed

_START = re.compile(rb"(?:[ \t]*+(?:%[^\r\n]*+)?[\r\n])*+[ \t]*@relation\b", re.IGNORECASE)
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_CELL = re.compile(rf"[ ]*+({_QUOTED}|[^,\t]*+)[ ]*+(?:[,\t][ \t]*+|$)")
_SPARSE_CELL = re.compile(rf"(\d{{1,9}})\s++({_QUOTED}|[^,}}]*+)")


def looks_like_arff(data: bytes) -> bool:
    return _START.match(data, 0, 1_000_000) is not None


def parse_arff(data: bytes) -> Parsed:
    lines = enumerate(map(str.strip, io.StringIO(data.decode(), newline=None)), 1)
    columns = []
    for _, line in lines:
        if line.lower().startswith("@data"):
            break
        if found := _ATTRIBUTE.match(line):
            columns.append(_declared(_unquoted(found[1]), found[2]))
            limits.check_shape(0, len(columns))
    # A sparse row leaves out zeros, and a nominal attribute's zero is its first value.
    zeros = [column.levels[0] if column.levels else "0" for column in columns]
    rows = []
    for number, line in lines:
        if line and not line.startswith("%"):
            rows.append(_row(line, number, zeros))
            limits.check_object_cells(len(rows) * len(columns))
    filled = [
        replace(column, cells=pa.chunked_array([cells], pa.string()))
        for column, cells in zip(columns, zip(*rows, strict=True), strict=False)
    ]
    return Parsed(filled, Reading("arff"), [])


def _declared(name: str, kind: str) -> RawColumn:
    if kind.lower().startswith("relational"):
        raise InputError(
            f"The attribute {listed([name])} holds tables of its own. Flatten it in Weka first."
        )
    levels = tuple(_cells(kind[1:].rpartition("}")[0].strip())) if kind.startswith("{") else None
    return RawColumn(name, pa.chunked_array([], pa.string()), levels=levels)


def _row(line: str, number: int, zeros: list[str]) -> list[str]:
    if line.startswith("{"):
        given = {int(at): _unquoted(cell.strip()) for at, cell in _SPARSE_CELL.findall(line)}
        cells = [given.get(at, zero) for at, zero in enumerate(zeros)]
        fits = max(given, default=0) < len(zeros)
    else:
        cells = _cells(line.rstrip(",")) if "," in line or "\t" in line else line.split()
        cells = [_unquoted(line)] if len(zeros) == 1 else cells
        fits = len(cells) == len(zeros)
    if not fits:
        raise InputError(
            f"Line {number:,} does not have one value for each of the {len(zeros):,} attributes. "
            "Correct it, and remove any weights of rows."
        )
    return cells


def _cells(line: str) -> list[str]:
    return [_unquoted(cell.strip()) for cell in _CELL.findall(line)[:-1]]


def _unquoted(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return re.sub(r"\\([\\'\"%])", r"\1", text[1:-1])
    return text
