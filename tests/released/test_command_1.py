"""The `emlib` command of version 0.1."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FAITHFUL = ROOT / "emlib/data/samples/faithful.csv"
SHOP = ROOT / "tests/fixtures/models/shop.csv"
KEYS = {"k", "model", "covariance", "columns", "rows", "log_likelihood", "bic", "weights"}
KEYS |= {"means", "notes"}


def emlib(*arguments):
    command = [sys.executable, "-m", "emlib", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


def test_inspect_takes_its_options(tmp_path):
    file = tmp_path / "t.txt"
    file.write_text("a title\nx;y\n1,5;2\n2,5;none\n3,5;7\n")
    options = ["--encoding", "utf-8", "--separator", ";", "--header", "--skip-rows", 1]
    done = emlib("inspect", file, *options, "--decimal", ",", "--missing", "none", "--json")
    facts = json.loads(done.stdout)
    assert {"rows", "columns", "label", "notes"} <= set(facts) and facts["rows"] == 3
    assert {"name", "kind", "used", "reason", "missing", "mean"} <= set(facts["columns"][0])
    assert [column["mean"] for column in facts["columns"]] == [2.5, 4.5]
    assert {"--sheet", "--no-header"} <= set(emlib("inspect", "--help").stdout.split())


def test_fit_searches_by_default_and_writes_the_rows(tmp_path):
    out = tmp_path / "out.csv"
    facts = json.loads(emlib("fit", FAITHFUL, "--json", "--out", out, "--seed", 0).stdout)
    assert set(facts) >= KEYS and (facts["k"], facts["rows"]) == (3, 272)
    assert facts["bic"] == pytest.approx(2314.3, abs=0.5)
    rows = list(csv.DictReader(out.read_text("utf-8-sig").splitlines()))
    assert {row["cluster"] for row in rows} == {"1", "2", "3"} and len(rows) == 272
    assert {"eruptions", "waiting", "probability_1", "probability_3"} <= set(rows[0])


@pytest.mark.parametrize(
    ("model", "columns", "more"),
    [
        ("gaussian", "spend,age", ["--covariance", "VEV"]),
        ("kmeans", "spend,age", []),
        ("soft-kmeans", "spend,age", []),
        ("student-t", "spend,age", ["--covariance", "diag"]),
        ("bernoulli", "member,online", []),
        ("binomial", "visits", []),
        ("categorical", "region,member", []),
        ("mixed", "spend,region", []),
    ],
)
def test_fit_takes_every_model(model, columns, more, tmp_path):
    out = tmp_path / "out.xlsx"
    options = ["--k", 2, "--model", model, "--columns", columns, *more, "--out", out, "--json"]
    facts = json.loads(emlib("fit", SHOP, *options).stdout)
    assert set(facts) >= KEYS and (facts["k"], facts["model"]) == (2, model)
    assert facts["columns"] == columns.split(",") and sum(facts["weights"]) == pytest.approx(1)
    assert [len(means) for means in facts["means"]] == [len(facts["columns"])] * 2
    assert out.read_bytes().startswith(b"PK")


def test_a_refusal_is_one_line():
    done = emlib("fit", FAITHFUL, "--columns", "nothing")
    assert done.returncode and not done.stdout and len(done.stderr.splitlines()) == 1


def test_the_dashboard_takes_its_options():
    assert {"--port", "--host", "--no-browser"} <= set(emlib("app", "--help").stdout.split())
