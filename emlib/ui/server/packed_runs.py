"""The addresses at which players fetch their packed runs. One answers while a page shows it."""

import gzip
import hashlib
import secrets
import threading
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakValueDictionary

from starlette.requests import Request
from starlette.responses import Response

from emlib.ui.server import responses


class Public(bytes):
    """A packed run of a bundled or generated table, which any cache may keep."""


@dataclass(eq=False)
class PackedRun:
    name: str
    content: bytes

    @cached_property
    def zipped(self) -> bytes:
        return gzip.compress(self.content, compresslevel=1)


_runs: WeakValueDictionary[str, PackedRun] = WeakValueDictionary()
_lock = threading.Lock()


def publish(content: bytes) -> PackedRun:
    """It is served for as long as the caller holds the result.

    A public run is named by its content, so all visitors and processes use one address for it.
    A private one has a name that cannot be guessed.
    """
    public = isinstance(content, Public)
    name = hashlib.sha256(content).hexdigest()[:32] if public else secrets.token_hex(24)
    with _lock:
        return _runs.setdefault(name, PackedRun(name, content))


def find(name: str) -> PackedRun | None:
    return _runs.get(name)


async def serve(request: Request) -> Response:
    run = find(request.path_params["name"])
    if run is None:  # no error, since a page often moves on before its browser has asked
        return Response(status_code=204, headers={"Cache-Control": responses.NEVER_STORED})
    caching = responses.FOR_GOOD if isinstance(run.content, Public) else responses.NEVER_STORED
    return await responses.compressed_if_remote(
        request, run.content, lambda: run.zipped, "application/octet-stream", caching
    )
