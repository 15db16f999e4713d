import pytest

from emlib.analysis import run
from emlib.analysis.settings import resolved
from emlib.models.registry import FAMILIES
from emlib.ui import text
from emlib.ui.session.uploads import Upload
from tests.support.pages import button, messages


def settings(app):
    return app.session_state.settings


def has_player(app):
    return "explore" in app.session_state


def unfolded(app):
    for key in ("more_options", "columns_and_file", "size_and_shape"):
        app.session_state[key] = True
    return app.run()


@pytest.fixture
def fits(monkeypatch):
    calls, real = [], run.fit
    monkeypatch.setattr(run, "fit", lambda *a, **k: calls.append(k["k"]) or real(*a, **k))
    return calls


def test_it_opens_fitted_with_few_controls(open_app):
    app = open_app()
    assert has_player(app) and not app.error and not app.warning
    assert app.selectbox("set_data").value == "faithful"
    assert app.number_input("set_k").value == 2


def test_controls_write_to_the_address(open_app):
    app = open_app(data="iris")
    app.number_input("set_k").set_value(4).run()
    unfolded(app).selectbox("set_covariance").select("VEV").run()
    button(app, "New random start").click().run()
    expected = {"data": "iris", "covariance": "VEV", "k": "4", "seed": "1"}
    assert {name: "".join(value) for name, value in app.query_params.items()} == expected


def test_a_change_of_view_never_refits(open_app, fits):
    app = open_app(data="iris")
    app.selectbox("set_view").select("pair").run()
    app.selectbox("set_y").select("Petal.Width").run()
    app.button_group("set_layers").set_value(["bound", "regions"]).run()
    button(app, "Arithmetic").click().run()
    assert fits == [3] and not app.exception and app.latex
    app.number_input("set_k").set_value(2).run()
    assert fits == [3, 2]


def test_every_covariance_is_offered_in_plain_words_with_the_common_ones_first(open_app):
    options = unfolded(open_app()).selectbox("set_covariance").options
    assert [option.split(":")[0] for option in options[:4]] == [
        "Full",
        "Tied",
        "Diagonal",
        "Spherical",
    ]
    assert len(options) == 15


@pytest.mark.parametrize(
    "model", ["kmeans", "soft-kmeans", "student-t", "variational", "binomial", "categorical"]
)
def test_switching_algorithm_drops_only_the_options_it_lacks(open_app, model):
    app = open_app(data="coins", model="gaussian", prior=1, covariance="tied")
    unfolded(app.selectbox("set_model").select(model).run())
    assert has_player(app) and not app.error and not app.exception
    assert settings(app).method.prior == FAMILIES[model].honors("prior")


def test_data_that_the_algorithm_does_not_suit_says_what_changed(open_app):
    app = open_app(model="student-t", covariance="tied", k=4)
    app.selectbox("set_data").select("survey").run()
    assert "Student-t mixture does not suit" in messages(app.warning)
    assert has_player(app) and app.selectbox("set_model").options == ["Latent classes"]
    assert settings(app).method.k == 4


def test_too_many_clusters_is_explained_and_nothing_is_lost(open_app):
    app = open_app(data="coins", k=20, seed=3)
    assert "11 distinct rows" in messages(app.error)
    app.number_input("set_k").set_value(3).run()
    assert has_player(app) and not app.error and settings(app).method.seed == 3


def test_nonsense_in_the_address_is_named_and_the_rest_is_used(open_app):
    app = open_app(data="iris", k="many", colour="red")
    assert "k to 'many'" in messages(app.warning) and "'colour'" in messages(app.warning)
    assert has_player(app) and settings(app).source.data == "iris"


def test_a_link_that_cannot_work_offers_a_way_out(open_app):
    app = open_app(model="kmeans", prior=2)
    assert "K-means does not support a prior" in messages(app.error)
    button(app, "Reset the options").click().run()
    assert has_player(app) and settings(app).method.model == "kmeans"


def test_a_link_to_an_upload_waits_for_the_file_and_keeps_its_settings(open_app):
    app = open_app(data="upload", k=3, columns=["b"])
    assert "never the file" in messages(app.info)
    rows = "".join(f"{i * 7 % 13}.5,{i * 5 % 17}.25\n" for i in range(40))
    app.session_state.offered = Upload("mine.csv", f"a,b\n{rows}".encode())
    app.run()
    assert has_player(app) and (settings(app).method.k, settings(app).preparation.columns) == (
        3,
        ("b",),
    )


@pytest.mark.parametrize(
    ("content", "said"),
    [(b"PK\x03\x04broken", "could not be read"), (b"note\none thing\nanother\n", "no column to")],
)
def test_a_useless_file_gets_a_message(open_app, content, said):
    app = open_app(k=3)
    app.session_state.offered = Upload("bad.csv", content)
    app.run()
    assert not app.exception and said in messages([*app.warning, *app.error])


def test_a_watched_run_of_a_large_table_stops_early_says_so_and_can_go_on(open_app, monkeypatch):
    monkeypatch.setattr(resolved, "_WATCHED_WORK", 1)
    app = open_app(k=4)
    (short,) = app.session_state.memory["analysis"].values()
    assert short.fit.n_iter == 50 and "50 iterations" in " ".join(short.notes)
    button(app, "Run longer").click().run()
    *_, long = app.session_state.memory["analysis"].values()
    assert long.fit.converged and long.fit.steps[100].objective == short.fit.steps[100].objective
    assert "Run longer" not in [each.label for each in app.button]


def test_a_sessions_memory_is_bounded(open_app):
    app = open_app()
    for seed in range(12):
        # The first run draws only the fragment with the player, and the second the whole page.
        app.number_input("set_seed").set_value(seed).run().run()
    assert max(map(len, app.session_state.memory.values())) == 8


def test_markdown_is_escaped():
    assert text.literal("**a** <b> ![x](y)") == r"\*\*a\*\* \<b\> \!\[x\]\(y\)"
    assert text.literal(":smile: a`b->c") == "` :smile: ` `` a`b->c ``"
