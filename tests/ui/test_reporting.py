"""What a paper reports, on Choose K and on Clusters."""

from functools import partial

import pytest

from emlib.ui.server import reporting_jobs
from emlib.ui.views import by_k
from tests.support import work
from tests.support.pages import button, messages, searched

TEST = "Test K against K − 1"


def on_tab(app, key, title):
    """AppTest forgets an open tab at each run, so it is opened again before each."""
    run = type(app)._run

    def run_on_tab(*arguments, **options):
        app.session_state[key] = title
        return run(app, *arguments, **options)

    app._run = run_on_tab
    return searched(app.run())


def html(app):
    return " ".join(each.proto.body for each in app.get("html") if "<table" in each.proto.body)


def downloads(app):
    return [each.label for each in app.get("download_button")]


def select(app, label):
    return next(each for each in app.selectbox if each.label.startswith(label))


def test_the_table_by_k_finishes_its_fits_and_the_candidates_then_agree_with_it(open_app):
    app = open_app("choose_k", most_k=4)

    def own():
        table = on_tab(app, "choose_k_tab", "All candidates").dataframe[0].value
        return table[table["Model"].str.startswith("Diagonal:")]

    model = own()["Model"].iloc[0]
    assert own()["Note"].str.contains("Only screened").any()
    on_tab(app, "choose_k_tab", "Table by K")
    assert "★ 2,314.3" in html(app) and downloads(app) == ["Download CSV"]
    shown = html(searched(select(app, "Covariance").select(model).run()))
    assert not own()["Note"].str.contains("Only screened").any()
    assert [f"{bic:,.1f}</td>" in shown for bic in own()["BIC"]] == [True] * 4


def test_the_test_waits_to_be_asked_and_gives_words_before_its_p_value(open_app, monkeypatch):
    monkeypatch.setattr(by_k, "_RESAMPLES", (19,))
    app = on_tab(open_app("choose_k", most_k=3), "choose_k_tab", TEST)
    assert select(app, "Components").value == 3
    select(app, "Components").select(2).run()
    assert "p =" not in messages(app.markdown) and len(app.get("plotly_chart")) == 3
    told = messages(searched(button(app, "Run the test").click().run()).markdown)
    order = ["2 components fit better than 1", "counts components, not groups", "p = 0.050"]
    assert sorted(order, key=told.index) == order and len(app.get("plotly_chart")) == 4
    assert "p =" not in messages(select(app, "Components").select(3).run().markdown)


def test_a_stopped_test_gives_no_p_value_and_can_start_again(open_app, monkeypatch, tmp_path):
    monkeypatch.setattr(reporting_jobs, "tested", partial(work.stalling, tmp_path / "gate"))
    app = on_tab(open_app("choose_k", most_k=3), "choose_k_tab", TEST)
    button(app, "Run the test").click().run()
    told = messages(searched(button(app, "Stop").click().run()).markdown)
    assert "Stopped before" in told and "p =" not in told
    button(app, "Start again").click().run()
    assert app.get("progress") and "Run the test" not in [each.label for each in app.button]
    button(app, "Stop").click().run()


@pytest.mark.parametrize("tab", ["Table by K", TEST])
def test_k_means_has_no_likelihood_to_report(open_app, tab):
    app = on_tab(open_app("choose_k", model="kmeans", most_k=3), "choose_k_tab", tab)
    assert "no likelihood" in messages(app.info) and not app.error and not downloads(app)


@pytest.mark.parametrize("query", [{}, {"k": 2, "init": "auto"}], ids=["answer", "by hand"])
def test_intervals_wait_to_be_asked_and_can_be_downloaded(open_app, query):
    app = on_tab(open_app("clusters", **query), "clusters_tab", "Intervals")
    assert not html(app)
    searched(button(app, "Find 95% intervals").click().run())
    assert "35.7%<small>" in html(app)
    assert "waiting" in html(app) and "Download CSV" in downloads(app)
    app.button_group("interval_basis").set_value("probabilities").run()
    assert "the mixture's own" in messages(app.caption)


def test_a_fit_that_was_cut_short_is_offered_no_intervals(open_app):
    app = on_tab(open_app("clusters", k=3, max_iter=2), "clusters_tab", "Intervals")
    assert "not converged" in messages(app.info)
    assert "Find 95% intervals" not in [each.label for each in app.button]
