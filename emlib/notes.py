"""A note: a sentence for the user, which also knows what it is about."""

from collections.abc import Iterable, Sequence
from typing import Literal

from emlib.wording import listed

# "reading" bears on any use of a file, and "clustering" only on a search of it.
Topic = Literal["reading", "decimal mark", "clustering"]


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
