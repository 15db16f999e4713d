"""What version 0.3 added to a triage's description."""

from pathlib import Path

import emlib

FAITHFUL = Path(__file__).parents[2] / "emlib/data/samples/faithful.csv"


def test_a_triage_has_rules_of_thumb_as_text():
    found = emlib.triage(FAITHFUL)
    assert isinstance(found.rules, str) and ": group 2" in found.rules and "%" in found.rules
    assert found.at(1).rules == ""


def test_a_triage_says_how_far_other_methods_agree():
    assert 0.8 < emlib.triage(FAITHFUL).agreement <= 1
