import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score, silhouette_score

import emlib
from emlib.data.generators import LABEL, generate
from emlib.fitting import progress
from emlib.fitting.selection.search import Search
from emlib.models.gaussian_algebra.structures import CODES
from tests.support.mixtures import MCLUST, pair, refusal, sample
from tests.support.references import ellipsoids, mclust_set

TWO = [emlib.Gaussian("tied"), emlib.Gaussian("full")]


@pytest.mark.parametrize(
    "theirs", list(pd.read_csv(MCLUST / "mclust_choice.csv").itertuples()), ids=lambda row: row.data
)
def test_the_choice_is_as_good_as_mclusts(theirs):
    data, classes = mclust_set(theirs.data)
    choice = emlib.select(data)
    assert choice.best.bic <= theirs.bic + 1 and not choice.best.degenerate
    assert classes is None or adjusted_rand_score(classes, choice.best.labels) >= theirs.ari - 0.1
    structures = CODES if data.shape[1] > 1 else ("E", "V")
    tried = list(zip(choice.table.k, choice.table.covariance, strict=True))
    assert tried == [(k, code) for k in range(1, 10) for code in structures]


@pytest.mark.parametrize("criterion", ["bic", "icl", "aic"])
def test_the_best_is_the_tables_least_sound_row(criterion):
    choice = emlib.select(sample("faithful"), range(1, 5), models=TWO, criterion=criterion)
    sound = choice.table[~choice.table.degenerate]
    assert getattr(choice.best, criterion) == sound[criterion].min()


def test_a_one_row_component_is_listed_and_never_wins():
    data = np.r_[np.random.default_rng(0).normal(size=40), 12]
    choice = emlib.select(data, [1, 2])
    assert choice.table.degenerate[choice.table.bic.idxmin()]
    assert not choice.best.degenerate and np.bincount(choice.best.labels).min() > 1


def test_one_blob_of_ratings_is_one_cluster_or_is_warned_of():
    data = np.random.default_rng(0).normal(3, 1, (300, 2)).round().clip(1, 5)
    choice = emlib.select(data, range(1, 6))
    assert choice.best.k == 1 or "discrete" in " ".join(choice.notes)
    assert choice.best.params.covariances.diagonal(axis1=1, axis2=2).min() > 0.25**2


@pytest.mark.parametrize(
    ("name", "family", "given"),
    [
        ("binary", emlib.Bernoulli, None),
        ("survey", emlib.Categorical, None),
        ("coins", emlib.Binomial, emlib.Binomial(10)),
        ("blobs", emlib.StudentT, emlib.StudentT()),
        ("blobs", emlib.KMeans, emlib.KMeans()),
    ],
)
def test_every_family_finds_three_groups(name, family, given):
    data = generate(name, 500, 3, 6.0, 2 if name == "blobs" else 10, 0).drop(columns=LABEL)
    best = emlib.select(data, range(1, 6), models=given).best
    assert (type(best.model), best.k) == (family, 3)


def test_mixed_columns_get_a_mixed_model():
    frame = pd.DataFrame({"size": pair()[:, 0], "kind": np.repeat(list("ab"), 100)})
    best = emlib.select(frame, [1, 2, 3]).best
    assert (type(best.model), best.k) == (emlib.Mixed, 2)


def test_silhouettes_equal_scikit_learns():
    choice = emlib.select(pair(), [1, 2, 3], models=emlib.KMeans())
    assert choice.criterion == "silhouette"
    assert choice.table.silhouette[1] == pytest.approx(silhouette_score(pair(), choice.best.labels))


def test_a_large_table_is_searched_on_a_stated_subsample_and_refitted():
    data, _ = ellipsoids(1, 12_000, 3, 2)
    choice = emlib.select(data, [1, 2, 3], models=TWO)
    assert (choice.best.k, len(choice.best.labels)) == (2, 12_000)
    assert "5,000 of the 12,000 rows" in " ".join(choice.notes)


def test_the_subsample_of_a_sorted_table_is_not_its_first_rows():
    data = np.random.default_rng(0).normal(np.repeat([0, 20], [9_000, 3_000]))
    assert emlib.select(data, [1, 2], models=emlib.Gaussian()).best.k == 2
    assert np.mean(Search(data, [1]).sample_rows >= 9_000) == pytest.approx(0.25, abs=0.02)


def test_a_few_heavy_rows_get_their_share_of_the_subsample():
    rng = np.random.default_rng(0)
    data = np.r_[rng.normal(size=60_000), rng.normal(20, 1, 10)]
    rows = Search(data, [1], weights=np.r_[np.ones(60_000), np.full(10, 4_000)]).dataset.rows
    heavy = rows.values[0] > 10
    assert (heavy.sum(), rows.total) == (10, 5_000)
    assert rows.weights[heavy].sum() == pytest.approx(2_000, abs=10)


def test_a_column_that_varies_in_one_row_keeps_that_row_in_the_subsample():
    data = np.c_[np.random.default_rng(0).normal(size=200_000), np.arange(200_000) == 777]
    assert 777 in Search(data, [1], models=emlib.Gaussian("diag")).sample_rows


def test_weights_equal_repeated_rows():
    weights = np.random.default_rng(0).integers(0, 4, 200)
    weighted = emlib.select(pair(), [1, 2, 3], models=TWO, weights=weights)
    repeated = emlib.select(np.repeat(pair(), weights, axis=0), [1, 2, 3], models=TWO)
    np.testing.assert_allclose(weighted.table.bic, repeated.table.bic)


def test_a_search_that_is_interrupted_goes_on_to_the_same_table():
    def interrupt(*_):
        raise KeyboardInterrupt

    search, fractions = Search(pair(), [1, 2, 3], models=TWO), []
    while not search.done:
        assert search.unfinished
        before = search.n_fits
        with pytest.raises(KeyboardInterrupt), progress.listening(interrupt):
            search.advance()
        assert search.n_fits == before
        search.advance()
        fractions.append(search.fraction)
    assert fractions == sorted(set(fractions)) and fractions[-1] <= 1 and not search.unfinished
    whole = emlib.select(pair(), [1, 2, 3], models=TWO)
    pd.testing.assert_frame_equal(search.selection().table, whole.table)


def test_what_cannot_be_tried_is_said():
    rows = np.repeat([[0.0, 0], [1, 5], [4, 1]], 20, axis=0)
    assert "3 distinct rows" in " ".join(emlib.select(rows, models=TWO).notes)
    wide = np.random.default_rng(0).normal(size=(8, 10))
    choice = emlib.select(wide, [1], models=[emlib.Gaussian(), emlib.Gaussian("diag")])
    assert choice.best.model.covariance == "diag" and "too few" in " ".join(choice.notes)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"ks": 3}, "must list"),
        ({"ks": []}, "must list"),
        ({"ks": [0]}, "k"),
        ({"criterion": "best"}, "no criterion"),
        ({"models": []}, "empty"),
        ({"models": "gaussian"}, "must be a family"),
        ({"models": [emlib.Gaussian(), emlib.Categorical()]}, "cannot be compared"),
    ],
)
def test_bad_arguments_are_refused(arguments, said):
    assert said in refusal(emlib.select, pair(), **arguments)


def test_structures_that_are_one_model_at_k_1_keep_their_order():
    rows = np.random.default_rng(0).multivariate_normal([0, 0], [[2, 1], [1, 1]], 200)
    for order in (TWO, TWO[::-1]):
        assert emlib.select(rows, [1], models=order).best.model == order[0]


def test_a_candidate_far_behind_is_only_screened_and_says_so():
    table = emlib.select(sample("faithful"), [2, 5]).table.set_index(["covariance", "k"])
    assert table.note["EII", 5].startswith("Only screened")
    assert "screened" not in table.note[table.bic.idxmin()]


def test_the_listed_icl_is_that_of_the_fit():
    weights = np.random.default_rng(0).integers(0, 3, 200)
    search = Search(pair(), [1, 2, 3], models=TWO, weights=weights)
    while not search.done:
        search.advance()
    for candidate in search.candidates:
        fit = search.fit_of(candidate)
        overlap = weights @ np.log(fit.responsibilities.max(axis=1))
        assert candidate.icl == pytest.approx(fit.bic - 2 * overlap)
