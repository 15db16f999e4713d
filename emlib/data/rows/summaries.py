"""Sum up the rows of each key: which summary suits each column, and its values."""

import numpy as np
import pandas as pd

from emlib.data.reading.values.names import names_a_price, names_a_quantity, names_an_amount
from emlib.data.rows.times import as_days, number_as_days
from emlib.data.table import Column, Summary, Table
from emlib.models.errors import InputError
from emlib.wording import counted, listed

_PROBED_KEYS = 100
_TIMES = ("days", "times")
_FITTED_KINDS = ("numeric", "binary", "categorical")


class Keyed:
    """A table's rows, gathered by the values of one column. Keys are in sorted order."""

    def __init__(self, table: Table, key: str) -> None:
        self.table, self.key = table, table.column(key).name
        self.codes, self.keys = pd.factorize(table.frame[key], sort=True)  # −1 where blank
        self.sizes = np.bincount(self.codes[self.codes >= 0], minlength=len(self.keys))
        self.notes: list[str] = []
        self._probed = (self.codes >= 0) & (self.codes < _PROBED_KEYS)
        self._split = {column.option_of for column in table.columns}
        self._groups = pd.Categorical.from_codes(self.codes, pd.RangeIndex(len(self.keys)))

    def is_constant(self, name: str) -> bool:
        """Whether each key has one value of this column, blanks aside."""
        values = self.table.frame[name]
        # A few keys settle it for most columns of a long log.
        for rows in (self._probed, self.codes >= 0):
            by_key = _value_codes(values[rows]).groupby(self.codes[rows])
            if (by_key.min() < by_key.max()).any():
                return False
        return True

    def suited_summaries(self) -> tuple[tuple[str, Summary], ...]:
        """For each column that has one. Of the times, the first that varies is used."""
        chosen: list[tuple[str, Summary]] = []
        for column in self.table.columns:
            summary = None if column.name == self.key else self._suited(column)
            if summary and not (summary in _TIMES and any(s in _TIMES for _, s in chosen)):
                chosen.append((column.name, summary))
        # A log of quantities and prices does not say what was spent, which its owner asks first.
        totals = [name for name, summary in chosen if summary == "total"]
        prices = [name for name, summary in chosen if summary == "mean" and names_a_price(name)]
        if len(totals) == len(prices) == 1 and names_a_quantity(totals[0]):
            chosen.append((prices[0], "spent"))
        return tuple(chosen)

    def _suited(self, column: Column) -> Summary | None:
        if column.kind in ("constant", "empty") or column.role == "exported":
            return None
        if column.name in self._split:
            return None  # its options are summed up
        if self.is_constant(column.name):
            return "same"
        if column.role == "key":
            return "different"
        if column.kind == "date":
            values = self.table.frame[column.name]
            return "days" if values.dtype == float and values.min() > 3_000 else "times"
        if column.role in ("time", "identifier", "weight"):
            return None
        if column.kind not in _FITTED_KINDS:
            return "usual" if 2 * column.distinct < len(self.codes) else None
        if self.table.frame[column.name].dtype != float or column.role in ("class", "outcome"):
            return "usual"
        # A mean suits any number. A total suits only what adds up, and only a name tells that.
        return "total" if names_an_amount(column.name) else "mean"

    def summed_up(self, name: str, summary: Summary) -> dict[str, pd.Series]:
        """The new columns that one column gives, by their names."""
        values = self.table.frame[self.table.column(name).name]
        match summary:
            case "same":
                return {name: self._reduced(values, "first")}
            case "different":
                return {f"different {name}": self._reduced(_value_codes(values), "nunique")}
            case "usual":
                return {f"usual {name}": self._usual(values)}
            case "mean":
                return {f"mean {name}": self._reduced(numbers_of(values), "mean")}
            case "total":
                return {f"total {name}": self._reduced(numbers_of(values), "sum", min_count=1)}
            case "spent":
                quantity = self._quantity()
                spent = numbers_of(self.table.frame[quantity]) * numbers_of(values)
                return {f"total {quantity} × {name}": self._reduced(spent, "sum", min_count=1)}
            case "days" | "times":
                return self._recency_and_span(values, summary)

    def _quantity(self) -> str:
        numbers = (c.name for c in self.table.columns if self.table.frame[c.name].dtype == float)
        if (name := next(filter(names_a_quantity, numbers), None)) is None:
            raise InputError("The prices have no column of quantities beside them. Add it.")
        return name

    def _reduced(self, values: pd.Series, how: str, **options: int) -> pd.Series:
        reduced = values.groupby(self._groups, observed=False).agg(how, **options)
        return reduced.reset_index(drop=True)

    def _usual(self, values: pd.Series) -> pd.Series:
        """Of values that are equally common, the first in sorted order."""
        codes, levels = pd.factorize(values, sort=True)
        pairs = pd.DataFrame({"key": self.codes, "level": codes})
        counts = pairs[(self.codes >= 0) & (codes >= 0)].groupby(["key", "level"]).size()
        ranked = counts.sort_values(ascending=False, kind="stable").reset_index()
        commonest = ranked.drop_duplicates("key").set_index("key")["level"]
        chosen = commonest.reindex(range(len(self.keys)), fill_value=-1).to_numpy()
        return pd.Series(pd.array(levels).take(chosen, allow_fill=True))

    def _recency_and_span(self, values: pd.Series, summary: Summary) -> dict[str, pd.Series]:
        """Recency counts back from the table's last date, so next month's log has its own."""
        name = str(values.name)
        if values.dtype == float:
            times, unit = (
                (number_as_days(values), "days") if summary == "days" else (values, "time")
            )
        else:
            days, ambiguous = as_days(values)
            times, unit = pd.Series(days, index=values.index), "days"
            if ambiguous:
                self.notes.append(
                    f"In {listed([name])}, days cannot be told from months. Dates were read as "
                    "12/31 with a slash, and otherwise as 31.12. Write them as 2024-12-31 if "
                    "that is wrong."
                )
            if unread := values.count() - times.count():
                self.notes.append(f"In {listed([name])}, {counted(unread, 'date')} went unread.")
        first, last = self._reduced(times, "min"), self._reduced(times, "max")
        return {
            f"{unit} since last {name}": (last.max() - last).round(4),
            f"{unit} from first to last {name}": (last - first).round(4),
        }


def numbers_of(values: pd.Series) -> pd.Series:
    """Also of a column with so few different numbers that they were read as levels."""
    if values.dtype == float:
        return values
    try:
        return pd.to_numeric(values.astype(object)).astype(float)
    except ValueError:
        raise InputError(
            f"Column {values.name!r} must hold numbers to be added up, but has text. "
            "Set its kind to numeric, or mend its cells."
        ) from None


def _value_codes(values: pd.Series) -> pd.Series:
    """Numbers are compared far faster than texts."""
    if values.dtype == float:
        return values
    codes = pd.factorize(values)[0]
    return pd.Series(np.where(codes < 0, np.nan, codes), index=values.index)
