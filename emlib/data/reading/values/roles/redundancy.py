"""Find columns that say nothing new: copies, bands, and exact linear combinations of others."""

import numpy as np
import pandas as pd

from emlib.data.reading.values.kinds import MAX_LEVELS
from emlib.wording import listed

# Relative to a column's spread; leaves room for values saved in single precision.
_TOLERANCE = 3e-7
_SAMPLE_ROWS = 2_000
_SCREEN_ROWS = 300
# With few rows to spare, any column is a combination of the others.
_SPARE_ROWS = 4
_VALUES_A_BAND = 4  # with fewer, the numbers are codes or ratings, which agree in their own right
_MOST_TRIED = 40  # categories, each as the bands of so many numbers


def redundant_columns(frame: pd.DataFrame, numeric: list[str], others: list[str]) -> dict[str, str]:
    """The reason for each redundant column, by name."""
    if len(frame) <= _SPARE_ROWS:
        return {}
    # Two rare answers can coincide by chance, so only a common one counts as a copy.
    common = [name for name in others if frame[name].value_counts().iloc[1:].sum() >= 10]
    # Of a code and its meaning in words, the words stay.
    common.sort(key=lambda name: -_longest_level(frame[name]))
    few = [n for n in numeric if common and frame[n][:_SAMPLE_ROWS].nunique() <= MAX_LEVELS]
    # Levels that are numbered as they first appear are equal however they were spelled.
    twins = _copies({name: pd.factorize(frame[name])[0] for name in common + few})
    copies = _copies({name: frame[name].to_numpy() for name in numeric})
    copies |= {name: original for name, original in twins.items() if original in common}
    reasons = {name: f"a copy of {listed([original])}" for name, original in copies.items()}
    numeric = [name for name in numeric if name not in reasons]
    reasons |= _bands(frame, [name for name in common if name not in reasons], numeric)
    columns = {name: frame[name].to_numpy() for name in numeric}
    with np.errstate(all="ignore"):
        return reasons | _combinations(columns) if len(columns) > 1 else reasons


def _longest_level(values: pd.Series) -> int:
    return max(len(str(level)) for level in values.cat.categories) if values.dtype != float else 0


def _copies(columns: dict[str, np.ndarray]) -> dict[str, str]:
    """For each column that equals an earlier one, the name of that."""
    originals = {}
    alike: dict[bytes, list[str]] = {}
    for name, values in columns.items():
        key = pd.util.hash_array(values[:: len(values) // _SAMPLE_ROWS + 1]).tobytes()
        earlier = alike.setdefault(key, [])
        equal = (other for other in earlier if np.array_equal(columns[other], values, True))
        if (original := next(equal, None)) is None:
            earlier.append(name)
        else:
            originals[name] = original
    return originals


def _bands(frame: pd.DataFrame, categories: list[str], numeric: list[str]) -> dict[str, str]:
    """Categories that were cut from a number, as age groups are. Any lump would split there."""
    numeric, head = numeric[:_MOST_TRIED], frame.iloc[:_SCREEN_ROWS]
    order = np.argsort(head[numeric].to_numpy(), axis=0)
    seen = np.take_along_axis(head[numeric].notna().to_numpy(bool), order, axis=0)
    reasons = {}
    for name in categories[:_MOST_TRIED]:
        codes, levels = pd.factorize(head[name], use_na_sentinel=False)
        changes = ((np.diff(codes[order], axis=0) != 0) & seen[1:]).sum(axis=0)
        screened = (numeric[at] for at in np.flatnonzero(changes < len(levels)))
        if source := next((n for n in screened if _is_cut_from(frame[name], frame[n])), None):
            reasons[name] = f"bands of {listed([source])}"
    return reasons


def _is_cut_from(category: pd.Series, numbers: pd.Series) -> bool:
    """Each level has a range of its own. Where a gap parts the ranges, they may be true groups."""
    if (numbers.isna() & category.notna()).any():
        return False
    by_value = pd.Series(pd.factorize(category)[0]).groupby(numbers.to_numpy())
    level = by_value.min()
    steps, is_cut = np.diff(level.index), np.diff(level) != 0
    # None against some is a difference in kind, and no cut.
    if len(level) < _VALUES_A_BAND * level.nunique() or level.value_counts().min() < 2:
        return False
    if not level.equals(by_value.max()) or is_cut.sum() >= level.nunique():
        return False
    return bool(is_cut.any() and steps[is_cut].max() <= 1.001 * steps[~is_cut].max())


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
