"""Each lesson's runs show what its words claim."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture

from emlib import InputError
from emlib.figures.pictures import dip_picture
from emlib.figures.player.scenes import probability_scene
from emlib.lessons.by_hand import numbers as by_hand
from emlib.lessons.coins import numbers as coins
from emlib.lessons.common.first_iteration import first_iteration
from emlib.lessons.common.fitted import fitted
from emlib.lessons.groups import numbers as groups
from emlib.lessons.hard_to_soft import numbers as hard_to_soft
from emlib.lessons.how_many import numbers as how_many
from emlib.lessons.local_optima import numbers as local_optima
from emlib.lessons.lower_bound import numbers as lower_bound
from emlib.lessons.on_a_line import numbers as on_a_line
from emlib.lessons.shapes import numbers as shapes
from emlib.lessons.singularities import numbers as singularities

POINTS, CENTERS, _ = by_hand.WORKED


def test_k_means_on_the_eight_points_by_hand():
    run = fitted(by_hand.kmeans_settings(*by_hand.OPENING[:2]))
    first = first_iteration(run)
    assert first.before == pytest.approx(4 + 1 + 10 + 16 + 37 + 13 + 34 + 5)
    assert_allclose([c.mean for c in first.clusters], [[3 / 2, 6 / 2], [37 / 6, 30 / 6]])
    assert first.points[by_hand.switchers(run)].tolist() == [[3, 1], [4, 3]]
    assert_allclose(run.means, [[2.5, 2.5], [7.5, 6.5]])
    assert run.fit.steps[-1].objective == pytest.approx(8 * 2.5)


def test_em_on_the_eight_points_by_hand():
    run = fitted(by_hand.em_settings(*by_hand.OPENING))
    # (4, 3) has the squared distances 10 and 5, and the variance is 3.
    assert first_iteration(run).responsibilities[-1, 1] == pytest.approx(1 / (1 + np.exp(-5 / 6)))
    assert_allclose(run.means, [[2.5, 2.5], [7.5, 6.5]], atol=0.01)


@pytest.mark.parametrize("eighth", on_a_line.EIGHTH_POINTS)
def test_eight_points_on_a_line_end_where_scikit_learn_does(eighth):
    run = fitted(on_a_line.eight_points_settings(eighth))
    x = np.array([*on_a_line.SEVEN_POINTS, eighth])[:, None]
    start = {"weights_init": [0.5] * 2, "means_init": [[3], [5]], "precisions_init": [[[1]]] * 2}
    peer = GaussianMixture(2, tol=1e-12, max_iter=1000, **start).fit(x)
    assert_allclose(run.fit.responsibilities, peer.predict_proba(x), atol=0.01)


def test_the_tables_by_hand_are_the_worked_example():
    kmeans = first_iteration(fitted(by_hand.kmeans_settings(POINTS, CENTERS)))
    assert_allclose(kmeans.distances[0], [7.071068, 4.472136, 6.082763], atol=1e-6)
    assert kmeans.responsibilities.argmax(axis=1).tolist() == [1, 0, 2]
    assert (kmeans.before, kmeans.after) == pytest.approx((32, 0))

    em = first_iteration(fitted(by_hand.em_settings(POINTS, CENTERS, "3")))
    assert_allclose(em.responsibilities[0], [0.006323, 0.938479, 0.055198], atol=1e-6)
    assert em.before == pytest.approx(-16.879838)
    covariance = em.outer_products(0).sum(axis=0) / em.clusters[0].count
    assert_allclose(covariance, [[0.533659, 1.158072], [1.158072, 6.249341]], atol=1e-6)


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        (("(1, 2) (3) (4, 5, 6)", CENTERS, "3"), "exactly two numbers"),
        (("(1, two) (3, 4)", CENTERS, "3"), "'two' is not a number"),
        (("(1, nan) (3, 4)", CENTERS, "3"), "out of range"),
        (("(1, 1) (1, 1) (2, 5)", CENTERS, "3"), "3 different points"),
        (("(1, 1) (2, 2) (3, 3)", CENTERS, "3"), "one straight line"),
        ((POINTS, "", "3"), "takes 2 to 4"),
        ((POINTS, CENTERS, "0"), "too small"),
    ],
)
def test_mistyped_numbers_are_explained(typed, said):
    with pytest.raises(InputError, match=said):
        by_hand.em_settings(*typed)


def test_two_points_are_the_worked_example_and_more_bells_fit_better():
    first = first_iteration(fitted(on_a_line.two_points_settings(4.5)))
    assert_allclose(first.responsibilities[:, 0], [0.817574, 0.047426], atol=1e-6)
    assert (first.before, first.after) == pytest.approx((-3.599171, -1.636707), abs=1e-6)
    runs = list(on_a_line.galaxies_by_k().values())
    assert not any(run.fit.degenerate for run in runs)
    assert (np.diff([run.log_likelihood for run in runs]) > 0).all()
    assert 0 < np.argmin([run.criterion("bic") for run in runs]) < len(runs) - 1


def test_beta_runs_from_one_center_to_k_means():
    found = list(hard_to_soft.softness_by_beta().values())
    assert found[0].merged and found[-1].from_kmeans < 1e-3
    assert (np.diff([each.largest_share for each in found[1:]]) > 0).all()


@pytest.mark.parametrize("variance", hard_to_soft.VARIANCES)
def test_k_means_is_hard_em_only_with_equal_weights(variance):
    def gap(equal):
        hard = fitted(hard_to_soft.hard_em_settings(variance, equal))
        return max(hard_to_soft.center_gaps(hard, fitted(hard_to_soft.KMEANS)))

    assert gap(True) < 1e-12 and (variance < 1 or gap(False) > 0.05)


def test_one_toss_cannot_identify_the_coins_and_ten_can():
    starts = (coins.ONE_TOSS_START, coins.OTHER_START)
    for start in starts:
        assert_allclose(coins.heads(coins.tossed(coins.known_settings(start))), [0.4, 0.6])
    hidden = [coins.tossed(coins.hidden_settings(start)) for start in starts]
    assert_allclose(coins.heads(hidden[0]), [0.628205, 0.325581], atol=1e-6)
    assert_allclose([run.log_likelihood for run in hidden], 10 * np.log(0.5))
    assert not coins.same_coins(*hidden)
    ten = [
        coins.tossed(coins.ten_toss_settings(s)) for s in (coins.TEN_TOSS_START, coins.OTHER_START)
    ]
    assert_allclose(coins.heads(ten[0], 1), [0.713012, 0.581339], atol=1e-6)
    assert coins.same_coins(*ten)


@pytest.mark.parametrize("start", lower_bound.STARTS)
def test_each_bound_touches_from_below_and_its_top_is_the_m_step(start):
    run = fitted(lower_bound.settings(start))
    landscape, x = lower_bound.landscape(run), run.prepared.frame.to_numpy()
    bells = stats.norm(0, 3**0.5).pdf(x) + stats.norm(landscape.means, 3**0.5).pdf(x)
    assert_allclose(landscape.log_likelihood, np.log(bells / 2).sum(axis=0))
    for climb in landscape.climbs:
        assert (climb.bound <= landscape.log_likelihood + 1e-9).all()
        parabola = np.polynomial.Polynomial.fit(landscape.means, climb.bound, 2)
        assert parabola(climb.old) == pytest.approx(climb.before)
        assert parabola.deriv().roots()[0] == pytest.approx(climb.new)
        assert climb.before - 1e-9 <= climb.top <= climb.after + 1e-9


def test_starts_decide_the_optimum_and_a_far_center_stays_empty():
    rows, spread_out = map(local_optima.tally, local_optima.INITS)
    assert local_optima.UNLUCKY_SEED in rows.unlucky
    assert len(spread_out.lucky) > len(rows.lucky) > 0
    near, *_, far = (fitted(local_optima.far_center_settings(x)) for x in local_optima.FAR_XS)
    assert local_optima.sizes(near)[-1] > 0 == local_optima.sizes(far)[-1]


def test_a_loner_collapses_a_bell_and_every_prior_prevents_it():
    bare = fitted(singularities.settings())
    assert singularities.collapsed(bare)
    assert singularities.second_bell(bare)[-1].mean == pytest.approx(singularities.LONERS[-1])
    assert not singularities.collapsed(fitted(singularities.settings(singularities.LONERS[0])))
    for prior in singularities.PRIORS:
        held = fitted(singularities.settings(prior=prior))
        assert not held.fit.degenerate and held.log_likelihood < bare.log_likelihood


@pytest.mark.parametrize(
    ("data", "found"),
    [
        ("stretched", [False, True]),
        ("moons", [False, False]),
        ("rings", [False, False]),
        ("outliers", [False, True]),
    ],
)
def test_each_shape_defeats_the_algorithms_that_it_should(data, found):
    pair = shapes.pair_settings(data, 6.0 if data == "stretched" else 5.0)
    assert [shapes.share_right(fitted(side)) >= shapes.FOUND for side in pair] == found


def test_a_coins_bar_is_named_for_what_it_counts():
    for settings in (coins.known_settings, coins.hidden_settings, coins.ten_toss_settings):
        bars = probability_scene(coins.tossed(settings(coins.OTHER_START))).still["bars"]
        assert [bar["column"] for bar in bars] == ["heads"]


def test_the_likelihood_keeps_rising_while_new_rows_and_bic_turn_at_the_true_k():
    scores, (seen, new) = how_many.scores(), how_many.rows()
    assert seen.merge(new).size < 0.02 * seen.size
    for at, run in enumerate(scores.runs):
        params = run.fit.params
        bells = list(map(stats.multivariate_normal, params.means, params.covariances))
        own, others = (np.log(params.weights @ [b.pdf(x) for b in bells]) for x in (seen, new))
        assert (scores.seen[at], scores.held_out[at]) == pytest.approx((own.mean(), others.mean()))
        price = (6 * len(bells) - 1) * np.log(len(seen))
        assert scores.bic[at] == pytest.approx(price - 2 * own.sum()) and not run.fit.degenerate
    assert (np.diff(scores.seen) > 0).all()
    assert how_many.highest(scores.held_out) == how_many.highest(-scores.bic) == how_many.TRUE_K


@pytest.mark.parametrize("k", how_many.CEILINGS)
def test_all_but_the_three_true_components_fade_while_the_bound_rises(k):
    run, seen = fitted(how_many.fading_settings(k)), how_many.rows()[0]
    left = how_many.remaining(run)
    assert (left[0], left[-1]) == (k, 3) and left == sorted(left, reverse=True)
    assert (np.diff([step.objective for step in run.fit.steps[::2]]) > -1e-9).all()
    peer = GaussianMixture(3, n_init=3, random_state=0).fit(seen)
    assert adjusted_rand_score(peer.predict(seen), run.fit.labels) > 0.9


def peaks_of(finding):
    """Of a smoothed histogram, which knows nothing of components."""
    x = finding.run.prepared.table.frame.x
    density = stats.gaussian_kde(x)(np.linspace(x.min(), x.max(), 300))
    return len(signal.find_peaks(density, prominence=0.1 * density.max())[0])


@pytest.mark.parametrize(("skew", "components"), list(zip(groups.SKEWS, (1, 2, 3, 4), strict=True)))
def test_more_skew_takes_more_components_and_stays_one_group(skew, components):
    found = groups.finding(groups.lump_settings(skew))
    assert found.components == components and found.bic_by_k[components] == 0
    assert found.triage.n_groups == peaks_of(found) == 1
    dip = dip_picture(found.triage.result)
    assert dip.dip is None and "do not thin out" in dip.caption


def test_a_few_components_each_are_the_two_moons():
    found = groups.finding(groups.moons_settings(groups.MOON_GAPS[-1]))
    assert (found.components, found.triage.n_groups) == (9, 2)
    assert adjusted_rand_score(found.run.prepared.table.frame.group, found.triage.labels) > 0.98
    assert found.border.dip.score >= 3 and dip_picture(found.triage.result).dip


@pytest.mark.parametrize("gap", groups.LUMP_GAPS)
def test_two_bells_are_two_groups_only_with_a_dip_between_them(gap):
    found = groups.finding(groups.two_lumps_settings(gap))
    assert found.components == 2 and found.triage.n_groups == peaks_of(found)
