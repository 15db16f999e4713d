"""Users' data, weights and labels, checked and measured once for any number of fits."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from emlib.fitting.encoding import Encoding, encoding_for
from emlib.fitting.starts.distinct_rows import DistinctRows
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.rows import Array, Rows
from emlib.models.scale import Scale, measure
from emlib.wording import counted


@dataclass(frozen=True, eq=False)
class Dataset:
    encoding: Encoding
    rows: Rows
    scale: Scale

    @cached_property
    def _distinct(self) -> DistinctRows:
        return DistinctRows(self.rows, self.scale)

    def distinct_rows(self, k: int) -> DistinctRows:
        """At least k distinct rows: a sample's if it has so many, and else the whole table's."""
        sample = self._distinct
        if sample.n_distinct < k and sample.sampled:
            sample = DistinctRows(self.rows, self.scale, whole=True)
        if sample.n_distinct < k:
            raise InputError(
                f"The data has {counted(sample.n_distinct, 'distinct row')}, "
                f"too few for {k} clusters. Choose at most {sample.n_distinct}."
            )
        return sample


def dataset_for(data: Any, model: Model[Any], weights: Any = None, labels: Any = None) -> Dataset:
    encoding = encoding_for(data, model)
    values = encoding.encode(data)
    n = values.shape[1]
    rows = Rows(values, _weights(weights, n), _labels(labels, n))
    return Dataset(encoding, rows, measure(rows, encoding.names, encoding.level_counts))


def whole_number(value: object, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"`{name}` must be a whole number ≥ {least}, not {value!r}.")
    return int(value)


def one_a_row(values: Any, name: str, n: int) -> Array:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"`{name}` must be numbers, one a row.") from None
    if array.shape != (n,):
        raise InputError(f"`{name}` has shape {array.shape}, but the data needs one a row: {n}.")
    return array


def _weights(weights: Any, n: int) -> Array | None:
    if weights is None:
        return None
    array = one_a_row(weights, "weights", n)
    if not (np.isfinite(array).all() and array.min() >= 0 and array.max() > 0):
        raise InputError("Row weights must be finite, none negative, and at least one above 0.")
    return None if (array == 1).all() else array


def _labels(labels: Any, n: int) -> Array | None:
    if labels is None:
        return None
    array = one_a_row(labels, "labels", n)
    if not ((array == np.floor(array)) & (array >= -1) & (array < 2**31)).all():
        raise InputError("`labels` must be cluster numbers from 0, or −1 where unknown.")
    return array.astype(int) if array.max() >= 0 else None
