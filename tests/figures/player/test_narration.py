import re
from itertools import pairwise

import pytest

from tests.support.runs import analysis_of, played


@pytest.mark.parametrize(
    ("model", "word", "sign"), [("gaussian", "rises", 1), ("kmeans", "falls", -1)]
)
def test_an_m_step_says_which_way_its_objective_went(model, word, sign):
    frames = played(analysis_of(model=model))["runs"][0]["frames"]
    changes = [
        (found[1], after["value"] - before["value"])
        for before, after in pairwise(frames)
        if (found := re.search(r"(\w+) by (under )?[\d.,]+ to ", after["text"]))
    ]
    assert len(changes) > 1
    assert all(said == word and sign * change > 0 for said, change in changes)
