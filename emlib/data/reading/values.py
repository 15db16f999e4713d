"""Interpret one column's cells as numbers or as text, and find its missing values."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.reading import markers
from emlib.data.reading.numbers import Convention, looks_like_number, parse_numbers
from emlib.data.reading.wording import counted, listed
from emlib.data.table import RawColumn

_EXACT_INTEGERS = 2.0**53
_COMMON_MARKERS = ("", "NA", "N/A", "NaN", "nan", "NULL", "null", "?")
_SAMPLE = 200


@dataclass
class Values:
    """Either `numbers` (NaN is missing) or `texts` (null is missing).

    `coded` marks digits that are not amounts: they have leading zeros, or are too long to be
    held exactly. Each remark completes "In column X, …".
    """

    numbers: np.ndarray | None = None
    texts: pa.ChunkedArray | None = None
    coded: bool = False
    markers: set[str] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)


def interpret(
    raw: RawColumn, convention: Convention, missing: tuple[str, ...] | None, kind: str | None
) -> Values:
    """`missing` replaces the usual markers, and `kind` is the user's override."""
    cells = raw.cells
    if pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type):
        values = Values(numbers=cells.cast(pa.float64(), safe=False).to_numpy())
    elif kind == "categorical":
        return _as_text(cells, missing)
    else:
        values = _plain_numbers(cells, convention, missing) or _spelled_numbers(
            raw, convention, missing, insist=kind == "numeric"
        )
    if values.numbers is None:
        return values
    _blank_unusable(values, values.numbers, missing)
    if kind != "numeric" and _is_code(cells, values.numbers):
        values = _as_text(cells, missing)
        values.coded = True
    return values


def _plain_numbers(
    cells: pa.ChunkedArray, convention: Convention, missing: tuple[str, ...] | None
) -> Values | None:
    """The fast path, for numbers spelled as a program writes them."""
    if convention.decimal != "." or missing is not None:
        return None
    sample = cells[:_SAMPLE].to_pylist()
    try:
        pa.array([cell for cell in sample if cell not in _COMMON_MARKERS], pa.string()).cast("f8")
    except pa.ArrowInvalid:
        return None
    if not convention.evident and any(cell and cell[-4:-3] == "." for cell in sample):
        return None
    if not set(sample) & set(_COMMON_MARKERS):
        with suppress(pa.ArrowInvalid):
            return Values(numbers=cells.cast(pa.float64()).to_numpy())
    absent = pc.is_in(cells, pa.array(_COMMON_MARKERS))
    try:
        numbers = pc.if_else(absent, None, cells).cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return Values(numbers=numbers, markers=set(pc.unique(cells.filter(absent)).to_pylist()))


def _spelled_numbers(
    raw: RawColumn, convention: Convention, missing: tuple[str, ...] | None, insist: bool
) -> Values:
    """Numbers with marks, signs or stray words among them; text if too few are numbers."""
    cells = pc.utf8_trim_whitespace(raw.cells)
    absent = _is_marker(cells, missing, markers.AMONG_NUMBERS)
    present = pc.if_else(absent, None, cells)
    filled = present.drop_null()
    sample = filled.take(np.arange(0, len(filled), len(filled) // _SAMPLE + 1)).to_pylist()
    if not insist and sum(map(looks_like_number, sample)) * 2 < len(sample):
        return _as_text(raw.cells, missing)

    stored = _stored_numbers(raw)
    stored[absent.to_numpy()] = np.nan
    spelled = pc.if_else(pa.array(np.isnan(stored)), present, None)
    encoded = spelled.combine_chunks().dictionary_encode()
    parsed = parse_numbers(encoded.dictionary, convention)
    codes = encoded.indices.fill_null(-1).to_numpy()
    numbers = np.where(codes < 0, stored, np.append(parsed.values, np.nan)[codes])

    remarks = list(parsed.remarks)
    strays = int((np.isnan(numbers) & (codes >= 0)).sum())
    if strays:
        examples = listed(encoded.dictionary.filter(pa.array(np.isnan(parsed.values))).to_pylist())
        # Beside a few numbers, a repeated word is one more level: 1, 2, 3, "4+".
        varied = len(np.unique(numbers)) > 10
        if not insist and strays > len(filled) * (0.2 if varied or strays == 1 else 0.02):
            values = _as_text(raw.cells, missing)
            if strays < len(filled):
                values.remarks = [
                    f"numbers are mixed with {examples}, so it was read as text. "
                    "Set its kind to numeric to treat those cells as missing"
                ]
            else:
                values.remarks = remarks
            return values
        remarks.append(
            f"{counted(strays, 'cell')} with no readable number became missing: {examples}"
        )
    return Values(numbers=numbers, markers=_distinct(cells.filter(absent)), remarks=remarks)


def _as_text(cells: pa.ChunkedArray, missing: tuple[str, ...] | None) -> Values:
    cells = pc.utf8_trim_whitespace(cells.cast(pa.string()))
    usual = markers.ANYWHERE
    sample = set(cells[:1000].drop_null().to_pylist()) - {""}
    # Among other two-letter codes, NA is Namibia or North America, and Na is sodium.
    if len(sample) > 3 and all(len(text) == 2 and text.isalpha() for text in sample):
        usual = usual - {"na"}
    absent = _is_marker(cells, missing, usual)
    return Values(texts=pc.if_else(absent, None, cells), markers=_distinct(cells.filter(absent)))


def _is_marker(
    cells: pa.ChunkedArray, missing: tuple[str, ...] | None, usual: frozenset[str]
) -> pa.ChunkedArray:
    if missing is None:
        return pc.is_in(pc.ascii_lower(cells), pa.array(sorted(usual)))
    return pc.is_in(cells, pa.array(["", *missing]))


def _distinct(cells: pa.ChunkedArray) -> set[str]:
    return set(pc.unique(cells).to_pylist())


def _stored_numbers(raw: RawColumn) -> np.ndarray:
    """Cells that the format itself holds as numbers, to which no convention applies."""
    if raw.stored is None:
        return np.full(len(raw.cells), np.nan)
    is_number = pa.array([type(value) in (int, float) for value in raw.stored])
    return pc.if_else(is_number, raw.cells, None).cast(pa.float64()).to_numpy().copy()


def _blank_unusable(values: Values, numbers: np.ndarray, missing: tuple[str, ...] | None) -> None:
    unusable = np.isinf(numbers)
    if unusable.any():
        values.remarks.append(f"{counted(int(unusable.sum()), 'infinite value')} became missing")
    for marker in missing or ():
        # The marker -999 also stands for -999.0.
        with suppress(ValueError):
            unusable |= numbers == float(marker)
    if unusable.any():
        values.numbers = np.where(unusable, np.nan, numbers)


def _is_code(cells: pa.ChunkedArray, numbers: np.ndarray) -> bool:
    head = numbers[:_SAMPLE]
    if pa.types.is_floating(cells.type) or (head > np.floor(head)).any():
        return False
    if (np.abs(numbers) >= _EXACT_INTEGERS).any():
        texts = cells.filter(pa.array(~np.isnan(numbers))).cast(pa.string())
        return bool(pc.all(pc.match_substring_regex(texts, r"^\s*-?\d+\s*$")).as_py())
    if not pa.types.is_string(cells.type):
        return False
    zero_first = cells.filter(pc.and_(pc.starts_with(cells, "0"), pa.array(numbers >= 1)))
    return len(zero_first) > 0 and not (numbers > np.floor(numbers)).any()
