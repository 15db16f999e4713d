"""Phrases shared by notes and refusals, and the spelling in which words are looked up."""

import re
import unicodedata
from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(texts: Sequence[str], most: int = 4) -> str:
    """Quote a few of the user's texts, shortened and on one line."""
    lines = [" ".join(text.split()) for text in texts[:most]]
    shown = [f"“{line[:50]}…”" if len(line) > 50 else f"“{line}”" for line in lines]
    if len(texts) > most:
        shown.append(f"{len(texts) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def folded(text: str) -> str:
    """Lower-case words without accents or punctuation, one space apart."""
    text = text[:200].casefold()
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
        text = unicodedata.normalize("NFC", text)
    return " ".join(re.findall(r"[^\W_]+", re.sub("['’]", "", text)))


def vocabulary(entries: str) -> frozenset[str]:
    """The folded form of each entry in a list with commas."""
    return frozenset(filter(None, map(folded, entries.split(","))))


def cell_address(row: int, column: int) -> str:
    """As a spreadsheet names the cell; both count from 1."""
    return f"{column_letters(column)}{row}"


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, last = divmod(column - 1, 26)
        letters = chr(ord("A") + last) + letters
    return letters
