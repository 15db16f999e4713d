import numpy as np
import pandas as pd
import pytest
from scipy import stats

from emlib import InputError
from emlib.analysis import comparing
from emlib.analysis.describe.classes import label_agreement
from emlib.analysis.reporting.choosing import Choice, search_settings
from emlib.analysis.run import analyze
from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.settings.columns import chosen_roles
from emlib.analysis.sources import source_table
from emlib.data.columns import table_from_frame
from emlib.data.samples import load_sample
from tests.support.runs import analysis_of


def uploaded(frame, **changes):
    return analyze(
        table_from_frame(pd.DataFrame(frame), "t"), DEFAULTS.but(data="upload", **changes)
    )


def test_standardizing_leaves_results_in_the_files_units():
    plain, scaled = (
        analysis_of(data="penguins", init="auto", standardize=s) for s in (False, True)
    )
    assert scaled.prepared.frame.std(ddof=0).to_numpy() == pytest.approx(1)
    assert scaled.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-3)
    assert scaled.criterion("bic") == pytest.approx(plain.fit.bic, abs=2e-3)
    np.testing.assert_allclose(scaled.means, plain.means, rtol=1e-4)


def test_a_logged_column_is_scored_as_a_lognormal():
    values = np.random.default_rng(0).lognormal(3, 0.7, 200)
    analysis = uploaded({"price": values}, k=1, log=("price",))
    lognormal = stats.lognorm(np.log(values).std(), scale=stats.gmean(values))
    assert analysis.log_likelihood == pytest.approx(lognormal.logpdf(values).sum())
    assert analysis.means[0, 0] == pytest.approx(stats.gmean(values))


@pytest.mark.parametrize(
    ("changes", "standardized"),
    [
        ({}, False),
        ({"model": "kmeans"}, True),
        ({"covariance": "spherical"}, True),
        ({"model": "kmeans", "standardize": False}, False),
    ],
)
def test_models_that_depend_on_scale_standardize_and_say_so(changes, standardized):
    analysis = analysis_of(**changes)
    assert analysis.prepared.standardized is standardized
    assert any("depends on the columns' scales" in note for note in analysis.notes) == bool(changes)


def test_rows_and_columns_are_never_left_out_in_silence():
    rows = np.random.default_rng(0).normal(size=(50, 2))
    rows[0], rows[1:4, 1] = np.nan, np.nan
    frame = {"a": rows[:, 0], "b": rows[:, 1], "same": 1.0, "w": [2.0] * 49 + [0.0]}
    analysis = uploaded(frame, columns=("a", "b", "same"), weight="w", incomplete="drop")
    left_out = {why: list(rows) for why, rows in analysis.prepared.left_out.items()}
    assert list(left_out.values()) == [[0], [1, 2, 3], [49]]
    assert all(why in " ".join(analysis.notes) for why in [*left_out, "“same”"])
    assert analysis.prepared.weights.sum() == 90


@pytest.mark.parametrize(
    ("data", "columns", "expected"),
    [
        (
            "iris",
            None,
            ["gaussian", "kmeans", "soft-kmeans", "student-t", "variational", "regression"],
        ),
        ("digits", None, ["bernoulli", "categorical", "kmeans", "soft-kmeans"]),
        ("penguins", ("island", "sex"), ["categorical"]),
        ("penguins", ("sex", "body_mass_g"), ["mixed"]),
    ],
)
def test_only_algorithms_that_suit_the_columns_are_offered(data, columns, expected):
    table = load_sample(data)
    roles = chosen_roles(table, DEFAULTS.but(columns=columns).preparation)
    assert catalog.suitable(table, roles) == expected


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": "kmeans", "prior": 1.0}, "K-means does not support a prior"),
        ({"beta": 1.0}, "does not support β"),
        ({"model": "bernoulli"}, "does not suit"),
        ({"columns": ("nope",)}, "no column 'nope'"),
        ({"columns": ()}, "no column to cluster"),
        ({"known": 50}, "need a label column"),
        ({"data": "iris", "known": 50, "k": 2}, "at least 3 clusters"),
        ({"data": "blobs", "log": ("x",)}, "negative values"),
        ({"data": "coins", "standardize": True}, "does not support standardizing"),
        ({"centers": (1.0, 2.0, 3.0)}, "need 4"),
        ({"moves": (999.0, 0.0, 1.0, 1.0)}, "does not belong"),
        ({"moves": (0.0, 0.0, 1.0)}, "four numbers"),
        ({"data": "iris", "moves": (0.0, 0.0, 1.0, 1.0)}, "one or two numeric columns"),
        ({"data": "drawn", "points": (1.0, 1.0, 2.0, 5.0), "k": 3}, "2 distinct rows"),
        ({"data": "blobs", "n": 1_000_000, "dim": 50}, "fewer rows or dimensions"),
    ],
)
def test_settings_that_cannot_work_are_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        analysis_of(**changes)


@pytest.mark.parametrize("model", ["gaussian", "student-t", "kmeans"])
def test_drags_continue_from_the_step_on_screen(model):
    first = (2.0, 0.0, 5.0, 50.0)
    before, after = (
        analysis_of(model=model, moves=m) for m in (first, (*first, 3.0, 1.0, 2.0, 90.0))
    )
    old, new = before.fit.steps[3].params, after.fit.steps[0].params
    np.testing.assert_allclose(new.means[0], old.means[0])
    np.testing.assert_allclose(new.means[1] * after.prepared.scale + after.prepared.shift, [2, 90])
    if model != "kmeans":
        np.testing.assert_allclose(new.covariances, old.covariances)
        np.testing.assert_allclose(new.weights, old.weights)


@pytest.mark.parametrize(
    "changes", [{"data": "iris"}, {"data": "iris", "model": "kmeans"}, {"data": "coins"}]
)
def test_every_candidate_reopens_as_exactly_that_fit(changes):
    settings = DEFAULTS.but(most_k=3, seed=5, init="random-rows", max_iter=2, **changes)
    table = source_table(settings.source)
    choice = Choice(table, search_settings(table, settings))
    while not choice.search.done:
        choice.search.advance()
    for candidate in choice.search.candidates:
        opened = choice.settings_of(candidate, settings)
        # A matrix product rounds its last digits differently in a wider batch.
        listed = pytest.approx(choice.score(candidate, "bic"), rel=1e-12)
        assert analyze(table, opened).criterion("bic") == listed
        assert search_settings(table, opened) == choice.settings  # so the search is not redone


def sides(title):
    settings = comparing.EXAMPLES[title]
    table = source_table(settings.source)
    return analyze(table, settings), analyze(table, comparing.rival_settings(table, settings))


@pytest.mark.parametrize("title", comparing.EXAMPLES)
def test_in_each_example_side_b_finds_the_groups_and_side_a_does_not(title):
    first, second = map(label_agreement, sides(title))
    assert first < 0.75 and second > 0.85


def test_many_starts_are_grouped_by_where_they_end():
    settings = comparing.start_settings(analysis_of(data="iris", init="random-rows").settings)
    optima = comparing.many_starts(load_sample("iris"), settings)
    assert sum(len(optimum.starts) for optimum in optima) == comparing.N_STARTS
    assert optima[0].objective == pytest.approx(-180.185, abs=0.01) and len(optima) > 1
    for optimum in optima:
        replayed = analyze(load_sample("iris"), optimum.starts[-1].settings)
        assert replayed.log_likelihood == pytest.approx(optimum.objective, abs=0.05)
        assert replayed.fit.degenerate == (optimum.remark == "degenerate")
