"""Each sentence of a verdict says what its numbers say."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

from emlib.analysis.groups import verdict as wording


@pytest.mark.parametrize(
    ("jaccard", "opening"),
    [
        ((0.99, 0.8), "Every cluster is stable:"),
        ((0.99, 0.7), "Cluster 2 is unstable:"),
        ((0.5, 0.9, 0.7), "Clusters 1 and 3 are unstable:"),
    ],
)
def test_only_the_clusters_that_resampling_changes_are_called_unstable(jaccard, opening):
    sentence = wording._stability(jaccard)
    assert sentence.startswith(opening) and f"{min(jaccard):.0%}" in sentence


@pytest.mark.parametrize("worst", range(3))
def test_the_overlap_sentence_names_the_cluster_that_overlaps_most(worst):
    overlap = np.roll([0.3, 0.02, 0.1], worst)
    assert wording._overlap(overlap).startswith(f"Cluster {worst + 1} overlaps most: 30% ")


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
    (sentence,) = wording._runners_up(ranking, criterion)
    told, gap = re.fullmatch(r"K = 4 is (.*) \((.*) worse\)\.", sentence).groups()
    assert (told, float(gap)) == (words, pytest.approx(abs(second - best)))
