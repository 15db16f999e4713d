"""Find columns that say nothing new: copies and exact linear combinations of earlier ones."""

import numpy as np
import pandas as pd

from emlib.wording import listed

# Relative to a column's spread; leaves room for values saved in single precision.
_TOLERANCE = 3e-7
_SAMPLE_ROWS = 2_000
_SCREEN_ROWS = 300
# With few rows to spare, any column is a combination of the others.
_SPARE_ROWS = 4


def redundant_columns(frame: pd.DataFrame, numeric: list[str], others: list[str]) -> dict[str, str]:
    """The reason for each redundant column, by name."""
    if len(frame) <= _SPARE_ROWS:
        return {}
    # Two rare answers can coincide by chance, so only a common one counts as a copy.
    common = [name for name in others if frame[name].value_counts().iloc[1:].sum() >= 10]
    reasons = _copies(frame, numeric) | _copies(frame, common)
    columns = {name: frame[name].to_numpy() for name in numeric if name not in reasons}
    with np.errstate(all="ignore"):
        return reasons | _combinations(columns) if len(columns) > 1 else reasons


def _copies(frame: pd.DataFrame, names: list[str]) -> dict[str, str]:
    reasons = {}
    alike: dict[bytes, list[str]] = {}
    step = len(frame) // _SAMPLE_ROWS + 1
    for name in names:
        key = pd.util.hash_array(frame[name].iloc[::step].to_numpy()).tobytes()
        earlier = alike.setdefault(key, [])
        original = next((other for other in earlier if frame[other].equals(frame[name])), None)
        if original is None:
            earlier.append(name)
        else:
            reasons[name] = f"a copy of {listed([original])}"
    return reasons


def _combinations(columns: dict[str, np.ndarray]) -> dict[str, str]:
    """Screen a sample of complete rows by QR, then confirm each find on all rows."""
    rows = len(next(iter(columns.values())))
    picked = np.random.default_rng(0).choice(rows, min(rows, _SAMPLE_ROWS), replace=False)
    names: list[str] = []
    complete = np.ones(len(picked), bool)
    for name, column in columns.items():
        remaining = complete & ~np.isnan(column[picked])
        if remaining.sum() > len(names) + _SPARE_ROWS:
            names.append(name)
            complete = remaining
    if len(names) < 2:
        return {}
    picked = picked[complete][: len(names) + _SCREEN_ROWS]
    sample = np.column_stack([columns[name][picked] for name in names])
    centers, spreads = sample.mean(axis=0), sample.std(axis=0)
    varies = np.isfinite(spreads) & (spreads > 0)
    standard = np.where(varies, (sample - centers) / spreads, 0)
    triangle = np.asarray(np.linalg.qr(standard, mode="r"))
    explained = np.abs(triangle.diagonal()) < _TOLERANCE * np.sqrt(len(sample))

    reasons = {}
    for target in np.flatnonzero(explained & varies):
        basis = np.flatnonzero((varies & ~explained)[:target])
        weights = np.linalg.lstsq(triangle[:, basis], triangle[:, target])[0]
        terms = [
            (at, weight) for at, weight in zip(basis, weights, strict=True) if abs(weight) > 1e-6
        ]
        values = columns[names[target]]
        residual = (values - centers[target]) / spreads[target]
        for at, weight in terms:
            residual -= weight * (columns[names[at]] - centers[at]) / spreads[at]
        residual = residual[~np.isnan(residual)]
        if terms and np.sqrt(np.mean(residual**2)) < 2 * _TOLERANCE:
            reasons[names[target]] = f"follows from {listed([names[at] for at, _ in terms])}"
    return reasons
