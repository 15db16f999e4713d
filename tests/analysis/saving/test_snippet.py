import runpy
import shutil

import numpy as np
import pytest

from emlib import read_table
from emlib.analysis.describe.memberships import memberships_of
from emlib.analysis.result import result_of
from emlib.analysis.run import analyze
from emlib.analysis.saving.snippet import file_read_by, snippet
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.data.export import rows_as_csv
from tests.support.runs import analysis_of
from tests.support.uploads import NUMBERS, SETUPS, SHOP, shop_analysis

VARIANTS = {
    "known": {"columns": NUMBERS, "known": 30, "label": "segment"},
    "stochastic": {"columns": NUMBERS, "assignment": "stochastic", "seed": 4, "max_iter": 9},
    "map": {"columns": NUMBERS, "prior": 2.0, "init": "random-rows", "restarts": 3},
    "coded": {"columns": ("member", "online", "coupon"), "model": "kmeans"},
    "dragged": {"columns": ("spend", "age"), "moves": (2.0, 0.0, 60.0, 30.0)},
    "placed": {"columns": ("spend", "age"), "model": "kmeans", "centers": (9.0, 30.0, 80.0, 50.0)},
}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_reproduced(analysis, tmp_path, overrides=None):
    (tmp_path / "script.py").write_text(snippet(result_of(analysis), overrides), "utf-8")
    fit = runpy.run_path("script.py")["fit"]
    np.testing.assert_array_equal(fit.labels, analysis.fit.labels)
    assert fit.log_likelihood == pytest.approx(analysis.fit.log_likelihood, rel=1e-9)


@pytest.mark.parametrize("name", SETUPS | VARIANTS)
def test_the_snippet_reproduces_a_fit_of_an_upload(name, tmp_path):
    shutil.copy(SHOP, tmp_path)
    assert_reproduced(shop_analysis(**(SETUPS | VARIANTS)[name]), tmp_path)


@pytest.mark.parametrize("data", ["faithful", "penguins", "digits", "blobs", "coins", "survey"])
def test_the_snippet_reproduces_a_fit_of_bundled_or_downloaded_rows(data, tmp_path):
    analysis = analysis_of(data=data, max_iter=5)
    if name := file_read_by(result_of(analysis)):
        rows = rows_as_csv(analysis.prepared.table, memberships_of(analysis).columns())
        (tmp_path / name).write_bytes(rows)
    assert_reproduced(analysis, tmp_path)


def test_names_stay_text_and_overrides_carry_over(tmp_path):
    path = tmp_path / "it's.csv"
    rows = "".join(f"{i * 7 % 23}.5;{i * 5 % 17 or -999}\n" for i in range(60))
    path.write_text(f"a'] + 1/0 #;b\\\\{{x}}\n{rows}")
    table = read_table(path, missing=["-999"])
    settings = DEFAULTS.but(data="upload", log=tuple(table.frame.columns))
    assert_reproduced(analyze(table, settings), tmp_path, {"missing": ["-999"]})
