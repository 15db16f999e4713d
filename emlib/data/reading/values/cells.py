"""Interpret one column's cells as numbers or as text, and find its missing values."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.reading.values import markers
from emlib.data.reading.values.numbers import Convention, looks_like_number, parse_numbers
from emlib.data.reading.values.plain_numbers import plain_numbers
from emlib.data.reading.values.scanning import starts_with
from emlib.data.reading.wording import counted, listed
from emlib.data.table import RawColumn

_EXACT_INTEGERS = 2.0**53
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
    elif (raw.stored is None or convention.decimal == ".") and (
        plain := plain_numbers(cells, convention, missing)
    ):
        values = Values(numbers=plain[0], markers=plain[1])
    else:
        values = _spelled_numbers(raw, convention, missing, insist=kind == "numeric")
    if values.numbers is None:
        return values
    _blank_unusable(values, values.numbers, missing)
    if kind != "numeric" and _is_code(cells, values.numbers):
        values = _as_text(cells, missing)
        values.coded = True
    return values


def _spelled_numbers(
    raw: RawColumn, convention: Convention, missing: tuple[str, ...] | None, insist: bool
) -> Values:
    """Numbers with marks, signs or stray words among them; text if too few are numbers."""
    if not insist and not _mostly_numbers(raw.cells, missing):
        return _as_text(raw.cells, missing)
    cells = pc.utf8_trim_whitespace(raw.cells)
    absent = _is_marker(cells, missing, markers.AMONG_NUMBERS)
    present = pc.if_else(absent, None, cells)
    filled = len(present) - present.null_count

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
        if not insist and strays > filled * (0.2 if varied or strays == 1 else 0.02):
            values = _as_text(raw.cells, missing)
            if strays < filled:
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


def _mostly_numbers(cells: pa.ChunkedArray, missing: tuple[str, ...] | None) -> bool:
    """Judged on cells from all over the column; true also if those are all missing."""
    spread = (cells[at].as_py() or "" for at in range(0, len(cells), len(cells) // _SAMPLE + 1))
    absent = markers.AMONG_NUMBERS if missing is None else {"", *map(str.lower, missing)}
    sample = [text for text in spread if text.strip().lower() not in absent]
    return sum(map(looks_like_number, sample)) * 2 >= len(sample)


def _as_text(cells: pa.ChunkedArray, missing: tuple[str, ...] | None) -> Values:
    cells = pc.utf8_trim_whitespace(cells.cast(pa.string()))
    usual = markers.ANYWHERE
    sample = set(cells[:1000].drop_null().to_pylist()) - {""}
    # Among other two-letter codes, NA is Namibia or North America, and Na is sodium.
    if len(sample) > 3 and all(len(text) == 2 and text.isalpha() for text in sample):
        usual = usual - {"na"}
    initials = "".join(marker[:1] for marker in (usual if missing is None else missing))
    if not starts_with(cells, (initials + initials.upper()).encode(), blank=True).any():
        return Values(texts=cells)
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
    is_number = pa.array([type(value) in (int, float) and value == value for value in raw.stored])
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
    if max(np.fmax.reduce(numbers), -np.fmin.reduce(numbers)) >= _EXACT_INTEGERS:
        texts = cells.filter(pa.array(~np.isnan(numbers))).cast(pa.string())
        return bool(pc.all(pc.match_substring_regex(texts, r"^\s*-?\d+\s*$")).as_py())
    if not pa.types.is_string(cells.type):
        return False
    padded = (starts_with(cells, b"0") & (numbers >= 1)).any()
    return bool(padded) and not (numbers > np.floor(numbers)).any()
