"""The snippet runs, and gives the page's fit, wherever the controls and the lessons lead."""

import random
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

from emlib import InputError
from emlib.analysis.describe.memberships import memberships_of
from emlib.analysis.result import result_of
from emlib.analysis.run import analyze
from emlib.analysis.saving.snippet import file_read_by, snippet
from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import COVARIANCES, DEFAULTS
from emlib.analysis.settings.columns import chosen_roles, role_of
from emlib.analysis.sources import source_table
from emlib.data.export import rows_as_csv
from emlib.data.generators import GENERATORS
from emlib.data.samples import SAMPLES
from emlib.lessons.contents import LESSONS
from tests.support.uploads import SHOP, shop

PARTS = [(lesson, part) for lesson in LESSONS for part in lesson.parts]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SHOP, tmp_path)


def assert_reproduced(analysis):
    if (name := file_read_by(result_of(analysis))) not in (None, SHOP.name):
        added = memberships_of(analysis).columns()
        Path(name).write_bytes(rows_as_csv(analysis.prepared.table, added))
    Path("script.py").write_text(snippet(result_of(analysis)), "utf-8")
    fit = runpy.run_path("script.py")["fit"]
    np.testing.assert_array_equal(fit.labels, analysis.fit.labels)
    assert fit.log_likelihood == pytest.approx(analysis.fit.log_likelihood, rel=1e-7)


@pytest.mark.parametrize(("lesson", "part"), PARTS, ids=[part.title for _, part in PARTS])
def test_after_a_lesson_is_opened_in_explore(open_app, lesson, part):
    def openers():
        app = open_app("learn", lesson=lesson.slug)
        if len(lesson.parts) > 1:
            app.button_group(f"part_{lesson.slug}").set_value(part.title).run()
        return [each for each in app.button if each.label.endswith("in Explore")]

    sides = len(openers())
    # No link can carry a picture, or the cells that a lesson hides.
    assert bool(sides) == (lesson.slug not in ("picture-in-k-colors", "filling-in-the-blanks"))
    for side in range(sides):
        settings = openers()[side].click().run().session_state.settings
        assert_reproduced(analyze(source_table(settings.source), settings))


def some_analysis(rng):
    """Settings at random, each changed now and then. The pages refuse some of them."""
    data = rng.choice([*SAMPLES, *GENERATORS, *["drawn", "upload"] * 4])
    points = [
        float(round(rng.uniform(0, 9), rng.choice([0, 2]))) for _ in range(rng.choice([4, 6, 40]))
    ]
    settings = DEFAULTS.but(data=data, n=60, points=tuple(points), drawn_dim=rng.choice([1, 2]))
    table = shop() if data == "upload" else source_table(settings.source)
    usable = [column.name for column in table.columns if role_of(table, column.name)]
    columns = tuple(rng.sample(usable, min(rng.choice([1, 2, 2, 4]), len(usable))))
    settings = settings.but(columns=columns, k=(k := rng.randint(1, 3)), max_iter=6)
    model = rng.choice(catalog.suitable(table, chosen_roles(table, settings.preparation)))
    centers = tuple(rng.uniform(0.1, 0.9) for _ in range(k * len(columns)))
    options = [
        {"covariance": rng.choice(COVARIANCES)},
        {"init": rng.choice(list(catalog.START_TITLES)), "seed": 3},
        {"restarts": 2},
        {"assignment": rng.choice(["hard", "stochastic"])},
        {"prior": 1.5},
        {"beta": 0.3},
        {"noise": True},
        {"concentration": 2.0},
        {"fixed_weights": True},
        {"known": rng.choice([30, 100])},
        {"standardize": rng.random() < 0.5},
        {"log": columns[:1]},
        {"incomplete": "drop"},
        {"weight": rng.choice(usable)},
        {"centers": centers},
        {"centers": centers, "covariance": "fixed", "held": 1},
        {"moves": (rng.choice([0.0, 2.0]), 0.0, 1.5, 2.5)},
    ]
    for changes in rng.sample(options, rng.randint(1, 3)):
        settings = settings.but(**changes)
    return analyze(table, settings.but(model=model))


@pytest.mark.parametrize("seed", range(60))
def test_with_settings_at_random(seed):
    rng = random.Random(seed)
    for _ in range(100):
        try:
            analysis = some_analysis(rng)
        except InputError:
            continue
        return assert_reproduced(analysis)
    pytest.fail("No settings were accepted.")
