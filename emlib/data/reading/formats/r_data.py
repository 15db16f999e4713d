"""Read a data frame or a matrix from R's .rds and .RData files. No R code is run."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from emlib.data import limits
from emlib.data.reading.formats.frames import object_column
from emlib.data.reading.formats.sheets import named_sheet
from emlib.data.reading.formats.value_labels import declared_missing_note, labelled_column
from emlib.data.reading.options import Parsed
from emlib.data.table import RawColumn, Reading
from emlib.models.errors import InputError
from emlib.wording import listed

_SIGNATURE = re.compile(rb"RD[AX][23]\r?\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n")
_TIME_UNITS = {"Date": "D", "POSIXct": "s"}


def looks_like_r(data: bytes) -> bool:
    return _SIGNATURE.match(data) is not None


def parse_r(data: bytes, wanted: str | int | None) -> Parsed:
    """The tables of an .RData file are offered as its sheets."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _parse(data, wanted)
    except InputError:
        raise
    except Exception as error:  # the parser's errors have no common class
        raise InputError(
            "The R file is cut short, or holds objects that cannot be read. "
            "Save the data frame alone with saveRDS, or as CSV."
        ) from error


def _parse(data: bytes, wanted: str | int | None) -> Parsed:
    from rdata.parser import parse_data

    workspace = data.startswith(b"RD")
    root = parse_data(data, extension=".rda" if workspace else ".rds").object
    objects = dict(_pairs(root)) if workspace else {"": root}
    tables = {name: value for name, value in objects.items() if _is_table(value)}
    if not tables:
        raise InputError("The R file holds no data frame or matrix. Save one with saveRDS.")
    names = tuple(tables)
    name = named_sheet(wanted, names) if workspace and wanted is not None else names[0]
    blanked: list[str] = []
    columns = list(_columns(tables[name], blanked))
    notes = declared_missing_note(blanked)
    if len(names) > 1 and wanted is None:
        notes.insert(0, f"Read {listed([name])}; the file also has {listed(names[1:])}.")
    return Parsed(columns, Reading("r", name or None, names if workspace else ()), notes)


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    """R keeps attributes and workspaces as linked lists."""
    while node is not None and node.tag is not None:
        yield str(_converted(node.tag)), node.value[0]
        node = node.value[1]


def _converted(node: Any) -> Any:
    from rdata.conversion import convert

    bare = replace(node, attributes=None, info=replace(node.info, object=False))
    return convert(bare, default_encoding="utf-8")


def _attribute(node: Any, name: str) -> list[Any]:
    found = dict(_pairs(node.attributes)).get(name)
    return [] if found is None else _as_list(_converted(found))


def _as_list(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else value.tolist()


def _is_table(node: Any) -> bool:
    return "data.frame" in _attribute(node, "class") or len(_attribute(node, "dim")) == 2


def _columns(table: Any, blanked: list[str]) -> Iterator[RawColumn]:
    if shape := _attribute(table, "dim"):
        limits.check_shape(*shape)
        row_names, names = map(_as_list, _attribute(table, "dimnames") or (None, None))
        matrix = _converted(table).reshape(shape[::-1])
        columns = [
            labelled_column(name, _series(values), {}, "", False)
            for name, values in zip(names or [""] * shape[1], matrix, strict=True)
        ]
    else:
        row_names, names = _attribute(table, "row.names"), _attribute(table, "names")
        columns = [_column(*pair, blanked) for pair in zip(names, table.value, strict=True)]
    if len({len(column.cells) for column in columns}) > 1:
        raise InputError("The data frame has tables inside its columns. Flatten it in R first.")
    limits.check_shape(len(columns[0].cells) if columns else 0, len(columns))
    if row_names and isinstance(row_names[0], str):
        yield replace(object_column("", row_names), role="index")
    yield from columns


def _column(name: str, node: Any, blanked: list[str]) -> RawColumn:
    values, classes = _series(_converted(node)), _attribute(node, "class")
    levels: list[str] = _attribute(node, "levels")
    labels: dict[Any, str] = dict(enumerate(levels, 1))
    if levels:
        values = values.where(values.isin(labels))
    if codes := dict(_pairs(node.attributes)).get("labels"):  # as the package haven keeps them
        labels = dict(zip(_converted(codes).tolist(), _attribute(codes, "names"), strict=True))
    absent = values.isin(_attribute(node, "na_values"))
    if bounds := _attribute(node, "na_range"):
        absent |= values.between(*bounds)
    if absent.any():
        blanked.append(name)
        values = values.mask(absent)
    for kind in _TIME_UNITS.keys() & classes:
        moments = np.floor(values.to_numpy(float)).astype(f"datetime64[{_TIME_UNITS[kind]}]")
        values = pd.Series(moments.astype(str)).where(values.notna())
    description = "".join(map(str, _attribute(node, "label")))
    return labelled_column(name, values, labels, description, "ordered" in classes)


def _series(vector: Any) -> pd.Series:
    if isinstance(vector, list):
        return pd.Series([str(item) for item in vector])
    return pd.Series(vector.tolist() if np.ma.isMaskedArray(vector) else vector)
