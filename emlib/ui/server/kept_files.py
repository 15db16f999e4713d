"""Uploads that outlive their session, in memory, each under the secret of its browser."""

import hashlib
import threading
import time
from collections.abc import Collection
from dataclasses import dataclass, field

from emlib.data.memory import available_memory

KEPT_HOURS = 2  # after the last page that showed a file has gone
_MOST_FILES = 2_000
_SHARE_OF_MEMORY = 0.25


@dataclass(eq=False)
class KeptFile:
    name: str
    content: bytes
    launched: bool = False  # whether it is the file that the server was started on
    id: str = ""  # the same for the same content, whatever it is called
    forgotten: bool = False  # by its owner, so every tab lets go of it
    seen: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        self.id = self.id or hashlib.sha256(self.content).hexdigest()

    @property
    def size(self) -> int:
        """All visitors have one copy of a launched file."""
        return 0 if self.launched else len(self.content)


_files: dict[tuple[str, str], KeptFile] = {}
_lock = threading.Lock()


def keep(secret: str, file: KeptFile) -> KeptFile:
    """Returns the one copy that the browser's tabs have in common."""
    key = secret, file.id
    with _lock:
        kept = _files.setdefault(key, file)
    kept.name, kept.seen = file.name, time.monotonic()
    return kept


def fetch(secret: str, file_id: str) -> KeptFile | None:
    return _files.get((secret, file_id))


def drop(secret: str, file: KeptFile) -> None:
    with _lock:
        _files.pop((secret, file.id), None)


def sweep(in_use: Collection[KeptFile]) -> None:
    """Of files that no page shows, drop the old, and then what there is no room for.

    The largest go first, so that one visitor's files cannot push out a whole class's.
    """
    now = time.monotonic()
    for file in in_use:
        file.seen = now
    with _lock:
        idle = {key: file for key, file in _files.items() if file not in in_use}
        newest = sorted(idle, key=lambda key: -idle[key].seen)[:_MOST_FILES]
        fresh = [key for key in newest if now - idle[key].seen < KEPT_HOURS * 3600]
        room = _SHARE_OF_MEMORY * available_memory()
        for key in sorted(fresh, key=lambda key: idle[key].size):
            if (room := room - idle[key].size) >= 0:
                del idle[key]
        for key in idle:
            del _files[key]
