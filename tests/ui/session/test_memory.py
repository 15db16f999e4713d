import time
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
