"""Blocks on several cores, BLAS on one, and the same answer however many cores there are."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache, reduce
from operator import add
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")
B = TypeVar("B")

# Fixed, so that the order of additions depends on the data alone. Two, three or four threads share
# this many evenly, and each further task would cost them a wait for the interpreter's lock.
_TASKS = 12
_FEW_BLOCKS = 2  # these are done sooner than a thread wakes
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
_THREADS = min(_CORES or 1, 4)
_pool = ThreadPoolExecutor(_THREADS, thread_name_prefix="emlib")
_pool_in_use = threading.Lock()


def add_up(function: Callable[[B], T], blocks: Sequence[B]) -> T:
    """The sum of `function` over the blocks."""

    def task(some: Sequence[B]) -> T:
        return reduce(add, map(function, some))

    if len(blocks) <= _FEW_BLOCKS:
        return task(blocks)
    tasks = [blocks[first::_TASKS] for first in range(min(len(blocks), _TASKS))]
    if not _pool_in_use.acquire(blocking=False):  # a small fit must not queue behind a large one
        return reduce(add, map(task, tasks))
    try:
        futures = [_pool.submit(task, some) for some in tasks]
        wait(futures)
        return reduce(add, (future.result() for future in futures))
    finally:
        _pool_in_use.release()


def _renew_pool() -> None:
    global _pool, _pool_in_use
    _pool_in_use = threading.Lock()
    _pool = ThreadPoolExecutor(_THREADS, thread_name_prefix="emlib")


if hasattr(os, "register_at_fork"):  # a forked child inherits the pool without its threads
    os.register_at_fork(after_in_child=_renew_pool)

_lock = threading.Lock()
_users = 0
_original: list[int] = []


@cache
def _libraries() -> list[Any]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _set_threads(counts: list[int]) -> None:
    for library, count in zip(_libraries(), counts, strict=True):
        # For OpenBLAS, threadpoolctl 3.8's public setter obeys only the first thread to call it.
        getattr(library, "_real_set_num_threads", library.set_num_threads)(count)


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The limit is process-wide, so the first fit in sets it and the last one out lifts it."""
    global _users, _original
    with _lock:
        if _users == 0:
            _original = [library.num_threads or 1 for library in _libraries()]
            _set_threads([1] * len(_original))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _set_threads(_original)
