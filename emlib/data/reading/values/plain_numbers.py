"""The fast path for columns of numbers spelled as a program writes them."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.reading.values.markers import Markers
from emlib.data.reading.values.numbers import Convention

_COMMON_MARKERS = ("", "NA", "N/A", "NaN", "nan", "NULL", "null", "?")
_SAMPLE = 200


def plain_numbers(
    cells: pa.ChunkedArray, convention: Convention, missing: Markers
) -> tuple[np.ndarray, set[str]] | None:
    """The numbers and the missing markers among them; None if any cell needs a closer look."""
    markers = {*(_COMMON_MARKERS if missing.given is None else [""]), *missing.exact}
    sample = set(cells[:_SAMPLE].to_pylist())
    if not convention.evident and any(cell and cell[-4:-3] in (".", ",") for cell in sample):
        return None
    with suppress(pa.ArrowInvalid):
        _cast(pa.array(sample - markers, pa.string()), convention.decimal, None)
        # Looking for markers costs as much as parsing, so first try those that the sample has.
        for expected in (sample & markers, markers) if not missing.exact else (markers,):
            with suppress(pa.ArrowInvalid):
                return _parse(cells, convention.decimal, expected)
    return None


def _parse(cells: pa.ChunkedArray, decimal: str, markers: set[str]) -> tuple[np.ndarray, set[str]]:
    numbers, found, start = np.empty(len(cells)), set(), 0
    for chunk in cells.chunks:
        present = None
        if markers == {""}:
            present = pc.not_equal(pc.binary_length(chunk), 0).fill_null(False)
        elif markers:
            absent = pc.is_in(chunk, pa.array(markers))
            found.update(pc.unique(chunk.filter(absent)).to_pylist())
            present = pc.and_not(chunk.is_valid(), absent)
        numbers[start : start + len(chunk)] = _cast(chunk, decimal, present)
        start += len(chunk)
    return numbers, found


def _cast(chunk: pa.Array, decimal: str, present: pa.Array | None) -> np.ndarray:
    """Swap buffers in place of copying the strings, which would double the time."""
    if chunk.offset:
        chunk = pa.concat_arrays([chunk])
    validity, offsets, characters = chunk.buffers()
    if present is not None:
        validity = present.buffers()[1]
    if decimal == ",":
        characters = pa.py_buffer(_swapped_marks(np.frombuffer(characters, np.uint8)))
    chunk = pa.Array.from_buffers(pa.string(), len(chunk), [validity, offsets, characters])
    return chunk.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _swapped_marks(text: np.ndarray) -> np.ndarray:
    """A point becomes a comma too, so that grouped thousands fail and take the careful path."""
    is_mark = (text == ord(",")) | (text == ord("."))
    return np.asarray(text ^ is_mark.view(np.uint8) * np.uint8(ord(",") ^ ord(".")))
