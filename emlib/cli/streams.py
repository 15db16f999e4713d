"""Printing where the output's encoding lacks a character, as in a redirect on Windows."""

import codecs
import io
import sys

_PLAIN = {"−": "-", "–": "-", "—": "-", "×": "x", "…": "...", "≥": ">=", "≤": "<=", "→": "->"}
_PLAIN |= {"“": '"', "”": '"', "‘": "'", "’": "'", "≈": "~"}


def never_fail_to_print() -> None:
    """Signs become their plain forms, and any other character an escape such as \\u0394."""
    codecs.register_error("emlib", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="emlib")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    return _PLAIN.get(character, ascii(character)[1:-1]), error.start + 1
