"""A control's old value, still on its way from the browser, undoes nothing."""

from types import SimpleNamespace

import pytest
import streamlit as st

from emlib.ui.session import echoes
from emlib.ui.session.uploads import Upload
from tests.support.pages import searched
from tests.support.uploads import SHOP


@pytest.mark.parametrize(("by_timer", "k"), [(True, None), (False, 2)])
def test_a_timers_run_does_not_bring_back_an_old_k(open_app, monkeypatch, by_timer, k):
    app = open_app()
    app.selectbox("set_data").set_value("wine").run()
    assert app.number_input("set_k").value == 3
    run = SimpleNamespace(fragment_ids_this_run=["a timer"] * by_timer)
    monkeypatch.setattr(echoes, "get_script_run_ctx", lambda: run)
    assert app.number_input("set_k").set_value(2).run().session_state.settings.method.k == k


def test_a_file_that_has_just_arrived_stays(open_app, monkeypatch):
    app = open_app()
    in_a_browser = SimpleNamespace(session_state=st.session_state, context=SimpleNamespace(url="/"))
    monkeypatch.setattr(echoes, "st", in_a_browser)
    monkeypatch.setattr(echoes, "_IN_FLIGHT", 600)
    app.session_state.offered = Upload(SHOP.name, SHOP.read_bytes())
    searched(app.run()).selectbox("set_data").set_value("faithful").run()
    assert app.session_state.settings.source.data == "upload"
    app.selectbox("set_data").set_value("iris").run()
    assert app.session_state.settings.source.data == "iris"
