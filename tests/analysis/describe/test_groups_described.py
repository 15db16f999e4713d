"""Descriptions of groups that join several components."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import emlib
from emlib.analysis.describe.classes import cross_table
from emlib.analysis.describe.marks import marks, unfitted_marks
from emlib.analysis.describe.unusual import least_likely, most_uncertain
from emlib.analysis.result import result_of
from tests.support.answers import answer_for, table_of
from tests.support.runs import analysis_of


@pytest.fixture(scope="module")
def rings():
    rng, frame = np.random.default_rng(0), table_of("rings")
    frame["ring"] = np.resize(["inner", "outer"], 300)
    frame["coin"] = rng.choice([1, 2, 3], 300)
    frame["age"] = rng.normal(40, 5, 300) + 20 * (frame.ring == "outer")
    frame["who"] = [f"person {at}" for at in range(300)]
    found = emlib.triage(frame, ["x", "y"])
    assert found.n_groups == 2 < found.fit.k
    return frame, found


def test_columns_that_were_not_fitted_are_described_but_identifiers_are_not(rings):
    frame, found = rings
    described = {column.name: column for column in found.result.unfitted.columns}
    assert list(described) == ["ring", "age", "coin"]
    assert_allclose(described["age"].averages[0], frame.age.groupby(found.labels).mean())
    shares = pd.crosstab(frame.coin.astype(str), found.labels, normalize="columns")
    assert_allclose(described["coin"].averages, shares.loc[list(described["coin"].levels)])


def test_only_a_difference_beyond_chance_marks_a_group(rings):
    _, found = rings
    told = unfitted_marks(found.result.unfitted, found.labels[1], most=9)
    assert [(mark.degree, mark.trait) for mark in told] == [("", "ring = outer"), ("high", "age")]


def test_a_ring_and_its_center_are_marked_by_their_spread(rings):
    _, found = rings
    inner, outer = (marks(found.description, group, most=2) for group in found.labels[:2])
    assert {mark.degree for mark in inner} == {"middling"}
    assert {mark.degree for mark in outer} == {"widely spread"}


def test_a_cluster_between_two_others_is_middling():
    profile = result_of(analysis_of(data="iris", k=3, init="auto")).profile
    told = [[mark.degree for mark in marks(profile, cluster, most=3)] for cluster in range(3)]
    assert told == [["lowest"] * 3, ["lowest", "middling", "middling"], ["highest"] * 3]


def test_doubt_and_known_classes_are_about_groups_and_not_components(rings):
    frame, found = rings
    doubtful = most_uncertain(found.result)
    assert_allclose(doubtful.own, found.probabilities.max(axis=1)[doubtful.positions])
    assert doubtful.own[0] == pytest.approx(found.probabilities.max(axis=1).min())
    crossed = cross_table(found.result, "ring")
    assert_allclose(crossed.counts, pd.crosstab(frame.ring, found.labels))


def test_a_reduced_table_has_unlikely_rows_too():
    found = answer_for("wide")
    densities = found.fit.log_densities(found.fit.problem.rows)
    assert least_likely(found.result).positions[0] == densities.argmin()
