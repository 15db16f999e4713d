"""The Python interface of version 0.1."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import emlib

ROOT = Path(__file__).parents[2]
FAITHFUL = ROOT / "emlib/data/samples/faithful.csv"
MODELS = ROOT / "tests/fixtures/models"
RNG = np.random.default_rng(0)
SIDE = np.arange(120) % 2
NUMBERS = RNG.normal(size=(120, 2)) + 6 * SIDE[:, None]
CHANCES = np.where(SIDE[:, None], 0.9, 0.1) * np.ones(6)
YES_OR_NO, COUNTS = RNG.binomial(1, CHANCES), RNG.binomial(5, CHANCES)
WORDS = pd.DataFrame(np.where(YES_OR_NO, "yes", "no"), columns=list("abcdef"))
BOTH = pd.DataFrame({"x": NUMBERS[:, 0], "y": NUMBERS[:, 1], "a": WORDS.a, "n": COUNTS[:, 0]})
STARTS = ["auto", "k-means++", "k-means", "random-rows", "random-centers", "farthest-first"]
STARTS += ["random-responsibilities", "hierarchical"]
CODES = ["EII", "VII", "EEI", "VEI", "EVI", "VVI", "EEE", "VEE", "EVE", "VVE", "EEV", "VEV", "EVV"]
SHARED = {"prior": 1.0, "fixed_weights": True}
FAMILIES = [
    *((emlib.Gaussian(c), NUMBERS) for c in ["full", "tied", "diag", "spherical", "VVV", *CODES]),
    (emlib.Gaussian(covariance="fixed", variance=1.0, **SHARED), NUMBERS),
    (emlib.KMeans(), NUMBERS),
    (emlib.SoftKMeans(), NUMBERS),
    (emlib.SoftKMeans(beta=0.5, **SHARED), NUMBERS),
    (emlib.StudentT(), NUMBERS),
    (emlib.StudentT(covariance="diag", dof=4, **SHARED), NUMBERS),
    (emlib.Bernoulli(**SHARED), YES_OR_NO),
    (emlib.Binomial(trials=5, **SHARED), COUNTS),
    (emlib.Categorical(**SHARED), WORDS),
    (emlib.Mixed(covariance="diag", categorical=("n",), **SHARED), BOTH),
]


def finds_the_sides(labels):
    return max(np.mean(labels == SIDE), np.mean(labels != SIDE)) > 0.9


def test_the_reference_example():
    table = emlib.read_table(str(FAITHFUL))
    fit = emlib.fit(table.frame, k=2)
    assert_allclose(fit.params.means, [[2.04, 54.48], [4.29, 79.97]], atol=0.01)
    assert fit.log_likelihood == pytest.approx(-1130.26, abs=0.01)
    choice = emlib.select(table.frame, ks=range(1, 5), models=[emlib.Gaussian("tied")])
    assert choice.best.k == 3 and choice.table[["k", "bic"]].shape == (4, 2)


@pytest.mark.parametrize(("model", "data"), FAMILIES, ids=range(len(FAMILIES)))
def test_a_fit_has_all_its_parts(model, data):
    fit = emlib.fit(data, 2, model=model, restarts=3, seed=1)
    d = fit.params.means.shape[1]
    assert fit.k == 2 and fit.model == model and finds_the_sides(fit.labels)
    assert fit.params.weights.shape == (2,) and fit.params.covariances.shape == (2, d, d)
    assert fit.responsibilities.shape == (120, 2) and fit.converged and not fit.degenerate
    assert fit.bic == pytest.approx(-2 * fit.log_likelihood + fit.n_parameters * np.log(120))
    assert fit.aic < fit.bic <= fit.icl + 1e-9 and all(isinstance(n, str) for n in fit.notes)
    assert [step.phase for step in fit.steps] == ["start", *"EM" * fit.n_iter]
    last = fit.steps[-1]
    assert last.iteration == fit.n_iter and np.isfinite([last.objective, last.q, last.bound]).all()
    assert_array_equal(last.params.means, fit.params.means)
    assert_array_equal(fit.predict(data), fit.labels)
    assert_allclose(fit.predict_proba(data), fit.responsibilities, atol=1e-9)
    assert fit.score_samples(data).sum() == pytest.approx(fit.log_likelihood)
    rows, made_by = fit.sample(n=7, seed=3)
    assert len(rows) == len(made_by) == 7


@pytest.mark.parametrize("init", STARTS)
def test_every_start_by_name(init):
    assert finds_the_sides(emlib.fit(NUMBERS, 2, init=init, restarts=4).labels)


def test_given_starts_keep_their_order():
    halves, means, spheres = [0.5, 0.5], [[6, 6], [0, 0]], [np.eye(2)] * 2
    tables = [[[0.2, 0.8], [0.8, 0.2]]]
    mixed = emlib.MixedParams(halves, means, spheres, probabilities=tables)
    for data, model, init in [
        (NUMBERS, None, emlib.Centers(means)),
        (NUMBERS, None, emlib.Partition(1 - SIDE)),
        (NUMBERS, None, emlib.GaussianParams(weights=halves, means=means, covariances=spheres)),
        (NUMBERS, emlib.StudentT(), emlib.StudentTParams(halves, means, spheres, dof=[5, 5])),
        (YES_OR_NO, emlib.Bernoulli(), emlib.BernoulliParams(halves, [[0.8] * 6, [0.2] * 6])),
        (COUNTS, emlib.Binomial(5), emlib.BinomialParams(halves, [[0.8] * 6, [0.2] * 6])),
        (WORDS, emlib.Categorical(), emlib.CategoricalParams(halves, tables * 6)),
        (BOTH[["x", "y", "a"]], emlib.Mixed(), mixed),
    ]:
        assert np.mean(emlib.fit(data, 2, model=model, init=init).labels == 1 - SIDE) > 0.9


def test_the_other_arguments_of_fit():
    gappy = np.where(np.arange(120)[:, None] % 9 == [0, 4], np.nan, NUMBERS)
    known = np.where(np.arange(120) < 10, SIDE, -1)
    fit = emlib.fit(gappy, 2, weights=1 + SIDE, labels=known, assignment="hard")
    assert np.mean(fit.labels == SIDE) > 0.95
    assert_allclose(fit.params.weights, [1 / 3, 2 / 3], atol=0.03)
    assert emlib.fit(NUMBERS[:, 0], 2, assignment="stochastic", max_iter=7).n_iter == 7
    assert emlib.fit(NUMBERS, 2, init="random-rows", max_iter=30, tol=0).n_iter == 30
    with pytest.raises(ValueError, match="k") as refusal:
        emlib.fit(NUMBERS, 0)
    assert isinstance(refusal.value, emlib.InputError)


def test_the_coins_example():
    coins = emlib.Binomial(10, fixed_weights=True)
    start = emlib.BinomialParams([0.5, 0.5], [0.6, 0.5])
    steps = emlib.fit([5, 9, 8, 4, 7], 2, model=coins, init=start).steps
    assert_allclose(steps[2].params.probabilities.ravel(), [0.713, 0.581], atol=1e-3)


@pytest.mark.parametrize("criterion", ["bic", "icl", "aic"])
def test_select(criterion):
    choice = emlib.select(NUMBERS, [1, 2], criterion=criterion, seed=2, weights=np.ones(120))
    names = ["model", "covariance", "k", "n_parameters", "log_likelihood", "bic", "icl", "aic"]
    assert {*names, "degenerate", "note"} <= set(choice.table.columns)
    assert choice.best.k == 2 and choice.criterion == criterion
    assert getattr(choice.best, criterion) == pytest.approx(choice.table[criterion].min())
    assert all(isinstance(note, str) for note in choice.notes)


def test_select_for_k_means_and_for_words():
    choice = emlib.select(NUMBERS, range(1, 4), models=[emlib.KMeans()])
    assert choice.best.k == 2 and {"sum_of_squares", "silhouette"} <= set(choice.table.columns)
    assert emlib.select(WORDS, range(1, 4)).best.k == 2


def test_read_table():
    text = b"made today\nx;y;kind\n1,5;2;a\n2,5;none;b\n3,25;7;a\n"
    options = {"encoding": "utf-8", "separator": ";", "header": True, "skip_rows": 1}
    options |= {"decimal": ","}
    for source in (text, io.BytesIO(text)):
        table = emlib.read_table(
            source, name="t.csv", sheet=None, missing=["none"], kinds={"y": "numeric"}, **options
        )
        assert table.frame["x"].tolist() == [1.5, 2.5, 3.25]
        y = table.columns[1]
        assert (y.name, y.kind, y.missing, y.mean) == ("y", "numeric", 1, 4.5)
        assert y.used == (not y.reason)
        assert {name: getattr(table.reading, name) for name in options} == options
        assert all(isinstance(note, str) for note in table.notes)
    assert emlib.read_table(FAITHFUL.with_name("iris.csv")).label == "Species"


@pytest.mark.parametrize("line", (MODELS / "v1/expected.jsonl").read_text().splitlines())
def test_a_model_of_format_1_scores_as_it_did(line):
    expected = json.loads(line)
    path, shop = MODELS / "v1" / f"{expected['model']}.json", MODELS / "shop.csv"
    saved, table = json.loads(path.read_text()), emlib.read_table(shop)
    for source, rows in [
        (path, shop),
        (path.read_text(), table),
        (path.read_bytes(), table.frame),
        (io.BytesIO(path.read_bytes()), str(shop)),
    ]:
        model = emlib.load_model(source)
        assert list(model.names) == saved["cluster_names"] and model.k == len(model.names)
        assert list(model.columns) == [column["name"] for column in saved["columns"]]
        assert model.predict(rows)[:3].tolist() == expected["clusters"]
        assert model.predict_proba(rows)[:3].argmax(axis=1).tolist() == expected["clusters"]
        assert_allclose(model.score_samples(rows)[:3], expected["log_densities"])
