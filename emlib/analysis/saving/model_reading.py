"""`emlib.load_model`: from JSON to a model, checking every field on the way."""

import json
from typing import Any

import numpy as np

from emlib.analysis.prepare import Transform
from emlib.analysis.saving.model_writing import FORMAT, VERSION
from emlib.analysis.saving.saved_columns import SavedColumn
from emlib.analysis.saving.saved_model import SavedModel
from emlib.analysis.settings.chosen import MODELS
from emlib.data.reading.formats.source import Source, load
from emlib.models.binomial import Binomial, BinomialParams
from emlib.models.categorical import Categorical, CategoricalParams
from emlib.models.contract import Model, Params
from emlib.models.errors import InputError
from emlib.models.gaussian import Gaussian, GaussianParams, _positive_definite
from emlib.models.gaussian_algebra.matrices import packed
from emlib.models.kmeans import KMeans
from emlib.models.mixed import Mixed, MixedParams
from emlib.models.rows import Array
from emlib.models.student_t import StudentT, StudentTParams

_REMEDY = "Save the model again from the Clusters page."


def load_model(source: Source) -> SavedModel:
    """Load a model that the Clusters page saved.

    `source` is a path, the JSON itself as text or bytes, or an open file. Nothing in it is ever
    run. Raises `InputError` for a file that is damaged or comes from a newer release.
    """
    if isinstance(source, str) and source.lstrip("\ufeff \t\r\n").startswith(("{", "[")):
        source = source.encode(errors="replace")
    content, _ = load(source)
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        raise InputError(
            f"This is not a saved model, or it is cut short: it is not valid JSON. {_REMEDY}"
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"This JSON is not a model that EM Explorer saved. {_REMEDY}")
    version = _field(document, "version", int)
    if version > VERSION:
        raise InputError(
            f"The model is in format version {version}, and this release reads up to version "
            f"{VERSION}. Upgrade EM Explorer to load it."
        )
    _require(version >= 1, "version", "1 or more")

    columns = [_column(entry) for entry in _field(document, "columns", list)]
    distinct = len({column.name for column in columns})
    _require(0 < distinct == len(columns), "columns", "one or more columns with distinct names")
    names = _texts(document, "cluster_names")
    family, incomplete = document.get("family"), document.get("incomplete_rows")
    _require(family in MODELS, "family", f"one of {', '.join(MODELS)}")
    _require(incomplete in ("keep", "drop"), "incomplete_rows", "keep or drop")
    model, params = _mixture(str(family), _field(document, "parameters", dict), columns, len(names))
    markers = _texts(document, "missing_markers")
    return SavedModel(model, params, columns, names, markers, incomplete == "drop")


def _column(entry: Any) -> SavedColumn:
    _require(isinstance(entry, dict), "columns", "a list of objects")
    name = _field(entry, "name", str)
    if "levels" in entry:
        levels = _texts(entry, "levels")
        _require(0 < len(set(levels)) == len(levels), "levels", "one or more distinct texts")
        return SavedColumn(name, levels=levels)
    logged = entry.get("log_offset", "absent") is not None
    offset = float(_numbers(entry, "log_offset", ())) if logged else None
    shift, scale = float(_numbers(entry, "shift", ())), float(_positive(entry, "scale", ()))
    return SavedColumn(name, Transform(offset, shift, scale))


def _mixture(
    family: str, saved: dict[str, Any], columns: list[SavedColumn], k: int
) -> tuple[Model[Any], Params]:
    """Scoring needs only the parameters, so a structure is either diagonal or full."""
    weights = _numbers(saved, "weights", (k,))
    _require(_are_shares(weights), "weights", "at least 0 and add up to 1")
    if family == "categorical":
        return Categorical(), CategoricalParams(weights, _tables(saved, columns, k))
    if family in ("bernoulli", "binomial"):
        trials = _field(saved, "trials", int)
        _require(1 <= trials <= 10**9, "trials", "from 1 to 1,000,000,000")
        rates = _positive(saved, "probabilities", (k, len(columns)))
        _require((rates < 1).all(), "probabilities", "below 1")
        return Binomial(trials), BinomialParams(weights, rates, trials)

    d = sum(not column.levels for column in columns) if family == "mixed" else len(columns)
    means = _numbers(saved, "means", (k, d))
    if "variances" in saved:
        structure, spread = "diag", _positive(saved, "variances", (k, d))
    else:
        structure, spread = "full", _numbers(saved, "covariances", (k, d, d))
        _require(_positive_definite(spread), "covariances", "symmetric and positive definite")
    gaussian: tuple[Any, ...] = (weights, means, packed(spread))
    if family == "mixed":
        _require(0 < d < len(columns), "columns", "numbers, and then columns with levels")
        tables = _tables(saved, columns[d:], k)
        return Mixed(structure), MixedParams(*gaussian, probabilities=tables)  # type: ignore[misc]
    if family == "student-t":
        dof = _positive(saved, "dof", (k,))
        return StudentT(structure), StudentTParams(*gaussian, dof=dof)  # type: ignore[misc]
    return KMeans() if family == "kmeans" else Gaussian(structure), GaussianParams(*gaussian)


def _tables(saved: dict[str, Any], columns: list[SavedColumn], k: int) -> tuple[Array, ...]:
    entries = _field(saved, "tables", list)
    _require(len(entries) == len(columns), "tables", "one table for each column with levels")
    tables = tuple(
        _positive({"tables": entry}, "tables", (k, len(column.levels)))
        for entry, column in zip(entries, columns, strict=True)
    )
    _require(all(map(_are_shares, tables)), "tables", "rows that add up to 1")
    return tables


def _are_shares(values: Array) -> bool:
    return bool((values >= 0).all() and np.allclose(values.sum(axis=-1), 1, rtol=0, atol=1e-6))


def _field(holder: dict[str, Any], key: str, kind: type) -> Any:
    wanted = {int: "a whole number", str: "a text", list: "a list", dict: "an object"}[kind]
    _require(type(holder.get(key)) is kind, key, wanted)
    return holder[key]


def _texts(holder: dict[str, Any], key: str) -> tuple[str, ...]:
    texts = _field(holder, key, list)
    _require(all(isinstance(text, str) for text in texts), key, "a list of texts")
    # JSON can hold half a surrogate pair, which no export can.
    return tuple(text.encode(errors="backslashreplace").decode() for text in texts)


def _numbers(holder: dict[str, Any], key: str, shape: tuple[int, ...]) -> Array:
    try:
        values = np.array(holder.get(key))
    except ValueError:  # ragged
        values = np.array(None)
    sound = values.dtype.kind in "iuf" and values.shape == shape and np.isfinite(values).all()
    _require(sound, key, f"{' × '.join(map(str, shape))} finite numbers" if shape else "a number")
    return values.astype(float)


def _positive(holder: dict[str, Any], key: str, shape: tuple[int, ...]) -> Array:
    values = _numbers(holder, key, shape)
    _require((values > 0).all(), key, "above 0")
    return values


def _require(holds: object, key: str, wanted: str) -> None:
    if not holds:
        raise InputError(f"The saved model is damaged: “{key}” must be {wanted}. {_REMEDY}")
