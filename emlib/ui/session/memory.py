"""Results worth keeping between reruns. Each store is bounded, and a session's goes with it."""

import math
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import streamlit as st
from cachetools import LRUCache

from emlib.ui.server import session_cleanup
from emlib.ui.server.session_cleanup import Visit

T = TypeVar("T")
_SHARED = 96  # results in each slot, or megabytes of packed runs
_ATTACHED = 16  # values for each owner
_shared: dict[str, LRUCache[Hashable, "_Entry"]] = {}
_attached: WeakKeyDictionary[object, LRUCache[Hashable, Any]] = WeakKeyDictionary()
_lock = threading.Lock()  # for all stores: a session's outdated script may still be running


@dataclass
class _Entry:
    lock: threading.Lock = field(default_factory=threading.Lock)
    known: bool = False
    value: Any = None

    def size(self) -> float:
        return max(len(self.value) / 1e6, 0.1) if isinstance(self.value, bytes) else 1


def remember(
    slot: str, key: Hashable, compute: Callable[[], T], keep: int = 1, shared: bool = False
) -> T:
    """This session's result for `key`. The slot holds the `keep` most recently used.

    If `shared`, it comes by way of `share`.
    """
    store = _store(slot)
    with _lock:
        if key in store:
            known: T = store[key]
            return known
        while len(store) >= keep:  # first, so that the old and the new are never held together
            store.popitem()
    result = share(slot, key, compute) if shared else compute()
    with _lock:
        store[key] = result
    return result


def share(slot: str, key: Hashable, compute: Callable[[], T]) -> T:
    """A small result for all visitors. Only for what `current.is_public` allows.

    A class asks for the same thing at the same time, so the others wait for the first.
    """
    with _lock:
        if slot not in _shared:
            _shared[slot] = LRUCache(_SHARED, _Entry.size)
        store = _shared[slot]
        entry = store.setdefault(key, _Entry())
    with entry.lock:
        if not entry.known:
            entry.value, entry.known = compute(), True
            with _lock:
                store[key] = entry  # now that its size is known
    result: T = entry.value
    return result


def attached(owner: object, key: Hashable, compute: Callable[[], T]) -> T:
    """A small value that follows from `owner` and `key` alone, kept for as long as `owner` is.

    So visitors share it exactly if they share its owner. It must not refer to its owner, which
    would then never go, and `key` must hold nothing that a visitor has typed.
    """
    with _lock:
        store = _attached.setdefault(owner, LRUCache(_ATTACHED))
        if key in store:
            known: T = store[key]
            return known
    result = compute()
    with _lock:
        store[key] = result
    return result


def has(slot: str, key: Hashable) -> bool:
    return key in _store(slot)


def recall(slot: str, key: Hashable) -> Any:
    store = _store(slot)
    with _lock:
        return store[key]


def clear() -> None:
    held("memory").clear()


def held(name: str) -> dict[Any, Any]:
    """A part of the session's state for large things. It is emptied when the visitor has left."""
    store: dict[Any, Any] = st.session_state.setdefault(name, {})
    visit().stores[name] = store
    return store


def visit() -> Visit:
    if "visit" not in st.session_state:
        st.session_state.visit = Visit()
        session_cleanup.watch(st.session_state.visit)
    present: Visit = st.session_state.visit
    return present


def _store(slot: str) -> LRUCache[Hashable, Any]:
    """`remember` bounds it, since the number to keep depends on the size of the newest."""
    stores: dict[str, LRUCache[Hashable, Any]] = held("memory")
    if slot not in stores:
        stores[slot] = LRUCache(math.inf)
    return stores[slot]
