"""The scores by K on Analyze's Evidence tab, and Compare."""

from functools import partial

import pytest

from emlib.analysis.comparing import N_STARTS
from emlib.ui.views import searching
from tests.support import work
from tests.support.pages import button, keeping, markup, messages, on_tab, searched


@pytest.fixture
def scores(open_app):
    return lambda **query: on_tab(open_app("analyze", **query), "Evidence", "scores_by_k")


def curves(app):
    return [each.proto.spec for each in app.get("plotly_chart") if "_curve" in each.proto.id]


def test_every_candidate_is_shown_in_the_files_units_under_the_one_verdict(scores):
    app = scores(data="faithful", most_k=3)
    assert "2 groups" in messages(app.subheader) and len(app.subheader) == 1
    table = app.dataframe[0].value
    assert len(table) == 3 * 14 and len(curves(app)) == 3
    assert (table["K"][0], table["Model"][0]) == (3, "Tied: one shared ellipse")
    assert table["BIC"][0] == pytest.approx(2314.3, abs=0.1)


def test_a_candidate_opens_as_the_fit_that_was_scored(scores, open_app):
    app = scores(data="wine", most_k=3)
    (choice,) = app.session_state.memory["search"].values()
    best = choice.search.ranking("bic")[0]
    app.session_state.settings = choice.settings_of(best, app.session_state.settings)
    app.session_state.just_changed = True
    bic = app.dataframe[0].value["BIC"][0]
    (opened,) = on_tab(app, "Profiles").session_state.memory["analysis"].values()
    assert opened.criterion("bic") == pytest.approx(bic) and opened.prepared.standardized


def test_opening_the_table_by_k_changes_no_figure_above_it(scores):
    app = scores(data="galaxies", most_k=6)
    before, best = curves(app), app.dataframe[0].value["BIC"][0]
    keeping(app, scores_tab="Table by K")
    assert curves(app) == before and f"★ {best:,.1f}" in markup(app)


def test_k_means_gets_an_elbow_and_a_silhouette(scores):
    table = scores(data="blobs", model="kmeans").dataframe[0].value
    assert {"Sum of squares", "Silhouette"} <= set(table) and "BIC" not in table
    assert table["K"][0] == 3


def test_a_stopped_search_keeps_its_results_for_its_own_visitor_and_can_go_on(
    scores, monkeypatch, tmp_path
):
    gate = tmp_path / "gate"
    app = scores(data="blobs", n=111, most_k=2)
    monkeypatch.setattr(searching, "searched", partial(work.stalling_search, gate))
    app.number_input("set_most_k").set_value(3).run()
    work.wait_until(lambda: curves(app.run()))
    assert not app.dataframe and "of 42 mixtures" in app.get("progress")[0].proto.text
    searched(button(app, "Stop").click().run())
    assert f"Only {len(app.dataframe[0].value)} of 42" in messages(app.warning)

    gate.touch()
    other = scores(data="blobs", n=111, most_k=3)
    assert len(other.dataframe[0].value) == 42 and not other.warning
    searched(button(app, "Search on").click().run())
    assert len(app.dataframe[0].value) == 42 and not app.warning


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
