"""Descriptions give figures that pandas reproduces, and tell each group from its neighbor."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import emlib
from emlib.analysis.describe.descriptions import description, strays_by_name
from emlib.analysis.describe.members import name_column
from emlib.analysis.describe.unusual import least_likely
from emlib.data.columns import table_from_frame
from emlib.figures.cluster_lines import what_marks
from emlib.figures.profile import profile_table
from emlib.notes import merged
from tests.support.answers import labelled

CASES = Path(__file__).parents[2] / "fixtures/descriptions"


def without_figures(text):
    return frozenset(re.findall(r"[a-z]+ [a-z]+(?= \()", re.sub("<[^>]*>", "", text)))


def test_skewed_amounts_are_told_by_their_means_and_the_profile_stays_geometric():
    frame = pd.read_csv(CASES / "geometric_as_average.csv")
    found = emlib.triage(frame, log=["wine"])
    assert found.n_groups == 2
    for mean in frame.wine.groupby(found.labels).mean():
        assert f"wine (mean {mean:#.3g}".rstrip(".") + " against 124 overall)" in found.summary()
    assert_allclose(found.profile.wine, np.exp(np.log(frame.wine).groupby(found.labels).mean()))


def test_weighted_means_are_numpys():
    rng = np.random.default_rng(0)
    labels = np.repeat([0, 1], 50)
    frame = pd.DataFrame({"x": rng.lognormal(labels * 3), "n": rng.integers(1, 9, 100)})
    column = labelled(frame, labels, columns=("x",), weight="n", log=("x",)).profile.columns[0]
    expected = [np.average(part.x, weights=part.n) for _, part in frame.groupby(labels)]
    assert_allclose(column.averages[0], expected)
    assert_allclose(column.overall_averages, np.average(frame.x, weights=frame.n))


def test_twins_are_told_apart_by_the_column_that_parts_them():
    frame = pd.read_csv(CASES / "twin_descriptions.csv")
    labels = np.where(frame.length < 57, 0, np.where(frame.shade > 50, 1, 2))
    clustering = labelled(frame, labels)
    assert "Against cluster 3: higher shade" in description(clustering, 1)
    assert "Against cluster 2: lower shade" in description(clustering, 2)
    for tell in (description, what_marks):
        assert len({without_figures(tell(clustering, cluster)) for cluster in range(3)}) == 3


def test_groups_that_only_a_difference_parts_are_told_by_it():
    frame = pd.read_csv(CASES / "hidden_difference.csv")
    gap = frame.age - frame.experience
    labels = (gap > 23.5).to_numpy(int)
    clustering, (low, high) = labelled(frame, labels), gap.groupby(labels).mean()
    told = f"higher age − experience (mean {high:.1f} against {low:.1f})"
    assert told in description(clustering, 1)
    assert "age − experience" in what_marks(clustering, 0)


def test_a_ratio_is_named_where_it_parts_the_groups():
    rng, labels = np.random.default_rng(0), np.repeat([0, 1], 200)
    visits = rng.lognormal(3, 1, 400)
    spend = visits * rng.normal(np.array([10, 14])[labels], 0.5)
    frame = pd.DataFrame({"visits": visits, "age": rng.normal(40, 9, 400), "spend": spend})
    assert "higher spend / visits (mean 14.0 against" in description(labelled(frame, labels), 1)


@pytest.mark.parametrize("seed", range(5))
def test_no_pair_is_named_where_one_column_does_as_well(seed):
    rng, labels = np.random.default_rng(seed), np.repeat([0, 1], 100)
    frame = pd.DataFrame(rng.normal(20, 1, (200, 6)), columns=list("abcdef"))
    frame["a"] += 1.5 * labels
    assert [each.feature.title for each in labelled(frame, labels).contrasts] == ["a", "a"]


@pytest.mark.parametrize("fitted", [("x",), ("x", "sex")])
@pytest.mark.parametrize(("known", "told"), [(5, None), (100, "sex = F (80% of 100 against")])
def test_a_share_gives_its_rows_and_a_few_cells_mark_no_group(known, told, fitted):
    labels, sex = np.repeat([0, 1], 300), np.full(600, None)
    sex[:known], sex[300:] = np.resize(list("FFFFM"), known), np.resize(list("MMMMMMMMMF"), 300)
    frame = pd.DataFrame({"x": np.random.default_rng(0).normal(labels * 9.0), "sex": sex})
    clustering = labelled(frame, labels, columns=fitted, label="")
    text = description(clustering, 0)
    assert told in text if told else "sex" not in text
    profile = clustering.profile if "sex" in fitted else clustering.unfitted
    table = profile_table(clustering, profile, (), range(len(profile.columns)))
    assert re.findall(r"n&nbsp;=&nbsp;(\d+)", table) == [str(known), str(known + 300)]


def test_typical_members_are_nearest_to_the_mean_and_strays_are_named():
    names = [f"{a}{b}land" for a in "ABCDEFG" for b in "aeiouy"][:41]
    x = np.r_[np.arange(20) ** 1.5, 200 + np.arange(20) ** 1.5, 900]
    labels = np.repeat([0, 1, -1], [20, 20, 1])
    clustering = labelled(pd.DataFrame({"country": names, "x": x}), labels)
    nearest = np.argsort(abs(x[:20] - x[:20].mean()))[:3]
    assert clustering.typical == [[names[first + at] for at in nearest] for first in (0, 20)]
    assert strays_by_name(clustering) == f"In no cluster: “{names[-1]}”."


@pytest.mark.parametrize(
    "pattern", ["C{:05}", "user{}@example.org", "on day {} we went to the sea"]
)
def test_codes_addresses_and_remarks_are_not_names(pattern):
    frame = pd.DataFrame({"who": map(pattern.format, range(60)), "x": np.arange(60) ** 0.5})
    assert name_column(table_from_frame(frame, "t")) is None


def test_an_unusual_row_says_which_value_is_unusual():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"a": rng.normal(50, 5, 300), "c": rng.normal(0, 1, 300)})
    frame["b"] = frame.a + rng.normal(0, 0.3, 300)
    frame.loc[7, "c"], frame.loc[9] = -12.5, [47, 0, 53]
    unlikely = least_likely(labelled(frame, np.zeros(300, int)))
    told = dict(zip(unlikely.positions, unlikely.values, strict=True))
    assert told[7].startswith("c is −12.5; the mean overall is")
    assert told[9] == "no one value, but their combination"


def test_many_notes_of_a_kind_are_one_and_a_few_stay():
    many = [f"In “c{at}”, {at + 2} cells were blank." for at in range(10)]
    few = ["In “a”, 3 cells held a unit.", "In “b”, 4 cells held a unit."]
    first, *rest = merged([*many[:5], *few, *many[5:], few[0]])
    assert rest == few
    assert first.startswith(many[0]) and all(f"“c{at}”" in first for at in range(10))


def test_a_cluster_is_not_called_high_or_shaded_so_while_its_mean_is_below_the_overall_one():
    labels = np.repeat([0, 1, 2], [200, 50, 50])
    frame = pd.DataFrame(
        {"x": np.random.default_rng(0).lognormal(np.array([0, 4, 9])[labels], 0.1)}
    )
    clustering = labelled(frame, labels, log=("x",))
    assert frame.x[labels == 1].mean() < frame.x.mean()
    assert "have high x" not in description(clustering, 1)
    assert profile_table(clustering, clustering.profile, (), [0]).count("rgba(226") == 1


def test_with_no_groups_the_best_segments_are_described(tmp_path):
    found = emlib.triage(CASES / "no_segments_shown.csv")
    assert (found.finding, found.n_groups, set(found.labels)) == ("none", 1, {0})
    segments, text = found.at(found.answer.segments), found.summary()
    assert segments.n_groups > 1 and f"--groups {segments.n_groups}" in text
    for number, rows in enumerate(np.bincount(segments.labels), 1):
        assert f"Segment {number}: {rows} rows" in text
    emlib.save_report(found, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert text.startswith(found.headline) and found.headline in page and "Rules of thumb" in page


def test_a_level_that_the_sample_lacked_raises_no_warning():
    rng = np.random.default_rng(0)
    rates = np.tile([[0.1, 0.9] * 4, [0.9, 0.1] * 4], (2_500, 1))
    with warnings.catch_warnings(action="error"):
        found = emlib.triage(pd.DataFrame(rng.poisson(rates)).add_prefix("word_"))
        assert found.summary() and found.n_groups == 2


def test_every_group_tells_how_often_it_has_the_outcome():
    labels = np.repeat([0, 1], 50)
    churn = np.where(np.arange(100) % np.where(labels, 5, 4) == 0, "yes", "no")
    frame = pd.DataFrame({"x": np.random.default_rng(0).normal(9 * labels), "Churn": churn})
    clustering = labelled(frame, labels, columns=("x",))
    assert "Churn = yes (26% against 23% overall)" in description(clustering, 0)
    assert "Churn = yes (20% against 23% overall)" in description(clustering, 1)


def test_one_row_of_a_rare_level_marks_no_group():
    labels = np.repeat([0, 1], [195, 5])
    frame = pd.DataFrame({"x": np.random.default_rng(0).normal(9 * labels), "land": "UK"})
    frame.loc[199, "land"] = "Norway"
    assert "Norway" not in description(labelled(frame, labels, columns=("x",)), 1)
    frame.loc[197:, "land"] = "Norway"
    assert "Norway" in description(labelled(frame, labels, columns=("x",)), 1)


def test_a_rule_on_a_tick_names_its_value():
    labels = np.repeat([0, 1], 50)
    frame = pd.DataFrame({"car": labels, "bus": np.arange(100) % 2})
    assert labelled(frame, labels).rules.lines == ("car is “0”: cluster 1", "car is “1”: cluster 2")


def test_samples_are_named_by_their_headings_after_a_transpose():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 6))).add_prefix("SRR10")
    assert name_column(emlib.reshape(frame, transpose=True)) == "name"
