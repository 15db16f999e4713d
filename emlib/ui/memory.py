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
    if key not in store:
        _make_room(store, keep)
        store[key] = compute()
    store.move_to_end(key)
    result: T = store[key]
    return result


def share(slot: str, key: Hashable, compute: Callable[[], T], keep: int) -> T:
    """The same across sessions: only for bundled and generated data, and a quick `compute`."""
    with _lock:
        store = _shared.setdefault(slot, OrderedDict())
        if key not in store:
            _make_room(store, keep)
            store[key] = compute()
        store.move_to_end(key)
        result: T = store[key]
        return result


def _make_room(store: OrderedDict[Hashable, Any], keep: int) -> None:
    while len(store) >= keep:
        store.popitem(last=False)
