"""Small tables of each kind, and their triages."""

from functools import cache

import numpy as np
import pandas as pd

import emlib
from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.data.columns import table_from_frame

NAMES = ["<script>alert(1)</script>", 'b" onload="x', "<img src=x> &amp; {{ 7 * 7 }}"]
LEVELS = ["<i>one</i>", "</table>two"]


def table_of(kind, n=150):
    rng, side = np.random.default_rng(1), np.arange(n) % 2
    noise = rng.normal(size=(n, 3))
    turn = rng.uniform(0, 2 * np.pi, 2 * n)
    radius = 1 + 4 * (np.arange(2 * n) % 2) + rng.normal(0, 0.15, 2 * n)
    tables = {
        "one column": lambda: {"size": noise[:, 0] + 9 * side},
        "lump": lambda: dict(zip("abc", (noise + noise[:, :1]).T, strict=True)),
        "rings": lambda: {"x": radius * np.cos(turn), "y": radius * np.sin(turn)},
        "yes or no": lambda: {
            f"q{at}": np.where(rng.random(n) < 0.08 + 0.84 * side, "yes", "no") for at in range(8)
        },
        "wide": lambda: {f"g{at}": rng.normal(size=60) + 2 * side[:60] for at in range(90)},
        "markup": lambda: {
            NAMES[0]: noise[:, 0] + 9 * side,
            NAMES[1]: noise[:, 1] + 9 * side,
            NAMES[2]: np.array(LEVELS)[side],
            "who": [f"secret-{at}" for at in range(n)],
        },
    }
    return pd.DataFrame(tables[kind]())


@cache
def answer_for(kind):
    return emlib.triage(table_of(kind), NAMES[:2] if kind == "markup" else None)


KINDS = ["one column", "lump", "rings", "yes or no", "wide", "markup"]


def labelled(frame, labels, **settings):
    """Clusters that a test sets itself, so that their description depends on no search."""
    settings = DEFAULTS.but(data="upload", k=1, max_iter=1, **settings)
    analysis = analyze(table_from_frame(frame, "table"), settings)
    labels = np.asarray(labels)[analysis.prepared.positions]
    return Clustering(analysis, ((0,),) * (labels.max() + 1), labels)
