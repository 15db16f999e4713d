"""A rating scale runs from low to high wherever a fit is shown."""

import numpy as np
import pandas as pd
import pytest

from emlib.analysis import arithmetic
from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.data.columns import table_from_frame
from emlib.figures.formulas import cluster_lines
from tests.support.runs import played

SCALE = ["Never", "Rarely", "Sometimes", "Always"]
SHARES = [0.1, 0.2, 0.3, 0.4]


@pytest.fixture(params=[("often",), ("often", "height")], ids=["categorical", "mixed"])
def analysis(request):
    often = pd.Categorical(np.repeat(SCALE, [4, 8, 12, 16]), SCALE, ordered=True)
    frame = pd.DataFrame({"often": often, "height": np.random.default_rng(0).normal(size=40)})
    settings = DEFAULTS.but(data="upload", columns=request.param, k=1, view="probabilities")
    return analyze(table_from_frame(frame, "survey"), settings)


def test_in_the_player(analysis):
    run = played(analysis)["runs"][0]
    assert [bar["level"] for bar in run["scene"]["bars"]] == SCALE
    assert run["states"][-1][1:] == pytest.approx(SHARES, abs=1e-6)


def test_in_the_arithmetic(analysis):
    rows = cluster_lines(analysis, arithmetic.m_step(analysis, 1, 0))[-1].rows
    assert [(row[0], float(row[-1])) for row in rows] == [
        (f"often = {level}", share) for level, share in zip(SCALE, SHARES, strict=True)
    ]


def test_in_the_summary_while_the_parameters_stay_sorted(analysis):
    lines = [line.split() for line in analysis.fit.summary().splitlines() if "P(often" in line]
    assert [(line[2].rstrip(")"), float(line[3])) for line in lines] == list(
        zip(SCALE, SHARES, strict=True)
    )
    assert analysis.fit.params.probabilities[0][0] == pytest.approx([0.4, 0.1, 0.2, 0.3], abs=1e-6)
