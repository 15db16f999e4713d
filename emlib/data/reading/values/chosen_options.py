"""Tell "2,5", the two options that someone chose, from two and a half."""

import re

from emlib.data.reading.values.numbers import Convention

_LIST = re.compile(r"[1-9]\d?(?: ?[,;|] ?[1-9]\d?| [1-9]\d?)*")
_INVITATION = re.compile(
    r"all that apply|select all|check all|multi(?:ple)?.?(?:select|choice|answer|response)|mehrfach"
    r"|plusieurs|choix multiple|m[uú]ltipl[ea]\b|varias|todas las que|meerdere|複数|多选",
    re.IGNORECASE,
)


def could_be_lists(texts: list[str]) -> bool:
    """Whether the cells, taken alone, are as good as lists as they are as decimals."""
    return bool(_lists(texts))


def are_lists(header: str, texts: list[str], convention: Convention) -> bool:
    """`texts` are a column's distinct cells, and `convention` is what other columns show."""
    lists = _lists(texts)
    if not lists or (convention.forced and convention.decimal == ","):
        return False
    no_decimal = any(not re.fullmatch(r"\d+(?:,\d+)?", text) for text in texts if text[0].isdigit())
    if no_decimal or _INVITATION.search(header):
        return True
    if convention.shown and convention.decimal == ",":
        return False
    rising = all(options == sorted(options) for options in lists)
    highest = max((int(text) for text in texts if text.isdecimal()), default=0)
    offered = max(map(max, lists)) <= highest + rising
    if convention.shown or convention.forced:
        return offered or (rising and len(lists) > 2)
    # Halves all end in 5.
    return rising and offered and len({options[-1] for options in lists}) > 1


def _lists(texts: list[str]) -> list[list[int]]:
    """The cells with several options; none if any number is not such a list."""
    if not re.search(r"[0-9][,;| ]", "\n".join(texts)):
        return []
    numbers = [text for text in texts if text[:1].isdigit() and text != "0"]
    if len(numbers) * 2 <= len(texts) or not all(map(_LIST.fullmatch, numbers)):
        return []
    lists = [list(map(int, re.findall(r"\d+", text))) for text in numbers if not text.isdecimal()]
    return lists if all(len(set(options)) == len(options) for options in lists) else []
