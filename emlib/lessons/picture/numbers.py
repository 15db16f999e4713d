"""K-means on a picture's pixels, and what its K colors keep."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from emlib.analysis.run import Analysis, analyze
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.data.columns import table_from_frame
from emlib.lessons.picture.reading import Picture, read_picture
from emlib.models.rows import Array

KS = (2, 3, 4, 6, 8, 12, 16)
CHANNELS = ("red", "green", "blue")
_KMEANS = DEFAULTS.but(model="kmeans", init="random-rows", columns=CHANNELS, standardize=False)


@dataclass(frozen=True, eq=False)
class Palette:
    """Where the run ends."""

    colors: Array  # (k, 3)
    counts: Array  # (k,) pixels
    distinct: int  # colors in the picture
    spread: float  # the sum of squares about the one mean color
    left: float  # and about the k colors

    @property
    def kept(self) -> float:
        return 1 - self.left / self.spread

    @property
    def bits(self) -> int:
        """For one pixel's place in the palette."""
        return (len(self.colors) - 1).bit_length()


@cache
def photograph() -> Picture:
    return read_picture(Path(__file__).with_name("astronaut.png").read_bytes())


def rows_of(picture: Picture) -> Array:
    """(n, 3) from 0 to 1."""
    return picture.pixels.reshape(-1, 3) / 255


def clustered(picture: Picture, k: int) -> Analysis:
    """With fewer than `k` clusters if the picture has fewer colors."""
    frame = pd.DataFrame(rows_of(picture), columns=list(CHANNELS))
    table = table_from_frame(frame, "Picture", kinds=dict.fromkeys(CHANNELS, "numeric"))
    return analyze(table, _KMEANS.but(k=min(k, picture.distinct)))


def colors_of(picture: Picture, run: Analysis, params: Any) -> Array:
    """(k, 3) the means. A channel that never varies is not fitted, and keeps its value."""
    colors = np.tile(picture.pixels[0, 0] / 255, (run.fit.k, 1))
    colors[:, [CHANNELS.index(name) for name in run.prepared.frame]] = params.means
    return colors


def palette(picture: Picture, run: Analysis) -> Palette:
    rows, fit = rows_of(picture), run.fit
    return Palette(
        colors=colors_of(picture, run, fit.params),
        counts=np.bincount(fit.labels, minlength=fit.k),
        distinct=picture.distinct,
        spread=float(((rows - rows.mean(axis=0)) ** 2).sum()),
        left=max(float(fit.steps[-1].objective), 0.0),
    )
