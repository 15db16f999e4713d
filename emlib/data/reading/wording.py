"""Phrases shared by notes and refusals."""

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
