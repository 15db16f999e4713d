import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from emlib.cli import main
from tests.support.mixtures import SAMPLES
from tests.support.uploads import SHOP

FILES = Path(__file__).parents[1] / "fixtures" / "files"


def inspect(name, *options):
    return CliRunner().invoke(main, ["inspect", str(FILES / name), *options])


def test_inspect_json():
    printed = json.loads(inspect("missing_markers.csv", "--json").stdout)
    length, _, pain = printed["columns"]
    markers, order = printed["notes"]
    assert printed["rows"] == 8 and "missing values" in markers and "rating scale" in order
    assert (length["name"], length["used"], length["missing"]) == ("length", True, 3)
    assert length["mean"] == pytest.approx(2.8996)
    assert (pain["kind"], pain["mean"]) == ("categorical", None)


def test_inspect_summary_with_overrides():
    printed = inspect("utf16.txt", "--separator", "tab", "--no-header", "--skip-rows", "2").stdout
    assert printed.startswith("utf16.txt: 7 rows × 3 columns")
    assert "encoding='utf-16'" in printed


@pytest.mark.parametrize("arguments", [["absent.csv"], ["utf16.txt", "--skip-rows", "many"]])
def test_a_refusal_to_inspect_is_one_line(arguments):
    result = inspect(*arguments)
    assert result.exit_code != 0
    assert (result.stdout, len(result.stderr.splitlines())) == ("", 1)


def fit(path, *options):
    return CliRunner().invoke(main, ["fit", str(path), *map(str, options)])


def test_fit_json_gives_old_faithfuls_known_answer():
    printed = json.loads(fit(SAMPLES / "faithful.csv", "--k", 2, "--json").stdout)
    assert list(printed) == [
        *("k", "model", "covariance", "columns", "rows"),
        *("log_likelihood", "bic", "weights", "means", "notes"),
    ]
    assert (printed["model"], printed["covariance"], printed["rows"]) == ("gaussian", "full", 272)
    assert printed["log_likelihood"] == pytest.approx(-1130.26396, abs=1e-3)
    expected = [[2.036388, 54.478516], [4.289662, 79.968115]]
    np.testing.assert_allclose(printed["means"], expected, atol=1e-3)


def test_fit_reports_the_files_units_and_keeps_every_row(tmp_path):
    out = tmp_path / "out.csv"
    options = ["--k", 2, "--model", "K-Means", "--columns", "spend,visits", "--json", "--out", out]
    printed = json.loads(fit(SHOP, *options).stdout)
    written, given = out.read_text("utf-8-sig").splitlines(), SHOP.read_text().splitlines()[1:]
    assert all(new.startswith(f"{old};") for old, new in zip(given, written, strict=True))
    rows = pd.read_csv(out, sep=";")
    assert rows.cluster.isna().sum() == 1 and printed["rows"] == len(rows) - 1
    np.testing.assert_allclose(
        np.array(printed["means"])[:, 1], rows.groupby("cluster").visits.mean()
    )


def test_fit_chooses_k_and_leaves_the_verdict_to_triage():
    printed = fit(SAMPLES / "faithful.csv", "--covariance", "tied").stdout
    assert printed.startswith("The best BIC is at K = 3") and "`emlib triage` says" in printed
    assert "3 clusters in 272 rows" in printed and "BIC 2,314.3" in printed


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--k", "0"], "from 1 to 30"),
        (["--k", "2", "--columns", "nope"], "no column 'nope'"),
        (["--k", "2", "--model", "bernoulli", "--columns", "age"], "does not suit"),
        (["--model", "kmeans", "--covariance", "full", "--columns", "age"], "no covariance"),
        (["--k", "20", "--columns", "member"], "2 distinct rows"),
        (["--out", SHOP], "never overwritten"),
        (["--out", "no/such/folder.csv"], "no folder"),
    ],
)
def test_a_refusal_to_fit_is_one_line(options, said):
    result = fit(SHOP, *options)
    assert result.exit_code != 0 and said in result.stderr
    assert (result.stdout, len(result.stderr.splitlines())) == ("", 1)
