from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import emlib
from tests.support.reporting import ITEMS, survey


def answers(n=1500):
    """Five items, one of them with three levels."""
    frame = survey(n)[0]
    third = (frame["q1"] == 1) & (np.random.default_rng(1).random(n) < 0.4)
    return frame[list(ITEMS)].assign(q1=frame["q1"] + third)


def expected_table(fit):
    """The probability of every pattern, with an axis an item."""
    tables = fit.params.probabilities
    cells = np.zeros([table.shape[1] for table in tables])
    for pattern in product(*map(range, cells.shape)):
        by_class = np.prod([table[:, at] for table, at in zip(tables, pattern, strict=True)], 0)
        cells[pattern] = fit.params.weights @ by_class
    return cells


def test_the_statistics_are_scipys_on_the_full_table():
    frame = answers()
    fit = emlib.fit(frame, 2, model=emlib.Categorical())
    found, expected = emlib.diagnostics(fit), 1500 * expected_table(fit)
    observed = stats.contingency.crosstab(*frame.to_numpy().T).count
    g2 = stats.power_divergence(observed, expected, fit.n_parameters, None, "log-likelihood")
    assert (found.g2, found.p_value) == pytest.approx((g2.statistic, g2.pvalue))
    assert found.x2 == pytest.approx(stats.chisquare(observed, expected, axis=None).statistic)
    assert (found.dof, found.sparse, found.notes) == (48 - 1 - 13, False, ())
    assert "every pair" in found.on_pairs and "agree with" in found.on_patterns


def test_with_blanks_a_residual_counts_the_rows_that_have_both_items():
    frame = answers().mask(np.random.default_rng(2).random((1500, 5)) < 0.1)
    fit = emlib.fit(frame, 2, model=emlib.Categorical())
    found, cells = emlib.diagnostics(fit), expected_table(fit)
    for a, b in combinations(range(5), 2):
        observed = pd.crosstab(frame[ITEMS[a]], frame[ITEMS[b]]).to_numpy()
        expected = observed.sum() * cells.sum(axis=tuple(set(range(5)) - {a, b}))
        x2 = stats.chisquare(observed, expected, axis=None).statistic
        both_ways = found.bivariate_residuals.iloc[a, b], found.bivariate_residuals.iloc[b, a]
        assert both_ways == pytest.approx([x2 / (2 if a == 0 else 1)] * 2)
    assert f"the {len(frame.dropna()):,} rows with no blank" in found.notes[0]


def test_the_pair_that_repeats_a_question_is_named():
    frame = answers()
    rng = np.random.default_rng(3)
    frame["again"] = np.where(rng.random(1500) < 0.5, frame["q4"], rng.integers(2, size=1500))
    found = emlib.diagnostics(emlib.fit(frame, 2, model=emlib.Categorical()))
    assert "fail to explain the link between “q4” and “again”" in found.summary()
    assert found.p_value < 0.001


def test_yes_or_no_columns_and_counted_patterns_give_the_same_figures():
    frame = survey(600)[0][list(ITEMS)]
    patterns = frame.value_counts().reset_index()
    weights = patterns.pop("count")
    one = emlib.diagnostics(emlib.fit(frame, 2, model=emlib.Categorical(), tol=1e-10))
    other = emlib.diagnostics(
        emlib.fit(patterns, 2, model=emlib.Bernoulli(), weights=weights, tol=1e-10)
    )
    for name in ("g2", "x2", "dof", "entropy", "misplaced", "bivariate_residuals"):
        assert np.array(getattr(one, name)) == pytest.approx(
            np.array(getattr(other, name)), abs=0.01
        )


@pytest.mark.parametrize("items", [7, 1200])
def test_a_sparse_table_gets_no_p_value_and_no_more_freedom_than_rows(items):
    data = np.random.default_rng(0).integers(2, size=(100, items))
    found = emlib.diagnostics(emlib.fit(data, 1, model=emlib.Bernoulli()))
    assert (found.sparse, found.p_value, found.dof) == (True, None, 100 - items)
    assert "too sparse" in found.summary()


def test_numbers_have_a_classification_table_and_an_entropy_only():
    data = np.random.default_rng(0).normal(np.repeat([0, 3], [200, 100]))
    fit = emlib.fit(data, 2)
    found = emlib.diagnostics(fit)
    by_label = pd.DataFrame(fit.responsibilities).groupby(fit.labels).mean()
    assert found.classification.to_numpy() == pytest.approx(by_label.to_numpy())
    assert found.entropy == pytest.approx(1 - stats.entropy(fit.responsibilities.T, base=2).mean())
    assert found.misplaced == pytest.approx(fit.responsibilities.min(axis=1).mean())
    assert found.g2 is found.x2 is found.dof is found.bivariate_residuals is None


def test_beside_numbers_the_categories_still_have_residuals():
    found = emlib.diagnostics(emlib.fit(survey(300)[0], 2, model=emlib.Mixed()))
    assert tuple(found.bivariate_residuals.columns) == ITEMS and found.g2 is None


def test_what_is_no_fit_is_refused():
    with pytest.raises(emlib.InputError, match="not DataFrame"):
        emlib.diagnostics(answers())
