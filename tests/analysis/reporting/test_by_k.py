import numpy as np
import pytest
from scipy import stats

import emlib
from emlib.analysis.reporting.by_k import table_by_k
from emlib.analysis.reporting.diagnostics import relative_entropy
from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from tests.support.reporting import choice_for
from tests.support.uploads import NUMBERS, shop


def test_every_figure_matches_a_computation_from_the_density_in_the_files_units():
    settings = {"columns": NUMBERS[::2], "standardize": True, "weight": "households"}
    choice = choice_for(shop(), most_k=3, incomplete="drop", **settings)
    model = emlib.Gaussian("VVI")
    table = table_by_k(choice, model)
    rows = (
        shop().frame[[*NUMBERS[::2], "households"]].dropna().astype(float).query("households > 0")
    )
    values, weights = rows.to_numpy()[:, :2], rows.to_numpy()[:, 2]
    n, own = weights.sum(), [c for c in choice.search.candidates if c.model == model]
    assert table["k"].tolist() == [1, 2, 3] and (table["rows"] == n).all()
    for row, candidate in zip(table.itertuples(), own, strict=True):
        base = DEFAULTS.but(data="upload", incomplete="drop", **settings)
        opened = analyze(shop(), choice.settings_of(candidate, base))
        spreads = np.sqrt(opened.fit.params.variances) * opened.prepared.scale
        densities = stats.norm(opened.means, spreads).pdf(values[:, None]).prod(axis=2)
        joint = densities * opened.fit.params.weights
        resp, size = joint / joint.sum(axis=1, keepdims=True), 5 * row.k - 1
        deviance = -2 * weights @ np.log(joint.sum(axis=1))
        assert (row.log_likelihood, row.parameters) == (pytest.approx(-deviance / 2), size)
        assert row.bic == pytest.approx(deviance + size * np.log(n))
        assert row.adjusted_bic == pytest.approx(deviance + size * np.log((n + 2) / 24))
        assert row.caic == pytest.approx(deviance + size * (np.log(n) + 1))
        assert row.aic == pytest.approx(deviance + 2 * size)
        assert row.icl == pytest.approx(row.bic - 2 * weights @ np.log(resp.max(axis=1)))
        smallest = np.bincount(resp.argmax(axis=1), weights).min()
        assert (row.smallest_rows, row.smallest_share) == (smallest, smallest / n)
        if row.k > 1:
            doubt = weights @ stats.entropy(resp, axis=1, base=row.k) / n
            assert row.entropy == pytest.approx(1 - doubt)


def test_entropy_runs_from_no_preference_to_certainty():
    assert relative_entropy(np.full((4, 3), 1 / 3), np.ones(4)) == pytest.approx(0)
    assert relative_entropy(np.eye(3), np.ones(3)) == 1
    assert np.isnan(relative_entropy(np.ones((4, 1)), np.ones(4)))


def test_fits_that_were_only_screened_are_finished_and_the_search_keeps_them():
    choice, model = choice_for(data="faithful", most_k=4), emlib.Gaussian("VVI")

    def own():
        return [each for each in choice.search.candidates if each.model == model]

    assert any(each.max_iter for each in own())
    table = table_by_k(choice, model)
    assert table["converged"].all() and not any(each.max_iter for each in own())
    assert table["bic"].tolist() == [choice.score(each, "bic") for each in own()]
    assert table["log_likelihood"].is_monotonic_increasing
    fits = choice.search.n_fits
    assert table_by_k(choice, model).equals(table) and choice.search.n_fits == fits


def test_a_fit_that_is_degenerate_or_impossible_is_marked():
    rows = emlib.read_table(b"a,b,c\n1.5,2.1,7.7\n2.5,9.3,1.2\n4.1,3.3,5.8\n")
    choice = choice_for(rows, most_k=2)
    impossible = table_by_k(choice, emlib.Gaussian("VVV"))
    assert impossible["degenerate"].all() and impossible["bic"].isna().all()
    assert "only 3 rows" in impossible["note"][0]
    assert table_by_k(choice, emlib.Gaussian("VII"))["degenerate"].tolist() == [False, True]


def test_noise_is_a_class_for_the_entropy_but_is_not_the_smallest_cluster():
    choice = choice_for(data="outliers", n=200, most_k=2, noise=True)
    model = emlib.Gaussian("VVV", noise=True)
    row = table_by_k(choice, model).iloc[0]
    fit = choice.search.fit_of(next(c for c in choice.search.candidates if c.model == model))
    assert row["smallest_rows"] == (fit.labels == 0).sum() < row["rows"]
    doubt = stats.bernoulli(fit.responsibilities[:, 0].clip(0, 1)).entropy().mean() / np.log(2)
    assert row["entropy"] == pytest.approx(1 - doubt)
