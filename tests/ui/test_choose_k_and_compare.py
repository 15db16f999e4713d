from functools import partial

import pytest

from emlib.analysis.comparing import N_STARTS
from emlib.ui.views import searching
from tests.support import work
from tests.support.pages import button, messages, searched


def test_the_verdict_and_every_candidate_are_shown(open_app):
    app = open_app("choose_k", most_k=3)
    assert app.subheader[0].value == "The data falls into 2 groups."
    table = app.dataframe[0].value
    assert len(table) == 3 * 14 and len(app.get("plotly_chart")) == 3
    assert (table["K"][0], table["Model"][0]) == (3, "Tied: one shared ellipse")
    assert table["BIC"][0] == pytest.approx(2314.3, abs=0.1)


def test_one_click_opens_the_winner(open_app):
    app = open_app("choose_k", most_k=3)
    bic = app.dataframe[0].value["BIC"][0]
    button(app, "Watch the fit").click().run()
    assert "explore" in app.session_state
    (opened,) = app.session_state.memory["analysis"].values()
    assert opened.criterion("bic") == bic


def test_noise_is_not_called_groups(open_app):
    app = open_app("choose_k", data="uniform", most_k=3, n=300)
    assert app.subheader[0].value == "There is no evidence of groups."


def test_k_means_gets_an_elbow_and_a_silhouette(open_app):
    table = open_app("choose_k", data="blobs", model="kmeans").dataframe[0].value
    assert {"Sum of squares", "Silhouette"} <= set(table) and "BIC" not in table
    assert table["K"][0] == 3


def test_a_stopped_search_keeps_its_results_for_its_own_visitor_and_can_go_on(
    open_app, monkeypatch, tmp_path
):
    gate = tmp_path / "gate"
    app = open_app("choose_k", data="blobs", n=111, most_k=2)
    monkeypatch.setattr(searching, "searched", partial(work.stalling_search, gate))
    app.number_input("set_most_k").set_value(3).run()
    work.wait_until(lambda: app.run().get("plotly_chart"))
    assert not app.dataframe and "of 42 models" in app.get("progress")[0].proto.text
    searched(button(app, "Stop").click().run())
    assert f"Only {len(app.dataframe[0].value)} of 42" in messages(app.markdown)

    gate.touch()
    other = open_app("choose_k", data="blobs", n=111, most_k=3)
    assert len(other.dataframe[0].value) == 42 and "Only" not in messages(other.markdown)
    searched(button(app, "Search on").click().run())
    assert len(app.dataframe[0].value) == 42 and "Only" not in messages(app.markdown)


def test_scores_that_cannot_be_compared_say_so(open_app):
    app = open_app("compare", data="blobs")
    assert "cannot be compared" in messages(app.caption)
    app.selectbox("set_b_model").select("student-t").run()
    assert "cannot be compared" not in messages(app.caption) and "(ARI) of **1.00**" in messages(
        app.caption
    )
    assert "".join(app.query_params["b_model"]) == "student-t"


def test_replaying_one_of_many_starts_opens_it_on_explore(open_app):
    app = open_app("compare", compare="starts", data="iris", init="auto")
    assert app.subheader[0].value.startswith(f"{N_STARTS} starts")
    replay = [each for each in app.button if each.label.startswith("Replay")][1]
    replay.click().run()
    settings = app.session_state.settings
    assert (settings.method.init, f"Replay seed {settings.method.seed}") == (
        "random-rows",
        replay.label,
    )
    assert "explore" in app.session_state
