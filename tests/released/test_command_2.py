"""What version 0.2 added to the `emlib` command."""

import csv
import json

from tests.released.test_command_1 import FAITHFUL, SHOP, emlib


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_triage_writes_everything_and_score_repeats_its_groups(tmp_path):
    out, scored, model, report = (tmp_path / n for n in ("a.csv", "b.csv", "m.json", "r.html"))
    choices = ["--groups", 2, "--columns", "eruptions,waiting", "--seed", 1, "--undo", "log"]
    files = ["--out", out, "--save", model, "--report", report]
    facts = json.loads(emlib("triage", FAITHFUL, *choices, *files, "--json").stdout)
    assert set(facts) >= {"finding", "groups", "sizes", "levels", "columns", "rows", "notes"}
    assert (facts["finding"], facts["groups"], sum(facts["sizes"])) == ("groups", 2, 272)
    groups = [row["group"] for row in rows_of(out)]
    assert set(groups) == {"1", "2"} and "2 groups" in report.read_text("utf-8")
    assert emlib("score", model, FAITHFUL, "--out", scored).returncode == 0
    assert [row["group"] for row in rows_of(scored)] == groups


def test_fit_takes_the_new_models_and_the_reading_options(tmp_path):
    reading = ["--drop-rows", "3,8-10", "--missing-in", "visits=99", "--kind", "visits=numeric"]
    options = ["--k", 2, "--columns", "visits", "--save", tmp_path / "m.json", "--json"]
    facts = json.loads(emlib("fit", SHOP, "--model", "poisson", *reading, *options).stdout)
    assert facts["model"] == "poisson" and (tmp_path / "m.json").exists()
    assert "noise_weight" in json.loads(
        emlib("fit", FAITHFUL, "--k", 2, "--noise", "--json").stdout
    )
    assert emlib("fit", FAITHFUL, "--k", 4, "--model", "variational").returncode == 0
