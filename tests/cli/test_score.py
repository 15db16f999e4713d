import json

import pandas as pd
import pytest
from click.testing import CliRunner

from emlib.cli import main
from tests.support.mixtures import SAMPLES
from tests.support.uploads import MODELS, SHOP

MODEL = MODELS / "v1" / "gaussian.json"


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.mark.parametrize(
    ("command", "noun"),
    [(["fit", "--k", 3, "--model", "kmeans"], "cluster"), (["triage"], "group")],
)
def test_a_saved_model_sorts_its_own_file_as_the_fit_did(tmp_path, command, noun):
    file, model = SAMPLES / "faithful.csv", tmp_path / "model.json"
    assert run(*command, file, "--save", model, "--out", tmp_path / "fitted.csv").exit_code == 0
    printed = run("score", model, file, "--out", tmp_path / "scored.csv").stdout
    fitted, scored = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("fitted", "scored"))
    pd.testing.assert_frame_equal(scored, fitted, atol=1e-5)
    assert f"{noun.capitalize()} 1: {(fitted[noun] == 1).sum()} rows" in printed


def test_names_are_kept_and_a_row_that_cannot_be_scored_says_why(tmp_path):
    model = json.loads(MODEL.read_text()) | {"cluster_names": ["Thrifty", "Lavish"]}
    (tmp_path / "model.json").write_text(json.dumps(model))
    (tmp_path / "new.csv").write_text("age,spend,visits\n30,20.5,2\n41,-3.5,4\n")
    result = run(
        "score", tmp_path / "model.json", tmp_path / "new.csv", "--out", tmp_path / "o.csv"
    )
    assert "scored 1 of 2 rows" in result.stdout and "no logarithm" in result.stdout
    rows = pd.read_csv(tmp_path / "o.csv")
    assert (
        rows.cluster_name[0] in model["cluster_names"] and "logarithm" in rows.left_out_because[1]
    )


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["absent.json", SHOP], "absent.json"),
        ([SHOP, SHOP], "model"),
        ([MODEL, SAMPLES / "iris.csv"], "lacks"),
        ([MODEL, SHOP, "--out", "no/such/folder.csv"], "no folder"),
    ],
)
def test_a_refusal_to_score_is_one_line(arguments, said):
    result = run("score", *arguments)
    assert result.exit_code != 0 and said in result.stderr
    assert (result.stdout, len(result.stderr.splitlines())) == ("", 1)


def test_the_model_is_never_overwritten(tmp_path):
    (model := tmp_path / "model.json").write_bytes(MODEL.read_bytes())
    assert "never overwritten" in run("score", model, SHOP, "--out", model).stderr
    assert model.read_bytes() == MODEL.read_bytes()
