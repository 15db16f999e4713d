"""The reshapes and suggestions that version 0.3 added."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import emlib
from emlib.cli import main
from tests.released import test_links_1

CASES = Path(__file__).parents[1] / "fixtures" / "rows"
LONG = CASES / "long_indicators.csv"


def test_reshape_and_suggestions():
    table = emlib.read_table(LONG)
    assert emlib.reshape(table, per=None, pivot=None, transpose=False).frame.shape == (160, 4)
    assert emlib.reshape(table, per="Place", pivot=("Indicator", "Value")).frame.shape == (40, 5)
    assert table.column("Value").role == "feature"
    suggestion = emlib.triage(table).suggestions[0]
    assert suggestion.kind == "pivot" and "Indicator" in suggestion.text
    assert len(suggestion.follow().labels) == 40


@pytest.mark.parametrize(
    ("file", "flags", "rows"),
    [
        (LONG, "--per Place --pivot Indicator,Value --without Rooms --weights Income", 40),
        (CASES / "coordinates.csv", "--transpose", 2),
    ],
)
def test_the_flags(file, flags, rows):
    done = CliRunner().invoke(main, ["triage", str(file), *flags.split(), "--json"])
    facts = json.loads(done.stdout)
    assert (facts["rows"], facts["suggestions"]) == (rows, [])


@pytest.mark.parametrize(
    "link", ["/analyze?data=wine&transpose=1", "/analyze?data=penguins&per=flipper_length_mm"]
)
def test_a_link_opens_as_it_was_written(link, visit):
    test_links_1.test_a_link_opens_as_it_was_written(link, visit)
