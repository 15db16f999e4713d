"""Find keys: columns that say whose a row is, where several rows belong to one thing."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from emlib.data.reading.values import names
from emlib.data.reading.values.roles.named import names_an_occasion
from emlib.data.table import Column, ColumnRole
from emlib.wording import folded

FEWEST_KEYS = 11  # up to ten values are more likely classes or treatments
MOST_OF_IT = 0.5  # of a column's variance
_FEWEST_NAMED_KEYS = 4
_FEWEST_IN_A_PANEL = 6  # keys; fewer series are better noticed by their drift
_MANY_KEYS = 21  # more than a table has classes
_ROWS_PER_KEY = 1.5  # below this, repeats are only duplicates in a list
_REGULAR = 0.9  # of a panel's cells; by chance, under 0.7 have the same number of rows
_LEADING = 4  # columns; numbers that are a key by their layout alone stand at the left
_MOST_TRIED = 20  # columns
_PROBE = 5_000  # rows
_SAMPLED = 20_000  # rows; enough for repeats to meet in the longest table
_SUBJECTS = (
    "customer|cust|client|member|user|visitor|account|card|household|person|patient|subject|subj|"
    "participant|respondent|student|employee|player|donor|buyer|shopper|guest|subscriber|driver|"
    "individual|kunden?|cliente|klant"
)
_DOCUMENTS = "invoice|order|receipt|transaction|basket|session|booking"
_LABELS = "id|no|nr|nbr|num|number|nummer|name|code|key|ref|email"


def names_a_subject(name: str) -> bool:
    """True of "customer" and "Member_number": someone whom rows are about."""
    return _named(name, _SUBJECTS) is not None


def _named(name: str, things: str = f"{_SUBJECTS}|{_DOCUMENTS}") -> re.Match[str] | None:
    """A thing alone, or with a label after it, as in "CLIENTNUM" and "loyalty card no"."""
    text = " ".join(map(folded, names.words(name)))
    return re.search(rf"^(?:{things})$|\b(?:{things})(?P<label>(?: ?(?:{_LABELS})){{1,2}})$", text)


def key_roles(frame: pd.DataFrame, columns: Sequence[Column]) -> dict[str, ColumnRole]:
    """Keys, the times at which they recur, and numberings that have only a few repeats."""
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
            time = _panel_time(*_first_keys(frame, column), column, columns)
            if time and names_an_occasion(time.name) and time.role != "time":
                roles[time.name] = "time"
    return roles


def _could_be_a_key(values: pd.Series, column: Column, position: int) -> bool:
    if column.distinct < _FEWEST_NAMED_KEYS or column.role in ("time", "coordinate", "weight"):
        return False
    thing = _named(column.name)
    if names.class_likeness(column.name) or (names_an_occasion(column.name) and not thing):
        return False
    fewest = FEWEST_KEYS if column.kind == "id" else _FEWEST_IN_A_PANEL
    if column.distinct < fewest and not thing:
        return False
    if column.kind != "numeric":
        return True
    if not (thing or position < _LEADING or names.names_a_numbering(column.name)):
        return False
    # Labels are handed out in order, or have a fixed number of digits. Amounts do neither.
    head = values[:_PROBE].dropna().to_numpy()
    if not len(head) or head.min() < 0 or (head % 1 > 0).any():
        return False
    distinct, sizes = np.unique(head, return_counts=True)
    balanced = np.mean(sizes == np.median(sizes)) >= _REGULAR
    dense = len(distinct) > 0.8 * (np.ptp(distinct) + 1)
    even = abs(np.median(head) - np.median(distinct)) < 0.1 * np.ptp(distinct)
    numbered = thing and thing["label"]
    return bool(
        (_is_in_runs(head) and (thing or dense or balanced))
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
    thing = _named(column.name) is not None
    if column.kind == "numeric":
        return thing or (names.names_a_numbering(column.name) and column.distinct >= FEWEST_KEYS)
    # A few subjects may be those taught at a school, and an order in words that of a mammal.
    many_people = column.distinct >= FEWEST_KEYS and names_a_subject(column.name)
    return many_people or (thing and _has_digits(values))


def owns_its_rows(frame: pd.DataFrame, key: Column, columns: Sequence[Column]) -> bool:
    """Whether the rows of one value are about one thing. A postcode's are different people."""
    others = [column for column in columns if column.name != key.name]
    naming = [column.name for column in others if _tells_rows_apart(frame[column.name], column)]
    if any(map(names_a_subject, naming)):
        return False
    if _is_named_a_key(frame[key.name], key) and _named(key.name):
        return True
    rows, codes = _first_keys(frame, key)
    if _panel_time(rows, codes, key, columns):
        return True
    if key.distinct < FEWEST_KEYS or key.reason == "a row number":
        return False
    many, coded, sizes = key.distinct >= _MANY_KEYS, _has_digits(rows[key.name]), np.bincount(codes)
    # Subjects are measured about equally often. The makes of cars differ in size.
    planned = coded or sizes.std() < sizes.mean() / 3
    if planned and (many or key.name != columns[-1].name) and _are_alike(rows, key, codes, others):
        return True
    if not many or any(not _has_digits(frame[name]) for name in naming):
        return False  # rows with names of their own are the cases
    called_an_id = names.words(key.name)[-1:] == ["id"]
    if called_an_id and not naming:
        return True
    if key.kind == "categorical" and not coded:
        return False  # a few dozen words are regions or products
    # What is left is a log: dated events, which come in order or have an amount.
    dates = [rows[column.name] for column in others if column.kind == "date"]
    dated = any(days.nunique() > len(rows) ** 0.5 for days in dates)
    in_order = (coded and _is_in_runs(codes)) or any(map(_is_in_order, dates))
    amounts = any(names.names_an_amount(c.name) for c in others if c.kind == "numeric")
    events = not any(names.words(name) == ["id"] for name in naming) or called_an_id
    return dated and events and (in_order or amounts) and len(others) <= _MOST_TRIED / 2


def _first_keys(frame: pd.DataFrame, key: Column) -> tuple[pd.DataFrame, np.ndarray]:
    """All their rows, with each row's key from 0. The first rows of a long log hardly repeat."""
    codes = pd.factorize(frame[key.name])[0]
    sizes = np.bincount(codes[codes >= 0])
    probed = (codes >= 0) & (codes <= np.searchsorted(sizes.cumsum(), _PROBE) + FEWEST_KEYS)
    return frame[probed], codes[probed]


def _is_in_order(dates: pd.Series) -> bool:
    """Dates are text, which sorts as they do only if the year comes first."""
    by_day = _is_in_runs(pd.factorize(dates)[0]) and not dates.is_unique
    return by_day or dates.is_monotonic_increasing


def _panel_time(
    rows: pd.DataFrame, codes: np.ndarray, key: Column, columns: Sequence[Column]
) -> Column | None:
    """The column of times at which every key was observed, if there is one."""
    replicate = names.names_a_numbering(key.name) and key.reason == "a row number"
    if key.distinct < _FEWEST_IN_A_PANEL or replicate:
        return None
    # Of two counters that cross, the key is the one whose rows stand together.
    counted = key.distinct >= FEWEST_KEYS and _is_in_runs(codes)
    for column in columns:
        is_time = column.role == "time" or names_an_occasion(column.name)
        is_counter = counted and column.reason == "a row number"
        if (is_time or is_counter) and _cross(codes, rows[column.name]):
            return column
    return None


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


def _cross(codes: np.ndarray, times: pd.Series) -> bool:
    """Each key has half of the times at least, and as many rows at each as any other key."""
    keys, (at, distinct) = codes.max() + 1, pd.factorize(times, use_na_sentinel=False)
    counts = np.unique(codes * len(distinct) + at, return_counts=True)[1]
    if len(counts) < keys * max(len(distinct) / 2, _ROWS_PER_KEY):
        return False
    # A few treatments have equally many rows on each day too, which are different plants.
    usual = np.median(counts) if keys >= FEWEST_KEYS else 1
    return bool(np.mean(counts == usual) >= _REGULAR)


def _are_alike(
    rows: pd.DataFrame, key: Column, codes: np.ndarray, others: Sequence[Column]
) -> bool:
    """Whether the key explains most of most measurements, as it does with repeated ones."""
    measured = [c.name for c in others if c.kind == "numeric" and c.role == "feature"]
    proportions = []
    for name in measured[: _MOST_TRIED // 2]:
        part = explained(rows[name], codes)
        if key.kind == "numeric" and part > 0:  # a measurement explains others by its size
            part -= np.corrcoef(rows[[name, key.name]].dropna().rank().T)[0, 1] ** 2
        proportions.append(part)
    return len(proportions) > 1 and bool(np.median(proportions) >= MOST_OF_IT)


def explained(values: pd.Series, codes: np.ndarray) -> float:
    """The share of the ranks' variance that lies between groups, less what chance gives (ε²)."""
    seen = values.notna().to_numpy() & (codes >= 0)
    ranks, groups = values[seen].rank(), codes[seen]
    spare = len(ranks) - len(np.unique(groups))
    if spare < 1 or not ranks.var() > 0:
        return 0.0
    within = ((ranks - ranks.groupby(groups).transform("mean")) ** 2).sum() / spare
    return float(1 - within / ranks.var())
