"""Rows by name: the most typical of each cluster, and the strays."""

import numpy as np

from emlib.analysis.describe.features import some_of
from emlib.analysis.describe.profile import Profile, level_codes
from emlib.analysis.prepare import WILD, Prepared
from emlib.data.table import Table
from emlib.models.rows import Array

_MOST_TYPICAL = 3
_PROBED_ROWS, _RANKED_ROWS, _COLUMNS = 1_000, 20_000, 60
_MOST_WORDS = 6  # longer texts are remarks
_NAMED = 0.7  # the part of the rows that must have a name of their own
_BLANK = 2.0  # what a blank cell costs, in variances: as much as any other row's value would


def name_column(table: Table) -> str | None:
    """The first column of words that are mostly different. Codes and addresses are no names."""
    if table.origin and table.origin.reshape.transpose:
        return table.columns[0].name  # its owner knows each sample by its heading
    for column in table.columns:
        cells = table.frame[column.name].iloc[:_PROBED_ROWS]
        if column.kind not in ("id", "text", "categorical") or cells.dtype == float:
            continue
        texts = cells.dropna().astype(str).tolist()
        names = sum(_is_name(text, column.name) for text in set(texts))
        if names >= _NAMED * len(cells):
            return column.name
    return None


def _is_name(text: str, header: str) -> bool:
    """One word with a digit is a code, unless it says what it numbers, as in store_12."""
    letters, words = "".join(filter(str.isalpha, text)), text.split()
    if len(letters) < 2 or len(words) > _MOST_WORDS or "@" in text or "://" in text:
        return False
    if not any(map(str.isdigit, text)):
        return True
    if len(words) == 1:
        return letters.casefold() == header.casefold()
    return 2 * len(letters) > len(text)


def typical_names(
    prepared: Prepared, labels: Array, profile: Profile, column: str, cluster: int
) -> list[str]:
    """Of the rows nearest to the cluster's mean, in overall standard deviations."""
    plain = prepared.unreduced
    rows = some_of(np.flatnonzero(labels == cluster), _RANKED_ROWS)
    distances = np.zeros(len(rows))
    for described in profile.columns[:_COLUMNS]:
        cells, means = plain.frame[described.name].iloc[rows], described.means[:, cluster]
        if described.levels:
            written, levels = level_codes(cells)
            proportions = dict(zip(described.levels, means, strict=True))
            squares = 1 - np.array([*(proportions[level] for level in levels), np.nan])[written]
        else:
            squares = (cells.to_numpy() - means[0]) ** 2 / (described.variances[0, 0] or 1)
        distances += np.nan_to_num(squares, nan=_BLANK)
    nearest = prepared.positions[rows[np.argsort(distances, kind="stable")]]
    return _names(prepared.table, column, nearest)[:_MOST_TYPICAL]


def stray_names(prepared: Prepared, labels: Array, column: str) -> list[str]:
    """Rows with a wild value count too, though they were never fitted."""
    wild = prepared.left_out.get(WILD, np.array([], int))
    return _names(prepared.table, column, np.union1d(wild, prepared.positions[labels < 0]))


def _names(table: Table, column: str, positions: Array) -> list[str]:
    return list(map(str, table.frame[column].iloc[positions].dropna().unique()))
