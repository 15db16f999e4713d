"""Data, Clusters, Choose K and Explore all speak of the groups that `emlib.triage` finds."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import emlib
from emlib.ui import paths
from emlib.ui.session import best_answer
from emlib.ui.session.uploads import Upload
from tests.support import work
from tests.support.answers import KINDS, table_of
from tests.support.pages import button, messages, searched
from tests.support.runs import unpack

TABS = ["Overview", "Intervals", "Pair plot", "Unusual rows", "Download", "Score new rows"]


@pytest.fixture
def upload(open_app):
    def run(frame, page="data", **query):
        app = open_app(page, data="upload", **query)
        content = frame.to_csv(index=False).encode()
        app.session_state.offered = Upload("rows.csv", content)
        return searched(app.run()), emlib.read_table(content, name="rows.csv")

    return run


def markup(app):
    return " ".join(each.proto.body for each in app.get("html"))


def levels(app):
    return next(each for each in app.get("button_group") if each.key == "set_level")


@pytest.mark.parametrize("kind", KINDS)
def test_data_clusters_and_explore_give_the_librarys_answer(upload, kind):
    app, table = upload(table_of(kind))
    found = emlib.triage(table)
    sizes = [f"{(found.labels == group).sum()} rows" for group in range(found.n_groups)]
    app.session_state.how_found = True
    for step in (app.run, lambda: app.switch_page(str(paths.page("clusters"))).run()):
        step()
        assert app.subheader[0].value == found.headline and app.get("plotly_chart")
        assert all(size in markup(app) for size in sizes)
    for tab in TABS:
        app.session_state.clusters_tab = tab
        assert not app.run().exception and not app.error
    app.session_state.settings = app.session_state.settings.but(replay=True)
    app.session_state.just_changed = True
    for picked in ({}, {"cluster": 0}):
        app.session_state.picked = picked
        assert not searched(app.switch_page(str(paths.page("explore"))).run()).error
        assert app.latex and "replay" in app.query_params


def test_a_table_too_wide_to_fit_as_it_is_can_be_fitted_by_hand(upload):
    values = np.random.default_rng(0).normal(size=(40, 320)) + 2 * (np.arange(40) % 2)[:, None]
    app, _ = upload(pd.DataFrame(values).add_prefix("g"), "explore", k=2)
    assert app.get("bidi_component") and not app.error
    app.switch_page(str(paths.page("clusters")))
    for tab in TABS:
        app.session_state.clusters_tab = tab
        assert not searched(app.run()).error and "320 columns" in messages(app.caption)


def test_a_level_goes_into_the_link_and_comes_back_from_it(open_app):
    app = open_app("data", data="iris")
    recommended = levels(app).value
    other = 5 - recommended
    levels(app).set_value(other).run()
    assert "".join(app.query_params["level"]) == str(other)
    followed = open_app("clusters", data="iris", level=other)
    assert len(followed.text_input) == other
    assert followed.subheader[0].value == app.subheader[0].value
    assert "level" not in levels(app).set_value(recommended).run().query_params
    assert "does not offer" in messages(open_app("data", data="iris", level=29).caption)


def test_one_lump_can_be_cut_into_segments_that_are_called_so(upload):
    app, _ = upload(table_of("lump"))
    levels(app).set_value(3).run()
    assert "one population" in app.subheader[0].value
    button(app, "Describe the segments").click().run()
    assert [box.label for box in app.text_input] == [f"Name of segment {n}" for n in (1, 2, 3)]


def test_a_step_can_be_undone_and_taken_again(upload):
    app, _ = upload(np.exp(1.2 * table_of("lump")[["a"]]))
    assert "Took the logarithm" in messages(app.markdown)
    searched(app.button("step_log").click().run())
    assert "Took no logarithm" in messages(app.markdown)
    assert "".join(app.query_params["undo"]) == "log"
    searched(app.button("step_log").click().run())
    assert "Took the logarithm" in messages(app.markdown) and "undo" not in app.query_params


def test_a_k_by_hand_means_components_and_steers_no_verdict(open_app):
    verdict = open_app("data").subheader[0].value
    app = open_app("clusters", k=5, prior=100, fixed_weights=1)
    assert app.subheader[0].value.startswith("5 clusters") and len(app.text_input) == 5
    button(app, "Show the best answer").click()
    assert searched(app.run()).subheader[0].value == verdict and "k" not in app.query_params
    next(each for each in app.get("button_group") if each.key == "fit_choice").set_value(
        "K by hand"
    )
    assert searched(app.run()).subheader[0].value.startswith("2 clusters")
    for page in ("data", "choose_k"):
        assert open_app(page, model="kmeans", k=5, most_k=2).subheader[0].value == verdict


def test_an_early_stop_is_undecided_for_its_own_visitor_alone(open_app, monkeypatch, tmp_path):
    gate, link = tmp_path / "gate", {"data": "blobs", "groups": 1, "dim": 1}
    app = open_app("data", n=90, **link)
    monkeypatch.setattr(best_answer, "find_groups", partial(work.stalling_triage, gate))
    app.session_state.settings = app.session_state.settings.but(n=91)
    work.wait_until(lambda: any("Idling" in bar.proto.text for bar in app.run().get("progress")))
    searched(button(app, "Stop").click().run())
    assert app.subheader[0].value == "It is undecided whether there are groups."
    gate.touch()
    verdict = open_app("data", n=91, **link).subheader[0].value
    assert verdict == "There is no evidence of groups."
    assert searched(button(app, "Search on").click().run()).subheader[0].value == verdict


def test_explore_ends_the_answers_run_by_joining_its_components(upload):
    app, table = upload(table_of("rings"))
    found = emlib.triage(table)
    searched(button(app, "Watch").click().run())
    (packed,) = app.session_state.memory["payload"].values()
    content = unpack(packed)
    frames, joins = content["runs"][0]["frames"], found.fit.k - found.n_groups
    assert [phase for _, phase in content["steps"][-joins - 2 :]] == [
        "M",
        *["join"] * joins,
        "groups",
    ]
    counts = [len(set(frame["identity"])) for frame in frames[-joins - 1 : -1]]
    assert joins and counts == list(range(found.fit.k - 1, found.n_groups - 1, -1))
    shares = content["runs"][0]["shares"][frames[-1]["shares"]].reshape(found.fit.k, -1)
    groups = np.array(frames[-1]["identity"])[shares.argmax(axis=0)]
    assert (groups == found.labels[content["rows"]["numbers"] - 1]).mean() > 0.98
