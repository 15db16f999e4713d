"""Read a column of text as numbers, under one convention for the whole column."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emlib.notes import Note
from emlib.wording import listed

_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪¢]|USD|EUR|GBP|CHF|JPY|kr\.?|zł|Kč)"
_MEASURE = r"(?:[kmµ]?g|[kcmµn]m|m[lLs]?|lbs?|°[CF]?)"
_UNIT = f"(?:{_CURRENCY}|%| {_MEASURE}|[km]g|[kcm]m|°[CF]?)"
_SPACES = "[\u00a0\u202f\u2009]"
_LONGEST = 400  # characters
# Arabic and full-width marks, and the invisible ones that set the direction of writing.
_OTHER_MARKS = str.maketrans("٫٬٪．，－＋％", ".'%.,-+%", "\u200e\u200f\u061c")
_NUMBER_LIKE = re.compile(
    rf"[(+\-−–]?\s*{_CURRENCY}?\s*[(+\-−–]?(?:\d+(?:[.,]\d+|['’\s]\d{{3}})*\.?|[.,]\d+)"
    rf"(?:[eEdD][+\-−]?\d+)?\s*{_UNIT}?[)-]?|[+-]?(?i:inf|infinity)"
)


def _grammar(decimal: str, group: str) -> str:
    # Groups of two before the last are the Indian way: 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return rf"^[+-]?(?:(?:{digits})(?:[eE][+-]?\d+)?|(?i:inf|infinity))$"


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
AMBIGUOUS = "are ambiguous"
MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Convention:
    """The decimal mark for columns that do not show their own, or for all if `forced`.

    It is `shown` if some column's numbers prove it, and `evident` also if the separator does.
    """

    decimal: str = "."
    forced: bool = False
    evident: bool = True
    shown: bool = False


@dataclass(frozen=True)
class Numbers:
    """NaN stands for text that is no number. Each remark completes "In column X, …"."""

    values: np.ndarray
    remarks: list[str]


def looks_like_number(text: str) -> bool:
    text = text.strip()
    return len(text) < _LONGEST and _NUMBER_LIKE.fullmatch(western_digits(text)) is not None


def rough_value(text: str) -> float:
    """One cell's number, taking its last mark for the decimal one; NaN if it has none."""
    if not looks_like_number(text):
        return np.nan
    digits = re.sub(r"[^0-9.,eE-]|[.,](?=.*[.,])|[eE](?![-+\d])", "", western_digits(text))
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        return np.nan
    return value if abs(value) < 1e100 else np.nan


def western_digits(text: str) -> str:
    if text.isascii():
        return text
    return re.sub(r"[^\D0-9]", lambda digit: str(int(digit[0])), text).translate(_OTHER_MARKS)


def guess_convention(samples: list[pa.Array], separator: str | None) -> Convention:
    """The mark that most columns show; failing that, the one that goes with the separator."""
    votes = {".": 0, ",": 0}
    has_commas = False
    for sample in samples:
        if not matches(sample.drop_null(), "[.,]").any():
            continue
        bare = _undecorated(pc.utf8_trim_whitespace(sample.drop_null()))
        point, comma = (matches(bare, _GRAMMARS[mark]) for mark in ".,")
        if (point | comma).sum() * 2 > len(bare):
            votes["."] += bool((point & ~comma).any())
            votes[","] += bool((comma & ~point).any())
            has_commas |= bool(matches(bare, ",").any())
    if votes["."] != votes[","]:
        return Convention(max(votes, key=votes.__getitem__), shown=True)
    if separator == ";" and has_commas:
        return Convention(",", evident=False)
    return Convention(".", evident=separator == ",")


def parse_numbers(texts: pa.Array, convention: Convention) -> Numbers:
    """Parse the distinct, trimmed, non-missing `texts` of one column."""
    bare = _undecorated(texts)
    fits = {mark: matches(bare, grammar) for mark, grammar in _GRAMMARS.items()}
    only = {".": fits["."] & ~fits[","], ",": fits[","] & ~fits["."]}
    decimal = convention.decimal
    remarks: list[str] = []
    if not convention.forced and only["."].sum() != only[","].sum():
        decimal = max(only, key=lambda mark: only[mark].sum())
    elif not convention.forced and not only["."].any():
        unclear = bare.filter(pa.array(fits["."] & matches(bare, "[.,]")))
        if len(unclear):
            example = unclear[0].as_py()
            mark = "," if "," in example else "."
            if mark != decimal or not convention.evident:
                role = "decimal mark" if mark == decimal else "thousands separator"
                remarks.append(
                    Note(
                        f"numbers such as “{example}” {AMBIGUOUS}; the {MARK_NAMES[mark]} was read "
                        f"as a {role}. Set the decimal mark if that is wrong",
                        "decimal mark",
                    )
                )
    if decimal != convention.decimal:
        remarks.append(f"the decimal mark is a {MARK_NAMES[decimal]}, unlike in other columns")

    plain = pc.if_else(pa.array(fits[decimal]), bare, None)
    plain = pc.replace_substring_regex(plain, "[, ']" if decimal == "." else "[. ']", "")
    values = pc.replace_substring(plain, ",", ".").cast(pa.float64()).to_numpy(False)
    found = pc.extract_regex(texts.filter(pa.array(fits[decimal])), f"(?P<unit>{_UNIT})")
    units = sorted({unit.strip() for unit in pc.unique(found.drop_null().field(0)).to_pylist()})
    if len(units) > 1:
        remark = f"the numbers have different units, {listed(units)}. Convert them to one unit"
        return Numbers(np.full(len(texts), np.nan), [remark])
    if units:
        remarks.append(f"the sign {listed(units)} was removed and the numbers kept as written")
    return Numbers(values, remarks)


def _undecorated(texts: pa.Array) -> pa.Array:
    if not matches(texts, r"[^0-9.,+-]|-$").any():
        return texts
    for pattern, replacement in (
        (_SPACES, " "),
        ("[−–]", "-"),
        ("’", "'"),
        (rf"^([(+-]?) *{_CURRENCY} *", r"\1"),
        (rf" *{_UNIT}(\)?)$", r"\1"),
        (r"^\((.+)\)$|^(.*\d)-$", r"-\1\2"),  # accountants' negatives
        (r"(\.\d+)[dD]([+-]\d+)$", r"\1e\2"),  # Fortran's exponent
        ("^'", ""),  # a spreadsheet's mark for a number kept as text
    ):
        texts = pc.replace_substring_regex(texts, pattern, replacement)
    return texts


def matches(texts: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(texts, pattern).to_numpy(False)
