import numpy as np
import pandas as pd
import pytest

import emlib
from emlib.analysis.reporting import resampling
from emlib.analysis.reporting.intervals import intervals_of
from emlib.analysis.result import result_of
from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.triage.sample import Sample
from tests.support.answers import KINDS, answer_for
from tests.support.uploads import SETUPS, shop_analysis

Z = 1.96


def lumps(n=400, gap=12, part=0.25):
    side = np.arange(n) >= n * part
    noise = np.random.default_rng(0).normal(size=(n, 2))
    return pd.DataFrame({"a": 100 + 10 * (noise[:, 0] + gap * side), "b": noise[:, 1]})


def clustered(frame, **changes):
    table = emlib.read_table(frame.to_csv(index=False).encode())
    settings = {"data": "upload", "k": 2, "init": "auto", "columns": ("a", "b")} | changes
    return result_of(analyze(table, DEFAULTS.but(**settings)))


def half_widths(intervals, basis="likeliest"):
    _, low, high = intervals.estimates[basis]
    return (high - low) / 2


def textbook(frame, part=0.25):
    """For clusters far apart: the size, and the means of a and b."""
    n, cut = len(frame), round(len(frame) * part)
    means = [side[["a", "b"]].sem() for side in (frame[:cut], frame[cut:])]
    return Z * np.vstack([[np.sqrt(part * (1 - part) / n)] * 2, np.transpose(means)])


def test_clusters_far_apart_get_the_textbooks_intervals_in_the_files_units():
    intervals = intervals_of(clustered(lumps(), standardize=True))
    for basis in intervals.estimates:
        assert half_widths(intervals, basis) == pytest.approx(textbook(lumps()), rel=0.15)
    assert not intervals.cautions and not intervals.notes


def test_overlap_widens_them_since_each_resample_is_fitted_again():
    frame = lumps(gap=2.5, part=0.5)
    intervals = intervals_of(clustered(frame, covariance="tied"), resamples=100)
    assert (half_widths(intervals)[0] > 1.3 * textbook(frame, 0.5)[0]).all()


def test_by_probabilities_they_are_the_mixtures_own_parameters():
    clustering = clustered(lumps(gap=3), standardize=True)
    value = intervals_of(clustering, resamples=40).estimates["probabilities"].value
    assert value[0] == pytest.approx(clustering.analysis.fit.params.weights, abs=1e-3)
    assert value[1] == pytest.approx(clustering.analysis.means[:, 0], abs=0.05)


def test_counts_are_observations_and_other_weights_are_not():
    frame = lumps()
    for weight, factor, note in ((4, 0.5, "so many observations"), (4.5, 1, "one observation")):
        intervals = intervals_of(clustered(frame.assign(w=weight), weight="w"))
        assert half_widths(intervals) == pytest.approx(factor * textbook(frame), rel=0.15)
        assert note in intervals.notes[0]


def test_a_large_table_is_resampled_at_its_full_size_and_keeps_its_small_cluster(monkeypatch):
    monkeypatch.setattr(resampling, "MOST_ROWS", 1000)
    frame = lumps(12_000, gap=40, part=0.01)
    clustering = clustered(frame)
    intervals = intervals_of(clustering)
    assert half_widths(intervals) == pytest.approx(textbook(frame, 0.01), rel=0.2)
    assert intervals.estimates["likeliest"].value[0] == pytest.approx([0.01, 0.99])
    assert "stand for all 12,000" in intervals.notes[0]


def test_components_that_trade_places_are_matched_again():
    clustering = clustered(lumps())
    swapped = clustering.analysis.fit.params.take(np.array([1, 0]))
    responsibilities = resampling.Resampler(clustering, None, 0)._matched(swapped)
    assert (responsibilities.argmax(axis=1) == clustering.labels).all()


def assert_around_the_profile(clustering, intervals):
    value, low, high = intervals.estimates["likeliest"]
    columns = (*clustering.profile.columns, *clustering.unfitted.columns)
    shown = np.vstack([clustering.profile.proportions, *(column.averages for column in columns)])
    assert value == pytest.approx(shown, nan_ok=True)
    inside = (low <= value + 1e-9) & (value - 1e-9 <= high)
    assert inside.mean() > 0.9 and (high > low).mean() > 0.3


@pytest.mark.parametrize("setup", SETUPS)
def test_every_kind_of_fit_has_intervals_around_its_profile(setup):
    clustering = result_of(shop_analysis(**SETUPS[setup]))
    assert_around_the_profile(clustering, intervals_of(clustering, resamples=40))


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_answer_has_intervals_around_its_profile(kind):
    found = answer_for(kind)
    intervals = intervals_of(found.result, found.answer.sample, 40)
    assert_around_the_profile(found.result, intervals)


def test_a_group_of_many_components_is_as_certain_as_its_rows():
    found = answer_for("rings")
    intervals = intervals_of(found.result, found.answer.sample, 100)
    assert found.fit.k > found.n_groups == 2
    assert half_widths(intervals)[0] == pytest.approx([Z * 0.5 / 300**0.5] * 2, rel=0.25)


def test_clusters_that_are_arbitrary_or_small_are_said_to_be():
    arbitrary = intervals_of(clustered(lumps(150, gap=0), k=4, model="kmeans"), resamples=100)
    assert "did not come back" in arbitrary.cautions[0]
    small = intervals_of(clustered(lumps(40)), resamples=40)
    assert "Cluster 1 has under 20 rows" in small.cautions[-1]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"assignment": "stochastic"}, "never settles"),
        ({"max_iter": 1, "init": "random-rows"}, "not converged"),
        ({"k": 12}, "degenerate"),
    ],
)
def test_a_fit_that_is_not_settled_is_refused(changes, reason):
    with pytest.raises(emlib.InputError, match=reason):
        intervals_of(clustered(lumps(20), **changes))


def test_the_table_names_each_figure():
    frame = lumps().assign(kind=["x", "y", "z", "z"] * 100)
    table = intervals_of(clustered(frame, log=("a",)), resamples=40).table(["A", "B"], "cluster")
    first = table.query("cluster == 'A' and counted_by == 'likeliest'")
    figures = first.set_index(["column", "level", "figure"])["estimate"]
    assert figures.to_dict() == pytest.approx(
        {
            ("", "", "size"): 0.25,
            ("a", "", "mean"): frame["a"][:100].mean(),
            ("b", "", "mean"): frame["b"][:100].mean(),
            ("kind", "x", "share"): 0.25,
            ("kind", "y", "share"): 0.25,
            ("kind", "z", "share"): 0.5,
        }
    )


def test_noise_is_in_no_cluster_and_faded_components_are_not_listed():
    strays = np.random.default_rng(1).uniform([-100, -15], [400, 15], (40, 2))
    noisy = clustered(pd.concat([lumps(), pd.DataFrame(strays, columns=["a", "b"])]), noise=True)
    fading = clustered(lumps(), model="variational", k=5)
    assert noisy.strays > 20 and fading.k == 2
    for clustering in (noisy, fading):
        intervals = intervals_of(clustering, resamples=200)
        assert_around_the_profile(clustering, intervals)
        widths = np.sort(half_widths(intervals), axis=1)
        assert widths == pytest.approx(np.sort(textbook(lumps()), axis=1), rel=0.25)


def test_an_answer_from_a_sample_of_the_rows_is_only_as_sure_as_that_sample():
    frame = lumps(2000, gap=3, part=0.5)
    clustering = clustered(frame, covariance="tied")
    whole, part = (
        half_widths(intervals_of(clustering, Sample(frame[:n], n < 2000), 60))[0, 0]
        for n in (2000, 100)
    )
    assert part > 1.5 * whole
