import io
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import emlib
from emlib.fitting import progress, terminal_bar
from tests.support.mixtures import SAMPLES, pair
from tests.support.runs import analysis_of

pytestmark = pytest.mark.filterwarnings("error::emlib.FitWarning")


def told(result):
    return " ".join(result.notes)


def test_a_table_is_fitted_by_its_used_columns_with_all_its_rows():
    table = emlib.read_table(SAMPLES / "penguins.csv")
    used = table.frame[[column.name for column in table.columns if column.used]]
    fit = emlib.fit(table, 3)
    assert_array_equal(fit.labels, emlib.fit(used, 3).labels)
    assert len(fit.labels) == 344 and "Not used: “species”" in told(fit)
    choice = emlib.select(table, [3], models=[emlib.Gaussian()])
    assert_allclose(choice.best.bic, emlib.select(used, [3], models=[emlib.Gaussian()]).best.bic)
    assert "Not used: “species”" in told(choice)


def test_a_table_of_answers_gets_the_family_that_suits_it():
    answers = np.random.default_rng(0).choice(["red", "green", "blue"], (90, 4))
    table = emlib.read_table(
        pd.DataFrame(answers, columns=list("abcd")).to_csv(index=False).encode()
    )
    assert emlib.fit(table, 1).model == emlib.select(table, [1]).best.model == emlib.Categorical()


@pytest.mark.parametrize("n", [100, 3_000])
def test_an_identifier_and_a_class_are_fitted_with_a_note(n):
    classes = np.repeat([1, 2, 3], n)
    sizes = np.random.default_rng(0).normal(classes * 5)
    frame = pd.DataFrame({"id": np.arange(1, 3 * n + 1), "size": sizes, "class": classes})
    fit = emlib.fit(frame, 1)
    assert fit.params.means.shape == (1, 3)
    for result in (fit, emlib.select(frame, [1], models=[emlib.Gaussian()])):
        assert "“id” looks like an identifier" in told(result)
        assert "“class” looks like a class" in told(result)
    assert "looks like" not in told(emlib.fit(frame[["size"]].round(), 1))


def test_an_unfinished_fit_warns_at_the_callers_line():
    with pytest.warns(emlib.FitWarning, match="2 iterations without converging") as caught:
        emlib.fit(pair(), 4, init="random-centers", max_iter=2)
    assert [each.filename for each in caught] == [__file__]


def test_a_degenerate_fit_warns_unless_its_iterations_were_fixed():
    data = np.r_[np.linspace(0, 1, 30), 9.0]
    start = emlib.Centers([[0.5], [9.0]])
    with pytest.warns(emlib.FitWarning, match="degenerate"):
        emlib.fit(data, 2, init=start)
    assert emlib.fit(data, 2, init=start, tol=0, max_iter=20).degenerate


def test_a_sound_fit_a_stochastic_one_a_search_and_a_pages_fit_are_quiet():
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert emlib.fit(pair(), 2).converged
        assert not emlib.fit(pair(), 2, assignment="stochastic", max_iter=5).converged
        assert emlib.select(
            pair()[::12], [1, 2, 7], models=[emlib.Gaussian()]
        ).table.degenerate.any()
        assert not analysis_of(max_iter=1).fit.converged
    assert not caught


@pytest.mark.parametrize(
    ("terminal", "delay", "shown"), [(True, 0, True), (True, 600, False), (False, 0, False)]
)
def test_only_long_work_in_a_terminal_shows_a_bar(monkeypatch, capsys, terminal, delay, shown):
    stream, heard = io.StringIO(), []
    stream.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr(terminal_bar, "DELAY", delay)
    with progress.listening(lambda fraction, _: heard.append(fraction)):
        emlib.select(pair(), [1, 2], models=[emlib.Gaussian()])
    assert ("%|" in stream.getvalue()) == bool(stream.getvalue()) == shown
    assert heard and capsys.readouterr().out == ""
