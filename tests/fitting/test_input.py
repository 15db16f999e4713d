"""The forms that input may take, and that anything else gets an InputError which names it."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import emlib
from tests.support.mixtures import HALVES, pair, refusal, sample, with_gaps

EYES = [np.eye(2)] * 2
MEANS = [[0, 0], [6, 0]]
JUNK = [None, "x", -1, 2.5, np.nan, np.inf, 1j, True, [], [[1], [2, 3]], {}, object(), np.ones(3)]
JUNK += [10**400, b"x", {1, 2}, np.ones((2, 2, 2)), emlib.Gaussian, ["a"] * 200, [[]] * 200]


def gaussians(weights=(0.5, 0.5), means=MEANS, covariances=EYES):
    return emlib.GaussianParams(weights, means, covariances)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"data": [[1, np.inf], [2, 3]]}, "infinite"),
        ({"data": np.empty((0, 2))}, "no rows"),
        ({"data": np.empty((5, 0))}, "no columns"),
        ({"data": np.ones((2, 2, 2))}, "table"),
        ({"data": sparse.eye(5).tocsr()}, "table"),
        ({"data": [[1, 2], [3]]}, "different lengths"),
        ({"data": pair() * 1j}, "numbers"),
        ({"data": pair() * 1e200}, "too large"),
        ({"data": pair() * [1, np.nan]}, "no values"),
        ({"data": np.ones((5, 2)), "k": 1}, "same"),
        ({"data": sample("iris")}, "'Species'"),
        ({"data": pd.DataFrame({"day": pd.date_range("2020", periods=9)})}, "'day'"),
        ({"data": pd.DataFrame(pair(), columns=["a", "a"])}, "named 'a'"),
        ({"k": 0}, "`k`"),
        ({"k": 201}, "200 distinct rows"),
        ({"seed": -1}, "`seed`"),
        ({"restarts": 0}, "`restarts`"),
        ({"tol": -1}, "`tol`"),
        ({"init": "best"}, "'best'"),
        ({"weights": np.zeros(200)}, "weights"),
        ({"weights": HALVES - 0.5}, "negative"),
        ({"labels": HALVES * 2}, "3 clusters"),
        ({"labels": HALVES / 2}, "`labels`"),
        ({"labels": HALVES * 1e30}, "labels"),
        ({"init": emlib.Centers([[0, 0]])}, "centers"),
        ({"init": emlib.Centers([[0, 0], [1e200, 0]])}, "centers"),
        ({"init": emlib.Partition(np.arange(200) % 3)}, "Partition"),
        ({"init": gaussians(weights=[0.5, 0.6])}, "sum to 1"),
        ({"init": gaussians(means=[0, 6])}, "means"),
        ({"init": gaussians(covariances=[[1, 1], [1, 1]])}, "covariances"),
        ({"init": gaussians(covariances=[[[1, 2], [2, 1]]] * 2)}, "positive definite"),
        ({"model": emlib.Bernoulli()}, "0 or 1"),
        ({"model": emlib.Mixed()}, "all numeric"),
        ({"model": emlib.Mixed(categorical=["absent"])}, "'absent'"),
        ({"model": emlib.Gaussian("V")}, "one column"),
        ({"model": emlib.KMeans(), "assignment": "soft"}, "K-means does not support soft"),
        ({"model": emlib.KMeans(), "assignment": "stochastic"}, "not support stochastic"),
        ({"assignment": "stochastic", "weights": HALVES + 1}, "not support row weights"),
        ({"init": emlib.Centers(MEANS), "restarts": 2}, "no restarts"),
        ({"init": emlib.BernoulliParams([0.5, 0.5], MEANS)}, "cannot start from"),
        ({"data": HALVES, "model": emlib.Categorical(), "init": emlib.Centers([0, 1])}, "centers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(arguments, named):
    assert named in refusal(emlib.fit, **{"data": pair(), "k": 2, **arguments})


@pytest.mark.parametrize(
    ("family", "options", "named"),
    [
        (emlib.KMeans, {"prior": 1}, "not support a prior"),
        (emlib.KMeans, {"fixed_weights": True}, "not support fixed weights"),
        (emlib.Gaussian, {"covariance": "round"}, "'round'"),
        (emlib.Gaussian, {"variance": 2}, "fixed"),
        (emlib.Gaussian, {"fixed_weights": [0.3, 0.7]}, "`fixed_weights`"),
        (emlib.SoftKMeans, {"beta": 0}, "`beta`"),
        (emlib.StudentT, {"dof": -1}, "`dof`"),
        (emlib.Binomial, {"trials": 0}, "`trials`"),
    ],
)
def test_a_model_refuses_options_by_name(family, options, named):
    assert named in refusal(family, **options)


def run(data=None, **options):
    data = pair() if data is None else data
    return emlib.fit(**{"data": data, "k": 2, "init": "random-rows", "max_iter": 2, **options})


COUNTS = np.random.default_rng(0).integers(2, size=(200, 2))
SLOTS = {
    **{
        name: lambda junk, name=name: run(**{name: junk})
        for name in "data k model init assignment weights labels seed tol".split()  # noqa: SIM905
    },
    "restarts": lambda junk: run(restarts=junk, k=1),
    "max_iter": lambda junk: run(max_iter=junk, k=1),
    "categories": lambda junk: run(junk, model=emlib.Categorical()),
    "cells": lambda junk: run(pd.Series([junk, 1, 2, 4], dtype=object)),
    "category cells": lambda junk: run(
        pd.Series([junk, 1, 2], dtype=object), model=emlib.Categorical()
    ),
    "centers": lambda junk: run(init=emlib.Centers(junk)),
    "partition": lambda junk: run(init=emlib.Partition(junk)),
    "start weights": lambda junk: run(init=gaussians(weights=junk)),
    "start means": lambda junk: run(init=gaussians(means=junk)),
    "start covariances": lambda junk: run(init=gaussians(covariances=junk)),
    "start tables": lambda junk: run(
        COUNTS, model=emlib.Categorical(), init=emlib.CategoricalParams([0.5, 0.5], junk)
    ),
    "covariance": lambda junk: run(model=emlib.Gaussian(junk)),
    "variance": lambda junk: run(model=emlib.Gaussian("fixed", junk)),
    "prior": lambda junk: run(model=emlib.Gaussian(prior=junk)),
    "k-means prior": lambda junk: run(model=emlib.KMeans(prior=junk)),
    "fixed_weights": lambda junk: run(model=emlib.Gaussian(fixed_weights=junk)),
    "beta": lambda junk: run(model=emlib.SoftKMeans(junk)),
    "dof": lambda junk: run(model=emlib.StudentT(dof=junk)),
    "trials": lambda junk: run(COUNTS, model=emlib.Binomial(junk)),
    "categorical": lambda junk: run(np.c_[pair(), HALVES], model=emlib.Mixed(categorical=junk)),
    "predict": lambda junk: run().predict(junk),
    "sample seed": lambda junk: run().sample(3, junk),
}


@pytest.mark.parametrize("slot", SLOTS)
def test_junk_raises_nothing_but_input_error(slot):
    refused, escaped = 0, []
    for junk in JUNK:
        try:
            SLOTS[slot](junk)
        except emlib.InputError:
            refused += 1
        except Exception as error:
            escaped.append(f"{junk!r:.30}: {error!r:.90}")
    assert not escaped
    assert refused


def test_every_form_of_a_table_gives_the_same_fit_and_is_left_unchanged():
    array = with_gaps(pair().round(2), 0.05)
    frame = pd.DataFrame(array, columns=["a", "b"], index=np.arange(200)[::-1])
    forms = [
        array,
        np.asfortranarray(array),
        array.tolist(),
        np.ma.masked_invalid(array),
        frame,
        frame.astype("Float64"),
        frame.astype("double[pyarrow]"),
        frame.map(lambda value: None if np.isnan(value) else Decimal(str(value))),
    ]
    before = array.copy()
    assert_allclose([run(form).log_likelihood for form in forms], run(before).log_likelihood)
    assert_array_equal(array, before)


def test_a_fit_does_not_follow_later_changes_to_its_data():
    data = pair()[:, 0].copy()
    fit, expected = run(data), run(data).labels
    data[:] = 0
    assert_array_equal(fit.labels, expected)


def test_new_rows_are_matched_by_column_name_and_samples_have_the_fitted_form():
    data = sample("penguins").drop(columns="year")
    fit = emlib.fit(data, 3, model=emlib.Mixed(), init="k-means")
    assert_array_equal(fit.predict(data[data.columns[::-1]]), fit.labels)
    assert "'island'" in refusal(fit.predict, data.drop(columns="island"))
    drawn, _ = fit.sample(200)
    assert drawn.columns.tolist() == data.columns.tolist()
    assert set(drawn.species) == set(data.species)


def test_an_unseen_level_warns_and_counts_as_missing():
    data = sample("penguins")[["species", "island", "sex"]]
    fit = run(data, model=emlib.Categorical())
    with pytest.warns(UserWarning, match="'Ross'"):
        probabilities = fit.predict_proba(data[:3].assign(island="Ross"))
    assert_allclose(probabilities, fit.predict_proba(data[:3].assign(island=None)))


def test_a_start_outside_the_structure_is_changed_with_a_note():
    start = gaussians(covariances=[[[1, 0.5], [0.5, 1]]] * 2)
    fit = run(model=emlib.Gaussian("diag"), init=start)
    assert_allclose(fit.steps[0].params.covariances, EYES)
    assert "were not diag" in fit.notes[0]
