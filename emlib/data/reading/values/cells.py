"""Interpret one column's cells as numbers or as text, and find its missing values."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.reading.values import markers
from emlib.data.reading.values.chosen_options import are_lists
from emlib.data.reading.values.durations import parse_durations
from emlib.data.reading.values.markers import Markers, is_non_answer, na_is_a_code
from emlib.data.reading.values.notations import (
    is_flagged_gap,
    is_labelled_number,
    parse_notations,
    reads_as_number,
)
from emlib.data.reading.values.numbers import Convention, looks_like_number
from emlib.data.reading.values.plain_numbers import plain_numbers
from emlib.data.reading.values.scales import is_scale_word
from emlib.data.reading.values.scanning import starts_with
from emlib.data.table import RawColumn
from emlib.wording import counted, folded, listed, vocabulary

_EXACT_INTEGERS = 2.0**53
_SAMPLE = 200
_MORE = vocabulary("more, many, mehr, plus, más, mais, più, meer")


@dataclass
class Values:
    """Either `numbers` (NaN is missing) or `texts` (null is missing).

    `coded` marks digits that are not amounts: they have leading zeros, or are too long to be
    held exactly. `lists` marks lists of chosen options, and `measured` numbers that are amounts
    whatever their name. Each remark completes "In column X, …".
    """

    numbers: np.ndarray | None = None
    texts: pa.ChunkedArray | None = None
    coded: bool = False
    lists: bool = False
    measured: bool = False
    markers: set[str] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)


def interpret(raw: RawColumn, convention: Convention, missing: Markers, kind: str | None) -> Values:
    """`kind` is the user's override."""
    cells = raw.cells
    if pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type):
        values = Values(numbers=cells.cast(pa.float64(), safe=False).to_numpy())
    elif kind == "categorical":
        return _as_text(raw, missing)
    elif kind is None and _holds_lists(raw, convention):
        values = _as_text(raw, missing)
        values.lists = True
        values.remarks.append(
            "numbers such as “2,5” were read as lists of chosen options, not as amounts. "
            "Set its kind to numeric if they are decimals"
        )
    elif (raw.stored is None or convention.decimal == ".") and (
        plain := plain_numbers(cells, convention, missing)
    ):
        values = Values(numbers=plain[0], markers=plain[1])
    else:
        values = _spelled_numbers(raw, convention, missing, insist=kind == "numeric")
    if values.numbers is None:
        return values
    _blank_unusable(values, values.numbers, missing)
    if kind != "numeric" and not values.measured and _is_code(cells, values.numbers):
        values = _as_text(raw, missing)
        values.coded = True
    return values


def _holds_lists(raw: RawColumn, convention: Convention) -> bool:
    def distinct(cells: pa.ChunkedArray) -> list[str]:
        return list(filter(None, pc.unique(pc.utf8_trim_whitespace(cells)).to_pylist()))

    header = f"{raw.header} {raw.description}"
    parts = (raw.cells[:_SAMPLE], raw.cells)
    return all(are_lists(header, distinct(part), convention) for part in parts)


def _spelled_numbers(
    raw: RawColumn, convention: Convention, missing: Markers, insist: bool
) -> Values:
    """Numbers with marks, signs or stray words among them; text if too few are numbers."""
    if not insist and not _mostly_numbers(raw.cells, missing):
        return _as_text(raw, missing)
    cells = pc.utf8_trim_whitespace(raw.cells)
    absent = _is_marker(cells, missing, markers.AMONG_NUMBERS)
    present = pc.if_else(absent, None, cells)
    filled = len(present) - present.null_count

    stored = _stored_numbers(raw)
    stored[absent.to_numpy()] = np.nan
    spelled = pc.if_else(pa.array(np.isnan(stored)), present, None)
    encoded = spelled.combine_chunks().dictionary_encode()
    texts, beside_numbers = encoded.dictionary, not np.isnan(stored).all()
    if not insist and _are_lettered_codes(texts, beside_numbers):
        values = _as_text(raw, missing)
        values.remarks.append(
            "some numbers have a letter, so all were read as codes. "
            "Set its kind to numeric if they are amounts"
        )
        return values
    elapsed = None
    if not beside_numbers and not all(map(looks_like_number, texts[:20].to_pylist())):
        elapsed = parse_durations(raw, texts.to_pylist(), insist)
    parsed = elapsed or parse_notations(texts, convention, beside_numbers)
    codes = encoded.indices.fill_null(-1).to_numpy()
    numbers = np.where(codes < 0, stored, np.append(parsed.values, np.nan)[codes])

    remarks = list(parsed.remarks)
    unread = np.isnan(parsed.values)
    if unread.any():
        counts = np.bincount(codes[codes >= 0])[unread].tolist()
        strays = dict(zip(texts.filter(pa.array(unread)).to_pylist(), counts, strict=True))
        examples = listed(list(strays))
        if not insist and not _can_be_missing(strays, numbers, filled):
            values = _as_text(raw, missing)
            if sum(counts) == filled:
                values.remarks = remarks
            elif not any(map(is_scale_word, list(strays)[:3])):
                values.remarks = [
                    f"numbers are mixed with {examples}, so it was read as text. "
                    "Set its kind to numeric to treat those cells as missing"
                ]
            return values
        remarks.append(
            f"{counted(sum(counts), 'cell')} with no readable number became missing: {examples}"
        )
    found = _distinct(cells.filter(absent))
    return Values(numbers=numbers, measured=bool(elapsed), markers=found, remarks=remarks)


def _are_lettered_codes(texts: pa.Array, beside_numbers: bool) -> bool:
    """As 20415, 20415B and C20415 are: nearly all have equally many digits, four or more."""
    found = [re.fullmatch(r"[A-Z]?([0-9]{4,})[A-Z]*", text) for text in texts[:2000].to_pylist()]
    codes = list(filter(None, found))
    lettered = sum(code[0] != code[1] for code in codes)
    if lettered < 2 or not (beside_numbers or lettered < len(codes)):  # one may be a slip
        return False
    return max(Counter(len(code[1]) for code in codes).values()) >= 0.9 * len(found)


def _can_be_missing(strays: dict[str, int], numbers: np.ndarray, filled: int) -> bool:
    """Whether the words among a column's numbers say "no value", rather than being levels."""
    if sum(strays.values()) == filled:
        return False
    if len(strays) <= _SAMPLE:
        strays = {text: count for text, count in strays.items() if not _says_nothing(text)}
    count, distinct = sum(strays.values()), len(np.unique(numbers)) - 1
    if count <= 1:
        return count <= filled * 0.2
    if len(strays) <= 3 and distinct < 10 and any(map(is_scale_word, strays)):
        return False
    # In any language, a word or two beside a range of numbers says why there is none.
    words = len(strays) <= 3 and not any(c.isdigit() for text in strays for c in text[:100])
    if words and (distinct >= 10 or (numbers > np.floor(numbers)).any()):
        return count <= filled * 0.5
    phrases = words and all(len(text) > 2 or not text.isascii() for text in strays)
    if phrases and distinct >= 3 and _MORE.isdisjoint(map(folded, strays)):
        return count <= filled * 0.4
    return count <= filled * (0.2 if distinct >= 10 else 0.02)


def _says_nothing(text: str) -> bool:
    return is_non_answer(text) or is_flagged_gap(text)


def _mostly_numbers(cells: pa.ChunkedArray, missing: Markers) -> bool:
    """Judged on cells from all over the column; true also if those are all missing."""
    spread = (cells[at].as_py() or "" for at in range(0, len(cells), len(cells) // _SAMPLE + 1))
    absent = missing.usual(markers.AMONG_NUMBERS) | set(map(str.lower, missing.exact))
    sample = [text for cell in spread if (text := cell.strip()).lower() not in absent]
    numeric = {text for text in set(sample) if reads_as_number(text)}
    if numeric:
        numeric |= {text for text in set(sample) if is_labelled_number(text)}
        sample = [text for text in sample if text in numeric or not _says_nothing(text)]
    return sum(text in numeric for text in sample) * 2 >= len(sample)


def _as_text(raw: RawColumn, missing: Markers) -> Values:
    cells = pc.utf8_trim_whitespace(raw.cells.cast(pa.string()))
    usual, remarks = missing.usual(markers.ANYWHERE), []
    sample = set(cells[:1000].drop_null().to_pylist()) - {""}
    if "na" in usual and "NA" not in missing.exact and na_is_a_code(raw.header, sample):
        usual = usual - {"na"}
        if "NA" in sample:
            remarks.append("“NA” stands among other codes, so it was read as a value")
    initials = "".join(marker[:1] for marker in (*usual, *missing.exact))
    if not starts_with(cells, (initials + initials.upper()).encode(), blank=True).any():
        return Values(texts=cells, remarks=remarks)
    absent = _is_marker(cells, missing, usual)
    found = _distinct(cells.filter(absent))
    return Values(texts=pc.if_else(absent, None, cells), markers=found, remarks=remarks)


def _is_marker(cells: pa.ChunkedArray, missing: Markers, usual: frozenset[str]) -> pa.ChunkedArray:
    absent = pc.is_in(pc.utf8_lower(cells), pa.array(sorted(missing.usual(usual))))
    return pc.or_(absent, pc.is_in(cells, pa.array(missing.exact))) if missing.exact else absent


def _distinct(cells: pa.ChunkedArray) -> set[str]:
    return set(pc.unique(cells).to_pylist())


def _stored_numbers(raw: RawColumn) -> np.ndarray:
    """Cells that the format itself holds as numbers, to which no convention applies."""
    if raw.stored is None:
        return np.full(len(raw.cells), np.nan)
    is_number = pa.array([type(value) in (int, float) and value == value for value in raw.stored])
    return pc.if_else(is_number, raw.cells, None).cast(pa.float64()).to_numpy().copy()


def _blank_unusable(values: Values, numbers: np.ndarray, missing: Markers) -> None:
    unusable = np.isinf(numbers)
    if unusable.any():
        values.remarks.append(f"{counted(int(unusable.sum()), 'infinite value')} became missing")
    for marker in missing.exact:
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
