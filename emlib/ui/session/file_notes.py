"""What a visitor has decided about one file. Their browser keeps it, so it survives a restart."""

import inspect
import json
from dataclasses import asdict, dataclass, field
from typing import Any
from urllib.parse import parse_qs

from emlib.analysis.settings import links
from emlib.analysis.settings.chosen import Settings
from emlib.data.reading import read_table

_OPTIONS = set(inspect.signature(read_table).parameters) - {"source", "name"}


@dataclass
class FileNotes:
    name: str
    overrides: dict[str, Any] = field(default_factory=dict)  # options of `read_table`
    names: dict[str, dict[int, str]] = field(default_factory=dict)  # by partition and cluster
    link: str = ""  # the query of the settings last used on it

    def applied_to(self, settings: Settings) -> Settings:
        changes, _ = links.from_query(parse_qs(self.link, keep_blank_values=True))
        return settings.without(*links.RUN).but(**changes | {"data": "upload"})

    def as_text(self) -> str:
        return json.dumps(asdict(self))


def notes_from(text: object) -> FileNotes | None:
    """None for anything that `as_text` did not write."""
    try:
        saved = json.loads(str(text))
        overrides = {name: value for name, value in saved["overrides"].items() if name in _OPTIONS}
        names = {
            partition: {int(cluster): str(name) for cluster, name in given.items()}
            for partition, given in saved["names"].items()
        }
        return FileNotes(str(saved["name"]), overrides, names, str(saved["link"]))
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return None
