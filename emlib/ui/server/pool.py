"""The worker processes, which do all heavy work so that the server stays free to answer.

Each worker is a loky executor of one process, since an executor fails all of its jobs when any of
its processes dies. The standard library's would run the page's script again in every worker,
because Streamlit installs that script as `__main__`.
"""

import logging
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from multiprocessing import Pipe
from typing import Any

import loky

from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui.server import worker_process
from emlib.ui.server.job import Failed, Job

LANE_WIDTH = min(max(loky.cpu_count(), 2), 4)  # jobs at once, in each lane
_LARGE_CELLS = 200_000
_LARGE_BYTES = 2_000_000
_LOOK = 0.05  # seconds between looks for a Stop
_GRACE = 1.0  # seconds that cancelled work has to notice, before its process is ended
_IDLE = 600  # seconds after which an unused process leaves
_DIED = (
    "The process that did this work ended unexpectedly, perhaps for lack of memory. "
    "Try again, or use fewer rows or columns."
)
_NO_MEMORY = "The server ran out of memory for this. Try again, or use fewer rows or columns."
_FAULT = "This failed through a fault in EM Explorer. The server's log has the details."

# No job waits behind a longer kind: a fit behind searches, or either behind work on a large table.
_lanes = {name: ThreadPoolExecutor(LANE_WIDTH, name) for name in ("brief", "long", "large")}
_unfinished: dict[Job, str] = {}  # in order of arrival, with its lane
_idle: list["_Worker"] = []
_lock = threading.Lock()


def submit(job: Job) -> Job:
    lane = "large" if any(map(is_large, job.arguments)) else "brief" if job.brief else "long"
    with _lock:
        _unfinished[job] = lane
    _lanes[lane].submit(_do, job)
    return job


def is_large(argument: object) -> bool:
    if isinstance(argument, Table):
        return bool(argument.frame.size > _LARGE_CELLS)
    return isinstance(argument, bytes) and len(argument) > _LARGE_BYTES


def place_in_line(job: Job) -> int:
    """1 for the next to get a worker, and 0 if it has one."""
    with _lock:
        lane = [
            other
            for other, name in _unfinished.items()
            if name == _unfinished.get(job) and not other.cancelled
        ]
    return max(lane.index(job) + 1 - LANE_WIDTH, 0) if job in lane else 0


def load() -> int:
    return len(_unfinished)


@cache
def warm_up() -> None:
    """Have one worker ready for the first search, once the first picture is drawn."""
    timer = threading.Timer(1.5, lambda: load() or _idle or submit(Job(int)))
    timer.daemon = True
    timer.start()


def cancel_all() -> None:
    with _lock:
        for job in _unfinished:
            job.cancel()


def _do(job: Job) -> None:
    worker: _Worker | None = None  # closed at the end, unless it has gone back to the idle ones
    try:
        if job.cancelled or job.stop_asked:
            job.stopped = True
            return
        with _lock:
            worker = _idle.pop() if _idle else None
        if worker and worker.has_died():
            worker.close()
            worker = None
        worker = worker or _Worker()
        if worker.do(job):
            with _lock:
                _idle.append(worker)
            worker = None
    except Exception:
        logging.getLogger(__name__).exception("A job could not be run")
        job.error = Failed(_FAULT)
    finally:
        try:
            if worker:
                worker.close()
        finally:
            with _lock:
                del _unfinished[job]
            job.end()


class _Worker:
    def __init__(self) -> None:
        self._connection, self._far_end = Pipe()
        self._executor = loky.ProcessPoolExecutor(
            1, timeout=_IDLE, initializer=worker_process.begin, initargs=(self._far_end,)
        )

    def has_died(self) -> bool:
        """A process that died while idle must not fail the next visitor's job."""
        try:
            self._executor.submit(int).result()
        except loky.BrokenProcessPool:
            return True
        return False

    def do(self, job: Job) -> bool:
        """Returns whether the worker is fit for another job."""
        future = self._executor.submit(worker_process.run, job.number, job.function, job.arguments)
        future.add_done_callback(self._hang_up_if_broken)
        given, deadline = (False, False), float("inf")
        with suppress(EOFError, OSError):
            while time.monotonic() < deadline:
                if (orders := (job.stop_asked, job.cancelled)) != given:
                    self._connection.send([job.number if order else -1 for order in orders])
                    given = orders
                    deadline = time.monotonic() + _GRACE if job.cancelled else deadline
                if self._connection.poll(_LOOK):
                    message = worker_process.unpacked(self._connection.recv_bytes(), job.arguments)
                    if _is_the_end(job, *message):
                        return True
        if job.cancelled:
            job.stopped = True
        elif isinstance(error := future.exception(_GRACE), loky.BrokenProcessPool):
            job.error = Failed(_DIED)
        else:
            logging.getLogger(__name__).error("A job could not be sent", exc_info=error)
            job.error = Failed(_FAULT)
        return False

    def _hang_up_if_broken(self, future: Future[None]) -> None:
        """Close the pipe of a worker that died, so that a read that waits on it ends."""
        if future.cancelled() or future.exception():
            with suppress(OSError):
                self._far_end.close()

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)
        self._connection.close()
        with suppress(OSError):
            self._far_end.close()


def _is_the_end(job: Job, kind: worker_process.Kind, content: Any) -> bool:
    match kind:
        case "progress":
            job.report(*content)
        case "interim":
            job.interim = content
        case "returned":
            job.value, job.stopped = content
            job.returned = True
        case "stopped":
            job.stopped = True
        case "refused":
            job.error = InputError(content)
        case "no memory":
            job.error = Failed(_NO_MEMORY)
        case "fault":
            logging.getLogger(__name__).error("A job failed\n%s", content)
            job.error = Failed(_FAULT)
    return kind not in ("progress", "interim")
