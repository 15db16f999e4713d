"""The numbers of "Filling in the blanks", by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from emlib.lessons.blanks import figure, numbers
from tests.support.runs import unpack

EVERY_CASE = pytest.mark.parametrize("unweighed", range(len(numbers.UNWEIGHED)))


@EVERY_CASE
def test_the_rings_stand_where_em_by_hand_puts_them(unweighed):
    birds = numbers.penguins(unweighed)
    (x, y), blank = birds.whole.to_numpy().T, birds.blank
    run = unpack(figure.sliding_blanks(unweighed).content)["runs"][0]
    start, *guesses = run["scene"]["blanks"]["guesses"]
    assert_allclose(run["scene"]["blanks"]["x"], x[blank])
    assert run["scene"]["xRange"][0] < x.min() < x.max() < run["scene"]["xRange"][1]
    assert_allclose(start["y"], y[~blank].mean())
    assert len(guesses) == birds.fit.n_iter == run["frames"][-1]["eStep"] + 1

    mean, variance, covariance = y[~blank].mean(), y[~blank].var(), 0.0
    for guess in guesses:
        filled = np.where(blank, mean + covariance / x.var() * (x - x.mean()), y)
        doubt = variance - covariance**2 / x.var()
        assert_allclose(guess["y"], filled[blank])
        assert guess["deviation"] == pytest.approx(doubt**0.5)
        mean, variance = filled.mean(), filled.var() + blank.mean() * doubt
        covariance = np.mean((x - x.mean()) * (filled - mean))
    assert birds.mean_by_em == pytest.approx(mean)


@EVERY_CASE
def test_em_ends_on_the_regression_line_of_the_weighed_birds(unweighed):
    """With blanks in one column only, the maximum has this closed form."""
    birds = numbers.penguins(unweighed)
    x, y = birds.whole.to_numpy().T
    line = np.polyfit(x[~birds.blank], y[~birds.blank], 1)
    assert birds.mean_by_em == pytest.approx(np.polyval(line, x.mean()), abs=2)
    assert numbers.guess_of(birds.fit.params).slope == pytest.approx(line[0], abs=0.1)


def test_em_mends_the_mean_unless_the_mass_itself_decides_the_blanks():
    flippers, at_random, heaviest = map(numbers.penguins, range(3))
    truth = flippers.true_mean
    assert abs(flippers.mean_by_em - truth) < 60 < 250 < truth - flippers.mean_weighed
    assert abs(at_random.mean_by_em - truth) < 60
    assert heaviest.mean_weighed < heaviest.mean_by_em < truth - 150


def test_a_digits_lower_half_is_the_blend_that_its_upper_half_asks_for():
    found = numbers.digits(12)
    params, top = found.fit.params, found.whole[:, None, :32]
    chances = np.where(top, params.probabilities[:, :32], 1 - params.probabilities[:, :32])
    products = params.weights * chances.prod(axis=2)
    resp = products / products.sum(axis=1, keepdims=True)
    lower = resp @ params.probabilities[:, 32:]
    assert_allclose(found.responsibilities, resp, atol=1e-9)
    assert_allclose(found.filled, np.hstack([found.whole[:, :32], lower]), atol=1e-9)
    assert found.share_right == np.mean(lower.round() == found.whole[:, 32:])
    assert len(found.fit.labels) + len(found.whole) == 1797


def test_more_clusters_guess_better_than_each_pixels_average():
    alone = numbers.digits(1)
    average = alone.fit.problem.rows.values[32:].mean(axis=1)
    assert alone.share_right == np.mean(average.round() == alone.whole[:, 32:])
    assert numbers.digits(12).share_right > alone.share_right + 0.04
