"""What runs inside a worker, and the messages that it sends back."""

import gc
import io
import os
import pickle
import signal
import threading
import time
import traceback
from collections.abc import Callable, Generator
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Literal

from emlib.data.table import Table
from emlib.fitting import progress
from emlib.models.errors import InputError

Kind = Literal["progress", "interim", "returned", "refused", "stopped", "no memory", "fault"]

_PAUSE = 0.1  # seconds between reports of progress
_INTERIM_PAUSE = 0.7  # seconds between interim results, or ten times what sending one takes
_connection: Connection
_stop_order = -1  # the number of the job that is to stop
_cancel_order = -1


class _Cancelled(BaseException):
    """Unlike `progress.Stopped`, no work may catch it."""


def begin(connection: Connection) -> None:
    global _connection
    _connection = connection
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the server's to handle
    threading.Thread(target=_take_orders, daemon=True).start()
    for name in ("analysis.reporting.choosing", "data.reading"):
        import_module(f"emlib.{name}")
    gc.freeze()
    # When cores or memory run short, the pages come first.
    if hasattr(os, "nice"):
        os.nice(5)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def _take_orders() -> None:
    global _stop_order, _cancel_order
    with suppress(EOFError, OSError):
        while True:
            _stop_order, _cancel_order = _connection.recv()
    os._exit(0)  # the server is gone


def run(number: int, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    """Do one job. Its last message is its outcome."""
    due, stopped = 0.0, False

    def send(kind: Kind, content: Any = None) -> None:
        _connection.send_bytes(packed((kind, content), arguments))

    def listen(fraction: float, doing: str) -> None:
        nonlocal due, stopped
        if _cancel_order == number:
            raise _Cancelled
        if _stop_order == number and not stopped:
            stopped = True
            raise progress.Stopped
        if time.monotonic() >= due:
            send("progress", (float(fraction), doing))
            due = time.monotonic() + _PAUSE

    try:
        with progress.listening(listen):
            listen(0.0, "")
            result = function(*arguments)
            if isinstance(result, Generator):
                result = _follow(result, send)
        send("returned", (result, stopped))
    except InputError as refusal:
        send("refused", str(refusal))
    except (progress.Stopped, _Cancelled):
        send("stopped")
    except MemoryError:
        send("no memory")
    except Exception:
        send("fault", traceback.format_exc())


def _follow(steps: Generator[Any, None, Any], send: Callable[[Kind, Any], None]) -> Any:
    due = 0.0
    while True:
        try:
            interim = next(steps)
        except StopIteration as end:
            return end.value
        if (began := time.monotonic()) >= due:
            send("interim", interim)
            due = time.monotonic() + max(_INTERIM_PAUSE, 10 * (time.monotonic() - began))


def packed(message: Any, arguments: tuple[Any, ...]) -> bytes:
    """A result often holds its table or file. That goes back as a reference, not as a copy."""
    places = {id(each): at for at, each in enumerate(arguments) if isinstance(each, Table | bytes)}

    class Packer(pickle.Pickler):
        def persistent_id(self, obj: Any) -> int | None:
            return places.get(id(obj))

    file = io.BytesIO()
    Packer(file, pickle.HIGHEST_PROTOCOL).dump(message)
    return file.getvalue()


def unpacked(content: bytes, arguments: tuple[Any, ...]) -> tuple[Kind, Any]:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, pid: int) -> Any:
            return arguments[pid]

    kind, value = Unpacker(io.BytesIO(content)).load()
    return kind, value
