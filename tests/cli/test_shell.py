import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

import emlib
from emlib.cli import main
from tests.support.chromium import ROOT


def test_the_version():
    assert CliRunner().invoke(main, ["--version"]).stdout == f"EM Explorer {emlib.__version__}\n"


@pytest.mark.parametrize(("command", "told"), [([], "Commands:"), (["fit"], "--covariance")])
def test_h_is_help(command, told):
    assert told in CliRunner().invoke(main, [*command, "-h"]).stdout


@pytest.mark.parametrize("command", [["inspect"], ["fit", "--k", "2"]])
def test_a_name_that_the_output_cannot_encode_is_escaped(tmp_path, command):
    rows = "".join(f"{i % 2 * 9 - i / 50 - 20},{i * 7 % 11}.5\n" for i in range(40))
    (tmp_path / "heat.csv").write_text(f"ΔT,Größe\n{rows}", "utf-8")
    printed = subprocess.check_output(
        [sys.executable, "-m", "emlib", *command, tmp_path / "heat.csv"],
        cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        encoding="cp1252",
    )
    assert "\\u0394T" in printed and "Größe" in printed
    assert "\\u2212" not in printed
