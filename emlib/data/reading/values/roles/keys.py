"""Find keys: columns that say whose a row is, where several rows belong to one thing."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from emlib.data.reading.values import names
from emlib.data.reading.values.roles.named import names_a_clock
from emlib.data.table import Column, ColumnRole
from emlib.wording import folded, vocabulary

FEWEST_KEYS = 11  # up to ten values are more likely classes or treatments
MOST_OF_IT = 0.5  # of a column's variance
_FEWEST_NAMED_KEYS = 4
_MANY_KEYS = 21  # more than a table has classes
_ROWS_PER_KEY = 1.5  # below this, repeats are only duplicates in a list
_LEADING = 4  # columns; numbers that are a key by their layout alone stand at the left
_MOST_TRIED = 20  # columns
_PROBE = 5_000  # rows
_SAMPLED = 20_000  # rows; enough for repeats to meet in the longest table
_SUBJECTS = vocabulary(
    """customer, cust, client, member, user, visitor, account, household, person, patient, subject,
    subj, participant, respondent, student, employee, player, donor, customerid, userid,
    patientid, subjectid, kunde, kunden, kundennummer, cliente, klant"""
)
_DOCUMENTS = vocabulary("invoice, order, receipt, transaction, basket, session, booking")
_LABELS = vocabulary("id, no, nr, num, number, name, code, key, ref, email")


def names_a_subject(name: str) -> bool:
    """True of "customer" and "Member_number": someone whom rows are about."""
    return _names_one_of(name, _SUBJECTS)


def _names_one_of(name: str, things: frozenset[str]) -> bool:
    parts = [folded(word) for word in names.words(name)]
    return bool(parts) and parts[0] in things and set(parts[1:]) <= _LABELS


def key_roles(frame: pd.DataFrame, columns: Sequence[Column]) -> dict[str, ColumnRole]:
    """Keys, and numberings that would be identifiers but for a few repeats."""
    roles: dict[str, ColumnRole] = {}
    candidates = [
        column
        for position, column in enumerate(columns)
        if _could_be_a_key(frame[column.name], column, position)
    ]
    for column in candidates[:_MOST_TRIED]:
        values = frame[column.name]
        named = _is_named_a_key(values, column)
        if _rows_per_value(values) < _ROWS_PER_KEY:
            if named:
                roles[column.name] = "identifier"
        elif named or owns_its_rows(frame, column, columns):
            roles[column.name] = "key"
    return roles


def _could_be_a_key(values: pd.Series, column: Column, position: int) -> bool:
    if column.distinct < _FEWEST_NAMED_KEYS or column.role in ("time", "coordinate", "weight"):
        return False
    thing = _names_one_of(column.name, _SUBJECTS | _DOCUMENTS)
    if names.class_likeness(column.name) or names_a_clock(column.name):
        return False
    if column.distinct < FEWEST_KEYS and not thing:
        return False
    if column.kind != "numeric":
        return True
    if not (thing or position < _LEADING or names.names_a_numbering(column.name)):
        return False
    # Labels are handed out in order, or have a fixed number of digits. Amounts do neither.
    head = values[:_PROBE].dropna().to_numpy()
    if not len(head) or head.min() < 0 or (head % 1 > 0).any():
        return False
    distinct = np.unique(head)
    dense = len(distinct) > 0.8 * (np.ptp(distinct) + 1)
    even = abs(np.median(head) - np.median(distinct)) < 0.1 * np.ptp(distinct)
    numbered = thing and len(names.words(column.name)) > 1
    return bool(
        (_is_in_runs(head) and (thing or dense))
        or (column.distinct >= FEWEST_KEYS and (numbered or (thing and dense and even)))
        or _are_codes(distinct)
    )


def _are_codes(distinct: np.ndarray) -> bool:
    """Four digits or more, as many in each, and not rounded."""
    digits = np.floor(np.log10(np.maximum(distinct[[0, -1]], 1)))
    return bool(digits[0] == digits[1] >= 3 and np.mean(distinct % 5 == 0) < 0.5)


def _is_in_runs(values: np.ndarray) -> bool:
    """Whether the rows of each value stand together."""
    return 1 + np.count_nonzero(values[1:] != values[:-1]) == len(np.unique(values))


def _is_named_a_key(values: pd.Series, column: Column) -> bool:
    if column.kind == "id":
        return column.reason != "a row number" or names_a_subject(column.name)
    thing = _names_one_of(column.name, _SUBJECTS | _DOCUMENTS)
    if column.kind == "numeric":
        return thing or names.names_a_numbering(column.name)
    # A few subjects may be those taught at a school.
    return thing and (column.distinct >= FEWEST_KEYS or _has_digits(values))


def owns_its_rows(frame: pd.DataFrame, key: Column, columns: Sequence[Column]) -> bool:
    """Whether the rows of one value are about one thing. A postcode's are different people."""
    others = [column for column in columns if column.name != key.name]
    naming = [column.name for column in others if _tells_rows_apart(frame[column.name], column)]
    if any(map(names_a_subject, naming)):
        return False
    if _is_named_a_key(frame[key.name], key) and _names_one_of(key.name, _SUBJECTS | _DOCUMENTS):
        return True
    if key.distinct < FEWEST_KEYS:
        return False
    # All the rows of the first keys, since the first rows of a long log hardly repeat one.
    codes = pd.factorize(frame[key.name])[0]
    sizes = np.bincount(codes[codes >= 0])
    probed = (codes >= 0) & (codes <= np.searchsorted(sizes.cumsum(), _PROBE) + FEWEST_KEYS)
    rows, codes = frame[probed], codes[probed]
    dates = [column.name for column in others if column.kind == "date"]
    counters = [column.name for column in others if column.reason == "a row number"]
    # Of two counters that cross, the key is the one whose rows stand together.
    if any(
        _is_panel(codes, rows[name]) for name in dates + (counters if _is_in_runs(codes) else [])
    ):
        return True
    if key.reason == "a row number":
        return False
    many = len(sizes) >= _MANY_KEYS
    if (many or key.name != columns[-1].name) and _are_alike(rows, key, codes, others):
        return True
    if not many or any(not _has_digits(frame[name]) for name in naming):
        return False  # rows with names of their own are the cases
    called_an_id = names.words(key.name)[-1:] == ["id"]
    if called_an_id and not naming:
        return True
    # What is left is a log: dated events, which come in order or have an amount.
    dated = any(rows[name].nunique() > len(rows) ** 0.5 for name in dates)
    in_order = any(
        _is_in_runs(pd.factorize(rows[name])[0]) and not rows[name].is_unique for name in dates
    )
    amounts = any(names.names_an_amount(c.name) for c in others if c.kind == "numeric")
    events = not any(names.words(name) == ["id"] for name in naming) or called_an_id
    return dated and events and (in_order or amounts) and len(others) <= _MOST_TRIED / 2


def _tells_rows_apart(values: pd.Series, column: Column) -> bool:
    if column.kind not in ("id", "text") or column.missing > len(values) / 10:
        return False
    return _rows_per_value(values) < 1.1


def _rows_per_value(values: pd.Series) -> float:
    """If a long column's values repeated, some would meet in a random sample."""
    if len(values) > _SAMPLED and values.sample(_SAMPLED, random_state=0).is_unique:
        return 1.0
    return float(values.count() / max(values.nunique(), 1))


def _has_digits(values: pd.Series) -> bool:
    return bool(values[:100].astype(str).str.contains(r"\d").mean() > 0.5)


def _is_panel(codes: np.ndarray, times: pd.Series) -> bool:
    """Each key has one row at each time, or at half of them at least."""
    cells = (codes.max() + 1) * times.nunique()
    return len(codes) >= cells / 2 and not pd.DataFrame({0: codes, 1: times}).duplicated().any()


def _are_alike(
    rows: pd.DataFrame, key: Column, codes: np.ndarray, others: Sequence[Column]
) -> bool:
    """Whether the key explains most of most measurements, as it does with repeated ones."""
    measured = [c.name for c in others if c.kind == "numeric" and c.role == "feature"]
    shares = []
    for name in measured[: _MOST_TRIED // 2]:
        share = explained(rows[name], codes)
        if key.kind == "numeric" and share > 0:  # a measurement explains others by its size
            share -= np.corrcoef(rows[[name, key.name]].dropna().rank().T)[0, 1] ** 2
        shares.append(share)
    return len(shares) > 1 and bool(np.median(shares) >= MOST_OF_IT)


def explained(values: pd.Series, codes: np.ndarray) -> float:
    """The share of the ranks' variance that lies between groups, less what chance gives (ε²)."""
    seen = values.notna().to_numpy() & (codes >= 0)
    ranks, groups = values[seen].rank(), codes[seen]
    spare = len(ranks) - len(np.unique(groups))
    if spare < 1 or not ranks.var() > 0:
        return 0.0
    within = ((ranks - ranks.groupby(groups).transform("mean")) ** 2).sum() / spare
    return float(1 - within / ranks.var())
