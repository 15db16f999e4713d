"""Find keys: columns that say whose a row is, where several rows belong to one thing."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from emlib.data.reading.values import names
from emlib.data.table import Column, ColumnRole
from emlib.wording import folded, vocabulary

FEWEST_KEYS = 10  # fewer are more likely classes or treatments, and too few to cluster
ROWS_PER_KEY = 1.5  # below this, repeats are only duplicates in a list
_LEADING = 4  # columns; one that is a key by its structure alone stands at the left
_PROBE = 20_000  # rows
_SUBJECTS = vocabulary(
    """customer, cust, client, member, user, visitor, account, household, person, patient, subject,
    subj, participant, respondent, student, employee, player, donor, animal, customerid, userid,
    patientid, subjectid, kunde, kunden, kundennummer, cliente, klant"""
)
_DOCUMENTS = vocabulary("invoice, order, receipt, ticket, transaction, basket, session, booking")
_LABELS = vocabulary("id, no, nr, num, number, name, code, key, ref, email")


def names_a_subject(name: str) -> bool:
    """True of "customer" and "Member_number": someone whom rows are about."""
    return _names_one_of(name, _SUBJECTS)


def names_a_thing(name: str) -> bool:
    """True of those, and of "InvoiceNo"."""
    return _names_one_of(name, _SUBJECTS | _DOCUMENTS)


def _names_one_of(name: str, things: frozenset[str]) -> bool:
    parts = [folded(word) for word in names.words(name)]
    return bool(parts) and parts[0] in things and set(parts[1:]) <= _LABELS


def key_roles(frame: pd.DataFrame, columns: Sequence[Column]) -> dict[str, ColumnRole]:
    """Keys, and numberings that would be identifiers but for a few repeats."""
    roles: dict[str, ColumnRole] = {}
    for position, column in enumerate(columns):
        if column.distinct < FEWEST_KEYS or column.kind == "date":
            continue
        if names.class_likeness(column.name) or column.reason == "a row number":
            continue
        values = frame[column.name]
        if column.kind == "numeric" and (values[:_PROBE] % 1 > 0).any():
            continue
        named = column.kind == "id" or _is_named_a_key(values, column)
        if named or (position < _LEADING and _is_laid_out_as_a_key(frame, column, columns)):
            repeats = values.count() >= ROWS_PER_KEY * values.nunique()
            roles[column.name] = "key" if repeats else "identifier"
    return roles


def _is_named_a_key(values: pd.Series, column: Column) -> bool:
    thing = names_a_thing(column.name)
    if column.kind != "numeric":
        return thing
    if not (thing or names.names_a_numbering(column.name)) or values.min() < 0:
        return False
    # "Cell number" may be a count, and "ticket" a price. Labels are handed out in order, or fill
    # their range evenly, while amounts thin out toward the top.
    if thing and len(names.words(column.name)) > 1 and values.min() >= 100:
        return True
    head = values[:_PROBE].dropna().to_numpy()
    distinct = np.unique(head)
    if len(distinct) < FEWEST_KEYS:
        return False
    in_runs = _runs(head) == len(distinct)
    dense = len(distinct) > 0.8 * (np.ptp(distinct) + 1)
    even = abs(np.median(head) - np.median(distinct)) < 0.1 * np.ptp(distinct)
    return bool((in_runs and (thing or dense)) or (thing and dense and even))


def _is_laid_out_as_a_key(frame: pd.DataFrame, column: Column, columns: Sequence[Column]) -> bool:
    """A panel: each value has one row at each time, or all have the same number of rows."""
    head = frame.iloc[:_PROBE]
    codes, distinct = pd.factorize(head[column.name])
    if (codes < 0).any() or not FEWEST_KEYS <= len(distinct) <= len(head) / 2:
        return False
    sizes = np.bincount(codes)
    balanced = np.mean(sizes == np.median(sizes)) >= 0.9
    if column.kind == "numeric":
        # Doses and ages are balanced too, but they do not count up from 1 in the first column.
        counts_up = distinct.min() <= 1 and np.ptp(distinct) + 1 == len(distinct)
        if not (column is columns[0] and counts_up and _runs(codes) == len(distinct)):
            return False
    for other in columns:
        if other.kind == "date" or other.role == "time" or other.reason == "a row number":
            times = pd.factorize(head[other.name])[0] + 1
            cells = len(distinct) * times.max()
            once_each = len(np.unique(codes * (times.max() + 1) + times)) == len(head)
            if once_each and len(head) >= cells / 2:
                return True
    # Ten digits or a dozen treatments are balanced as well.
    return bool(balanced and len(distinct) >= 1.5 * FEWEST_KEYS)


def _runs(values: np.ndarray) -> int:
    return 1 + int(np.count_nonzero(values[1:] != values[:-1]))
