"""The exported test and intervals give the pages' numbers, and the worked example its own."""

import io
import re
import sys

import numpy as np
import pytest

import emlib
from emlib.analysis.result import result_of
from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.data.samples import load_sample
from emlib.fitting import terminal_bar
from emlib.ui.server import reporting_jobs
from tests.support.chromium import ROOT
from tests.support.reporting import ITEMS, choice_for, survey


def test_the_bootstrap_test_is_the_pages():
    table, model = load_sample("faithful"), emlib.Gaussian("EEE")
    page = reporting_jobs.tested(table, choice_for(data="faithful", most_k=3), model, 3, 4)
    test = emlib.bootstrap_test(table, 3, model, draws=4)
    assert (test.statistic, test.p_value) == (pytest.approx(page.observed), page.p_value)
    assert test.simulated == pytest.approx(page.simulated)
    assert "Too few tables" in test.summary()


def test_without_a_model_the_test_takes_the_one_that_suits_the_columns():
    words = survey(200)[0][list(ITEMS)].replace({0: "no", 1: "yes"})
    fewer, more = (emlib.fit(words, k, model=emlib.Categorical()).log_likelihood for k in (1, 2))
    test = emlib.bootstrap_test(words, 2, draws=1)
    assert test.statistic == pytest.approx(2 * (more - fewer), abs=0.01)


def test_the_intervals_are_the_pages_in_the_files_units():
    table = load_sample("faithful")
    analysis = analyze(table, DEFAULTS.but(data="faithful", k=2, init="auto", standardize=True))
    page = reporting_jobs.resampled(table, result_of(analysis)).table([0, 1], "cluster")
    found = emlib.intervals(analysis.fit, seed=analysis.seed, columns=table.frame)
    wanted = page[["estimate", "low_95", "high_95"]].to_numpy()
    assert found[["estimate", "low", "high"]].to_numpy() == pytest.approx(wanted)


def test_a_few_heavy_rows_of_a_large_table_are_resampled_as_the_counts_that_they_are():
    values = np.r_[np.random.default_rng(0).normal(size=100_000), -40, 40]
    weights = np.r_[np.ones(100_000), 50_000, 50_000]
    mean = emlib.intervals(emlib.fit(values, 1, weights=weights), 200).iloc[1]
    error = np.sqrt(np.average(values**2, weights=weights) / weights.sum())
    assert (mean.high - mean.low) / 2 == pytest.approx(1.96 * error, rel=0.2)


def test_a_row_of_no_weight_has_no_say_in_the_intervals():
    data = np.random.default_rng(0).normal(np.repeat([0, 9, 500], [60, 60, 5]))
    found = emlib.intervals(emlib.fit(data, 2, weights=data < 100), 40)
    assert (found.low < found.estimate).all() and found.high.max() < 10


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"k": 1}, "`k` must be"),
        ({"draws": 0}, "`draws` must be"),
        ({"model": "gaussian"}, "must be a family"),
        ({"model": emlib.KMeans()}, "no likelihood"),
        ({"model": emlib.Regression("waiting")}, "cannot make its predictors"),
    ],
)
def test_what_cannot_be_tested_is_refused(arguments, said):
    with pytest.raises(emlib.InputError, match=said):
        emlib.bootstrap_test(load_sample("faithful").frame, **{"k": 2} | arguments)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_gets_a_progress_bar(monkeypatch, is_terminal):
    data = np.random.default_rng(0).normal(np.repeat([0, 4], 40))
    fit, screen = emlib.fit(data, 2), io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(terminal_bar, "DELAY", 0)
    for work in (
        lambda: emlib.intervals(fit, 10),
        lambda: emlib.bootstrap_test(data, 2, draws=1),
        lambda: emlib.outcome_means(fit, data),
    ):
        before = screen.tell()
        work()
        assert ("%|" in screen.getvalue()[before:]) == is_terminal


def test_the_worked_examples_paragraph_has_the_figures_of_its_code(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs" / "reporting.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names := {})
    fit, checked, grades = names["fit"], names["checked"], names["grades"]
    sizes = names["bounds"].query("figure == 'size' and counted_by == 'probabilities'")
    figures = [
        *(f"{bic:,.0f}" for bic in names["choice"].table["bic"][1:]),
        f"p = {names['test'].p_value:.2f}",
        *(f"{each.estimate:.0%}" for each in sizes.itertuples()),
        *(f"{100 * each.low:.0f} to {100 * each.high:.0f}" for each in sizes.itertuples()),
        f"G²({checked.dof}) = {checked.g2:.1f}, p = {checked.p_value:.2f}",
        f"{checked.entropy:.2f}",
        f"{checked.pairs()[0].residual:.1f}",
        *(f"{each.mean:.1f} ({each.standard_error:.1f})" for each in grades.itertuples()),
        f"χ²({fit.k - 1}) = {grades.attrs['statistic']:.0f}",
    ]
    paragraph = " ".join(re.findall(r"^> (.*)", page, re.M))
    assert [figure for figure in figures if figure not in paragraph] == []
