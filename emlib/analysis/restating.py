"""Whether groups only restate a column of a few values, which their owner knew already.

The measure is Goodman and Kruskal's (1954) lambda: the share of wrong guesses at a row's group that
knowing the column saves, against always guessing the largest group.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, takewhile

import numpy as np
import pandas as pd

from emlib.data.table import Table
from emlib.models.rows import Array

_ROWS = 3_000
_FEW_VALUES = 12
_ROWS_PER_VALUE = 5  # with fewer, a column would tell the groups by chance
_RESTATES = 0.95  # lambda
_ECHOES = 0.9  # the lambda from which one column follows from another
_ALSO_TELLS = 0.7  # the lambda from which the other columns show the same groups themselves
_PAIRED = 5  # so many of the most telling columns are also tried two at a time


@dataclass(frozen=True, eq=False)
class Restated:
    """`names` has one for each column or set of dummies, and `columns` all that they stand for."""

    names: tuple[str, ...]
    columns: tuple[str, ...]
    codes: Array  # each row's value, from 0


def restated(table: Table, columns: Sequence[str], labels: Array) -> Restated | None:
    """`columns` were fitted, and `labels` has each row's group, or −1."""
    rows = np.flatnonzero(labels >= 0)
    if len(rows) > _ROWS:
        rows = np.random.default_rng(0).choice(rows, _ROWS, replace=False)
    groups = np.unique(labels[rows], return_inverse=True)[1]
    if not groups.any():
        return None
    fitted = set(columns)
    frame = table.frame[[name for name in table.frame if name in fitted]].iloc[rows]

    def telling(candidate: Restated) -> float:
        if _ROWS_PER_VALUE * len(np.unique(candidate.codes)) > len(groups):
            return 0.0
        return _predicts(candidate.codes, groups)

    singles = sorted([*_dummy_sets(frame), *_few_valued(frame)], key=telling, reverse=True)
    pairs = (_crossed(*pair) for pair in combinations(singles[:_PAIRED], 2))
    best = next((each for each in (*singles[:1], *pairs) if telling(each) >= _RESTATES), None)
    if best is None:
        return None
    # One column that follows from it, as a department does from a job, is no second witness.
    rest = (each for each in singles if set(each.columns).isdisjoint(best.columns))
    echoes = [each for each in rest if _predicts(best.codes, each.codes) >= _ECHOES]
    found = _crossed(best, echoes[0]) if len(echoes) == 1 else best
    if len(found.columns) == len(fitted):
        return None
    others = frame.drop(columns=list(found.columns))
    return found if _lambda(_nearest_centers(others, groups), groups) < _ALSO_TELLS else None


def _predicts(known: Array, wanted: Array) -> float:
    """Lambda for a guess at `wanted` from `known`. Both are codes from 0."""
    counts = np.zeros((known.max() + 1, wanted.max() + 1))
    np.add.at(counts, (known, wanted), 1)
    return _lambda(counts.argmax(axis=1)[known], wanted)


def _lambda(guesses: Array, groups: Array) -> float:
    blind_errors = len(groups) - np.bincount(groups).max()
    return float(1 - (guesses != groups).sum() / blind_errors) if blind_errors else 0.0


def _few_valued(frame: pd.DataFrame) -> Iterator[Restated]:
    """An amount that is often 0 counts as two values: none and some."""
    for name, values in frame.items():
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        if values.dtype != float or len(distinct) <= _FEW_VALUES:
            yield Restated((str(name),), (str(name),), codes)
        elif (values == 0).mean() > 1 / _FEW_VALUES:
            yield Restated((str(name),), (str(name),), (values == 0).to_numpy(int))


def _dummy_sets(frame: pd.DataFrame) -> Iterator[Restated]:
    """Runs of yes-or-no columns of which no row has two."""
    runs: list[dict[str, Array]] = [{}]
    for name, values in frame.items():
        codes, distinct = pd.factorize(values, sort=True)
        if len(distinct) != 2:
            runs.append({})
            continue
        if any((yes & (codes == 1)).any() for yes in runs[-1].values()):
            runs.append({})
        runs[-1][str(name)] = codes == 1
    for run in runs:
        if len(run) > 1:
            names = tuple(run)
            codes = np.arange(1, len(run) + 1) @ np.array(list(run.values()))
            yield Restated(_stem(names), names, codes)


def _stem(names: tuple[str, ...]) -> tuple[str, ...]:
    """The “branch” of branch_north and branch_old town; the names themselves if they share none."""
    words = zip(*(re.split(r"(?<=[\W_])", name) for name in names), strict=False)
    shared = takewhile(lambda alike: len(set(alike)) == 1, words)
    stem = "".join(alike[0] for alike in shared)[:-1].strip()
    return (stem,) if stem else names


def _crossed(one: Restated, other: Restated) -> Restated:
    return Restated(
        tuple(dict.fromkeys(one.names + other.names)),
        tuple(dict.fromkeys(one.columns + other.columns)),
        one.codes * (other.codes.max() + 1) + other.codes,
    )


def _nearest_centers(frame: pd.DataFrame, groups: Array) -> Array:
    """Each row's group as these columns tell it, by naive Bayes with one variance a column."""
    numbers = frame.select_dtypes(float)
    parts = [numbers.rank(pct=True).fillna(0.5).to_numpy()]
    parts += [pd.get_dummies(frame[name]).to_numpy(float) for name in frame if name not in numbers]
    values = np.hstack(parts)
    centers = pd.DataFrame(values).groupby(groups).mean().to_numpy()
    # The floor keeps a column that is constant within each group from dividing by zero.
    scaled = centers / ((values - centers[groups]).var(axis=0) + 1e-4)
    scores = values @ scaled.T - (centers * scaled).sum(axis=1) / 2 + np.log(np.bincount(groups))
    return np.asarray(scores.argmax(axis=1))
