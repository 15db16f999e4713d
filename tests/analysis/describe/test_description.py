"""What the Clusters page says of a fit."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.metrics import adjusted_rand_score

from emlib.analysis.describe import sentences
from emlib.analysis.describe.classes import cross_table
from emlib.analysis.describe.descriptions import description
from emlib.analysis.describe.memberships import file_name, memberships_of
from emlib.analysis.describe.unusual import least_likely, most_uncertain
from emlib.analysis.result import result_of
from tests.support.runs import analysis_of
from tests.support.uploads import SETUPS, shop, shop_analysis


def test_profiles_are_group_means_in_the_files_units_best_separating_first():
    analysis = analysis_of(data="iris", model="kmeans", init="auto")
    profile, frame = result_of(analysis).profile, analysis.prepared.table.frame
    for column, separation in zip(profile.columns, profile.separation, strict=True):
        groups = frame[column.name].groupby(analysis.fit.labels)
        assert_allclose(column.averages[0], groups.mean())
        assert separation == pytest.approx(
            groups.transform("mean").var() / frame[column.name].var()
        )
    assert list(profile.separation) == sorted(profile.separation, reverse=True)


def test_levels_are_described_by_their_shares():
    analysis = shop_analysis(**SETUPS["categorical"])
    region = next(
        column for column in result_of(analysis).profile.columns if column.name == "region"
    )
    shares = pd.crosstab(shop().frame.region, analysis.fit.labels, normalize="columns")
    assert_allclose(region.averages, shares.loc[list(region.levels)])


def test_a_sentence_names_what_sets_a_cluster_apart():
    assert description(result_of(analysis_of()), 0) == (
        "Its rows have low eruptions (mean 2.04 against 3.49 overall) and low waiting "
        "(mean 54.5 against 70.9 overall)."
    )
    assert "every row" in description(result_of(analysis_of(k=1)), 0)


@pytest.mark.parametrize(
    ("part", "text"), [(0, "0%"), (0.001, "<1%"), (0.999, ">99%"), (1, "100%")]
)
def test_a_share_is_never_rounded_to_all_or_nothing(part, text):
    assert sentences.share(part) == text


def test_unusual_rows_are_those_that_scipy_finds():
    analysis = analysis_of()
    params, rows = analysis.fit.params, analysis.prepared.frame.to_numpy()
    parts = zip(params.weights, params.means, params.covariances, strict=True)
    joint = np.array([w * stats.multivariate_normal(m, c).pdf(rows) for w, m, c in parts])
    surest = joint.max(axis=0) / joint.sum(axis=0)
    assert list(most_uncertain(result_of(analysis)).positions[:5]) == list(np.argsort(surest)[:5])
    unlikely = least_likely(result_of(analysis))
    assert list(unlikely.positions[:5]) == list(np.argsort(joint.sum(axis=0))[:5])


def test_the_cross_table_skips_rows_with_no_class_and_counts_them():
    analysis = analysis_of(data="penguins", label="sex")
    crossed, sex = cross_table(result_of(analysis), "sex"), analysis.prepared.original("sex")
    known = sex.notna().to_numpy()
    assert_allclose(crossed.counts, pd.crosstab(sex, analysis.fit.labels))
    assert crossed.unknown == (~known).sum() > 0
    expected = adjusted_rand_score(sex[known], analysis.fit.labels[known])
    assert crossed.adjusted_rand == pytest.approx(expected)


def test_every_row_is_exported_and_those_left_out_say_why():
    added = memberships_of(shop_analysis(**SETUPS["diagonal"])).columns(("", "Keen"))
    assert len(added) == len(shop().frame)
    assert added.left_out_because.dropna().to_dict() == {
        3: "a missing cell",
        17: "a missing cell",
        40: "no values in the chosen columns",
    }
    assert (added.cluster.isna() == added.left_out_because.notna()).all()
    assert set(added.cluster_name.dropna()) == {"Cluster 1", "Keen"}


@pytest.mark.parametrize(
    ("name", "expected"), [("../My <b>file.csv.gz", "my-b-file-x.csv"), ("???", "data-x.csv")]
)
def test_downloads_get_safe_names(name, expected):
    assert file_name(name, "x.csv") == expected
