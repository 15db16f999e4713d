"""Tell a row of years or wavelengths, which are names, from a first row of data."""

import numpy as np

from emlib.data.reading.layout.rows import Row
from emlib.data.reading.values.numbers import rough_value


def numbers_are_names(
    row: Row, below: list[Row], numeric: list[int], labelled: bool = False
) -> bool:
    """`numeric` lists the columns of numbers. `labelled` says that another cell is a name."""
    columns = [at for at in numeric if at < len(row) and not np.isnan(rough_value(row[at]))]
    if not columns or not below:
        return False
    names = np.array([rough_value(row[at]) for at in columns])
    data = np.array(
        [[rough_value(r[at]) if at < len(r) else np.nan for at in columns] for r in below[:100]]
    )
    low, high = np.fmin.reduce(data), np.fmax.reduce(data)
    far = (names > high + (high - low)) | (names < low - (high - low))
    if len(names) == 1:
        unlike = far[0] or (data == np.floor(data)).mean() < 0.2
        return bool(len(data) >= 5 and _are_years(names)[0] and unlike)
    if _are_years(names).all() and not (len(names) == 2 and names[0] == names[1]):
        return not _are_years(data[:, 1:]).mean() > 0.3
    steps, others = np.diff(names), np.diff(data[:20])
    if _is_even(steps) and (len(steps) == 1 or not any(map(_is_even, others[:5]))):
        whole = (data == np.floor(data))[:, 1:].all(axis=0).any()
        if len(names) > 5 or (names[0] == 0 and steps[0] == 1 and not whole):
            return True
    if len(data) < 5 or not _is_monotonic(steps):
        return False
    if far.mean() > 0.6 and (len(names) > 2 or far.all()):
        # A first row of sums is far from the others too.
        return not np.allclose(names, np.nansum(data, axis=0), rtol=0.01)
    outside = (names > high) | (names < low)
    unlike = np.mean([_is_monotonic(other) for other in others]) < 0.4
    round_names = (names == np.floor(names)).all() and (data == np.floor(data)).mean() < 0.3
    if unlike and len(names) > 2 and (labelled or (round_names and len(names) > 3)):
        return True
    return bool(unlike and (len(names) > 6 or (len(names) > 3 and outside.mean() > 0.6)))


def _are_years(numbers: np.ndarray) -> np.ndarray:
    return (numbers >= 1800) & (numbers <= 2100) & (numbers == np.floor(numbers))


def _is_monotonic(steps: np.ndarray) -> bool:
    return bool((steps > 0).all() or (steps < 0).all())


def _is_even(steps: np.ndarray) -> bool:
    return _is_monotonic(steps) and bool(np.allclose(steps, steps[0]))
