import re

import numpy as np
import pytest

from emlib.analysis.reporting.intervals import intervals_of
from emlib.analysis.reporting.ratio_test import RatioTest
from emlib.data.export import figures_as_csv
from emlib.figures.choosing import ratio_figure
from emlib.figures.pairs import pair_figure
from emlib.figures.profile import _interval_cells, interval_table
from emlib.figures.style import wrapped
from tests.support.answers import NAMES, answer_for


@pytest.mark.parametrize("observed", [0, 4.2, 400])
def test_the_picture_colors_the_draws_that_the_p_value_counts(observed):
    simulated = np.append(np.random.default_rng(0).chisquare(3, 98), 0)
    test = RatioTest(2, (0, 0), observed, simulated, 0, 8, True)
    figure = ratio_figure(test)
    below, above = figure.data
    assert (sum(below.y), sum(above.y)) == ((simulated < observed).sum(), test.as_large)
    assert all(below.x < observed) and all(above.x > observed)
    assert ("→" in figure.layout.annotations[0].text) == (observed == 400)


@pytest.mark.parametrize(
    ("figures", "is_share", "written"),
    [
        ([3695.2, 3612.4, 3764.1], False, "3,695 3,612 to 3,764"),
        ([-0.0001, -0.104, 0.098], False, "0.00 −0.10 to 0.10"),
        ([1e6 + 0.52, 1e6 + 0.4, 1e6 + 0.6], False, "1,000,000.52 1,000,000.40 to 1,000,000.60"),
        ([2.5e-9, 2.01e-9, 3.02e-9], False, "2.50e−09 2.01e−09 to 3.02e−09"),
        ([0.456, 0.3, 0.61], True, "45.6% 30.0 to 61.0"),
        ([1, 1, 1], True, "100.0% every time"),
        ([np.nan] * 3, True, "– no interval"),
    ],
)
def test_an_interval_has_the_digits_that_its_width_needs(figures, is_share, written):
    (cell,) = _interval_cells(np.array([figures], float), is_share)
    assert " ".join(re.sub("<.*?>", " ", cell).split()) == written


def test_names_stay_text_in_the_table_and_in_its_download():
    found = answer_for("markup")
    intervals, names = intervals_of(found.result, found.answer.sample, 40), ("<b>x", "")
    shown = interval_table(found.result, intervals, "likeliest", names)
    assert "&lt;script&gt;" in shown and not re.search("<script|<img|<b>x|<i>one", shown)
    saved = figures_as_csv(found.prepared.table, intervals.table(["=1+1", "B"], "group")).decode()
    assert "\r\n'=1+1,,,size,likeliest,0.5," in saved


def test_the_pair_plot_names_each_column_once_and_has_no_axis_titles_to_collide():
    figure = pair_figure(answer_for("markup").result, NAMES[:2], ["A", "B"])
    first, second = (each.text for each in figure.layout.annotations)
    assert first.startswith("&lt;script&gt;") and second == NAMES[1]
    assert not any(axis.title.text for axis in (*figure.select_xaxes(), *figure.select_yaxes()))
    assert wrapped("flipper_length_mm", 11, 3) == ["flipper_", "length_mm"]
