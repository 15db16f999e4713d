from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from sklearn.mixture import GaussianMixture

import emlib
from emlib.analysis.reporting import ratio_test as module
from emlib.analysis.reporting.ratio_test import RatioTest, Simulation, ratio_test
from emlib.fitting import progress
from emlib.fitting.dataset import dataset_for
from tests.support.families import FAMILIES
from tests.support.reporting import choice_for

FULL = emlib.Gaussian("VVV")
TESTABLE = [
    each for each in FAMILIES if not (each.is_kmeans or each.model.bayesian or each.is_regression)
]
ONE_OF_EACH = {type(each.model): each for each in TESTABLE if not each.model.has_noise}


def simulation(data, k=2, model=FULL, weights=None):
    return Simulation(dataset_for(data, model, weights), model, k, starts=4, seed=0)


def two_lumps(n=80):
    return np.random.default_rng(0).normal(size=(n, 2)) + 6 * (np.arange(n) % 2)[:, None]


def test_two_clear_groups_reject_one_with_the_statistic_that_scikit_learn_gives():
    choice = choice_for(data="faithful", most_k=2, standardize=True)
    test = ratio_test(choice.search, FULL, 2, 19, choice.log_jacobian)
    rows = emlib.read_table("emlib/data/samples/faithful.csv").frame
    peers = [GaussianMixture(k, tol=1e-9, random_state=0).fit(rows) for k in (1, 2)]
    fewer, more = (peer.score(rows) * len(rows) for peer in peers)
    assert test.log_likelihoods == pytest.approx((fewer, more), abs=0.01)
    assert test.observed == pytest.approx(2 * (more - fewer), abs=0.02)
    assert (test.p_value, test.rejects) == (0.05, True) and test.simulated.max() < 40


def test_one_lump_is_seldom_rejected():
    def exceeded(seed):
        lump = simulation(np.random.default_rng(seed).normal(size=(60, 2)))
        return any(each >= lump.observed for each in islice(lump.statistics(), 19))

    assert sum(map(exceeded, range(12))) >= 10


def test_a_simulated_table_is_fitted_exactly_as_real_rows_would_be():
    first = simulation(two_lumps(), k=3)
    as_real = simulation(first.table(0).rows.values.T, k=3)
    assert next(first.statistics()) == pytest.approx(as_real.observed) and as_real.observed > 0


def test_simulated_tables_come_from_the_smaller_fit_and_lack_the_same_cells():
    data = two_lumps(600)
    data[::7, 0] = np.nan
    one = simulation(data)
    values = one.table(0).rows.values.T
    assert (np.isnan(values) == np.isnan(data)).all()
    assert np.nanmean(values, axis=0) == pytest.approx([3, 3], abs=0.4)
    assert np.mean(abs(values[:, 1] - 3) < 1) > 0.18  # where the real rows have their gap
    assert not np.array_equal(one.table(1).rows.values.T, values, equal_nan=True)


def test_counts_are_the_same_as_repeated_rows():
    data, counts = two_lumps(40), 1 + np.arange(40) % 3
    weighted, repeated = simulation(data, weights=counts), simulation(data.repeat(counts, axis=0))
    assert weighted.observed == repeated.observed
    assert next(weighted.statistics()) == next(repeated.statistics())


@pytest.mark.parametrize("family", ONE_OF_EACH.values(), ids=str)
def test_every_family_with_a_likelihood_finds_its_third_component(family):
    test = simulation(family.draw(150)[0], 3, family.model)
    assert test.observed > next(test.statistics()) >= 0


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"model": emlib.KMeans()}, "no likelihood"),
        ({"model": emlib.VariationalGaussian()}, "only a ceiling"),
        ({"weights": np.full(80, 1.5)}, "must be counts"),
        ({"weights": np.full(80, 1000)}, "80,000 rows"),
        ({"data": two_lumps(4)}, "no sound fit at K = 2"),
    ],
)
def test_what_cannot_be_tested_is_refused(arguments, reason):
    with pytest.raises(emlib.InputError, match=reason):
        simulation(**{"data": two_lumps()} | arguments)


def test_degenerate_tables_are_drawn_again_until_they_are_most(monkeypatch):
    test = simulation(two_lumps())
    sound = module.run_race(test.table(0), test._race, 0)
    flawed = [replace(each, candidate=replace(each.candidate, degenerate=True)) for each in sound]
    script = iter([flawed, flawed, sound])
    monkeypatch.setattr(module, "run_race", lambda *_: next(script, flawed))
    statistics = test.statistics()
    assert next(statistics) >= 0 and test.redrawn == 2
    with pytest.raises(emlib.InputError, match="Most simulated tables"):
        next(statistics)


def test_the_real_table_counts_as_a_draw_and_so_do_ties():
    def p(observed):
        return RatioTest(2, (0, 0), observed, np.array([0, 0, 2.0, 5.0]), 0, 8, True).p_value

    assert [p(9), p(5), p(3), p(1e-6)] == [1 / 5, 2 / 5, 2 / 5, 1]


def test_a_stop_leaves_no_result():
    def stop(_, doing):
        if "table 3 of 99" in doing:
            raise progress.Stopped

    choice = choice_for(data="faithful", most_k=2)
    with pytest.raises(progress.Stopped), progress.listening(stop):
        ratio_test(choice.search, FULL, 2, 99)


def test_the_noise_is_simulated_too():
    rng = np.random.default_rng(0)
    data = np.vstack([rng.normal(size=(240, 2)), rng.uniform(-30, 30, (60, 2))])
    values = simulation(data, model=emlib.Gaussian(noise=True)).table(0).rows.values
    assert (abs(values).max(axis=0) > 5).mean() == pytest.approx(0.2, abs=0.06)
