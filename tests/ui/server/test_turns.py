import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from emlib.ui.server import turns
from tests.support.work import PATIENCE, wait_until


@pytest.fixture
def pages(monkeypatch):
    """Each page has a thread, and no turn runs out."""
    monkeypatch.setattr(turns, "_LONGEST", 2 * PATIENCE)
    with ThreadPoolExecutor(8) as threads:
        yield threads


def draw(drawn, name):
    with turns.taken():
        drawn.append(name)


def wait_for_a_line_of(length):
    wait_until(lambda: turns.pages_in_line() >= length)


def test_pages_are_drawn_one_at_a_time_in_order_of_arrival(pages):
    drawn = []
    with turns.taken():
        for number in range(6):
            last = pages.submit(draw, drawn, number)
            wait_for_a_line_of(number + 1)
        assert not drawn
    last.result(PATIENCE)
    assert drawn == [0, 1, 2, 3, 4, 5]


def test_a_second_run_of_one_click_keeps_its_place(pages):
    drawn = []

    def slow():
        with turns.taken():
            wait_for_a_line_of(2)

    with turns.taken():
        pages.submit(slow)
        wait_for_a_line_of(1)
        later = pages.submit(draw, drawn, "later")
        wait_for_a_line_of(2)
    draw(drawn, "redirected")
    later.result(PATIENCE)
    assert drawn == ["redirected", "later"]


def test_a_page_that_waits_holds_up_no_other(pages):
    with turns.taken():
        other = pages.submit(draw, [], 1)
        wait_for_a_line_of(1)
        turns.step_aside()
        other.result(PATIENCE)


def test_a_slow_page_holds_up_the_next_only_briefly():
    with ThreadPoolExecutor(1) as thread, turns.taken():
        thread.submit(draw, [], 1).result(PATIENCE)


def test_a_page_that_fails_passes_its_turn_on(pages):
    with pytest.raises(ZeroDivisionError), turns.taken():
        raise ZeroDivisionError
    pages.submit(draw, [], 1).result(PATIENCE)


def test_idle_work_waits_for_the_pages_and_takes_the_newest_first(monkeypatch):
    monkeypatch.setattr(turns, "_QUIET", 0)
    turns._idle_tasks.clear()
    taken, done = [], threading.Event()
    with turns.taken():
        for task in range(20):
            turns.when_idle(task)
        threading.Thread(target=lambda: (taken.append(turns._next_task()), done.set())).start()
        assert not done.wait(0.2)
    assert done.wait(PATIENCE) and taken == [19] and len(turns._idle_tasks) == 5
    turns._idle_tasks.clear()
