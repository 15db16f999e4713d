"""The fields of a saved model, checked as they are read."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emlib.models.errors import InputError
from emlib.models.rows import Array

REMEDY = "Save the model again from Analyze's Export tab."


def require(holds: object, key: str, wanted: str) -> None:
    if not holds:
        raise InputError(f"The saved model is damaged: “{key}” must be {wanted}. {REMEDY}")


@dataclass(frozen=True)
class Fields:
    """One JSON object."""

    values: dict[str, Any]

    def get(self, key: str, kind: type) -> Any:
        wanted = {int: "a whole number", str: "a text", list: "a list", dict: "an object"}[kind]
        require(type(self.values.get(key)) is kind, key, wanted)
        return _encodable(self.values[key]) if kind is str else self.values[key]

    def texts(self, key: str) -> tuple[str, ...]:
        texts = self.get(key, list)
        require(all(isinstance(text, str) for text in texts), key, "a list of texts")
        return tuple(map(_encodable, texts))

    def numbers(self, key: str, *shape: int) -> Array:
        try:
            values = np.array(self.values.get(key))
        except ValueError:  # ragged
            values = np.array(None)
        sound = values.dtype.kind in "iuf" and values.shape == shape and np.isfinite(values).all()
        wanted = f"{' × '.join(map(str, shape))} finite numbers" if shape else "a number"
        require(sound, key, wanted)
        return values.astype(float)

    def positive(self, key: str, *shape: int) -> Array:
        values = self.numbers(key, *shape)
        require((values > 0).all(), key, "above 0")
        return values


@dataclass(frozen=True)
class SavedParameters(Fields):
    """Those of k components. `levels` has each column's number of levels, or 0."""

    k: int
    levels: tuple[int, ...]

    @property
    def d(self) -> int:
        return len(self.levels)

    def weights(self, with_noise: bool = False) -> Array:
        weights = self.numbers("weights", self.k)
        left = max(1 - weights.sum(), 0) if with_noise else 0
        wanted = f"at least 0 and add up to {'at most 1' if with_noise else '1'}"
        require(_are_proportions(np.append(weights, left)), "weights", wanted)
        return weights

    def tables(self, first_column: int = 0) -> tuple[Array, ...]:
        entries, levels = self.get("tables", list), self.levels[first_column:]
        require(len(entries) == len(levels), "tables", "one table for each column with levels")
        tables = tuple(
            Fields({"tables": entry}).positive("tables", self.k, size)
            for entry, size in zip(entries, levels, strict=True)
        )
        require(all(map(_are_proportions, tables)), "tables", "rows that add up to 1")
        return tables


def _encodable(text: str) -> str:
    """JSON can hold half a surrogate pair, which no export can."""
    return text.encode(errors="backslashreplace").decode()


def _are_proportions(values: Array) -> bool:
    return bool((values >= 0).all() and np.allclose(values.sum(axis=-1), 1, rtol=0, atol=1e-6))
