"""Each sentence on a search for K says what its numbers say."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

from emlib.analysis import components
from tests.support.lumps import searched


@pytest.mark.parametrize("worst", range(3))
def test_the_overlap_sentence_names_the_cluster_that_overlaps_most(worst):
    # Ten sure rows each in two clusters, and two rows that one of them shares with the third.
    rows = np.array([[0.5, 0.5, 0]] * 2 + [[0, 1, 0], [0, 0, 1]] * 10)
    told = components.overlap(np.roll(rows, worst, axis=1))
    assert told.startswith(f"Cluster {worst + 1} overlaps most: 50% ")


def test_components_that_trace_a_skewed_lump_are_not_called_groups():
    told = components.told_of(searched(np.random.default_rng(0).lognormal(0, 0.8, 800)))
    assert re.match(r"The best BIC is at K = [2-5]", told[0])
    assert [each for each in told if "groups" in each] == told[-1:] and "triage" in told[-1]


@pytest.mark.parametrize(
    ("criterion", "best", "second", "words"),
    [
        ("bic", 100, 101.5, "about as good"),
        ("bic", 100, 107, "close"),
        ("bic", 100, 115, "well behind"),
        ("silhouette", 0.6, 0.595, "about as good"),
        ("silhouette", 0.6, 0.57, "close"),
        ("silhouette", 0.6, 0.5, "well behind"),
    ],
)
def test_a_runner_up_is_described_by_how_far_behind_it_is(criterion, best, second, words):
    ranking = [SimpleNamespace(k=k, **{criterion: score}) for k, score in ((2, best), (4, second))]
    sentence = components.runners_up(ranking, criterion)
    told, gap = re.fullmatch(r"K = 4 is (.*) \((.*) worse\)\.", sentence).groups()
    assert (told, float(gap)) == (words, pytest.approx(abs(second - best)))
