"""What a paper reports, in the folded sections of Analyze."""

import re
from functools import partial

import numpy as np
import pytest

import emlib
from emlib.data.samples import load_sample
from emlib.ui.server import reporting_jobs
from emlib.ui.views import downloads as download_buttons
from emlib.ui.views.reporting import by_k
from tests.support import work
from tests.support.pages import button, keeping, markup, messages, on_tab, searched, send
from tests.support.reporting import ITEMS, survey

TEST = "Test K against K − 1"


def on_scores(app, title):
    return keeping(app, analyze_tab="Evidence", scores_by_k=True, scores_tab=title)


def downloads(app):
    return [each.label for each in app.get("download_button")]


def select(app, label):
    return next(each for each in app.selectbox if each.label.startswith(label))


def test_the_table_by_k_finishes_its_fits_and_the_candidates_then_agree_with_it(open_app):
    app = open_app("analyze", data="faithful", most_k=4)

    def own():
        table = on_scores(app, "All candidates").dataframe[0].value
        return table[table["Model"].str.startswith("Diagonal:")]

    model = own()["Model"].iloc[0]
    assert own()["Note"].str.contains("Only screened").any()
    on_scores(app, "Table by K")
    assert "CAIC" in markup(app) and "Download CSV" in downloads(app)
    shown = markup(searched(select(app, "Model").select(model).run()))
    assert not own()["Note"].str.contains("Only screened").any()
    assert [f"{bic:,.1f}</td>" in shown for bic in own()["BIC"]] == [True] * 4


def test_the_test_waits_to_be_asked_and_gives_words_before_its_p_value(open_app, monkeypatch):
    monkeypatch.setattr(by_k, "_DRAWS", (19,))
    app = on_scores(open_app("analyze", data="faithful", most_k=3), TEST)
    select(app, "Components").select(2).run()
    charts = len(app.get("plotly_chart"))
    assert "p =" not in messages(app.markdown)
    told = messages(searched(button(app, "Run the test").click().run()).markdown)
    order = ["2 components fit better than 1", "counts components, not groups", "p = 0.050"]
    assert sorted(order, key=told.index) == order and len(app.get("plotly_chart")) == charts + 1
    assert "p =" not in messages(select(app, "Components").select(3).run().markdown)


def test_a_stopped_test_gives_no_p_value_and_can_start_again(open_app, monkeypatch, tmp_path):
    monkeypatch.setattr(reporting_jobs, "tested", partial(work.stalling, tmp_path / "gate"))
    app = on_scores(open_app("analyze", data="faithful", most_k=3), TEST)
    button(app, "Run the test").click().run()
    told = messages(searched(button(app, "Stop").click().run()).markdown)
    assert "Stopped before" in told and "p =" not in told
    button(app, "Start again").click().run()
    assert app.get("progress") and "Run the test" not in [each.label for each in app.button]
    button(app, "Stop").click().run()


@pytest.mark.parametrize("tab", ["Table by K", TEST])
def test_k_means_has_no_likelihood_to_report(open_app, tab):
    app = on_scores(open_app("analyze", data="faithful", model="kmeans", most_k=3), tab)
    assert "no likelihood" in messages(app.info) and not app.error
    assert "Download CSV" not in downloads(app)


@pytest.mark.parametrize("query", [{}, {"k": 2, "init": "auto"}], ids=["answer", "by hand"])
def test_intervals_wait_to_be_asked_and_can_be_downloaded(open_app, query):
    app = on_tab(open_app("analyze", data="faithful", **query), "Profiles", "intervals")
    assert "%<small>" not in markup(app)
    searched(button(app, "Find 95% intervals").click().run())
    table = load_sample("faithful")
    labels = (emlib.fit(table, 2) if query else emlib.triage(table)).labels
    assert f"{np.mean(labels == 0):.1%}<small>" in markup(app) and "Download CSV" in downloads(app)
    app.button_group("interval_basis").set_value("probabilities").run()
    assert "the mixture's own" in messages(app.caption)


def test_a_fit_that_was_cut_short_is_offered_no_intervals(open_app):
    app = on_tab(open_app("analyze", data="faithful", k=3, max_iter=2), "Profiles", "intervals")
    assert "not converged" in messages(app.info)
    assert "Find 95% intervals" not in [each.label for each in app.button]


def test_a_table_with_no_other_column_says_how_to_get_an_outcome(open_app):
    app = on_tab(open_app("analyze", data="faithful"), "Profiles", "outcomes")
    assert "Untick one" in messages(app.info)


@pytest.mark.parametrize("by_hand", [False, True], ids=["answer", "by hand"])
def test_the_report_and_the_snippet_have_the_numbers_of_the_page(
    open_app, monkeypatch, tmp_path, by_hand
):
    content = survey(400)[0].round(2).to_csv(index=False).encode()
    app = send(open_app("analyze"), "survey.csv", content)
    chosen = {"model": "categorical", "k": 2, "init": "auto"} if by_hand else {"level": 2}
    app.session_state.settings = app.session_state.settings.but(columns=ITEMS, **chosen)
    appendices = []
    real = download_buttons.appendix_html
    monkeypatch.setattr(
        download_buttons.kept,
        "of_result",
        lambda result, kept=download_buttons.kept.of_result: (
            appendices.append(partial(real, result, kept(result), ())) or kept(result)
        ),
    )
    assert searched(app.run()) and appendices[-1]() == ""

    on_tab(app, "Profiles", "outcomes", "line_plot", "intervals")
    searched(select(app, "Outcome").select("income").run())
    shown = markup(searched(button(app, "Find 95% intervals").click().run()))
    assert "differ in “income”" in messages(app.markdown) and "Download SVG" in downloads(app)
    told = messages(on_tab(app, "Evidence", "diagnostics").markdown)
    entropy = re.search(r"entropy is \d\.\d\d", told)[0]
    assert "bivariate residual" in told or not by_hand

    report = appendices[-1]()
    assert all(part in report for part in ("<svg", "compared on income", "em-intervals", entropy))
    (tmp_path / "survey.csv").write_bytes(content)
    monkeypatch.chdir(tmp_path)
    printed = []
    exec(on_tab(app, "Export", "python").code[0].value, {"print": printed.append})
    diagnostics, intervals, means = printed[-3:]
    assert entropy in diagnostics.summary()
    for low, high in np.array(means[["low", "high"]]):
        assert f"{low:.2f} to {high:.2f}".replace("-", "−") in shown
    size = intervals.iloc[0]
    assert f"{100 * size.low:.1f}\u00a0to {100 * size.high:.1f}" in shown
    assert set(ITEMS) < set(intervals["column"])
