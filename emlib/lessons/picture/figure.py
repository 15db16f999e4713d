"""The whole run for the player's photo scene, which repaints the picture with no round trip."""

import hashlib
from itertools import product

import numpy as np

from emlib.figures import style
from emlib.figures.player.packing import pack
from emlib.figures.player.scenes import Scene
from emlib.figures.player.timeline import kept_iterations, run_content
from emlib.lessons.common.lesson import Recording
from emlib.lessons.picture import numbers
from emlib.lessons.picture.numbers import Palette
from emlib.lessons.picture.reading import Picture
from emlib.models.params import Params
from emlib.models.rows import Array

_ITERATIONS = 16  # each costs a byte a pixel
_DOTS = 2_500
# Both are at right angles to gray.
_HUES = np.array([[1, 0, -1], [-1, 2, -1]]) / np.sqrt([[2], [6]])
_TIE = np.diag([1e-9, 0])  # a gray picture is seen from blue to red


def repainted(picture: Picture, k: int) -> tuple[Recording, Palette]:
    """A cluster's state is its red, green and blue up to 255, and its x and y in the cloud."""
    run, rows = numbers.clustered(picture, k), numbers.rows_of(picture)
    fit, view = run.fit, cube_view(rows)

    def state(params: Params) -> Array:
        colors = numbers.colors_of(picture, run, params)
        return np.column_stack([255 * colors, colors @ view])

    dots = np.random.default_rng(0).permutation(len(rows))[:_DOTS]
    x, y = (rows[dots] @ view).T
    still = {
        "kind": "photo",
        "height": picture.pixels.shape[0],
        "width": picture.pixels.shape[1],
        "rgb": picture.pixels,
        "dots": dots.astype(np.uint32),
        "x": x,
        "y": y,
        "corners": (np.array(list(product((0, 1), repeat=3))) @ view).tolist(),
    }
    scene = Scene(still, state, lambda resp: resp.argmax(axis=0).astype(np.uint8))
    iterations = kept_iterations([run], _ITERATIONS)
    played = run_content(run, scene, fit.problem.rows, iterations, with_bound=False)
    # One label a pixel says all that k responsibilities would.
    played |= {"scene": still | {"labels": played["bins"]}, "bins": [], "responsibilities": []}

    name = hashlib.sha256(repr((picture.pixels.shape, k)).encode() + rows.tobytes()).hexdigest()
    notes = []
    if len(rows) > _DOTS:
        notes.append(f"The cloud shows {len(dots):,} of the {len(rows):,} pixels.")
    if len(iterations) < fit.n_iter:
        notes.append(f"The player keeps {len(iterations)} of the {fit.n_iter:,} iterations.")
    content = {
        "id": name,
        "viewId": name,
        "steps": [[0, "start"], *([i, phase] for i in iterations for phase in "EM")],
        "runs": [played | {"identity": list(range(fit.k))}],
        "rows": {"numbers": (dots + 1).astype(np.uint32), "columns": [], "more": 0},
        "notes": notes,
        "offer": {},
        "colors": style.COLORS,
        "shapes": style.SHAPES,
        "neutral": style.NEUTRAL,
    }
    return Recording(name, pack(content)), numbers.palette(picture, run)


def cube_view(rows: Array) -> Array:
    """(3, 2): brightness goes up, and across goes the hue in which these colors spread most."""
    hues = (rows - rows.mean(axis=0)) @ _HUES.T
    widest = np.linalg.eigh(hues.T @ hues + _TIE)[1][:, -1]
    across = widest @ _HUES * (1 if widest[0] >= 0 else -1)
    return np.column_stack([across, np.full(3, 3**-0.5)])
