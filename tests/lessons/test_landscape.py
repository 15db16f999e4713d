"""The landscape's numbers, against plain loops over SciPy's normal density."""

import json
import struct
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from emlib.lessons.common.fitted import fitted
from emlib.lessons.landscape import figure, numbers

GAP, START = numbers.SEPARATION, (-2.0, 0.0)


def products(means, gap=GAP):
    x = numbers.points(gap)
    return np.array([0.7 * stats.norm.pdf(x, means[0]), 0.3 * stats.norm.pdf(x, means[1])])


def height(means, gap=GAP):
    return np.log(products(means, gap).sum(axis=0)).sum()


def em_step(means, gap=GAP):
    r = products(means, gap) / products(means, gap).sum(axis=0)
    return r @ numbers.points(gap) / r.sum(axis=1)


def derivative(function, at):
    return np.array([(function(at + h) - function(at - h)) / 2e-5 for h in 1e-5 * np.eye(2)])


def em(start, gap=GAP):
    return numbers.em_climb(fitted(numbers.settings(start, gap)), gap)


def test_two_points_by_hand():
    # At x = 0 the products are 0.7 × 0.398942 and 0.3 × 0.053991; at x = 2 the densities swap.
    means, x = np.array([0.0, 2.0]), np.array([0.0, 2.0])
    assert numbers.log_likelihood(means, x) == pytest.approx(np.log(0.295457 * 0.157476), abs=1e-5)
    assert_allclose(numbers.responsibilities(means, x)[:, 0], [0.945179, 0.239996], atol=1e-6)
    assert_allclose(numbers.gradient(means, x), [2 * 0.239996, -2 * 0.054821], atol=1e-5)


def test_the_engines_path_is_em_by_hand_and_lies_on_the_landscape():
    run, climb = fitted(numbers.settings(START, GAP)), em(START)
    assert_allclose(climb.path[0], START)
    assert_allclose(climb.path[1:], [em_step(means) for means in climb.path[:-1]], atol=1e-9)
    assert_allclose(climb.heights, [height(means) for means in climb.path])
    assert_allclose(climb.heights, [step.objective for step in run.fit.steps[::2]])


@pytest.mark.parametrize("gap", numbers.SEPARATIONS)
def test_there_are_two_peaks_and_the_first_is_higher(gap):
    high, low = numbers.peaks(gap)
    assert height(high, gap) > height(low, gap) and high[0] < high[1] and low[0] > low[1]
    for peak in (high, low):
        assert_allclose(em_step(peak, gap), peak, atol=1e-5)
        around = [peak + 0.02 * np.array([np.cos(a), np.sin(a)]) for a in np.arange(0, 6.3, 0.2)]
        assert height(peak, gap) > max(height(means, gap) for means in around)


@pytest.mark.parametrize("gap", numbers.SEPARATIONS)
def test_the_side_of_the_diagonal_decides_the_peak(gap):
    starts = [(-2.0, 5.0), (5.0, 5.5), (4.0, 3.0), (-2.0, -2.5), (1.0, 1.0)]
    assert [em(start, gap).peak for start in starts] == [0, 0, 1, 1, None]


def test_gradient_ascent_steps_by_the_slope_and_em_by_the_slope_over_the_count():
    path = numbers.gradient_climb(START, GAP, 0.005).path
    for before, after in pairwise(path[:6]):
        assert_allclose(after, before + 0.005 * derivative(height, before), atol=1e-7)
    counts = (products(START) / products(START).sum(axis=0)).sum(axis=1)
    assert_allclose(em(START).path[1], START + derivative(height, path[0]) / counts, atol=1e-6)


def test_small_steps_lose_the_race_and_large_ones_never_settle():
    climbs = {size: numbers.gradient_climb(START, GAP, size) for size in numbers.STEP_SIZES}
    assert (em(START).arrival, climbs[0.005].arrival) == (8, 56)
    assert abs(climbs[0.005].path[55:57] - numbers.peaks(GAP)[0]).max(axis=1) == pytest.approx(
        numbers.NEAR, rel=0.1
    )
    # A step overshoots for good once it is more than 2 over the sharpest curvature.
    hessian = derivative(lambda at: derivative(height, at), numbers.peaks(GAP)[0])
    limit = -2 / np.linalg.eigvalsh(hessian)[0]
    assert max(numbers.STEP_SIZES) > limit
    assert all((climb.peak == 0) == (size < limit) for size, climb in climbs.items())


def test_overlap_slows_em_to_the_rate_of_the_missing_information():
    climbs = [em(numbers.outside_start(gap), gap) for gap in numbers.SEPARATIONS]
    for gap in numbers.SEPARATIONS:
        jacobian = derivative(lambda at, gap=gap: em_step(at, gap), numbers.peaks(gap)[0])
        assert numbers.rate(gap) == pytest.approx(np.linalg.eigvals(jacobian).max(), abs=1e-4)
    before, last = np.linalg.norm(np.diff(climbs[0].path[-3:], axis=0), axis=1)
    assert last / before == pytest.approx(numbers.rate(numbers.SEPARATIONS[0]), abs=0.01)
    assert (np.diff([len(climb.path) for climb in climbs]) < 0).all()
    assert (np.diff([numbers.unsure_share(gap) for gap in numbers.SEPARATIONS]) < 0).all()


def test_the_player_gets_the_heights_with_the_first_mean_across():
    packed = figure.recording(fitted(numbers.settings(START, GAP)), GAP, None).content
    end = 4 + struct.unpack("<I", packed[:4])[0]
    place = json.loads(packed[4:end])["runs"][0]["landscape"]["heights"]
    heights = np.frombuffer(packed, "<f4", place["length"], end + place["at"]).reshape(121, 121)
    assert heights[0, -1] == pytest.approx(height((5.5, -2.5)))
