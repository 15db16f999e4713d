"""Links, saved models and a browser's notes, damaged at random: a result or an `InputError`.

Longer: `FUZZ_ROUNDS=20 pytest tests/test_fuzz.py`.
"""

import json
import os
import random
import warnings
from contextlib import suppress

import numpy as np
import pytest

from emlib import InputError, load_model
from emlib.analysis.comparing import rival_settings
from emlib.analysis.run import analyze
from emlib.analysis.settings import links
from emlib.analysis.settings.chosen import ALLOWED, DEFAULTS
from emlib.analysis.settings.resets import reconciled
from emlib.analysis.sources import source_table
from emlib.figures.player.payload import payload
from emlib.ui.session.file_notes import FileNotes, notes_from
from tests.support.uploads import MODELS, shop

SEEDS = range(int(os.environ.get("FUZZ_ROUNDS", 1)))
ODD_TEXTS = [
    "",
    " ",
    "nan",
    "-inf",
    "1e999",
    "-0",
    "1_0",
    "٣",
    "²",
    "9" * 5000,
    "\0",
    "\ud800",
    "_",
]
ODD_NUMBERS = [0, -1, 1, 2, 0.5, 1e-320, 1e-100, 1e100, -1e100, 1e308, 10**30, 10**400]
ODD_VALUES = [None, True, "", "\ud800", [], [[]], {}, [None], float("nan"), *ODD_NUMBERS]
COLUMNS = ["waiting", "eruptions", "Species", "Petal.Width", "sex", "body_mass_g", "x", "y", ""]
SMALL = {"n": 40, "dim": 4, "k": 4, "b_k": 4, "restarts": 2, "b_restarts": 2}


def spelled(name, rng):
    allowed = ALLOWED[name]

    def one():
        if rng.random() < 0.08:
            return rng.choice(ODD_TEXTS)
        if allowed.type in (str, bool):
            return rng.choice(allowed.choices or (COLUMNS if allowed.type is str else "01"))
        high = min(allowed.high, SMALL.get(name, 1e100))
        usual = [rng.randint(0, 4), rng.random(), rng.random() * 90]
        return str(allowed.type(rng.choice([allowed.low, high, *usual, *usual])))

    items = [one() for _ in range(rng.choice([1, 2, 2, 4, 4, 8]) if allowed.most else 1)]
    return items if allowed.type is str else ["_".join(items)]


def random_query(rng):
    names = rng.sample(list(ALLOWED), rng.randint(1, 5))
    names += rng.choice([[], ["centers"], ["moves"], ["centers", "start_variance", "model"]])
    data = rng.choice(
        ["faithful", "iris", "penguins", "galaxies", "coins", "survey", "line", "drawn"]
    )
    query = {"data": [data], "n": ["40"]} | {name: spelled(name, rng) for name in names}
    return query | ({"points": spelled("points", rng)} if data == "drawn" else {})


@pytest.mark.parametrize("seed", SEEDS)
def test_any_link_plays_or_is_refused_and_survives_being_written(seed):
    rng, played = random.Random(seed), 0
    for _ in range(150):
        print(ascii(query := random_query(rng))[:400])
        changes, problems = links.from_query(query)
        assert len(changes) + len(problems) == len(query)
        settings = DEFAULTS.but(**changes)
        written = links.to_query(settings, list(ALLOWED))
        assert (
            links.to_query(DEFAULTS.but(**links.from_query(written)[0]), list(ALLOWED)) == written
        )
        if settings.source.data in ("upload", "digits"):
            continue
        with suppress(InputError):
            table = source_table(settings.source)
            settings, _ = reconciled(table, settings.but(max_iter=3, b_max_iter=3), changes)
            sides = [settings, rival_settings(table, settings)][: rng.choice([1, 1, 2])]
            played += bool(payload([analyze(table, side) for side in sides], settings.view))
    assert played > 20


def damaged(value, rng):
    """A copy with one part replaced, removed or repeated."""
    if not (isinstance(value, dict | list) and value) or rng.random() < 0.08:
        number = type(value) is float and rng.random() < 0.7
        return rng.choice(ODD_NUMBERS if number else ODD_VALUES)
    copy = value.copy()
    keys = list(value) if isinstance(value, dict) else list(range(len(value)))
    key = rng.choices(keys, [len(str(value[each])) ** 0.5 for each in keys])[0]
    if (draw := rng.random()) < 0.06:
        del copy[key]
    elif draw < 0.12:
        copy[key] = value[rng.choice(keys)]
    else:
        copy[key] = damaged(value[key], rng)
    return copy


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("path", sorted(MODELS.glob("v*/*.json")), ids=lambda path: path.stem)
def test_a_damaged_model_is_refused_or_gives_probabilities(path, seed):
    rng, whole = random.Random(seed), json.loads(path.read_text("utf-8"))
    rows = shop().frame.head(12)
    for _ in range(60):
        print(text := json.dumps(damaged(whole, rng)))
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            warnings.simplefilter("error", RuntimeWarning)
            model = load_model(text.encode())
            " ".join([*model.names, *map(str, model.columns)]).encode()
            probabilities, labels = model.predict_proba(rows), model.predict(rows)
            sums = probabilities[labels >= 0].sum(axis=1)
            if "noise" in path.stem:  # which has the rest
                assert ((sums > 0) & (sums < 1 + 1e-6)).all()
            else:
                np.testing.assert_allclose(sums, 1, rtol=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_notes_are_dropped_or_usable(seed):
    rng = random.Random(seed)
    notes = FileNotes("a.csv", {"kinds": {"a": "numeric"}}, {"abc": {0: "Low"}}, "k=3&columns=a")
    assert notes_from(notes.as_text()) == notes
    for _ in range(300):
        if found := notes_from(json.dumps(damaged(json.loads(notes.as_text()), rng))):
            assert found.applied_to(DEFAULTS).source.data == "upload"
            assert notes_from(found.as_text()).names == found.names
