"""A note: a sentence for the user, which also knows what it is about."""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

from emlib.wording import listed

# "reading" bears on any use of a file, and "clustering" only on a search of it.
Topic = Literal["reading", "decimal mark", "clustering"]
_FEW = 2  # notes of a kind that stay apart
_QUOTED = re.compile("“([^”]*)”")
_NAMES = r"“[^”]*”(?:(?:, | and )“[^”]*”)*(?: and [\d,]+ more)?"
_PARTICULARS = re.compile(rf"{_NAMES}|\d[\d,.]*(?:e[+-]?\d+)?")


class Note(str):
    """A string, so that it prints and compares as one. `columns` are those that it concerns."""

    topic: Topic
    columns: tuple[str, ...]

    def __new__(cls, text: str, topic: Topic = "reading", columns: Sequence[str] = ()) -> "Note":
        note = super().__new__(cls, text)
        note.topic, note.columns = topic, tuple(columns)
        return note


def as_note(text: str) -> Note:
    return text if isinstance(text, Note) else Note(text)


def column_notes(pairs: Iterable[tuple[str, str]], topic: Topic) -> list[Note]:
    """From (column, template) pairs, one note a template, with its columns in place of the {}."""
    columns: dict[str, list[str]] = {}
    for column, template in pairs:
        columns.setdefault(template, []).append(column)
    return [
        Note(template.replace("{}", listed(names, 8), 1), topic, names)
        for template, names in columns.items()
    ]


def merged(notes: Iterable[str]) -> tuple[Note, ...]:
    """Each note once. Many that differ only in their names and numbers become the first of them."""
    kinds: dict[str, list[Note]] = {}
    for note in map(as_note, dict.fromkeys(notes)):
        kinds.setdefault(_PARTICULARS.sub("…", note), []).append(note)
    return tuple(
        note for kind in kinds.values() for note in (kind if len(kind) <= _FEW else [_as_one(kind)])
    )


def _as_one(notes: list[Note]) -> Note:
    first, *others = notes
    names = [name for note in others for name in note.columns or _QUOTED.findall(note)[:1]]
    rest = listed(list(dict.fromkeys(names)), 12) or f"{len(others):,} more"
    columns = [name for note in notes for name in note.columns]
    return Note(f"{first} There are similar notes on {rest}.", first.topic, columns)
