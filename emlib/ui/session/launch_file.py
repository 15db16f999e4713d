"""The file that the server was started on. Like an upload, it is known by its content."""

import hashlib
from functools import lru_cache
from pathlib import Path

from emlib.data.reading.formats.source import load
from emlib.ui.paths import launch_file
from emlib.ui.server.kept_files import KeptFile


def present() -> KeptFile | None:
    """As it is on disk now. Raises `InputError` if it can no longer be read."""
    if (path := launch_file()) is None:
        return None
    content, digest = _read(path, last_changed())
    return KeptFile(path.name, content, launched=True, id=digest)


def last_changed() -> float:
    """Its ctime counts too, since a file that is moved into place brings an old mtime."""
    try:
        status = Path(launch_file() or "").stat()
    except OSError:
        return float("inf")
    return max(status.st_mtime, status.st_ctime)


def id_by_path() -> str:
    """What version 0.2 kept the notes on this file under."""
    return hashlib.sha256(bytes(launch_file() or Path())).hexdigest()


@lru_cache(maxsize=1)
def _read(path: Path, _changed: float) -> tuple[bytes, str]:
    content, _ = load(path)
    return content, hashlib.sha256(content).hexdigest()
