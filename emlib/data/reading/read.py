"""`read_table`: bytes, then cells, then a described table."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

from emlib.data.reading.formats.delimited import parse_delimited
from emlib.data.reading.formats.encoding import to_utf8
from emlib.data.reading.formats.parquet import parse_parquet
from emlib.data.reading.formats.records import looks_like_json, parse_json
from emlib.data.reading.formats.source import Source, format_of, load, unpack
from emlib.data.reading.formats.workbook import parse_workbook
from emlib.data.reading.options import Options, Parsed
from emlib.data.reading.values.typed_table import triage
from emlib.data.table import RawColumn, Table
from emlib.fitting.progress import report, stage
from emlib.models.errors import InputError

_FENCE = re.compile(rb"\s*```\w*[ \t]*\r?\n")
_MARKUP = re.compile(rb"\s*<(?:\?xml|!doctype|html|table[ >])", re.IGNORECASE)


def read_table(
    source: Source,
    *,
    name: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    decimal: str | None = None,
    missing: str | Iterable[str] | None = None,
    kinds: Mapping[str, str] | None = None,
) -> Table:
    """Read separated text, a workbook, Parquet or JSON, and describe its columns.

    `source` is a path, bytes or an open file. An option left at None is guessed, and
    `Table.reading` holds the values used. `skip_rows` counts the rows above the header;
    `missing` replaces the usual markers; `kinds` maps column names to "numeric" or
    "categorical". Raises `InputError` for anything that cannot be read.
    """
    markers = None
    if missing is not None:
        several = isinstance(missing, Iterable) and not isinstance(missing, str)
        markers = tuple(str(marker).strip() for marker in (missing if several else [missing]))
    if kinds is not None and not isinstance(kinds, Mapping):
        raise InputError("kinds maps column names to kinds. Give one like {'age': 'numeric'}.")
    options = Options(sheet, encoding, separator, header, skip_rows, decimal, markers)

    report(0, "Reading the file")
    data, own_name = load(source)
    name = name or own_name
    with stage(0.05, 0.4):
        parsed = _parse(data, name, options)
    with stage(0.4, 1):
        found = triage(
            parsed.columns,
            kinds=kinds,
            decimal=decimal,
            missing=markers,
            separator=parsed.reading.separator,
        )
    return Table(
        name,
        found.frame,
        found.columns,
        (*parsed.notes, *found.notes),
        found.label,
        replace(parsed.reading, decimal=found.decimal, missing=found.missing),
        partial(_original_columns, data, name, options),
        partial(_digest, data, options, sorted((kinds or {}).items())),
    )


def _digest(data: bytes, *choices: object) -> str:
    digest = hashlib.sha256(data)
    digest.update(repr(choices).encode())
    return digest.hexdigest()


def _original_columns(data: bytes, name: str, options: Options) -> list[RawColumn]:
    return _parse(data, name, options).columns


def _parse(data: bytes, name: str, options: Options) -> Parsed:
    data = unpack(data)
    format = format_of(data)
    if format == "parquet":
        return parse_parquet(data)
    if format != "text":
        return parse_workbook(data, format, options)
    data, encoding, notes = to_utf8(data, options.encoding)
    if fence := _FENCE.match(data):
        data = data[fence.end() :].rstrip().removesuffix(b"```")
        notes.append("Left out the Markdown code fence around the table.")
    if _MARKUP.match(data):
        raise InputError(
            "The file is a web page or XML, not a table. "
            "Open it in a spreadsheet and save it as CSV or xlsx, or paste its cells."
        )
    is_json = options.separator is None and looks_like_json(data, name)
    parsed = parse_json(data) if is_json else parse_delimited(data, options)
    return Parsed(parsed.columns, replace(parsed.reading, encoding=encoding), notes + parsed.notes)
