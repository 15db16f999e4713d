"""Small examples computed apart from the engine, to the digits that the lessons print."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.special import softmax

import emlib
from tests.support.mixtures import assert_same_params, pair, sample

six_digits = partial(assert_allclose, rtol=0, atol=5.01e-7)
POINTS = np.array([[10.0, 5], [2, 1], [3, 7]])
CENTERS = np.array([[3.0, 4], [6, 3], [4, 6]])
START = emlib.GaussianParams([1 / 3] * 3, CENTERS, [3 * np.eye(2)] * 3)
TOSSES = [1, 0, 1, 1, 0, 0, 1, 0, 1, 0]


def test_three_points_under_kmeans():
    fit = emlib.fit(POINTS, 3, model=emlib.KMeans(), init=emlib.Centers(CENTERS))
    assert_array_equal(fit.labels, [1, 0, 2])
    assert_allclose(fit.steps[0].objective, 4.472136**2 + 3.162278**2 + 1.414214**2, 1e-6)
    assert_allclose(fit.params.means, POINTS[[1, 0, 2]])


def test_three_points_first_e_step():
    fit = emlib.fit(POINTS, 3, init=START, max_iter=0)
    expected = [
        [0.006323, 0.938479, 0.055198],
        [0.812335, 0.153430, 0.034235],
        [0.233604, 0.016232, 0.750165],
    ]
    six_digits(fit.responsibilities, expected)
    six_digits(fit.log_likelihood, -16.879838)
    joint = fit.responsibilities[0] * np.exp(fit.score_samples(POINTS)[0])
    assert_allclose(joint, [4.25067e-6, 6.30855e-4, 3.71046e-5], 2e-6)


def test_three_points_first_m_step():
    params = emlib.fit(POINTS, 3, init=START, max_iter=1).params
    six_digits(3 * params.weights, [1.052262, 1.108140, 0.839598])
    six_digits(params.weights, [0.350754, 0.369380, 0.279866])
    six_digits(params.means, [[2.270076, 2.356046], [8.789808, 4.475466], [3.419428, 6.623861]])
    expected = [
        [0.533659, 1.158072, 6.249341],
        [8.114440, 3.590783, 1.998772],
        [3.086282, -0.517992, 1.589407],
    ]
    six_digits(params.covariances[:, [0, 0, 1], [0, 1, 1]], expected)


def test_three_points_end_in_a_singularity():
    fit = emlib.fit(POINTS, 3, init=START)
    assert fit.degenerate
    assert_allclose(fit.params.means, POINTS[[1, 0, 2]])
    assert {e.cluster for s in fit.steps for e in s.events if e.kind == "collapsed"} == {0, 1, 2}


def test_two_points_on_a_line():
    start = emlib.GaussianParams([0.5, 0.5], [2, 5], [1, 1])
    fit = emlib.fit([3, 4.5], 2, init=start, max_iter=1)
    assert [step.phase for step in fit.steps] == ["start", "E", "M"]
    six_digits(fit.steps[1].responsibilities()[0], [0.817574, 0.047426])
    assert_allclose(fit.params.weights, [0.4325, 0.5675], atol=5e-5)
    six_digits(fit.params.means[:, 0], [3.082241, 4.258909])
    six_digits(np.sqrt(fit.params.covariances[:, 0, 0]), [0.341465, 0.550919])
    six_digits([step.objective for step in fit.steps], [-3.599171, -3.599171, -1.636707])


def test_known_coins_have_a_closed_form():
    fit = emlib.fit(TOSSES, 2, model=emlib.Bernoulli(), labels=[0, 1, 0, 1, 0, 0, 1, 0, 1, 1])
    assert_allclose(fit.params.weights, [0.5, 0.5])
    assert_allclose(fit.params.probabilities[:, 0], [0.4, 0.6])


@pytest.mark.parametrize("iterations", [1, 20])
def test_hidden_coins_move_once_and_cannot_be_identified(iterations):
    start = emlib.BernoulliParams([0.6, 0.4], [0.7, 0.4])
    fit = emlib.fit(TOSSES, 2, model=emlib.Bernoulli(), init=start, max_iter=iterations, tol=0)
    six_digits(fit.params.weights, [0.576355, 0.423645])
    six_digits(fit.params.probabilities[:, 0], [0.628205, 0.325581])
    six_digits([fit.steps[0].objective, fit.log_likelihood], [-7.061139, -6.931472])
    assert any("cannot identify" in note for note in fit.notes)


def test_coins_tossed_ten_times():
    model = emlib.Binomial(10, fixed_weights=True)
    start = emlib.BinomialParams([0.5, 0.5], [0.6, 0.5])
    fit = emlib.fit([5, 9, 8, 4, 7], 2, model=model, init=start, max_iter=10, tol=0)
    first = fit.steps[1].responsibilities()[0]
    assert_allclose(first, [0.4491, 0.8050, 0.7335, 0.3522, 0.6472], rtol=0, atol=5e-5)
    six_digits(fit.steps[2].params.probabilities[:, 0], [0.713012, 0.581339])
    six_digits(fit.params.probabilities[:, 0], [0.796744, 0.519659])
    assert_array_equal(fit.params.weights, [0.5, 0.5])
    assert not fit.notes


def test_old_faithful():
    data = sample("faithful")
    assert emlib.fit(data, 2).log_likelihood == pytest.approx(-1130.26396, abs=3e-4)
    fit = emlib.fit(data, 2, max_iter=60, tol=0)
    assert fit.log_likelihood == pytest.approx(-1130.26396, abs=5e-6)
    six_digits(fit.params.weights, [0.355873, 0.644127])
    six_digits(fit.params.means, [[2.036388, 54.478516], [4.289662, 79.968115]])


FROM_CENTERS = {"init": emlib.Centers([[1, 1], [2, -1], [5, 0]]), "max_iter": 10, "tol": 0}


def test_soft_kmeans_is_a_softmax_and_a_gaussian_mixture():
    data, beta = pair(), 0.7
    soft = emlib.fit(data, 3, model=emlib.SoftKMeans(beta), **FROM_CENTERS)
    squares = ((data[:, None] - soft.params.means) ** 2).sum(axis=2)
    assert_allclose(soft.responsibilities, softmax(-beta * squares, axis=1))
    model = emlib.Gaussian("fixed", 1 / (2 * beta), fixed_weights=True)
    assert_same_params(soft.params, emlib.fit(data, 3, model=model, **FROM_CENTERS).params)


def test_soft_kmeans_hardens_into_kmeans_and_melts_into_one_center():
    data = pair()
    hard, cold, hot = (
        emlib.fit(data, 3, model=model, **FROM_CENTERS).params.means
        for model in (emlib.KMeans(), emlib.SoftKMeans(1e6), emlib.SoftKMeans(1e-6))
    )
    assert_allclose(cold, hard)
    assert_allclose(hot, np.tile(data.mean(axis=0), (3, 1)))


def test_kmeans_is_hard_em_and_neither_half_step_raises_its_sum_of_squares():
    data = pair()
    fit = emlib.fit(data, 3, model=emlib.KMeans(), **FROM_CENTERS)
    hard = emlib.fit(data, 3, model=emlib.SoftKMeans(0.3), assignment="hard", **FROM_CENTERS)
    assert_allclose(fit.params.means, hard.params.means)
    sums = [
        ((data - step.params.means[step.responsibilities().argmax(axis=0)]) ** 2).sum()
        for step in fit.steps
    ]
    assert_allclose([step.bound for step in fit.steps], sums)
    assert np.diff(sums).max() < 1e-9 and sums[-1] < sums[0]


@pytest.mark.parametrize(
    ("model", "squared_radius"),
    [(emlib.Gaussian(), 5.991), (emlib.StudentT(dof=4), 2 * stats.f.ppf(0.95, 2, 4))],
)
def test_the_95_percent_ellipse_holds_95_percent_of_draws(model, squared_radius):
    fit = emlib.fit(sample("faithful").to_numpy(), 1, model=model)
    offsets = fit.sample(100_000)[0] - fit.params.means
    squared = (offsets @ np.linalg.inv(fit.params.covariances[0]) * offsets).sum(axis=1)
    assert np.mean(squared < squared_radius) == pytest.approx(0.95, abs=0.003)
