"""Read the data files of SPSS, Stata and SAS."""

import io
import re
from typing import Any

import pandas as pd

from emlib.data import limits
from emlib.data.reading.formats.value_labels import declared_missing_note, labelled_column
from emlib.data.reading.options import Options, Parsed
from emlib.data.table import Reading
from emlib.models.errors import InputError

PROGRAMS = {"sav": "SPSS", "por": "SPSS", "dta": "Stata", "sas7bdat": "SAS", "xport": "SAS"}
_SIGNATURES = {
    "sav": re.compile(rb"\$FL[23]"),
    "por": re.compile(rb"(?s).{0,200}SPSS PORT FILE.{200,480}SPSSPORT"),
    "dta": re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00"),
    "sas7bdat": re.compile(rb"\x00{12}\xc2\xea\x81\x60"),
    "xport": re.compile(rb"HEADER RECORD\*{7}LIB"),
}


def program_format(data: bytes) -> str | None:
    return next((name for name, start in _SIGNATURES.items() if start.match(data)), None)


def parse_labelled(data: bytes, format: str, options: Options) -> Parsed:
    frame, meta = _read(data, format, options.encoding)
    columns, blanked = [], []
    for name in frame.columns:
        values = frame[name]
        for bounds in meta.missing_ranges.get(name, ()):
            absent = values.between(bounds["lo"], bounds["hi"])
            if absent.any():
                blanked.append(name)
            values = values.mask(absent)
        labels = meta.variable_value_labels.get(name, {})
        description = meta.column_names_to_labels.get(name) or ""
        ordered = meta.variable_measure.get(name) == "ordinal"
        columns.append(labelled_column(name, values, labels, description, ordered))
    return Parsed(columns, Reading(format), declared_missing_note(list(dict.fromkeys(blanked))))


def _read(data: bytes, format: str, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    import pyreadstat

    read = getattr(pyreadstat, f"read_{format}")
    settings: dict[str, Any] = {"user_missing": True} if format == "sav" else {}
    if encoding and format != "por":
        settings["encoding"] = encoding
    try:
        meta = read(io.BytesIO(data), metadataonly=True, **settings)[1]
        limits.check_shape(meta.number_rows or 0, meta.number_columns)
        limits.check_object_cells((meta.number_rows or 0) * meta.number_columns)
        try:
            return read(io.BytesIO(data), **settings)
        except OverflowError:  # a date that Python cannot hold
            return read(io.BytesIO(data), disable_datetime_conversion=True, **settings)
    except InputError:
        raise
    except Exception as error:  # the parser's errors have no common class
        if isinstance(error, UnicodeError) or "encoding" in str(error):
            remedy = "Its text is not in the encoding expected. Choose one, such as cp1252"
        else:
            remedy = "It may be cut short or locked with a password. Save it again"
        raise InputError(
            f"The {PROGRAMS[format]} file cannot be read. {remedy}, or export it as CSV."
        ) from error
