import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from emlib.ui.session import memory


def test_visitors_who_ask_at_once_share_one_computation():
    calls = []

    def compute():
        calls.append(None)
        time.sleep(0.1)
        return object()

    with ThreadPoolExecutor(6) as visitors:
        results = set(visitors.map(lambda _: memory.share("at once", 0, compute), range(6)))
    assert len(calls) == len(results) == 1


def test_a_computation_that_was_interrupted_is_left_to_the_next_visitor():
    with pytest.raises(ZeroDivisionError):
        memory.share("interrupted", 0, lambda: 1 / 0)
    assert memory.share("interrupted", 0, lambda: 7) == 7


def test_an_attached_value_is_made_once_and_goes_with_its_owner():
    class Thing:
        pass

    owner, other = Thing(), Thing()
    value = weakref.ref(memory.attached(owner, "figure", Thing))
    assert memory.attached(owner, "figure", Thing) is value()
    assert memory.attached(other, "figure", Thing) is not value()
    del owner
    assert value() is None


def test_shared_packed_runs_are_bounded_by_their_bytes():
    for key in range(60):
        memory.share("long runs", key, lambda: bytes(4_000_000))
    kept = memory._shared.pop("long runs")
    assert 59 in kept and sum(len(entry.value) for entry in kept.values()) < 100_000_000
