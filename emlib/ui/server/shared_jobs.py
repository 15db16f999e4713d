"""Jobs that visitors have in common, so that a class that asks one question waits for one answer.

Only work on bundled and generated tables comes here.
"""

import threading
import time
from collections.abc import Callable, Hashable

from cachetools import LRUCache

from emlib.ui.server import pool
from emlib.ui.server.job import Failed, Job

_jobs: LRUCache[Hashable, Job] = LRUCache(64)
_followers: dict[Job, int] = {}
_planned: dict[Hashable, Callable[[], Job]] = {}  # in order of arrival
_lock = threading.Condition()
_LOOK = 0.05  # seconds between looks at whether the workers are free


def follow(key: Hashable, new_job: Callable[[], Job]) -> Job:
    """The job for `key`, begun if need be. Each call is matched by one of `leave`."""
    with _lock:
        job = _usable(key, new_job)
        _followers[job] = _followers.get(job, 0) + 1
        return job


def plan(key: Hashable, new_job: Callable[[], Job]) -> None:
    """Have it done for those who may follow later, when the workers have nothing else."""
    with _lock:
        if key not in _jobs:
            _planned.setdefault(key, new_job)
            _lock.notify()


def start_planned_work() -> None:
    def work() -> None:
        while True:
            with _lock:
                _lock.wait_for(lambda: _planned)
            begin_next_planned()
            time.sleep(_LOOK)

    threading.Thread(target=work, name="planned jobs", daemon=True).start()


def begin_next_planned() -> None:
    """One at a time, so that a job that somebody waits for never stands in line behind them."""
    with _lock:
        if _planned and not pool.load():
            key = next(iter(_planned))
            _usable(key, _planned.pop(key))


def _usable(key: Hashable, new_job: Callable[[], Job]) -> Job:
    job = _jobs.get(key)
    if job is None or job.cancelled or job.stop_asked or isinstance(job.error, Failed):
        job = _jobs[key] = pool.submit(new_job())
    return job


def leave(job: Job) -> None:
    """A job ends when nobody is left to want it, whether it is shared or not."""
    with _lock:
        if (left := _followers.pop(job, 1) - 1) > 0:
            _followers[job] = left
        elif not job.ended.is_set():
            job.cancel()


def stop_unless_others_wait(job: Job) -> bool:
    """Returns whether it was stopped. Nobody else is given a stopped job."""
    with _lock:
        if alone := _followers.get(job, 1) == 1:
            job.stop()
        return alone
