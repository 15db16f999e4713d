"""Results worth keeping between reruns. Each store is bounded, and a session's goes with it."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

T = TypeVar("T")
_shared: dict[str, OrderedDict[Hashable, Any]] = {}
_lock = threading.Lock()


def remember(slot: str, key: Hashable, compute: Callable[[], T], keep: int = 1) -> T:
    """This session's result for `key`. The slot holds the `keep` most recently used."""
    store = st.session_state.setdefault("memory", {}).setdefault(slot, OrderedDict())
    return _look_up(store, key, compute, keep)


def share(slot: str, key: Hashable, compute: Callable[[], T], keep: int) -> T:
    """The same across sessions: only for bundled and generated data, and a quick `compute`."""
    with _lock:
        return _look_up(_shared.setdefault(slot, OrderedDict()), key, compute, keep)


def _look_up(
    store: OrderedDict[Hashable, T], key: Hashable, compute: Callable[[], T], keep: int
) -> T:
    if key not in store:
        while len(store) >= keep:  # first, so that the old and the new are never held together
            store.popitem(last=False)
        store[key] = compute()
    store.move_to_end(key)
    return store[key]
