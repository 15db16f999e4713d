import re
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.data.columns import table_from_frame
from emlib.figures.player import assets
from emlib.figures.player.payload import MOST_DRAWN, Offer, payload
from emlib.figures.player.scenes import pixel_grid
from tests.support.runs import analysis_of, played, unpack


def ellipses(run, frame=-1):
    """Each cluster's center, covariance and squared 95% radius."""
    for x, y, a, b, c, radius, *_ in run["states"][run["frames"][frame]["state"]].reshape(-1, 8):
        factor = np.array([[a, 0], [b, c]])
        yield np.array([x, y]), factor @ factor.T, radius**2


def test_frames_hold_the_responsibilities_of_their_own_step():
    analysis = analysis_of()
    content = played(analysis)
    run, rows = (
        content["runs"][0],
        analysis.prepared.frame.to_numpy()[content["rows"]["numbers"] - 1],
    )
    for frame in run["frames"][1:]:
        params = analysis.fit.steps[(frame["index"] - 1) // 2 * 2].params
        parts = zip(params.weights, params.means, params.covariances, strict=True)
        joint = np.array([w * stats.multivariate_normal(m, c).pdf(rows) for w, m, c in parts])
        expected = joint / joint.sum(axis=0)
        np.testing.assert_allclose(
            run["responsibilities"][frame["eStep"]] / 255, expected.ravel(), atol=0.002
        )
        np.testing.assert_allclose(frame["counts"], expected.sum(axis=1))
    assert (np.diff(expected.argmax(axis=0)) >= 0).all()  # grouped by final cluster


@pytest.mark.parametrize("view", [{"view": "pca"}, {"x": "Petal.Width", "y": "Sepal.Length"}])
@pytest.mark.parametrize("standardize", [False, True])
def test_projected_ellipses_are_those_of_the_projected_rows(view, standardize):
    analysis = analysis_of(data="iris", known=100, standardize=standardize, **view)
    content = played(analysis)
    run = content["runs"][0]
    points = np.column_stack([run["scene"]["x"], run["scene"]["y"]])
    labels = analysis.fit.labels[content["rows"]["numbers"] - 1]
    for cluster, (center, covariance, squared) in enumerate(ellipses(run)):
        own = points[labels == cluster]
        np.testing.assert_allclose(center, own.mean(axis=0), atol=1e-9)
        np.testing.assert_allclose(covariance, np.cov(own.T, ddof=0), atol=1e-9)
        assert squared == pytest.approx(5.991, abs=1e-3)


def test_a_student_ellipse_holds_95_percent_of_its_own_samples():
    analysis = analysis_of(data="outliers", model="student-t", init="auto")
    rows, made_by = analysis.fit.sample(100_000)
    for cluster, (center, covariance, squared) in enumerate(ellipses(played(analysis)["runs"][0])):
        offsets = rows.to_numpy()[made_by == cluster] - center
        inside = (offsets @ np.linalg.inv(covariance) * offsets).sum(axis=1) < squared
        assert inside.mean() == pytest.approx(0.95, abs=0.005)


@pytest.mark.parametrize("model", ["gaussian", "student-t"])
def test_curves_and_bars_on_a_line_are_densities(model):
    analysis = analysis_of(data="line", model=model)
    run = played(analysis)["runs"][0]
    for weight, curve in zip(
        analysis.fit.params.weights, run["states"][-1].reshape(3, -1), strict=True
    ):
        x, y = np.split(curve[1:], 2)
        assert np.trapezoid(y, x) == pytest.approx(weight, rel=0.01)
    heights = run["scene"]["heights"]
    assert heights @ np.diff(run["scene"]["edges"]) == pytest.approx(1)
    np.testing.assert_allclose(run["bins"][-1].reshape(3, -1).sum(axis=0), heights, rtol=1e-5)


def test_the_bound_touches_after_e_and_both_rise_in_m():
    curve = played(analysis_of(layers=("bound",)))["runs"][0]["curve"]
    bound, likelihood = curve["bound"], curve["y"]
    np.testing.assert_allclose(bound[1::2], likelihood[1::2])
    assert (np.diff(bound) > -1e-9).all() and (bound[2:12:2] < likelihood[2:12:2]).all()


def test_k_means_falls_in_both_half_steps():
    curve = played(analysis_of(data="uniform", model="kmeans"))["runs"][0]["curve"]
    assert curve["title"] == "Sum of squares"
    assert (np.diff(curve["y"][1:8]) < 0).all()


def test_a_prior_is_named_on_the_curve():
    assert played(analysis_of(prior=1.0))["runs"][0]["curve"]["title"] == "Penalized log-likelihood"


def test_a_long_run_of_many_rows_is_thinned_to_under_five_megabytes():
    analysis = analysis_of(data="uniform", n=30_000, dim=10, k=8, max_iter=150, layers=("bound",))
    packed = payload([analysis], analysis.settings.view)
    content = unpack(packed)
    iterations = [iteration for iteration, phase in content["steps"] if phase == "M"]
    assert len(packed) < 5_000_000
    assert iterations[:15] == list(range(1, 16)) and iterations[-1] == 150 > len(iterations)
    assert len(content["runs"][0]["curve"]["y"]) == 301
    assert content["runs"][0]["frames"][-1]["text"].startswith("M step 150:")
    assert len(set(content["rows"]["numbers"])) == MOST_DRAWN
    assert "all 30,000 rows; a fixed random 10,000" in content["notes"][0]


def test_rows_that_cannot_be_placed_are_counted():
    rows = np.random.default_rng(0).normal(size=(100, 3))
    rows[:7, 0], rows[5:16, 2] = np.nan, np.nan
    table = table_from_frame(pd.DataFrame(rows, columns=list("abc")), "gaps")
    for view, count in [({"x": "a", "y": "b"}, 7), ({"view": "pca"}, 16)]:
        content = played(analyze(table, DEFAULTS.but(data="upload", **view)))
        assert np.isnan(content["runs"][0]["scene"]["x"]).sum() == count
        assert f"needs: {count} of 100 rows" in " ".join(content["notes"])


def test_an_emptied_cluster_is_marked_from_its_step():
    analysis = analysis_of(model="kmeans", k=3, centers=(2, 50, 4, 80, 90, 900))
    frames = played(analysis)["runs"][0]["frames"]
    assert [frame["marks"] for frame in frames[:3]] == [[], [[2, "emptied"]], [[2, "emptied"]]]
    assert "Cluster 3 is empty" in frames[1]["alerts"][0]


def test_pixels_land_where_their_names_say():
    analysis = analysis_of(data="digits", max_iter=1)
    grid = pixel_grid(analysis.prepared)
    assert (grid["width"], grid["height"]) == (8, 8)
    assert grid["pixels"][list(analysis.prepared.roles).index("px_2_5")] == 21
    assert pixel_grid(analysis_of(data="binary", dim=16).prepared) is None


def test_two_runs_go_by_matching_colors():
    first = analysis_of(data="blobs", model="kmeans")
    backwards = tuple(first.fit.params.means[::-1].ravel())
    content = played(first, analysis_of(data="blobs", centers=backwards))
    assert [run["identity"] for run in content["runs"]] == [[0, 1, 2], [2, 1, 0]]


@pytest.mark.parametrize(("data", "drags"), [("faithful", True), ("iris", False), ("coins", False)])
def test_centers_drag_only_where_the_plot_shows_all_of_them(data, drags):
    analysis = analysis_of(data=data)
    content = unpack(payload([analysis], analysis.settings.view, Offer(drag=True)))
    assert content["offer"]["drag"] is drags


@pytest.mark.parametrize("pattern", assets._QUICKER)
def test_the_edits_that_speed_up_plotly_still_apply(pattern):
    source = (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")
    assert len(re.findall(pattern, source)) == 1
