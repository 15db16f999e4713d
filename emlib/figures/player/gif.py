"""The frames that a player has drawn, as one looping GIF."""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image

from emlib.figures.style import COLORS, NEUTRAL

_LONGEST_SIDE = 1400  # pixels; web/saving/recording.js stays below it
_SAMPLED_FRAMES = 6
_TOO_NEAR = 7  # in each channel; Pillow looks up a color by its upper six bits


def gif(pngs: Sequence[bytes], durations: Sequence[int]) -> bytes:
    """`durations` are in ms. Frames that will not do raise `ValueError` or `OSError`."""
    if len({_opened(png).size for png in pngs}) != 1 or max(_opened(pngs[0]).size) > _LONGEST_SIDE:
        raise ValueError(f"The frames must have one size, of up to {_LONGEST_SIDE} pixels a side.")
    palette = _palette(pngs)
    frames = (
        _opened(png).convert("RGB").quantize(palette=palette, dither=Image.Dither.NONE)
        for png in pngs
    )
    file = io.BytesIO()
    next(frames).save(
        file, "GIF", save_all=True, append_images=frames, duration=list(durations), loop=0
    )
    return file.getvalue()


def _opened(png: bytes) -> Image.Image:
    try:
        return Image.open(io.BytesIO(png), formats=["PNG"])
    except Image.DecompressionBombError as error:
        raise ValueError(error) from error


def _palette(pngs: Sequence[bytes]) -> Image.Image:
    """One for all frames, so that nothing flickers. The page's and clusters' colors stay exact."""
    sampled = np.unique(np.linspace(0, len(pngs) - 1, _SAMPLED_FRAMES).astype(int))
    pixels = np.vstack([np.asarray(_opened(pngs[at]).convert("RGB")) for at in sampled])
    paper = pixels[0, 0]
    exact = np.array([paper, *(list(bytes.fromhex(code[1:])) for code in (*COLORS, NEUTRAL))])
    # One entry stays free for "as in the frame before", which makes the file far smaller.
    found = Image.fromarray(pixels).quantize(255 - len(exact), Image.Quantize.MAXCOVERAGE, kmeans=1)
    others = np.reshape(found.getpalette() or [], (-1, 3))
    apart = abs(others[:, None] - exact).max(axis=2).min(axis=1) > _TOO_NEAR
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.vstack([exact, others[apart]]).ravel().tolist())
    return palette
