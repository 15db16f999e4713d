"""Every kind of result has diagnostics, a line plot and corrected means, or a plain refusal."""

import re

import numpy as np
import pandas as pd
import pytest

from emlib.analysis.reporting import misclassification
from emlib.analysis.reporting.class_profiles import class_profiles
from emlib.analysis.reporting.computed import Computed
from emlib.analysis.reporting.diagnostics import diagnostics_of
from emlib.analysis.reporting.outcomes import outcome_means_of
from emlib.analysis.result import result_of
from emlib.figures.reporting.appendix import appendix_html
from tests.support.answers import KINDS, answer_for
from tests.support.uploads import SETUPS, shop_analysis


@pytest.mark.parametrize("kind", [*SETUPS, *(f"answer: {kind}" for kind in KINDS)])
def test_every_kind_of_result_has_a_whole_appendix(kind, monkeypatch):
    monkeypatch.setattr(misclassification, "_REFITS", 3)
    if kind in SETUPS:
        result = result_of(shop_analysis(**SETUPS[kind]))
    else:
        result = answer_for(kind.removeprefix("answer: ")).result
    values = pd.Series(np.random.default_rng(0).normal(50, 1, len(result.labels)), name="y")
    error = misclassification.classification_error(result, result.searched, 0)
    numbers = outcome_means_of(result, error, values)
    assert (abs(numbers.means - 50) < 5 * numbers.standard_errors).all()
    outcomes = {"y": numbers, "z": outcome_means_of(result, error, pd.qcut(values, 3))}
    computed = Computed((class_profiles(result), True), diagnostics_of(result), outcomes=outcomes)
    report = appendix_html(result, computed, ())
    assert report.count("<h2>") == 4 and not re.search(r"\b(nan|inf|None)\b", report)
