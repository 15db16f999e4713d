"""The pictures in which people look for themselves, and the names and numbers on them."""

import numpy as np
import pandas as pd
import pytest

import emlib
from emlib.analysis.settings.chosen import MAX_K
from emlib.analysis.splits import counts_around, splits_of
from emlib.data.samples import load_sample
from emlib.figures.axes import Axis
from emlib.figures.distributions import distribution_figure
from emlib.figures.splits import splits_figure
from emlib.figures.style import fixed, percent, shortened


@pytest.fixture(scope="module")
def found():
    return emlib.triage(load_sample("iris"), ["Petal.Length", "Petal.Width"])


def test_the_splits_are_the_cross_tables_of_the_counts_and_no_bars_overlap(found):
    splits = splits_of(found.prepared.table, found.answer, range(1, 6))
    for count, flows in zip(splits.counts, splits.flows, strict=False):
        crossed = pd.crosstab(found.at(count).labels, found.at(count + 1).labels)
        assert flows.tolist() == crossed.loc[0:, 0:].to_numpy().tolist()
    *columns, _ = (trace for trace in splits_figure(splits, 3).data if trace.type == "bar")
    for bars in columns:
        tops, heights = np.array(sorted(zip(bars.base, bars.y, strict=True))).T
        assert (tops + heights < np.append(tops[1:], 1)).all()
    assert [len(bars.y) for bars in columns] == [1, 2, 3, 4, 5]


def test_every_count_is_in_its_own_picture_of_splits():
    for count in range(1, MAX_K + 1):
        assert count in counts_around(count) and counts_around(count)[-1] <= MAX_K


def test_a_distribution_counts_each_groups_rows_in_a_column_that_was_not_fitted(found):
    widths = found.prepared.table.frame["Sepal.Width"]
    for group, bars in enumerate(distribution_figure(found.result, "Sepal.Width").data):
        own, counts = widths[found.labels == group], bars.customdata[:, 0]
        assert counts.sum() == len(own)
        assert np.average(bars.x, weights=counts) == pytest.approx(own.mean(), abs=0.04)


@pytest.mark.parametrize(
    "title",
    [
        "higher clubbing_of_the_rete_ridges, higher thinning_of_the_epidermis →",
        "How satisfied are you, all things considered, with the service of your bank?",
    ],
)
def test_an_axis_title_is_wrapped_and_never_cut(title):
    lines = Axis(title, 0, 1).lines(45)
    assert " ".join(lines) == title and max(map(len, lines)) <= 45


def test_a_name_is_shortened_between_its_words():
    assert shortened("Adelie Penguin (Pygoscelis adeliae)", 28) == "Adelie Penguin…adeliae)"
    assert all(len(shortened("x" * 99, longest)) == longest for longest in range(8, 60))


def test_no_figure_is_a_negative_zero_or_a_string_of_zeros():
    assert [fixed(value, 2) for value in (-0.001, -0.25)] == ["0.00", "−0.25"]
    assert [percent(value) for value in (1e-23, 0.25, 1.0)] == ["< 0.1%", "25.0%", "> 99.9%"]
