"""Read JSON: records, one record a line, or the shapes that pandas writes."""

import json
import re
from typing import Any

from emlib.data import limits
from emlib.data.reading.formats.frames import cell_text, object_column
from emlib.data.reading.options import Parsed
from emlib.data.table import Reading
from emlib.fitting.progress import report
from emlib.models.errors import InputError
from emlib.wording import listed

_START = re.compile(rb'\s*(?:\{\s*["}]|\[\s*[\[{\]"]|\[\s*-?[\d.eE+-]+\s*,)')
_PREAMBLE = re.compile(rb"\A(?:\s*(?://|#)[^\n]*\n)*")
_GAP = re.compile(r"[\s\x1e]*")


def looks_like_json(data: bytes, name: str) -> bool:
    named = name.lower().endswith((".json", ".jsonl", ".ndjson"))
    data = _without_preamble(data[:100_000])
    return _START.match(data) is not None or (named and data.lstrip()[:1] in (b"{", b"["))


def _without_preamble(data: bytes) -> bytes:
    """Blank the comment lines at the top, keeping the line numbers for refusals."""
    return _PREAMBLE.sub(lambda found: b"\n" * found[0].count(b"\n"), data, count=1)


def parse_json(data: bytes) -> Parsed:
    bare = _without_preamble(data)
    notes = ["Skipped the comments above the JSON."] if len(bare) < len(data) else []
    try:
        documents = _documents(bare.decode())
        lines = len(documents) > 1
        fields = _fields(documents if lines else _records(documents[0], notes))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is broken on line {error.lineno:,}, column {error.colno:,} ({error.msg}). "
            "Correct it there, or export it again."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(
            "The JSON is nested too deeply or has an endless number. Give a list of flat records."
        ) from error
    columns = [object_column(cell_text(name), values) for name, values in fields.items()]
    return Parsed(columns, Reading("jsonl" if lines else "json"), notes)


def _documents(text: str) -> list[Any]:
    decoder, documents, position = json.JSONDecoder(), [], 0
    while (gap := _GAP.match(text, position)) and gap.end() < len(text):
        document, position = decoder.raw_decode(text, gap.end())
        documents.append(document)
        if len(documents) % 20_000 == 0:
            limits.check_shape(len(documents), 1)
            report(position / len(text), "Reading records")
    return documents


def _records(document: Any, notes: list[str]) -> list[Any]:
    """The rows of one JSON document."""
    if isinstance(document, list):
        first = document[0] if document else None
        if isinstance(first, list) and all(isinstance(cell, str) for cell in first):
            notes.append("The first list was read as the column names.")
            return _named_rows(first, document[1:])
        return document
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return _named_rows(document["columns"], document["data"])
    values = list(document.values())
    tables = [
        key
        for key, value in document.items()
        if isinstance(value, list) and value and isinstance(value[0], dict | list)
    ]
    if tables:
        key = max(tables, key=lambda key: len(document[key]))
        notes.append(f"Read the records under {listed([cell_text(key)])}.")
        return _records(document[key], notes)
    if values and all(isinstance(value, list) for value in values):
        if len(set(map(len, values))) > 1:
            raise InputError("The JSON's lists differ in length. Give each one value a row.")
        return [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
    nested = [key for key, value in document.items() if isinstance(value, dict)]
    for key in nested:
        if any(isinstance(value, list) for value in document[key].values()):
            notes.append(f"Looked for the table under {listed([cell_text(key)])}.")
            return _records(document[key], notes)
    if not values or len(nested) < len(values):
        return [document]
    inner = list(dict.fromkeys(key for value in values for key in value))
    limits.check_object_cells(len(inner) * len(values))
    if all(key.isdigit() for key in inner) or len(inner) > 3 * len(values):
        notes.append("The outer keys were read as column names, and the inner keys as rows.")
        return [{name: value.get(key) for name, value in document.items()} for key in inner]
    notes.append("The outer keys were read as row names.")
    return [{"": key, **value} for key, value in document.items()]


def _named_rows(names: list[Any], rows: list[Any]) -> list[Any]:
    names = list(map(cell_text, names))
    if len(set(names)) < len(names):
        raise InputError("The JSON repeats a column name. Give each column its own name.")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, dict) and (not isinstance(row, list) or len(row) != len(names)):
            raise InputError(f"Row {number:,} of the JSON does not fit its header. Correct it.")
    return [row if isinstance(row, dict) else dict(zip(names, row, strict=True)) for row in rows]


def _fields(records: list[Any]) -> dict[str, list[Any]]:
    fields: dict[str, list[Any]] = {}

    def store(number: int, record: dict[str, Any], prefix: str) -> None:
        for key, value in record.items():
            name = prefix + key
            if isinstance(value, dict):
                store(number, value, f"{name}.")
                continue
            if name not in fields:
                limits.check_shape(len(records), len(fields) + 1)
                limits.check_object_cells(len(records) * (len(fields) + 1))
                fields[name] = [None] * len(records)
            fields[name][number] = value

    for number, record in enumerate(records):
        if isinstance(record, list):
            record = {f"column {at}": value for at, value in enumerate(record, 1)}
        store(number, record if isinstance(record, dict) else {"value": record}, "")
    return fields
