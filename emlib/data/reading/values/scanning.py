"""Look at the first byte of a million cells in a millisecond or two."""

import numpy as np
import pyarrow as pa


def starts_with(cells: pa.ChunkedArray, initials: bytes, blank: bool = False) -> np.ndarray:
    """Which strings begin with one of the bytes `initials`; an empty one gives `blank`."""
    parts = [np.empty(0, bool)]
    for chunk in cells.chunks:
        _, offsets, characters = chunk.buffers()
        if len(chunk) == 0 or not characters:
            parts.append(np.full(len(chunk), blank))
            continue
        bounds = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
        firsts = np.frombuffer(characters, np.uint8).take(bounds[:-1], mode="clip")
        found = np.zeros(len(chunk), bool)
        for initial in set(initials):
            found |= firsts == initial
        found[bounds[:-1] == bounds[1:]] = blank
        parts.append(found)
    return np.concatenate(parts)
