"""`read_table`: bytes, then cells, then a described table."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

from emlib.data.reading.formats.arff import looks_like_arff, parse_arff
from emlib.data.reading.formats.delimited import parse_delimited
from emlib.data.reading.formats.encoding import to_utf8
from emlib.data.reading.formats.labelled import PROGRAMS, parse_labelled
from emlib.data.reading.formats.parquet import parse_parquet
from emlib.data.reading.formats.r_data import parse_r
from emlib.data.reading.formats.records import looks_like_json, parse_json
from emlib.data.reading.formats.source import Source, format_of, load, unpack
from emlib.data.reading.formats.workbook import parse_workbook
from emlib.data.reading.layout.non_data import tidy_records
from emlib.data.reading.options import Choices, Options, Parsed, as_row_numbers, as_texts, by_column
from emlib.data.reading.values.typed_table import type_columns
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
    header_rows: int | None = None,
    keep_rows: Iterable[int] | None = None,
    drop_rows: Iterable[int] | None = None,
    also_missing: str | float | Iterable[str | float] | None = None,
    missing_in: Mapping[str, str | float | Iterable[str | float]] | None = None,
    orders: Mapping[str, Iterable[str]] | None = None,
) -> Table:
    """Read text, a workbook, Parquet, JSON or a statistics program's file, and describe it.

    What is left at None is guessed, and `Table.reading` holds the values used. Anything that
    cannot be read raises `InputError`.

    Parameters
    ----------
    source : path, bytes or open file
    name : str
        For titles. By default, the file's.
    sheet : str or int
        A workbook's sheet, or a data frame in an .RData file.
    encoding : str
    separator : str
        One character; " " for any run of blanks, or "fixed" for columns set by position.
    header : bool
        Whether the table starts with its names.
    skip_rows, header_rows : int
        How many rows stand above the names, and how many hold them.
    keep_rows, drop_rows : sequence of int
        Rows to restore and to leave out, by their numbers in the file, from 1.
    decimal : "." or ","
    missing, also_missing : str or sequence of str
        Markers of missing values, in place of the usual ones or beside them.
    missing_in : dict
        Markers for single columns, by name.
    kinds : dict
        "numeric" or "categorical", by name.
    orders : dict
        A column's levels from low to high, or [] for no order, by name.

    Returns
    -------
    Table
        With the values in `frame`, a description of each of its `columns`, and `notes`.

    Examples
    --------
    >>> table = emlib.read_table(b"size;trust\\n1,5;2\\n2,5;99\\n3;4", missing_in={"trust": 99})
    >>> table.frame["size"].tolist(), table.column("trust").missing
    ([1.5, 2.5, 3.0], 1)
    """
    options = Options(
        sheet,
        encoding,
        separator,
        header,
        skip_rows,
        header_rows,
        as_row_numbers(keep_rows),
        as_row_numbers(drop_rows),
    )
    choices = Choices(
        decimal,
        None if missing is None else as_texts(missing),
        as_texts(also_missing),
        {key: as_texts(v) for key, v in by_column(missing_in, "missing_in", [99]).items()},
        by_column(kinds, "kinds", "numeric"),
        {key: as_texts(v) for key, v in by_column(orders, "orders", ["young", "old"]).items()},
    )

    try:
        return _read(source, name, options, choices)
    except MemoryError:
        raise InputError(
            "There is not enough memory to read this file. Save fewer rows or columns."
        ) from None


def _read(source: Source, name: str | None, options: Options, choices: Choices) -> Table:
    report(0, "Reading the file")
    data, own_name = load(source)
    name = name or own_name
    with stage(0.05, 0.4):
        parsed = _parse(data, name, options)
    with stage(0.4, 1):
        found = type_columns(parsed.columns, choices, parsed.reading.separator)
    return Table(
        name,
        found.frame,
        found.columns,
        (*parsed.notes, *found.notes),
        found.label,
        replace(parsed.reading, decimal=found.decimal, missing=found.missing),
        partial(_original_columns, data, name, options),
        partial(_digest, data, options, choices),
        parsed.numbers,
        parsed.excerpt,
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
        return tidy_records(parse_parquet(data), options)
    if format in PROGRAMS:
        return tidy_records(parse_labelled(data, format, options), options)
    if format == "r":
        return tidy_records(parse_r(data, options.sheet), options)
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
    if options.separator is None and looks_like_json(data, name):
        parsed = tidy_records(parse_json(data), options)
    elif options.separator is None and looks_like_arff(data):
        parsed = tidy_records(parse_arff(data), options)
    else:
        parsed = parse_delimited(data, options)
    reading = replace(parsed.reading, encoding=encoding)
    return replace(parsed, reading=reading, notes=notes + parsed.notes)
