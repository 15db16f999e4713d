"""Fits of the bundled data by their settings, and the player's data for them."""

import json
import struct

import numpy as np

from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.sources import source_table
from emlib.figures.player.payload import payload

_DTYPES = {"u8": "<u1", "u32": "<u4", "f32": "<f4", "f64": "<f8"}


def analysis_of(**changes):
    settings = DEFAULTS.but(**changes)
    return analyze(source_table(settings.source), settings)


def unpack(packed):
    """A payload as the player reads it, with flat arrays."""
    start = 4 + struct.unpack_from("<I", packed)[0]

    def revive(entry):
        if "$array" not in entry:
            return entry
        return np.frombuffer(packed, _DTYPES[entry["$array"]], entry["length"], start + entry["at"])

    return json.loads(packed[4:start], object_hook=revive)


def played(*analyses):
    return unpack(payload(list(analyses), analyses[0].settings.view))
