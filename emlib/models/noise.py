"""A noise component: an even density over the data's bounding box (Banfield and Raftery 1993).

It has no place among a run's components. Its weight is what theirs leave of 1, and so is its
responsibility for a row, so every array keeps one entry a cluster.
"""

import numpy as np

from emlib.models.declarations import Option
from emlib.models.errors import InputError
from emlib.models.params import log_of
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets, one_run
from emlib.models.saved_fields import Fields, SavedParameters, require
from emlib.models.scale import Scale

NOISE = Option("noise", "a noise component")
START_WEIGHT = 0.01  # a larger one often swallows a cluster before any component finds it
N_PARAMETERS = 1  # beside its weight; mclust counts the volume as one
_ROUNDING = 1e-13


def weights_left(weights: Array, runs: RunOffsets) -> Array:
    """(runs,) the noise's weight."""
    left = 1 - runs.sum(weights)
    return np.where(left > _ROUNDING, left, 0.0)


def weight_left(weights: Array) -> float:
    return float(weights_left(weights, one_run(len(weights)))[0])


def log_joint(weights: Array, box: Array, block: Rows, runs: RunOffsets) -> Array:
    """(runs, b) log(weight / volume), with the volume of the columns that each row has.

    It does not drop to 0 outside the box, so that a new row far from everything is noise too.
    """
    log_sides = np.log(box[runs.firsts, 1] - box[runs.firsts, 0])
    return np.asarray(log_of(weights_left(weights, runs))[:, None] - log_sides @ block.seen)


def box_of(scale: Scale, k: int) -> Array:
    """(k, 2, d) each column's least and greatest value, for each component of a run."""
    return np.tile([scale.low, scale.high], (k, 1, 1))


def check_columns(scale: Scale) -> None:
    for name, low, high in zip(scale.names, scale.low, scale.high, strict=True):
        if low == high:
            raise InputError(
                f"Column {name!r} is constant, so the noise has no volume to fill. Leave it out."
            )


def saved_box(saved: SavedParameters) -> Array:
    noise = Fields(saved.get("noise", dict))
    low, high = noise.numbers("low", saved.d), noise.numbers("high", saved.d)
    require((low < high).all(), "noise", "a box with each low below its high")
    return np.tile([low, high], (saved.k, 1, 1))
