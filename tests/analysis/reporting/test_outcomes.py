import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import emlib
from emlib.analysis.from_fit import analysis_of
from emlib.analysis.reporting.misclassification import classification_error
from emlib.analysis.reporting.outcomes import outcome_means_of
from emlib.analysis.result import result_of
from tests.support.reporting import INCOMES, ITEMS, survey

STEPMIX = [3.04613173, 5.04919962]  # StepMix 3.0.0 on survey(1000): three steps, BCH, modal


def classes(frame, k=2, **options):
    return emlib.fit(frame[list(ITEMS)], k, model=emlib.Bernoulli(), **options)


@pytest.fixture(scope="module")
def fitted():
    frame, member = survey(1000)
    result = result_of(analysis_of(classes(frame)))
    return frame, member, result, classification_error(result, None, 0)


def compared(fitted, values):
    return outcome_means_of(*fitted[2:], pd.Series(values, name="y"))


def test_the_means_are_stepmixs_and_undo_the_pull_of_misplaced_rows():
    frame, _ = survey(1000)
    fit = classes(frame)
    means = emlib.outcome_means(fit, frame["income"])
    assert means["mean"].tolist() == pytest.approx(STEPMIX, abs=0.002)
    assert means["uncorrected"].tolist() == pytest.approx(
        list(frame.groupby(fit.labels).income.mean())
    )
    assert np.ptp(means["uncorrected"]) < 1.7 and means.attrs["p_value"] < 1e-9


def test_where_em_stopped_does_not_decide_the_means():
    frame, _ = survey(1000)
    early = classes(frame, init="random-responsibilities", tol=0.02)
    assert early.converged and np.mean(early.labels != classes(frame).labels) > 0.01
    means = emlib.outcome_means(early, frame["income"])
    assert means["mean"].tolist() == pytest.approx(STEPMIX, abs=0.002)
    assert "runs further" in means.attrs["notes"][0]


def test_intervals_cover_the_truth_and_would_not_if_the_fit_were_taken_as_known():
    """A steep outcome, whose error is nearly all the fit's."""
    whole, as_known = [], []
    for seed in range(24):
        frame, member = survey(500, seed)
        result = result_of(analysis_of(classes(frame, init="k-means")))
        error = classification_error(result, None, 0)
        known = replace(error, deviations=0 * error.deviations)
        for scores, used in ((whole, error), (as_known, known)):
            means = outcome_means_of(result, used, frame["income"] + 20 * member)
            scores.append((means.means[0] - INCOMES - [0, 20]) / means.standard_errors[0])
    assert np.mean(np.abs(whole) < 1.96) >= 0.875
    assert 0.75 < np.sqrt(np.mean(np.square(whole))) < 1.25 < np.sqrt(np.mean(np.square(as_known)))


def test_the_rows_part_of_the_standard_error_is_the_jackknifes():
    frame, _ = survey(300)
    result = result_of(analysis_of(classes(frame)))
    error = classification_error(result, None, 0)
    values = frame["income"].mask(frame.index % 3 == 0)

    def bch(kept):
        assigned, y = np.eye(2)[error.labels[kept]], values[kept].to_numpy()
        table = error.probabilities[kept].T @ assigned
        weights = (assigned @ np.linalg.inv(table / table.sum(axis=1)[:, None]))[~np.isnan(y)]
        return y[~np.isnan(y)] @ weights / weights.sum(axis=0)

    means = outcome_means_of(result, replace(error, deviations=0 * error.deviations), values)
    assert means.means[0] == pytest.approx(bch(frame.index >= 0))
    left_out = [bch(frame.index != row) for row in range(300)]
    assert means.standard_errors[0] == pytest.approx(np.std(left_out, axis=0) * 299**0.5, rel=0.03)
    assert "100 rows" in means.notes[-1]


def test_clusters_far_apart_get_the_textbooks_means_errors_and_test():
    rng, member = np.random.default_rng(0), np.repeat([0, 1], [300, 200])
    values = rng.normal(0.2 * member, 1 + member)
    means = emlib.outcome_means(emlib.fit(rng.normal(30 * member), 2), values)
    sides = values[:300], values[300:]
    assert means["mean"].tolist() == pytest.approx([side.mean() for side in sides])
    assert means["standard_error"].tolist() == pytest.approx(list(map(stats.sem, sides)), rel=0.01)
    welch = stats.ttest_ind(*sides, equal_var=False)
    assert means.attrs["p_value"] == pytest.approx(welch.pvalue, abs=0.005)


def test_an_unrelated_outcome_passes_the_test_once_in_twenty(fitted):
    rng = np.random.default_rng(1)
    p_values = [compared(fitted, rng.normal(size=1000)).test.p_value for _ in range(400)]
    assert np.mean(np.array(p_values) < 0.05) == pytest.approx(0.05, abs=0.025)


def test_a_levels_share_is_the_mean_of_its_indicator(fitted):
    frame, _, result, _ = fitted
    bands = pd.cut(frame["income"], [-9, 3.5, 4.5, 99], labels=["low", "middle", "high"])
    proportions = compared(fitted, bands)
    assert proportions.levels == ("low", "middle", "high")
    for at, level in enumerate(proportions.levels):
        alone = compared(fitted, (bands == level).astype(float))
        assert proportions.means[at] == pytest.approx(alone.means[0])
        assert proportions.standard_errors[at] == pytest.approx(alone.standard_errors[0])
    pearson = stats.chi2_contingency(pd.crosstab(bands, result.labels))
    assert (proportions.test.statistic, proportions.test.dof) == (
        pytest.approx(pearson.statistic),
        2,
    )
    assert proportions.table()["mean"].shape == (2, 3)
    saved = proportions.long_table(["A", "B"]).set_index(["cluster", "level"])
    assert saved.loc[("B", "high"), "mean"] == proportions.means[2, 1]


def test_shares_stay_between_0_and_1_and_say_so(fitted):
    proportions = compared(fitted, pd.Categorical(fitted[2].labels))
    assert proportions.means.tolist() == [[1, 0], [0, 1]] and "below 0" in proportions.notes[-1]


def test_counts_equal_repeated_rows_and_other_weights_have_no_unit():
    frame, _ = survey(300)
    weights = np.random.default_rng(0).integers(0, 4, 300)
    repeated = frame.loc[frame.index.repeat(weights)]
    counted = emlib.outcome_means(classes(frame, weights=weights), frame["income"])
    copied = emlib.outcome_means(classes(repeated), repeated["income"])
    assert counted["mean"].tolist() == pytest.approx(list(copied["mean"]), abs=0.01)
    assert list(counted["standard_error"]) == pytest.approx(list(copied["standard_error"]), rel=0.1)
    plain, scaled = (
        emlib.outcome_means(classes(frame, weights=np.full(300, each)), frame["income"])
        for each in (1, 7.5)
    )
    assert list(scaled["standard_error"]) == pytest.approx(list(plain["standard_error"]), rel=0.05)


def test_a_constant_outcome_has_no_test(fitted):
    means = compared(fitted, np.full(1000, 0.1))
    assert means.means == pytest.approx(0.1) and "nothing to compare" in means.finding


def test_doubts_are_warned_of_and_a_sound_comparison_is_not():
    frame, member = survey(600)
    rng = np.random.default_rng(0)
    cases = {
        "too uncertain": (
            emlib.fit(rng.normal(1.5 * member), 2, model=emlib.Gaussian("tied")),
            600,
        ),
        "nothing could be": (emlib.fit(frame[list(ITEMS)], 2, model=emlib.KMeans()), 600),
        "under 20 rows": (classes(frame), 40),
        "was fitted": (emlib.fit(frame[["income"]] + 9 * member[:, None], 2), 600),
    }
    for said, (fit, n) in cases.items():
        with pytest.warns(emlib.FitWarning, match=said):
            emlib.outcome_means(fit, frame["income"].where(frame.index < n))
    with warnings.catch_warnings(action="error"):
        emlib.outcome_means(classes(frame), frame["income"])


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (np.ones(7), "has 7 rows"),
        (np.ones((200, 2)), "one number or word a row"),
        ([[1]] * 200, "one number or word a row"),
        (np.full(200, np.inf), "infinite"),
        ([None] * 200, "too few values"),
        ([f"id{row}" for row in range(200)], "200 different values"),
    ],
)
def test_values_that_cannot_be_compared_are_refused(values, said):
    with pytest.raises(emlib.InputError, match=said):
        emlib.outcome_means(emlib.fit(np.r_[0:100, 900:1000], 2), values)


def test_clusters_that_coincide_are_refused():
    frame, _ = survey(200)
    twins = emlib.BernoulliParams([0.6, 0.4], [[0.4] * 5] * 2)
    with pytest.raises(emlib.InputError, match=r"told apart|degenerate"):
        emlib.outcome_means(classes(frame, init=twins), frame["income"])


def test_a_triage_takes_a_value_for_every_row_of_its_table():
    rng, member = np.random.default_rng(0), np.repeat([0, 1], 100)
    frame = pd.DataFrame(rng.normal(12 * member[:, None], size=(200, 2)), columns=["a", "b"])
    frame.iloc[:10] = np.nan
    found = emlib.triage(frame.assign(id=range(200)), columns=["a", "b"]).at(2)
    values = pd.Series(np.arange(200.0))
    wanted = values.groupby(found.labels).mean()[[0, 1]]
    assert list(emlib.outcome_means(found, values)["mean"]) == pytest.approx(list(wanted), abs=0.1)
