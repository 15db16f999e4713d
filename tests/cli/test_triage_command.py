import json

import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose, assert_array_equal

import emlib
from emlib.analysis.saving.snippet import snippet
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.triage.answer import find_groups
from emlib.analysis.triage.result import Triage
from emlib.cli import main
from tests.support.uploads import SHOP, shop

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def run(*arguments):
    return CliRunner().invoke(main, ["triage", *map(str, arguments)])


def test_the_facts_the_rows_the_model_and_python_agree(tmp_path):
    out, model = tmp_path / "rows.csv", tmp_path / "model.json"
    done = run(SHOP, "--groups", 3, "--seed", 4, "--out", out, "--save", model, "--json")
    facts, found = json.loads(done.stdout), emlib.triage(SHOP, seed=4).at(3)
    rows = pd.read_csv(out, sep=";", decimal=",")
    released = {"finding", "groups", "sizes", "levels", "columns", "rows", "notes"}
    assert set(facts) == {*released, "rules", "suggestions"}
    assert facts["sizes"] == rows["group"].value_counts().sort_index().tolist()
    assert_array_equal(rows["group"].fillna(0) - 1, found.labels)
    assert_array_equal(emlib.load_model(model).predict(SHOP), found.labels)
    assert_allclose(rows.filter(like="probability_"), found.probabilities)


def test_the_snippet_gives_the_pages_groups(monkeypatch):
    changes = {"columns": ("spend", "age", "region"), "weight": "households", "undo": ("log",)}
    settings = DEFAULTS.but(data="upload", incomplete="drop", **changes)
    found = Triage(shop(), find_groups(shop(), settings), 3)
    monkeypatch.chdir(SHOP.parent)
    exec(snippet(found.result), names := {})
    assert_allclose(names["found"].probabilities, found.probabilities)


def test_no_output_replaces_the_input_or_another_output(tmp_path):
    (file := tmp_path / "shop.csv").write_bytes(SHOP.read_bytes())
    assert "never overwritten" in run(file, "--save", file).stderr
    assert "same file" in run(file, "--save", tmp_path / "a", "--out", tmp_path / "a").stderr
