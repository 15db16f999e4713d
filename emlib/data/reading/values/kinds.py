"""Decide what kind of column some values are, and give them their type in the frame."""

import re
import unicodedata
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.reading.values import names
from emlib.data.reading.values.cells import Values
from emlib.data.reading.values.missing_codes import (
    FAR_CODES,
    looks_like_code,
    spelled,
    suspected_codes,
)
from emlib.data.reading.values.scales import scale_order
from emlib.data.table import Column, Kind, RawColumn
from emlib.models.errors import InputError
from emlib.notes import Note
from emlib.wording import listed

MAX_LEVELS = 50
MAX_CHOSEN_LEVELS = 1_000
MAX_COUNTED = 2_000  # distinct values
_PROBE = 10_000  # rows

_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
_TIME = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s?[ap]m)?(?: ?(?:z|utc|gmt|[+-]\d\d:?(?:\d\d)?))?"
_DAY = (
    r"[+-]?\d{4,6}-\d\d-\d\d|\d{4}[-/.]\d\d?[-/.]\d\d?"
    r"|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?|(?:19|20)\d\d[- ]?q[1-4]"
    rf"|(?:1[6-9]|20)\d\d-[01]\d|(?:\d\d?\.?[- ]?)?{_MONTH}[- ]?\d\d(?:\d\d)?"
    rf"|{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}}"
)
_DATE = re.compile(rf"(?:[a-z]{{3,9}},? )?(?:{_DAY})(?:(?:t|,? ){_TIME})?|{_TIME}", re.IGNORECASE)
_YEAR_WORDS = {"year", "yr", "jahr", "année", "annee", "año", "ano", "anno"}
_DATE_WORDS = {"date", "datetime", "timestamp", "datum"}
_CLOCK_WORDS = {"time", "ts", "epoch", "unix"}
_DAY_WORDS = {"day", "when", "created", "updated", "dob", "birthday"}
_REASONS = {
    "id": "an identifier",
    "date": "a date or time",
    "text": "names or free text",
    "constant": "the same value in every row",
    "empty": "no values",
}


@dataclass(frozen=True)
class Typed:
    """A column's values as the frame holds them, its description, and any remarks."""

    series: pd.Series
    column: Column
    remarks: list[str]


def looks_like_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None


def are_packed_dates(numbers: np.ndarray) -> bool:
    """Whether all read as 20241231 does. NaN is passed over."""
    known = numbers[~np.isnan(numbers)]
    if not len(known) or known.min() < 1900_00_00 or known.max() > 2100_00_00:
        return False
    months, days = np.divmod(known % 10_000, 100)
    return bool(((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all())


def classify(name: str, raw: RawColumn, values: Values, chosen: str | None, alone: bool) -> Typed:
    """`chosen` is the user's override; a column `alone` in its table is never a row number."""
    if values.numbers is not None:
        chosen = chosen or ("numeric" if values.measured else None)
        return _of_numbers(name, raw, values.numbers, chosen, alone)
    return _of_texts(name, raw, values, chosen)


def _of_numbers(
    name: str, raw: RawColumn, numbers: np.ndarray, chosen: str | None, alone: bool
) -> Typed:
    blank = np.isnan(numbers)
    present = numbers.compress(~blank) if blank.any() else numbers
    levels = _levels(present)
    kind: Kind
    reason = ""
    if len(levels) < 2:
        kind = "constant" if len(levels) else "empty"
    elif chosen == "numeric":
        kind = "numeric"
    elif chosen == "categorical":
        kind = _chosen_levels(name, len(levels))
    elif raw.levels is not None and len(levels) <= MAX_LEVELS:
        kind = "binary" if len(levels) == 2 else "categorical"
    elif raw.role == "index" and not alone and (levels == np.floor(levels)).all():
        kind, reason = "id", "a row number"
    else:
        kind, reason = _number_kind(raw.header, numbers, levels, len(present), alone)

    series = pd.Series(numbers, copy=False)
    if kind == "categorical" or (kind == "binary" and levels.tolist() != [0, 1]):
        codes = np.where(blank, -1, np.searchsorted(levels, numbers))
        series = pd.Series(pd.Categorical.from_codes(codes, list(map(spelled, levels))))
    missing = len(numbers) - len(present)
    mean = _mean(present, levels) if kind == "numeric" else None
    column = _describe(name, kind, missing, len(levels), mean, reason)
    if kind != "numeric" or not (suspects := suspected_codes(levels, numbers)):
        return Typed(series, column, [])
    remark = (
        f"{listed(suspects)} {'lies' if len(suspects) == 1 else 'lie'} {FAR_CODES}. "
        "If that means “no value”, mark it as missing"
    )
    return Typed(series, replace(column, suspects=suspects), [remark])


def _levels(present: np.ndarray) -> np.ndarray:
    """The distinct values in order. Of a long column of measurements, a sample and both ends."""
    if len(present) > 4 * _PROBE:
        sample = np.unique(present[:: len(present) // _PROBE])
        if len(sample) > MAX_COUNTED and (sample != np.floor(sample)).any():
            ends = [present.min(), present.max()]
            if not any(map(looks_like_code, ends)):
                return np.union1d(sample, ends)
    ordered = np.sort(present)
    new = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=new[1:])
    return ordered.compress(new)


def _number_kind(
    header: str, numbers: np.ndarray, levels: np.ndarray, count: int, alone: bool
) -> tuple[Kind, str]:
    if levels[:3].tolist() == [0, 1]:
        return "binary", ""
    if alone:
        return "numeric", ""
    words = set(names.words(header))
    if words & _DATE_WORDS and "to" not in words and levels[0] > 20_000:
        return "date", ""
    if words & _CLOCK_WORDS and levels[0] > 3e8 and levels[-1] < 3 * levels[0]:
        return "date", ""  # seconds, or their thousandths, since 1970
    if words and words <= _DAY_WORDS and levels[0] > 20_000 and levels[-1] < 60_000:
        return "date", "a date as a spreadsheet's day number"
    if any((part != np.floor(part)).any() for part in (levels[:100], levels)):
        return "numeric", ""
    if words & _YEAR_WORDS and "per" not in words and levels[0] >= 1500 and levels[-1] <= 2200:
        return "date", "a year"
    repeats = len(levels) * 2 <= count
    if repeats and len(levels) > 2 and levels[0] >= 1900 and levels[-1] <= 2050:
        return "date", "a year"
    if len(levels) > 2 and are_packed_dates(levels):
        return "date", ""
    if repeats and len(levels) <= MAX_LEVELS and names.class_likeness(header):
        return ("binary" if len(levels) == 2 else "categorical"), ""
    unique = len(levels) == count
    numbering = names.names_a_numbering(header)
    if unique and levels[-1] == levels[0] + count - 1 and (np.diff(numbers) == 1).all():
        # A short run such as 1, 2, 3, 4 may well be a measurement.
        least = 2 if numbering and header else 8 if levels[0] in (0, 1) else 30
        if count >= least:
            return "id", "a row number"
    if names.names_an_identifier(header):
        return "id", ""
    if unique and numbering and header and count >= 8 and levels[0] >= 0:
        return "id", ""
    if unique and count >= 8 and levels[0] >= 1e14 and levels[-1] < 2**53:
        return "id", ""
    return ("binary" if len(levels) == 2 and repeats else "numeric"), ""


def _of_texts(name: str, raw: RawColumn, values: Values, chosen: str | None) -> Typed:
    assert values.texts is not None
    texts, header = values.texts, raw.header
    levels = _distinct_texts(texts)
    if len(levels) <= MAX_CHOSEN_LEVELS:
        # An accent can be part of its letter or follow it; both spell the same level.
        spellings = levels.to_pylist()
        composed = [unicodedata.normalize("NFC", text) for text in spellings]
        if len(set(composed)) < len(spellings):
            texts = pc.take(pa.array(composed), pc.index_in(texts, pa.array(spellings)))
            levels = _distinct_texts(texts)
    distinct, count = len(levels), len(texts) - texts.null_count
    sample = levels[:200].to_pylist()
    kind: Kind
    reason = ""
    if distinct < 2:
        kind = "constant" if distinct else "empty"
    elif chosen == "categorical":
        kind = _chosen_levels(name, distinct)
    elif values.lists:
        kind, reason = "text", "lists of chosen options"
    elif raw.levels is not None and distinct <= MAX_LEVELS:
        kind = "binary" if distinct == 2 else "categorical"
    elif sum(map(looks_like_date, sample)) >= 0.8 * len(sample):
        kind = "date"
    elif names.names_an_identifier(header) and not names.class_likeness(header) and distinct > 10:
        kind = "id"
    elif distinct == 2 and count > 2:
        kind = "binary"
    elif (distinct <= MAX_LEVELS and distinct <= count * (0.75 if count < 20 else 0.5)) or (
        distinct < count and scale_order(sample)
    ):
        kind = "categorical"
    elif values.coded or (distinct >= 0.95 * count and not any(" " in text for text in sample)):
        kind = "id"
    else:
        kind = "text"
        reason = f"too many different values ({distinct:,})" if distinct * 2 < count else ""

    remarks = []
    if kind in ("binary", "categorical"):
        ordered = sorted(levels.to_pylist(), key=_natural_order)
        codes = pc.index_in(texts, pa.array(ordered, texts.type)).fill_null(-1).to_numpy()
        series = pd.Series(pd.Categorical.from_codes(codes, ordered))
        remarks = _look_alike_remarks(ordered)
    else:
        series = pd.Series(pd.array(texts, dtype="str"))
    if values.coded:
        remarks.append(
            "digits have leading zeros or are too long for a number, so they were kept as text"
        )
    return Typed(series, _describe(name, kind, texts.null_count, distinct, None, reason), remarks)


def _distinct_texts(texts: pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    # Identifiers often come sorted, which proves them distinct far faster than hashing does.
    head = texts[:1000]
    if texts.null_count == 0 and all(
        pc.all(pc.less(part[:-1], part[1:])).as_py() for part in (head, texts)
    ):
        return texts
    return pc.unique(texts).drop_null()


def _describe(
    name: str, kind: Kind, missing: int, distinct: int, mean: float | None, reason: str
) -> Column:
    reason = reason or _REASONS.get(kind, "")
    return Column(name, kind, not reason, missing, mean, reason, min(distinct, MAX_COUNTED))


def _chosen_levels(name: str, distinct: int) -> Kind:
    if distinct > MAX_CHOSEN_LEVELS:
        raise InputError(
            f"Column {name!r} has too many different values; a categorical column can have "
            f"{MAX_CHOSEN_LEVELS:,}. Group its values, or keep its own kind."
        )
    return "categorical"


def _mean(present: np.ndarray, levels: np.ndarray) -> float:
    if max(-levels[0], levels[-1]) < 1e290:
        return float(present.mean())
    return float((present / len(present)).sum())


def _look_alike_remarks(levels: list[str]) -> list[str]:
    alike: dict[str, list[str]] = {}
    for level in levels:
        key = unicodedata.normalize("NFKC", level).casefold().rstrip(".")
        alike.setdefault(" ".join(key.split()), []).append(level)
    remarks: list[str] = [
        Note(
            f"{listed(group)} count as different levels. If they mean the same, spell them alike",
            "clustering",
        )
        for group in alike.values()
        if len(group) > 1
    ]
    return remarks[:3]


def _natural_order(level: str) -> tuple[list[tuple[int, str]], str]:
    """Sort "week 2" before "week 10"."""
    parts = re.split(r"([0-9]+)", level.casefold())
    return [(len(part) if odd % 2 else 0, part) for odd, part in enumerate(parts)], level
