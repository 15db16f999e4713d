"""What counts as a dip, and what only looks like one."""

import numpy as np
import pandas as pd
import pytest

import emlib
from emlib.analysis.groups.dependence import dependence_score
from emlib.analysis.groups.folds import folds_of
from emlib.analysis.groups.jitter import jitter
from emlib.analysis.groups.valleys import CLEAR_DIP, SURE, Placed, dip_of
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.triage.candidates import Mixtures
from emlib.analysis.triage.preparations import Preparations
from emlib.data.columns import table_from_frame
from tests.support.lumps import KINDS, generated

SEEDS = (2_000, 2_001)  # 60 × 1, and 200 × 2 rounded


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", [kind for kind, (groups, _) in KINDS.items() if groups == 1])
def test_one_lump_is_never_called_clear_groups(kind, seed):
    assert emlib.triage(generated(kind, seed)).finding != "groups"


@pytest.mark.parametrize(
    "kind", ["2 groups, 6 apart", "2 skewed groups, 6 apart", "3 yes/no classes", "2 mixed classes"]
)
def test_plain_groups_are_found_and_counted(kind):
    found = emlib.triage(generated(kind, 2_002))  # 600 × 3
    assert (found.finding, found.n_groups) == ("groups", KINDS[kind][0])


@pytest.mark.parametrize(("depth", "counts"), [(0.04, False), (0.2, True)])
def test_a_shallow_ripple_is_no_valley_however_many_rows_show_it(depth, counts):
    grid = np.linspace(-0.5, 1.5, 2_000)
    places = np.repeat(grid, np.where(abs(grid - 0.5) < 0.2, round(100 * (1 - depth)), 100))
    assert (dip_of(Placed(places, (places > 0.5) * 1)).score > CLEAR_DIP) == counts


@pytest.mark.parametrize("grid", [np.arange(40.0), np.round(2.54 * np.arange(40))])
def test_jitter_leaves_no_gaps_in_a_grid_even_or_not(grid):
    values = np.repeat(grid, 200)[:, None]
    spread = values + jitter(values, 0)
    heights = np.histogram(spread, 100, (grid[2], grid[-3]))[0]
    assert heights.min() > 0.7 * heights.max()


def test_jitter_moves_no_value_that_stands_alone():
    values = np.random.default_rng(0).normal(size=(200, 3))
    assert not jitter(values, 0).any()


def recorded(how, n=1_000):
    rng = np.random.default_rng(3)
    trait = rng.normal(size=(n, 1))
    lump = 0.6 * trait + 0.8 * rng.normal(size=(n, 2))
    items = np.clip(np.round(2.8 + 0.7 * trait + 0.6 * rng.normal(size=(n, 12))), 1, 4)
    ages = np.round(40 + 9 * lump)
    return {
        "a floor": np.maximum(30 + 40 * lump, 0),
        "a ceiling": np.minimum(lump, 0.5),
        "inches as centimeters": np.round(2.54 * np.round(68 + 2 * lump)),
        "heaps at round ages": np.where(rng.random((n, 2)) < 0.6, 5 * np.round(ages / 5), ages),
        "means of rating scales": items.reshape(n, 3, 4).mean(axis=2),
        "the top of one trait": (2.5 * trait + rng.normal(size=(n, 8)) > np.linspace(-5, 1, 8)) * 1,
    }[how]


@pytest.mark.parametrize(
    "how",
    [
        "a floor",
        "a ceiling",
        "inches as centimeters",
        "heaps at round ages",
        "means of rating scales",
        "the top of one trait",
    ],
)
def test_the_way_that_one_population_was_recorded_makes_no_groups(how):
    assert emlib.triage(recorded(how)).finding != "groups"


def split_by_first_column(frame):
    (prepared,) = Preparations(table_from_frame(frame, "t"), DEFAULTS, None, 0).samples()
    mixtures = Mixtures(prepared, 0)
    (candidate,) = mixtures.fitted(mixtures.models[0], [prepared.sample.rows["q0"].cat.codes], 0)
    return candidate


@pytest.mark.parametrize(("follows", "dependent"), [(0.0, False), (0.6, True)])
def test_categories_go_together_only_if_they_follow_one_class(follows, dependent):
    rng = np.random.default_rng(0)
    answers = np.where(
        rng.random((400, 6)) < follows, np.arange(400)[:, None], rng.integers(2, size=(400, 6))
    )
    candidate = split_by_first_column(
        pd.DataFrame(np.array(["a", "b"])[answers % 2]).add_prefix("q")
    )
    folds = folds_of(candidate.run, candidate.apartness.labels)
    score = dependence_score(candidate.mixtures.points, folds, (0,), (1,))
    assert (score > SURE) == dependent


def test_a_dip_among_categories_counts_only_if_they_go_together(monkeypatch):
    answers = generated("3 yes/no classes", 2_001)
    assert emlib.triage(answers).finding == "groups"
    monkeypatch.setattr("emlib.analysis.groups.apartness.dependence_score", lambda *_: 0.0)
    assert emlib.triage(answers).finding == "none"
