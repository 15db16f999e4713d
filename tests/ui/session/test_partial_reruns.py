"""What a click redraws, on a real server, against the same page drawn whole."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

from emlib.ui.server import turns
from emlib.ui.session import memory
from emlib.ui.widgets import player, progress_bar
from tests.support.chromium import serving
from tests.support.pages import send
from tests.support.sessions import session
from tests.support.uploads import SHOP


@pytest.fixture(scope="module")
def server():
    with serving() as running:
        yield running
        assert "Traceback" not in running.log()


def seen(user):
    words = [each.body for each in user.elements("markdown", "alert")]
    options = {label: list(getattr(each, "options", ())) for label, each in user.widgets.items()}
    return user.run, words, options


@pytest.mark.parametrize(
    ("query", "label", "value", "alone"),
    [
        ("data=iris", "Clusters, K", 4, True),
        ("data=iris", "Seed", 5, True),
        ("data=iris", "Layers", ["Regions"], True),
        ("data=iris", "View", "Two columns", True),
        ("data=iris", "Algorithm", "K-means", False),
        ("data=iris", "New random start", True, False),
        ("data=iris&max_iter=1", "Run longer", True, False),
        ("centers=2_50_4_80", "Clusters, K", 3, False),  # the start is no longer "Set by hand"
        ("data=iris&known=50", "Clusters, K", 2, False),  # the known labels go, with a notice
    ],
)
def test_only_the_run_is_redrawn_where_that_gives_the_same_page(server, query, label, value, alone):
    async def act():
        async with session(server.port) as user, session(server.port) as fresh:
            await user.open(query=query)
            await user.see_result()
            before = user.run
            user.traffic.clear()
            await user.set(label, value)
            await user.see_result()
            await fresh.open(query=user.query)
            await fresh.see_result()
            assert (user.traffic["pages"] == 0) == alone and user.run != before
            assert seen(user)[::2] == seen(fresh)[::2] and not user.errors
            assert set(seen(fresh)[1]) <= set(seen(user)[1])

    with ThreadPoolExecutor(1) as thread:  # Playwright may have left a loop running in this one
        thread.submit(asyncio.run, act()).result()


def test_the_next_k_is_ready_ahead_and_is_the_run_that_a_click_would_make(open_app, monkeypatch):
    plain = open_app(data="iris", k=4).session_state.players["explore"].content
    memory._shared.clear()
    turns._idle_tasks.clear()
    app = open_app(data="iris", k=3)
    while turns._idle_tasks:
        turns._idle_tasks.pop()()
    monkeypatch.setattr(player, "payload", None)
    monkeypatch.setattr("emlib.ui.session.quick_fits.analyze", None)
    assert not app.number_input("set_k").set_value(4).run().exception
    assert app.session_state.players["explore"].content == plain


def test_nothing_of_an_upload_is_computed_ahead(open_app):
    turns._idle_tasks.clear()
    app = send(open_app(data="upload"), SHOP.name, SHOP.read_bytes())
    assert app.session_state.players and not turns._idle_tasks


def test_slow_work_in_a_fragment_shows_progress_with_its_page_and_alone(open_app, monkeypatch):
    monkeypatch.setattr(progress_bar, "_PAUSE", 0)
    app = open_app(data="iris")
    assert not app.number_input("set_k").set_value(4).run().exception
    assert app.session_state.drawn_page.fragment.runs == 2 and not app.get("progress")
