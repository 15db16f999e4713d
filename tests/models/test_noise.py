"""The noise component against a naive EM, and its rows' way through the product."""

import json
import runpy

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import emlib
from emlib.analysis import arithmetic
from emlib.analysis.describe.memberships import memberships_of
from emlib.analysis.result import result_of
from emlib.analysis.saving.model_writing import model_as_json
from emlib.analysis.saving.snippet import snippet
from emlib.cli import main
from emlib.figures.formulas import row_lines
from tests.support.mixtures import HALVES, assert_never_worsens, pair, refusal
from tests.support.runs import analysis_of, played

MODEL = emlib.Gaussian(noise=True)
STRAYS = np.array([[-20.0, 15], [25, -18], [3, 30], [-15, -22], [28, 21], [14, -12]])
CLEAN = pair() + np.outer(HALVES, [2, 0])
DATA, TRUTH = np.vstack([CLEAN, STRAYS]), np.r_[HALVES, [-1] * len(STRAYS)]


@pytest.mark.parametrize("assignment", ["soft", "hard"])
def test_every_step_is_that_of_a_naive_em(assignment):
    weights, means, covariances = np.array([0.3, 0.5, 0.2]), [[1, 1], [4, 0]], [4 * np.eye(2)] * 2
    start = emlib.GaussianParams(weights[:2], means, covariances)
    fit = emlib.fit(DATA, 2, model=MODEL, init=start, assignment=assignment, max_iter=8, tol=0)
    even = np.full(len(DATA), 1 / (48 * 52))
    for step in fit.steps[::2]:
        assert_allclose(step.params.weights, weights[:2])
        assert_allclose(step.params.means, means)
        assert_allclose(step.params.covariances, covariances)
        normals = map(stats.multivariate_normal, means, covariances)
        joint = weights * np.column_stack([*(normal.pdf(DATA) for normal in normals), even])
        if assignment == "hard":
            joint *= joint == joint.max(axis=1, keepdims=True)
        assert step.objective == pytest.approx(np.log(joint.sum(axis=1)).sum())
        resp = joint / joint.sum(axis=1, keepdims=True)
        weights = resp.mean(axis=0)
        means = [np.average(DATA, axis=0, weights=own) for own in resp.T[:2]]
        covariances = [np.cov(DATA.T, aweights=own, bias=True) for own in resp.T[:2]]
    assert fit.n_parameters == 2 * 5 + 1 + 2  # mclust adds the noise's weight and its volume


def test_strays_get_minus_one_and_leave_the_clusters_alone():
    fit = emlib.fit(DATA, 2, model=MODEL)
    assert_array_equal(fit.labels, TRUTH)
    assert_allclose(fit.params.means, emlib.fit(CLEAN, 2).params.means, atol=0.03)
    assert fit.noise_weight == pytest.approx(6 / 206, abs=0.01)
    assert fit.predict([[0, 0], [6, 0], [1e6, 0], [np.nan, 25]]).tolist() == [0, 1, -1, -1]
    assert fit.summary().splitlines()[5].split() == ["rows", "100", "100", "6"]
    assert len(next(emlib.plot(fit).select_traces({"name": "Noise"})).x) == 6
    rows, made_by = fit.sample(20_000)
    assert np.mean(made_by < 0) == pytest.approx(fit.noise_weight, abs=0.005)
    assert stats.kstest(rows[made_by < 0, 0], stats.uniform(-20, 48).cdf).pvalue > 0.01


def test_units_make_no_difference():
    unit = np.array([1e-5, 1e8])
    plain, other = (emlib.fit(x, 2, model=MODEL) for x in (DATA, DATA * unit + 1))
    assert_allclose(plain.responsibilities, other.responsibilities, atol=1e-6)


def test_a_search_takes_noise_only_where_there_are_strays():
    models = [emlib.Gaussian(), MODEL]
    with_strays, without = (emlib.select(x, range(1, 5), models=models) for x in (DATA, CLEAN))
    assert (with_strays.best.model, with_strays.best.k) == (MODEL, 2)
    assert (without.best.model, without.best.k) == (emlib.Gaussian(), 2)
    assert with_strays.table["noise"].tolist() == [False, True] * 4


def test_a_stochastic_step_deals_rows_to_the_noise_too():
    fit = emlib.fit(DATA, 2, model=MODEL, assignment="stochastic", max_iter=3)
    drawn = fit.steps[-2].responsibilities()
    assert set(drawn.ravel()) == {0, 1} and not drawn[:, TRUTH < 0].any()
    assert_allclose(fit.params.weights, drawn.mean(axis=1))


def test_a_row_with_a_known_label_is_never_noise():
    labels = np.where(np.arange(206) == 205, 1, -1)
    fit = emlib.fit(DATA, 2, model=MODEL, labels=labels)
    assert fit.labels[-1] == 1 and fit.responsibilities[-1].tolist() == [0, 1]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_noise_that_takes_every_row_leaves_empty_clusters_and_no_nan():
    start = emlib.GaussianParams([0.1, 0.1], [[500, 0], [0, 500]], [np.eye(2)] * 2)
    with pytest.warns(emlib.FitWarning, match="empty"):
        fit = emlib.fit(DATA, 2, model=MODEL, init=start, assignment="hard")
    assert_never_worsens(fit)
    assert fit.noise_weight == 1 and set(fit.labels) == {-1}


def test_what_it_cannot_do_is_refused():
    assert "True or False" in refusal(emlib.Gaussian, noise=0.1)
    fixed = emlib.Gaussian("fixed", 1.0, noise=True)
    assert "no volume" in refusal(emlib.fit, DATA * [1, 0], 2, model=fixed)
    start = emlib.GaussianParams([0.7, 0.7], [[0, 0], [6, 0]], [np.eye(2)] * 2)
    assert "at most 1" in refusal(emlib.fit, DATA, 2, model=MODEL, init=start)
    assert "a noise component" in refusal(analysis_of, model="student-t", noise=True)


def test_a_model_is_saved_in_the_oldest_version_that_holds_it():
    assert json.loads(model_as_json(result_of(analysis_of())))["version"] == 2
    document = json.loads(model_as_json(result_of(analysis_of(data="outliers", noise=True))))
    assert document["version"] == 3
    box = document["parameters"]["noise"]
    for damage in ({"noise": box | {"low": box["high"]}}, {"noise": 1}, {"weights": [0.6, 0.6]}):
        damaged = document | {"parameters": document["parameters"] | damage}
        assert f"“{next(iter(damage))}”" in refusal(emlib.load_model, json.dumps(damaged))


def test_the_commands_write_and_count_the_noise(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(np.vstack([DATA, [np.nan] * 2]), columns=["a", "b"]).assign(c="x").to_csv(
        "rows.csv", index=False
    )
    run = CliRunner().invoke
    fitted = run(main, "fit rows.csv --noise --out fitted.csv --save model.json").stdout
    scored = run(main, "score model.json rows.csv --out scored.csv").stdout
    assert "Noise      6 rows" in fitted and "Noise: 6 rows" in scored
    assert "scored 206 of 207" in scored and "far outside" not in scored
    for name in ("fitted.csv", "scored.csv"):
        rows = pd.read_csv(name)
        assert_array_equal(rows["cluster"], [*HALVES + 1, *[-1] * 6, np.nan])
        assert_allclose(rows.filter(like="probability").sum(axis=1)[:-1], 1)
        assert rows["left_out_because"].notna().sum() == 1


def test_named_exports_call_it_noise():
    analysis = analysis_of(data="outliers", noise=True)
    names = memberships_of(analysis).columns(["A", ""])["cluster_name"]
    assert_array_equal(names, np.array(["A", "Cluster 2", "Noise"])[analysis.fit.labels])


def test_the_snippet_resumes_a_dragged_run(tmp_path, monkeypatch):
    analysis = analysis_of(data="galaxies", noise=True, moves=(4, 0, 10_000.0, 0.0))
    (tmp_path / "script.py").write_text(snippet(result_of(analysis)))
    found = runpy.run_path(str(tmp_path / "script.py"))
    assert found["fit"].noise_weight == pytest.approx(analysis.fit.noise_weight)
    assert_array_equal(found["rows"]["cluster"], memberships_of(analysis).columns()["cluster"])


def test_the_player_gets_the_noise_as_a_gray_last_column():
    analysis = analysis_of(data="outliers", noise=True)
    fit, data = analysis.fit, analysis.prepared.frame.to_numpy()
    plain, noisy = played(analysis_of(data="outliers"), analysis)["runs"]
    assert -1 not in plain["identity"] and sorted(noisy["identity"]) == [-1, 0, 1]
    run = played(analysis)["runs"][0]
    resp, last = run["responsibilities"][-1].reshape(3, -1).astype(int), run["frames"][-1]
    assert abs(resp.sum(axis=0) - 255).max() <= 2
    assert_array_equal(resp.argmax(axis=0) == 2, np.sort(fit.labels < 0))
    assert sum(last["counts"]) == pytest.approx(len(data))
    density = fit.noise_weight / np.ptp(data, axis=0).prod()
    assert last["floor"] == pytest.approx(2 * np.pi * density)


def test_the_arithmetic_has_the_noise_in_the_files_units():
    analysis = analysis_of(data="outliers", noise=True, standardize=True, assignment="hard")
    row = int(analysis.fit.labels.argmin())
    step = arithmetic.e_step(analysis, analysis.fit.n_iter, row)
    sides = np.ptp(analysis.prepared.table.frame[["x", "y"]].to_numpy(), axis=0)
    assert np.exp(step.log_densities[-1]) == pytest.approx(1 / sides.prod())
    assert row_lines(analysis, step)[-1].words == "Hard EM gives the whole row to the noise."
