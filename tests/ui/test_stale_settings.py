"""An older setting gives way to a newer choice, and the page says so."""

import pytest

from emlib.ui.session import state
from emlib.ui.session.uploads import Upload
from tests.support.pages import messages, on_tab, searched

ROWS = "".join(
    f"{i % 2 * 9 + i * 7 % 31 / 10},{i % 3 % 2 * 5},{'ab'[i % 5 % 2]}\n" for i in range(60)
)
FILE = f"size,dose,site\n{ROWS}".encode()


def plays(app):
    return not app.exception and not app.error and "explore" in app.session_state


def send(app, name, **overrides):
    app.session_state.offered = Upload(name, FILE, overrides)
    return searched(app.run())


def test_a_candidate_of_one_column_does_not_bar_a_table_of_four(open_app):
    app = open_app(data="galaxies", k=4, covariance="V", init="auto", restarts=20, max_iter=500)
    assert plays(app.selectbox("set_data").select("iris").run())
    method = app.session_state.settings.method
    assert (method.restarts, method.max_iter) == (None, None)


@pytest.mark.parametrize(
    ("link", "key", "value", "said", "outcome"),
    [
        ({"k": 20}, "data", "coins", "11 distinct rows", {"k": 11}),
        (
            {"data": "coins", "model": "gaussian", "standardize": 1},
            "model",
            "poisson",
            "as they are",
            {"standardize": None},
        ),
        ({"data": "iris", "known": 50}, "k", 2, "need 3 clusters", {"known": 0, "k": 2}),
        ({"data": "iris", "k": 2}, "known", 50, "K is now 3", {"known": 50, "k": 3}),
        ({"data": "iris", "known": 50}, "label", "", "No column holds", {"known": 0}),
        (
            {"data": "iris", "assignment": "stochastic"},
            "weight",
            "Petal.Width",
            "soft again",
            {"assignment": "soft"},
        ),
        ({"data": "iris", "x": "Petal.Width"}, "weight", "Petal.Width", "", {"x": None}),
        (
            {"data": "iris", "columns": ["Petal.Width", "Sepal.Width"]},
            "weight",
            "Petal.Width",
            "not clustered",
            {"columns": ("Sepal.Width",)},
        ),
        ({"centers": "2_50_4_80"}, "weight", "waiting", "set by hand", {"centers": ()}),
    ],
)
def test_the_older_setting_gives_way(open_app, link, key, value, said, outcome):
    app = open_app(**link)
    app.session_state.more_options = app.session_state.columns_and_file = True
    assert plays(app.run()) and not app.warning
    controls = (*app.selectbox, *app.number_input, *app.slider)
    app.session_state.more_options = app.session_state.columns_and_file = True
    next(each for each in controls if each.key == f"set_{key}").set_value(value).run()
    assert plays(app) and said in messages(app.warning)
    assert {name: app.session_state.settings.value_of(name) for name in outcome} == outcome


@pytest.mark.parametrize("columns", [["size", "dose", "site"], ["dose", "site"]])
def test_a_two_valued_column_made_numeric_beside_a_category_plays(open_app, columns):
    app = send(open_app(data="upload", columns=columns), "rows.csv", kinds={"dose": "numeric"})
    assert plays(app)


def test_the_same_bytes_under_a_new_name_go_by_the_new_name(open_app):
    app = on_tab(open_app("analyze", data="upload", k=2), "Export", "python")
    assert "first.csv" in messages(send(app, "first.csv").code)
    assert "second.csv" in messages(send(app, "second.csv").code)


@pytest.mark.parametrize(("seconds", "stays"), [(600, True), (0, False)])
def test_what_is_said_of_a_link_outlasts_a_quick_click(open_app, monkeypatch, seconds, stays):
    monkeypatch.setattr(state, "_TIME_TO_READ", seconds)
    app = open_app(data="nope")
    assert "'nope'" in messages(app.run().warning)
    assert bool(app.number_input("set_k").set_value(3).run().warning) == stays
