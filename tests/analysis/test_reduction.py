"""Tables with more columns than a fit can take."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score

import emlib
from emlib.analysis.reduction import chance_variance, leading_axes, reduction_of
from emlib.analysis.result import result_of
from emlib.analysis.run import analyze
from emlib.analysis.saving.model_writing import model_as_json
from emlib.analysis.saving.snippet import snippet
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.unattended import report

TRUTH = np.arange(60) % 2
UPLOAD = DEFAULTS.but(data="upload", k=2, init="auto")


@cache
def genes(d):
    values = np.random.default_rng(0).normal(5, 1, (60, d))
    values[:, :40] += 3 * TRUTH[:, None]
    text = pd.DataFrame(values).add_prefix("gene").to_csv(index=False).encode()
    return text, emlib.read_table(text, name="genes.csv")


@pytest.mark.parametrize("shape", [(50, 6), (8, 40)])
def test_the_axes_are_scikit_learns(shape):
    values = np.random.default_rng(0).normal(size=shape) * np.linspace(1, 3, shape[1])
    values -= values.mean(axis=0)
    assert_allclose(reduction_of(values, None, 3).axes, PCA(3).fit(values).components_, atol=1e-9)


def test_a_row_with_blanks_is_placed_by_the_cells_that_it_has():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(40, 2)) @ rng.normal(size=(2, 30))
    reduction, gappy = reduction_of(values, None, 5), values.copy()
    gappy[:, ::3] = np.nan
    assert len(reduction.axes) == 2
    assert_allclose(reduction.scores(gappy), reduction.scores(values), atol=1e-9)


def test_noise_stays_just_below_the_chance_variance():
    rng = np.random.default_rng(0)
    firsts = [leading_axes(rng.normal(size=(80, 40)), None, 1)[0][0] for _ in range(300)]
    assert 0.95 < np.quantile(firsts, 0.99) / chance_variance(80, 40) < 1.03


@pytest.mark.parametrize("model", ["gaussian", "kmeans", "student-t"])
def test_a_wide_table_is_reduced_fitted_and_saved(model):
    table = genes(400)[1]
    analysis = analyze(table, UPLOAD.but(model=model))
    assert adjusted_rand_score(TRUTH, analysis.fit.labels) == 1
    assert "principal components" in " ".join(analysis.notes)
    assert_array_equal(
        emlib.load_model(model_as_json(result_of(analysis))).predict(table), analysis.fit.labels
    )


def test_few_rows_are_reduced_only_for_a_model_that_needs_it():
    assert analyze(genes(100)[1], UPLOAD).prepared.reduction
    assert not analyze(genes(100)[1], UPLOAD.but(covariance="diag")).prepared.reduction


def test_the_command_gives_means_in_the_files_own_columns():
    table = genes(400)[1]
    facts = report(table, UPLOAD.but(k=None), None).facts()
    assert (facts["k"], facts["columns"]) == (2, list(table.frame.columns))
    assert_allclose(sorted(facts["means"]), table.frame.groupby(TRUTH).mean(), atol=0.25)


def test_the_snippet_reduces_as_the_page_did(tmp_path, monkeypatch):
    text, table = genes(400)
    (tmp_path / "genes.csv").write_bytes(text)
    monkeypatch.chdir(tmp_path)
    analysis = analyze(table, UPLOAD)
    exec(snippet(result_of(analysis)), names := {})
    assert names["fit"].log_likelihood == pytest.approx(analysis.fit.log_likelihood)
