"""`emlib.load_model`: from JSON to a model, checking every field on the way."""

import json
from typing import Any

import numpy as np

from emlib.analysis.prepare import Transform
from emlib.analysis.reduction import Reduction
from emlib.analysis.saving.intake import SavedReshape
from emlib.analysis.saving.model_writing import FORMAT, VERSION
from emlib.analysis.saving.saved_columns import SavedColumn
from emlib.analysis.saving.saved_model import SavedModel
from emlib.data.reading.formats.source import Source, load
from emlib.models.errors import InputError
from emlib.models.registry import FAMILIES
from emlib.models.saved_fields import REMEDY, Fields, SavedParameters, require


def load_model(source: Source) -> SavedModel:
    """Load a model that the Analyze page, the command or `save_model` saved.

    Nothing in it is ever run. One that is damaged, or from a newer release, raises `InputError`.

    Parameters
    ----------
    source : path, open file, or the JSON as text or bytes

    Returns
    -------
    SavedModel
        With `k`, `columns` and `names`. For n new rows, `predict` and `score_samples` give (n,),
        and `predict_proba` (n, k). The model of a reshaped table reshapes new rows first.

    Examples
    --------
    >>> import numpy as np
    >>> emlib.save_model(emlib.fit([0, 1, 2, 3, 10, 11, 12, 13], 2), "model.json")
    >>> emlib.load_model("model.json").predict(np.array([2, 12])).tolist()
    [0, 1]
    """
    if isinstance(source, str) and source.lstrip("\ufeff \t\r\n").startswith(("{", "[")):
        source = source.encode(errors="replace")
    content, _ = load(source)
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        raise InputError(
            f"This is not a saved model, or it is cut short: it is not valid JSON. {REMEDY}"
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"This JSON is not a model that EM Explorer saved. {REMEDY}")
    fields = Fields(document)
    version = fields.get("version", int)
    if version > VERSION:
        raise InputError(
            f"The model is in format version {version}, and this release reads up to version "
            f"{VERSION}. Upgrade EM Explorer to load it."
        )
    require(version >= 1, "version", "1 or more")

    columns = [_column(entry) for entry in fields.get("columns", list)]
    distinct = len({column.name for column in columns})
    require(0 < distinct == len(columns), "columns", "one or more columns with distinct names")
    names = fields.texts("cluster_names")
    family, incomplete = document.get("family"), document.get("incomplete_rows")
    require(family in list(FAMILIES), "family", f"one of {', '.join(FAMILIES)}")
    require(incomplete in ("keep", "drop"), "incomplete_rows", "keep or drop")
    levels = tuple(len(column.levels) for column in columns)
    k, groups, reduction = len(names), None, None
    if version >= 2:
        k, reduction = fields.get("components", int), _reduction(fields, levels)
        groups = _groups(fields, k)
        require(len(names) == (len(groups) if groups else k), "cluster_names", "one for each")
    if reduction:
        levels = (0,) * len(reduction.axes) + levels[reduction.axes.shape[1] :]
    saved = SavedParameters(fields.get("parameters", dict), k, levels)
    model, params = FAMILIES[str(family)].from_saved(saved)
    markers = fields.texts("missing_markers")
    reshapes = (
        list(map(SavedReshape.from_saved, fields.get("reshapes", list))) if version >= 4 else []
    )
    return SavedModel(
        model, params, columns, names, markers, incomplete == "drop", groups, reduction, reshapes
    )


def _groups(fields: Fields, k: int) -> list[list[int]] | None:
    if fields.values.get("groups", "absent") is None:
        return None
    groups: list[list[int]] = fields.get("groups", list)
    require(groups and all(type(g) is list and g for g in groups), "groups", "lists, none empty")
    members = [index for group in groups for index in group]
    sound = all(type(index) is int and 0 <= index < k for index in members)
    require(sound and len(set(members)) == len(members), "groups", "distinct components")
    return groups


def _reduction(fields: Fields, levels: tuple[int, ...]) -> Reduction | None:
    if fields.values.get("axes", "absent") is None:
        return None
    d = levels.count(0)
    require(not any(levels[:d]), "columns", "numbers, and then columns with levels")
    axes = fields.numbers("axes", len(fields.get("axes", list)), d)
    sound = abs(axes).max() <= 1 + 1e-6 and np.allclose(axes @ axes.T, np.eye(len(axes)), atol=1e-6)
    require(sound, "axes", "of length 1, and at right angles")
    return Reduction(axes)


def _column(entry: Any) -> SavedColumn:
    require(isinstance(entry, dict), "columns", "a list of objects")
    fields = Fields(entry)
    name = fields.get("name", str)
    markers = fields.texts("markers") if "markers" in entry else ()
    if "levels" in entry:
        levels = fields.texts("levels")
        require(0 < len(set(levels)) == len(levels), "levels", "one or more distinct texts")
        return SavedColumn(name, levels=levels, markers=markers)
    logged = entry.get("log_offset", "absent") is not None
    offset = float(fields.numbers("log_offset")) if logged else None
    shift, scale = float(fields.numbers("shift")), float(fields.positive("scale"))
    limits = None
    if entry.get("limits") is not None:
        low, high = fields.numbers("limits", 2).tolist()
        require(low < high, "limits", "a low and a high number")
        limits = low, high
    return SavedColumn(name, Transform(offset, shift, scale, limits), markers=markers)
