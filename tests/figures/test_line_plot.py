"""The line plot by class, and the report's sections on what was computed."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import emlib
from emlib.analysis.from_fit import analysis_of
from emlib.analysis.reporting.class_profiles import class_profiles
from emlib.analysis.reporting.computed import Computed
from emlib.analysis.reporting.diagnostics import diagnostics_of
from emlib.analysis.reporting.misclassification import classification_error
from emlib.analysis.reporting.outcomes import outcome_means_of
from emlib.analysis.result import result_of
from emlib.figures.reporting.appendix import appendix_html
from emlib.figures.reporting.line_plot import caption, line_plot
from tests.support.reporting import ITEMS, survey

MARKUP = "<b>&\x01"


def fitted(frame, model):
    return result_of(analysis_of(emlib.fit(frame, 2, model=model)))


def read(svg):
    """The texts, and each line's values as a reader takes them off the axis."""
    root = ElementTree.fromstring(svg)
    texts = list(root.iterfind("{*}text"))
    ticks = [t for t in texts if t.get("text-anchor") == "end" and t.get("y")]
    places = [float(tick.get("y")) - 4.5 for tick in ticks]
    axis = np.polyfit(places, [float(tick.text.replace("−", "-")) for tick in ticks], 1)
    lines = [re.findall(r",(\S+)", line.get("points")) for line in root.iterfind("{*}polyline")]
    return [text.text for text in texts], [np.polyval(axis, np.array(y, float)) for y in lines[2:]]


def test_the_lines_are_the_models_probabilities_in_the_files_order():
    frame = survey(500)[0][list(ITEMS)].mask(np.random.default_rng(0).random((500, 5)) < 0.1)
    result = fitted(frame, emlib.Bernoulli())
    texts, lines = read(line_plot(class_profiles(result), ["A", "B"], False))
    params = result.analysis.fit.params
    assert np.array(lines) == pytest.approx(params.probabilities, abs=0.003)
    assert texts[0] == f"A ({params.weights[0]:.0%})" and tuple(texts[-5:]) == ITEMS


def test_numbers_of_unlike_scales_are_standardized():
    frame = emlib.read_table("emlib/data/samples/faithful.csv").frame
    result = fitted(frame, emlib.Gaussian())
    profiles, means = class_profiles(result), result.analysis.fit.params.means
    assert not profiles.share_a_scale
    assert class_profiles(fitted(frame / frame.mean(), emlib.Gaussian())).share_a_scale
    assert np.array(read(line_plot(profiles, "AB", False))[1]) == pytest.approx(means, abs=0.1)
    scores = (means - frame.mean().to_numpy()) / frame.std(ddof=0).to_numpy()
    assert np.array(read(line_plot(profiles, "AB", True))[1]) == pytest.approx(scores, abs=0.01)


def test_an_item_of_many_levels_has_a_line_of_its_own_and_a_wide_table_is_cut():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.choice(list("abc"), (200, 25))).add_prefix("q")
    profiles = class_profiles(fitted(frame, emlib.Categorical()))
    _, lines = read(line_plot(profiles, "AB", False))
    assert [line.sum() for line in lines] == pytest.approx([1] * 40, abs=0.01)
    assert "5 columns" in caption(profiles, "class")


def test_users_text_stays_text_in_the_plot_and_in_the_report():
    frame = survey(300)[0]
    result = fitted(frame[list(ITEMS)].add_prefix(MARKUP), emlib.Categorical())
    profiles, error = class_profiles(result), classification_error(result, None, 0)
    assert "<b>& q1" in read(line_plot(profiles, [MARKUP, "B"], False))[0]
    bands = pd.cut(frame["income"], 3, labels=[MARKUP + end for end in "abc"]).rename(MARKUP)
    outcomes = {MARKUP: outcome_means_of(result, error, bands)}
    computed = Computed((profiles, False), diagnostics_of(result), outcomes=outcomes)
    report = appendix_html(result, computed, (MARKUP, ""))
    assert report.count("&lt;b&gt;&amp;") > 20 and not re.search("<b>&[^l]", report)
