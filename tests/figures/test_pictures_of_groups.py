import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.neighbors import KNeighborsClassifier

import emlib
from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.figures.pictures import Bars, dip_picture, picture_of
from emlib.figures.profile import profile_table
from tests.support.answers import answer_for, table_of


def clustered(frame, labels, **settings):
    """These labels, whatever a fit would find."""
    table = emlib.read_table(frame.to_csv(index=False).encode())
    analysis = analyze(table, DEFAULTS.but(data="upload", k=1, **settings))
    return Clustering(analysis, ((0,),) * (labels.max() + 1), labels)


def parted(points):
    plane = np.column_stack([points.x / points.x.std(), points.y / points.y.std()])
    return KNeighborsClassifier(9).fit(plane, points.clusters).score(plane, points.clusters)


def test_two_columns_that_part_the_groups_are_shown_as_they_are():
    rng, labels = np.random.default_rng(0), np.arange(200) % 4
    frame = pd.DataFrame(rng.normal(size=(200, 6)) * 50, columns=list("abcdef"))
    frame["b"] += 500 * (labels % 2)
    frame["e"] += 500 * (labels // 2)
    points = picture_of(clustered(frame, labels))
    assert set(points.columns) == {"b", "e"}
    assert_allclose(points.x, frame[points.columns[0]])


def test_groups_that_no_pair_and_no_principal_axis_shows_get_a_blend():
    rng, labels = np.random.default_rng(0), np.arange(300) % 2
    values = rng.normal(size=(300, 5)) * [9, 9, 9, 9, 0.3] + np.outer(labels, [0, 0, 0, 0, 3])
    turned = values @ np.linalg.svd(np.ones((1, 5)))[2][::-1]
    points = picture_of(clustered(pd.DataFrame(turned, columns=list("abcde")), labels))
    assert not points.columns and parted(points) > 0.98


def test_one_far_group_does_not_hide_the_others_from_each_other():
    rng, labels = np.random.default_rng(0), np.arange(500) % 5
    centers = np.array([[0, 0, 0], [8, 0, 0], [0, 8, 0], [8, 8, 0], [20, 4, 25]])
    values = (centers[labels] + rng.normal(size=(500, 3))) @ np.linalg.qr(rng.normal(size=(3, 3))).Q
    values = np.column_stack([values, rng.normal(size=(500, 2))])
    assert parted(picture_of(clustered(pd.DataFrame(values, columns=list("abcde")), labels))) > 0.97


@pytest.mark.parametrize("kind", ["rings", "yes or no", "wide"])
def test_the_points_are_the_rows_in_their_groups(kind):
    found = answer_for(kind)
    points = picture_of(found.result)
    assert list(points.clusters) == list(found.labels) and parted(points) > 0.97
    traces = emlib.plot(found).data
    assert [len(trace.x) for trace in traces] == list(np.bincount(found.labels))


def test_one_column_is_a_histogram_of_all_rows():
    found = answer_for("one column")
    bars, values = picture_of(found.result), table_of("one column")["size"]
    assert isinstance(bars, Bars)
    for group, heights in enumerate(bars.heights):
        assert list(heights) == list(np.histogram(values[found.labels == group], bars.edges)[0])


def test_segments_are_cuts_through_the_same_picture_of_one_lump():
    found = answer_for("lump")
    whole, cut = picture_of(found.result), picture_of(found.at(3).result)
    assert set(whole.clusters) == {0} and set(cut.clusters) == {0, 1, 2}
    assert_allclose(abs(whole.x), abs(cut.x))


def test_a_far_stray_is_counted_and_does_not_squeeze_the_groups():
    frame, labels = table_of("rings"), np.arange(300) % 2
    frame.loc[0, "x"], labels[0] = 1e4, -1
    points = picture_of(clustered(frame, labels))
    assert points.x_axis.high < 10 and len(points.x) == 299 and "1 stray" in points.caption


def test_a_sample_of_a_long_table_shows_even_a_tiny_cluster():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(40_000, 2)), columns=["x", "y"])
    points = picture_of(clustered(frame, (np.arange(40_000) == 7).astype(int)))
    assert len(points.x) == 2_000 and set(points.clusters) == {0, 1}


def test_the_dip_is_shaded_only_where_the_rows_thin_out():
    bars = dip_picture(answer_for("one column").result)
    middles = (bars.edges[:-1] + bars.edges[1:]) / 2
    inside = bars.heights.sum(axis=0)[(middles > bars.dip[0]) & (middles < bars.dip[1])]
    assert inside.mean() < 0.25 * bars.heights.max()
    assert dip_picture(answer_for("lump").result).dip is None


def test_a_rating_scale_keeps_its_order_in_the_profile():
    scale = ["strongly disagree", "disagree", "neutral", "agree", "strongly agree"]
    frame = table_of("one column").assign(view=np.resize(scale[::-1], 150))
    clustering = clustered(frame, np.arange(150) % 2, columns=("size",))
    table = profile_table(clustering, clustering.unfitted, (), [0])
    places = [table.index(f"<em>{level}</em>") for level in scale]
    assert places == sorted(places)
