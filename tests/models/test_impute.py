"""`fit.impute`, against the textbook's formulas applied one row at a time."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy.special import softmax

import emlib
from emlib.fitting import mixture
from tests.support.families import FAMILIES, e_step_joint
from tests.support.mixtures import with_gaps


def expected_by(params, index, row):
    """One component's mean of each numeric cell, given the cells that the row has."""
    mean = params.means[index].copy()
    if isinstance(params, emlib.GaussianParams):
        seen = ~np.isnan(row[: len(mean)])
        matrix = params.covariances[index]
        slopes = np.linalg.solve(matrix[np.ix_(seen, seen)], matrix[seen])
        mean += (row[: len(mean)] - mean)[seen] @ slopes
    return mean


def naively_imputed(family, params, data):
    responsibilities = softmax(e_step_joint(params, data), axis=1)
    if family.is_kmeans:
        nearest = np.nansum((data[:, None] - params.means) ** 2, axis=2).argmin(axis=1)
        responsibilities = np.eye(len(params.weights))[nearest]
    filled = data.copy()
    for row, out, share in zip(data, filled, responsibilities, strict=True):
        guesses = []
        if not isinstance(params, emlib.CategoricalParams):
            means = [expected_by(params, index, row) for index in range(len(params.weights))]
            if family.model.has_noise:
                means.append(params.box[0].mean(axis=0))
            guesses += list(share @ means)
        if family.model.support.levels:
            guesses += [(share @ table).argmax() for table in params.probabilities]
        out[np.isnan(row)] = np.array(guesses)[np.isnan(row)]
    return filled


@pytest.mark.parametrize("family", [f for f in FAMILIES if not f.is_regression], ids=str)
def test_every_family_fills_blanks_as_a_naive_computation_does(family, monkeypatch):
    data = with_gaps(family.draw(90)[0], 0.25)
    data[0] = np.nan
    fit = family.fit(data, init="random-rows", max_iter=3, tol=0)
    monkeypatch.setattr(mixture, "blocks_of", lambda rows, k, model: rows.blocks(17))
    before = data.copy()
    filled = fit.impute(data)
    assert_allclose(filled, naively_imputed(family, fit.params, data), atol=1e-8)
    assert_array_equal(filled[~np.isnan(data)], data[~np.isnan(data)])
    assert_array_equal(data, before)


def shop():
    rng = np.random.default_rng(0)
    large = np.arange(60) % 2 == 1
    return pd.DataFrame(
        {
            "size": pd.Categorical(np.where(large, "L", "S"), ["S", "M", "L"], ordered=True),
            "price": rng.normal(np.where(large, 50, 10)),
            "member": pd.array(large, dtype="boolean"),
            "town": np.where(large, "Ayr", "Bude"),
            "items": pd.array(rng.poisson(np.where(large, 30, 8)), dtype="Int64"),
        },
        index=np.repeat(np.arange(30), 2),
    )


def test_a_frame_keeps_its_index_order_spelling_and_other_columns():
    whole = shop()
    fit = emlib.fit(whole, 2, model=emlib.Mixed())
    gaps = whole.assign(note=None).iloc[:, ::-1].copy()
    for row, name in enumerate(["size", "member", "town", "items"]):
        gaps.iloc[row, gaps.columns.get_loc(name)] = None
    filled = fit.impute(gaps)
    assert list(filled) == list(gaps) and filled["note"].isna().all()
    kept = ["size", "price", "member", "town"]
    assert_frame_equal(filled[kept], whole[kept].astype({"member": bool}))
    assert filled["items"].iloc[3] == pytest.approx(30, abs=3)


def test_a_level_that_the_new_rows_lack_is_added_and_an_unknown_one_is_kept():
    fit = emlib.fit(shop()[["price", "town"]], 2, model=emlib.Mixed())
    new = pd.DataFrame({"price": [50.0, 10.0], "town": pd.Categorical([None, "Cork"])})
    with pytest.warns(UserWarning, match="never saw"):
        assert fit.impute(new)["town"].tolist() == ["Ayr", "Cork"]


def test_yes_or_no_gets_a_probability_as_a_number_and_the_likelier_answer_as_text():
    frame = pd.DataFrame({"a": [1, 1, 1, 0, None], "b": ["yes", "yes", "no", "yes", None]})
    filled = emlib.fit(frame, 1, model=emlib.Bernoulli()).impute(frame)
    assert filled.iloc[-1].tolist() == [pytest.approx(0.75), "yes"]


def test_each_form_of_data_comes_back_in_its_shape():
    values = [1.0, 2.0, np.nan, 6.0]
    fit = emlib.fit(values, 1, tol=1e-12)
    assert_allclose(fit.impute(values), [1, 2, 3, 6])
    assert fit.impute(np.array(values)[:, None]).shape == (4, 1)
    series = fit.impute(pd.Series(values, list("abcd"), name="x"))
    assert (series.name, series["c"]) == ("x", pytest.approx(3))
    table = emlib.read_table(b"x,y\n1.5,2.5\n2.5,\n3.5,1.5\n4.5,7.5\n0.5,3.25\n", name="t.csv")
    assert emlib.fit(table, 1).impute(table).notna().all(axis=None)


def test_complete_data_comes_back_unchanged():
    whole = shop()
    assert_frame_equal(emlib.fit(whole, 2, model=emlib.Mixed()).impute(whole), whole)
