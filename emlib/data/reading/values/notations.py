"""Numbers written with something more: a limit, a flag, a multiple, a label, another script.

Each rule takes a column's distinct texts and gives them back as bare numbers, or gives None if
the column is not written its way.
"""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.reading.values.durations import looks_like_duration
from emlib.data.reading.values.numbers import (
    Convention,
    Numbers,
    looks_like_number,
    matches,
    parse_numbers,
    western_digits,
)
from emlib.wording import listed

_MULTIPLES = {
    **dict.fromkeys(["K", "k", "Tsd", "tys", "тыс", "mil", "thousand", "千", "천"], 1e3),
    **dict.fromkeys(["万", "萬", "만"], 1e4),
    "lakh": 1e5,
    **dict.fromkeys(["M", "m", "MM", "mn", "mi", "Mio", "mln", "млн", "million"], 1e6),
    "crore": 1e7,
    **dict.fromkeys(["億", "亿", "억"], 1e8),
    **dict.fromkeys(["B", "b", "bn", "Bn", "G", "Md", "Mrd", "mld", "млрд", "billion"], 1e9),
    **dict.fromkeys(["T", "tn", "trillion"], 1e12),
}
# Alone these are as likely metres, miles, flags or the letters of classes.
_DOUBTFUL = {"m", "mi", "mil", "MM", "b", "B", "G", "T"}
_BLANK = "[ \u00a0\u202f]"
_MULTIPLE = re.compile(rf"(.*\d){_BLANK}?({'|'.join(_MULTIPLES)})\.?({_BLANK}?[€$£₽])?")
_LIMIT = re.compile(
    r"(?:[<>＜＞]=?|[≤≥≦≧~≈]|(?i:under|over|less than|more than|up to|at least) ) *(.+)"
    r"|(.*\d) *(?:\+| (?i:(?:or|and) (?:more|over|older|above|less|fewer|under)"
    r"|(?:oder|und) (?:mehr|älter)|(?:ou|et) plus|[oy] más|ou mais)|以上|以下|未満)"
)
_FLAG = re.compile(
    r"(.*\d)( ?(?:[*†‡¹²³⁴ᵃᵇᶜᵈᵉᶠᵖʳˢ]+|[(\[][A-Za-z]{1,3}[)\]])| [bcdefinprsuvxz]{1,3}| [A-Za-z])"
    r"|(.*\d[.,]\d+)([A-Za-z])"
)
_FLAGGED_GAP = re.compile(r"(?::|\.\.\.?) ?[(\[]?[a-z]{1,3}[)\]]?")
_LABELLED = re.compile(r"(-?\d{1,2})(?: ?[-–=:.)] ?| \(| )[^\W\d_]\D{2,}")
_LONGEST = 80  # characters


@dataclass(frozen=True)
class Rewritten:
    texts: list[str]
    remark: str
    factors: list[float] | None = None


def reads_as_number(text: str) -> bool:
    """Whether some rule might read this cell as a number."""
    if looks_like_number(text):
        return True
    text = text.strip()
    if len(text) > _LONGEST:
        return False
    if limit := _LIMIT.fullmatch(text):
        text = limit[1] or limit[2]
    if found := _MULTIPLE.fullmatch(text) or _FLAG.fullmatch(text):
        text = found[1] or found[3]
    return looks_like_number(text) or looks_like_duration(text)


def is_flagged_gap(text: str) -> bool:
    """A statistical office's mark for no value, with the letter that says why."""
    return _FLAGGED_GAP.fullmatch(text) is not None


def is_labelled_number(text: str) -> bool:
    return len(text) <= _LONGEST and _LABELLED.fullmatch(text) is not None


def without_notation(cells: pa.Array) -> pa.Array:
    """For guessing the decimal mark from a sample."""
    if not matches(cells.drop_null(), "[^0-9.,-]").any():
        return cells
    return pc.replace_substring_regex(cells, r"^[<>≤≥] ?|(\d) ?[^\d\s.,)-]{1,3}\.?\s*$", r"\1")


def parse_notations(texts: pa.Array, convention: Convention, beside_numbers: bool) -> Numbers:
    """As `parse_numbers`. `beside_numbers` says that the column also has stored numbers."""
    if not matches(texts, r"[^0-9.,' $€£%-]").any():
        return parse_numbers(texts, convention)
    cells, remarks = texts.to_pylist(), []
    cells = [cell if len(cell) <= _LONGEST else "" for cell in cells]
    factors = np.ones(len(cells))
    for rule in (_other_scripts, _limits, _multiples, _flags, _labels):
        if rewritten := rule(cells, beside_numbers):
            cells = rewritten.texts
            remarks.append(rewritten.remark)
            factors *= rewritten.factors or 1
    parsed = parse_numbers(pa.array(cells, pa.string()), convention)
    with np.errstate(over="ignore"):
        # Without rounding, 1.1K would be 1100.0000000000002.
        values = np.where(factors > 1, np.round(parsed.values * factors, 4), parsed.values)
    return Numbers(values, remarks + parsed.remarks)


def _other_scripts(texts: list[str], _: bool) -> Rewritten | None:
    western = list(map(western_digits, texts))
    return Rewritten(western, "digits of another script were read") if western != texts else None


def _limits(texts: list[str], beside_numbers: bool) -> Rewritten | None:
    found = [_LIMIT.fullmatch(text) for text in texts]
    limits = [match[0] for match in found if match and reads_as_number(match[0])]
    exact = (text for text, match in zip(texts, found, strict=True) if not match)
    # Limits with no exact value among them are the names of bands.
    if not limits or not (beside_numbers or any(map(reads_as_number, exact))):
        return None
    return Rewritten(
        [(m[1] or m[2]) if m else text for text, m in zip(texts, found, strict=True)],
        f"values known only by a limit, such as {listed(limits[:1])}, were read as that limit",
    )


def _multiples(texts: list[str], beside_numbers: bool) -> Rewritten | None:
    found = [_MULTIPLE.fullmatch(text) for text in texts]
    used = [match for match in found if match and looks_like_number(match[1])]
    suffixes = {match[2] for match in used}
    money = any(match[3] or match[1][0] in "$€£" for match in used)
    if not suffixes - _DOUBTFUL and not money and suffixes != {"mil", "mi"}:
        attached = any(re.search(r"[.,]\d+[BT]$", match[0]) for match in used)
        if not attached:
            return None
    if not beside_numbers and all(text.endswith(" K") for text in texts):  # kelvins
        return None
    example = used[0]
    return Rewritten(
        [m[1] + (m[3] or "") if m else text for text, m in zip(texts, found, strict=True)],
        f"abbreviations were multiplied out: {listed([example[2]])} is "
        f"{_MULTIPLES[example[2]]:,.0f}" + (", and so on" if len(suffixes) > 1 else ""),
        [_MULTIPLES[match[2]] if match else 1 for match in found],
    )


def _flags(texts: list[str], beside_numbers: bool) -> Rewritten | None:
    found = [None if looks_like_number(text) else _FLAG.fullmatch(text) for text in texts]
    flags = {(m[2] or m[4]).strip() for m in found if m and looks_like_number(m[1] or m[3])}
    unflagged = beside_numbers or any(map(looks_like_number, texts))
    # Different letters on every number are more likely units or points of the compass.
    if not flags or not (unflagged or len(flags) == 1 or flags & set("bep*")):
        return None
    return Rewritten(
        [(m[1] or m[3]) if m else text for text, m in zip(texts, found, strict=True)],
        "letters and marks after the numbers were removed, and the numbers kept as written",
    )


def _labels(texts: list[str], beside_numbers: bool) -> Rewritten | None:
    """The ends of a rating: "1 - Not at all", 2, 3, 4, "5 - Very much"."""
    found = [_LABELLED.fullmatch(text) for text in texts]
    labelled = [match for match in found if match]
    if not 1 <= len(labelled) <= 3 or len(texts) > 15:
        return None
    if len({match[0].removeprefix(match[1]) for match in labelled}) < len(labelled):
        return None
    if not (beside_numbers or any(map(looks_like_number, texts))):
        return None
    return Rewritten(
        [match[1] if match else text for text, match in zip(texts, found, strict=True)],
        f"answers such as {listed([labelled[0][0]])} were read as their number",
    )
