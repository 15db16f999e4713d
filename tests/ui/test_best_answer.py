"""Analyze, Explore and Compare all speak of the groups that `emlib.triage` finds."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import emlib
from emlib.data.samples import load_sample
from emlib.ui import paths
from emlib.ui.session import current
from emlib.ui.views.analyze.tabs import TITLES
from tests.support import work
from tests.support.answers import KINDS, table_of
from tests.support.pages import button, keeping, markup, messages, on_tab, searched, send
from tests.support.runs import unpack


@pytest.fixture
def upload(open_app):
    def run(frame, page="analyze", **query):
        content = frame.to_csv(index=False).encode()
        app = send(open_app(page, data="upload", **query), "rows.csv", content)
        return app, emlib.read_table(content, name="rows.csv")

    return run


def headline(app):
    return messages(app.subheader[:1])


def choose_count(app, count):
    return searched(app.selectbox("count").set_value(count).run())


def go_to(app, page):
    return searched(app.switch_page(str(paths.page(page))).run())


def by_hand(app):
    keeping(app, method=True).button_group("fit_choice").set_value("By hand")
    return searched(app.run())


def fits(app):
    return list(app.session_state.memory["analysis"].values())


def skewed():
    """Two groups that are Gaussian only as logarithms."""
    rng = np.random.default_rng(0)
    logs = rng.normal(size=(200, 2)) + 6 * (np.arange(200) % 2)[:, None]
    return pd.DataFrame(np.exp(logs), columns=["spend", "visits"])


@pytest.mark.parametrize("kind", KINDS)
def test_analyze_and_explore_give_the_librarys_answer(upload, kind):
    app, table = upload(table_of(kind))
    found = emlib.triage(table)
    shown = found.at(app.selectbox("count").value)
    assert found.n_groups in (1, shown.n_groups)
    sizes = [f"{(shown.labels == group).sum()} rows" for group in range(shown.n_groups)]
    for tab in TITLES:
        assert not on_tab(app, tab).error
        assert headline(app) == found.headline and all(size in markup(app) for size in sizes)
    for picked in ({}, {"cluster": 0}):
        app.session_state.picked = picked
        assert not go_to(app, "explore").error
        assert app.latex and "prepared" in app.query_params


def test_a_table_too_wide_to_fit_as_it_is_can_be_fitted_by_hand(upload):
    values = np.random.default_rng(0).normal(size=(40, 320)) + 2 * (np.arange(40) % 2)[:, None]
    app, _ = upload(pd.DataFrame(values).add_prefix("g"), "explore", k=2)
    assert app.get("bidi_component") and not app.error
    go_to(app, "analyze")
    for tab in TITLES:
        assert not on_tab(app, tab).error and "320 numeric columns" in messages(app.caption)


def test_any_count_goes_into_the_link_and_comes_back_from_it(open_app):
    app = open_app("analyze", data="iris")
    recommended = app.selectbox("count").value
    assert len(app.selectbox("count").options) == 30
    assert "".join(choose_count(app, 11).query_params["level"]) == "11"
    followed = open_app("analyze", data="iris", level=11)
    assert len(followed.text_input) == 11 and markup(followed) == markup(app)
    assert set(choose_count(app, recommended).query_params) == {"data"}


def test_a_count_that_the_rows_cannot_give_is_refused_beside_the_answer(upload):
    app, table = upload(table_of("one column", 20))
    choose_count(app, 30)
    assert "cannot be cut into 30" in messages(app.markdown) and not app.error
    assert headline(app) == emlib.triage(table).headline


def test_with_no_groups_it_says_so_and_then_describes_segments(upload):
    app, table = upload(table_of("lump"))
    found = emlib.triage(table)
    assert found.finding == "none" and headline(app) == found.headline
    assert len(app.text_input) == app.selectbox("count").value > 1
    assert headline(choose_count(app, 5)) == found.headline
    assert [box.label for box in app.text_input] == [f"Name of segment {n}" for n in range(1, 6)]
    assert "all together" in markup(choose_count(app, 1))


def test_a_step_can_be_undone_and_taken_again(upload):
    app, table = upload(skewed())
    step = next(step for step in emlib.triage(table).steps if step.name == "log")
    assert step.text in messages(app.markdown)
    searched(app.button("step_log").click().run())
    assert step.text not in messages(app.markdown)
    assert "".join(app.query_params["undo"]) == "log"
    searched(app.button("step_log").click().run())
    assert step.text in messages(app.markdown) and "undo" not in app.query_params


def test_an_algorithm_chosen_on_analyze_keeps_the_preparation_and_the_count(upload):
    app, table = upload(skewed())
    found = emlib.triage(table)
    searched(by_hand(app).selectbox("set_model").select("kmeans").run())
    last = fits(app)[-1]
    assert last.fit.model.by_distance and last.fit.k == found.n_groups
    pd.testing.assert_frame_equal(last.prepared.frame, found.prepared.frame)
    assert app.button("step_log") and "".join(app.query_params["prepared"]) == "1"
    assert fits(choose_count(app, 4))[-1].fit.k == 4 and "set_k" not in app.session_state
    searched(button(app, "Show the best answer").click().run())
    assert headline(app) == found.headline and set(app.query_params) == {"data"}


def test_categories_beside_numbers_can_be_fitted_by_hand_on_the_preparation(open_app):
    app = by_hand(open_app("analyze", data="penguins", columns=["sex", "body_mass_g", "island"]))
    assert not app.error and not app.warning and "clusters" in headline(app)


def test_a_link_that_sets_a_fit_gives_it_unprepared_and_offers_the_preparation(upload):
    app, table = upload(skewed(), k=2, init="auto")
    (fitted,) = fits(app)
    assert fitted.log_likelihood == pytest.approx(emlib.fit(table.frame, 2).log_likelihood)
    searched(button(app, "Prepare the columns").click().run())
    pd.testing.assert_frame_equal(fits(app)[-1].prepared.frame, emlib.triage(table).prepared.frame)


def test_explore_and_compare_open_on_what_analyze_shows(open_app):
    app = choose_count(open_app("analyze", data="penguins"), 5)
    found = emlib.triage(load_sample("penguins")).at(5)
    (packed,) = go_to(app, "explore").session_state.memory["payload"].values()
    assert unpack(packed)["runs"][0]["frames"][-1]["ending"] == found.headline
    searched(go_to(app, "compare").selectbox("set_b_model").select("student-t").run())
    side_b = fits(app)[-1]
    assert (side_b.fit.k, side_b.fit.model.name) == (5, "student-t")
    pd.testing.assert_frame_equal(side_b.prepared.frame, found.prepared.frame)
    assert headline(go_to(app, "analyze")) == found.headline


def test_nothing_chosen_for_one_table_reaches_the_next(upload):
    app, _ = upload(skewed())
    searched(app.button("step_log").click().run())
    send(choose_count(app, 4), "next.csv", skewed()[:150].to_csv(index=False).encode())
    assert set(app.query_params) == {"data"} and app.selectbox("count").value == 2
    searched(choose_count(by_hand(app), 6).selectbox("set_data").select("faithful").run())
    assert set(app.query_params) == {"data"} and app.selectbox("count").value == 2


def test_an_early_stop_is_undecided_for_its_own_visitor_alone(open_app, monkeypatch, tmp_path):
    gate, link = tmp_path / "gate", {"data": "blobs", "groups": 1, "dim": 1}
    app = open_app("analyze", n=90, **link)
    monkeypatch.setattr(current, "find_groups", partial(work.stalling_triage, gate))
    app.session_state.settings = app.session_state.settings.but(n=91)
    work.wait_until(lambda: any("Idling" in bar.proto.text for bar in app.run().get("progress")))
    searched(button(app, "Stop").click().run())
    assert headline(app) == "It is undecided whether there are groups."
    gate.touch()
    verdict = headline(open_app("analyze", n=91, **link))
    assert verdict == "There is no evidence of groups."
    assert headline(searched(button(app, "Search on").click().run())) == verdict


def test_explore_ends_the_answers_run_by_joining_its_components(upload):
    app, table = upload(table_of("rings"))
    found = emlib.triage(table)
    searched(button(app, "Watch").click().run())
    (packed,) = app.session_state.memory["payload"].values()
    content = unpack(packed)
    frames = content["runs"][0]["frames"]
    joins = found.fit.k - len(found.solution.strays) - found.n_groups
    assert [phase for _, phase in content["steps"][-joins - 2 :]] == [
        "M",
        *["join"] * joins,
        "groups",
    ]
    counts = [len(set(frame["identity"])) for frame in frames[-joins - 1 : -1]]
    assert joins and counts == list(range(found.fit.k - 1, found.fit.k - 1 - joins, -1))
    resp = content["runs"][0]["responsibilities"][frames[-1]["eStep"]].reshape(found.fit.k, -1)
    groups = np.array(frames[-1]["identity"])[resp.argmax(axis=0)]
    assert (groups == found.labels[content["rows"]["numbers"] - 1]).mean() > 0.98
