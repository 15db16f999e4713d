import json

import pytest
from click.testing import CliRunner

from emlib.cli import main
from tests.support.exports import CASES, NAMES, as_text


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.fixture
def file(tmp_path):
    rows = [[*NAMES, "size"], *([*case, "SML"[at % 3]] for at, case in enumerate(CASES))]
    (tmp_path / "t.txt").write_bytes(as_text(rows, "!"))
    return tmp_path / "t.txt"


def test_every_command_takes_the_options_of_inspect():
    flags = {name: set(run(name, "--help").stdout.split()) for name in ("fit", "triage", "score")}
    wanted = {word for word in run("inspect", "--help").stdout.split() if word.startswith("--")}
    assert all(wanted - {"--json"} <= offered for offered in flags.values())


@pytest.mark.parametrize("command", [["inspect"], ["fit", "--k", 1], ["triage"]])
def test_the_options_are_used(file, command):
    done = run(*command, file, "--separator", "!", "--drop-rows", "2,5-7", "--json")
    assert json.loads(done.stdout)["rows"] == len(CASES) - 4


def test_options_by_column(file):
    options = ["--missing-in", f"a={CASES[3][1]}", "--kind", "b=categorical", "--order", "size=S,M"]
    assert "lacks “L”" in run("inspect", file, "--separator", "!", *options).stderr
    done = run("inspect", file, "--separator", "!", *options, "--missing-in", "size=L", "--json")
    columns = {column["name"]: column for column in json.loads(done.stdout)["columns"]}
    assert (columns["a"]["missing"], columns["size"]["missing"]) == (1, 8)
    assert columns["b"]["kind"] == "categorical"


@pytest.mark.parametrize("options", [["--drop-rows", "7-3"], ["--kind", "numeric"]])
def test_a_malformed_option_is_explained(file, options):
    done = run("inspect", file, *options)
    assert done.exit_code == 2 and options[1] in done.stderr
