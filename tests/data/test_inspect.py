import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from emlib.cli import main

FILES = Path(__file__).parents[1] / "fixtures" / "files"


def inspect(name, *options):
    return CliRunner().invoke(main, ["inspect", str(FILES / name), *options])


def test_json():
    printed = json.loads(inspect("missing_markers.csv", "--json").stdout)
    length, _, pain = printed["columns"]
    assert (printed["rows"], len(printed["notes"])) == (8, 1)
    assert (length["name"], length["used"], length["missing"]) == ("length", True, 3)
    assert length["mean"] == pytest.approx(2.8996)
    assert (pain["kind"], pain["mean"]) == ("categorical", None)


def test_summary_with_overrides():
    printed = inspect("utf16.txt", "--separator", "tab", "--no-header", "--skip-rows", "2").stdout
    assert printed.startswith("utf16.txt: 7 rows × 3 columns")
    assert "encoding='utf-16'" in printed


@pytest.mark.parametrize("arguments", [["absent.csv"], ["utf16.txt", "--skip-rows", "many"]])
def test_a_refusal_is_one_line(arguments):
    result = inspect(*arguments)
    assert result.exit_code != 0
    assert (result.stdout, len(result.stderr.splitlines())) == ("", 1)
