"""A fit or a triage as JSON. docs/model-format.md describes the format."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from emlib.analysis.describe.profile import spelled
from emlib.analysis.result import Result
from emlib.analysis.saving.intake import Intake, intake_of
from emlib.analysis.saving.saved_columns import SavedColumn, columns_of
from emlib.analysis.triage.result import Triage
from emlib.data.columns import array_column_name
from emlib.fitting.result import Fit
from emlib.models.errors import InputError

FORMAT = "em-explorer-model"
VERSION = 4


def save_model(result: Fit | Triage, path: str | os.PathLike[str]) -> None:
    """Write a `Fit` or a triage as the JSON that `load_model` reads. It holds none of the rows.

    A triage's model sorts new rows into its groups, and a fit's into its components.

    Parameters
    ----------
    result : what `fit` or `triage` returns
    path : str or path

    Examples
    --------
    >>> emlib.save_model(emlib.fit([0, 1, 2, 3, 10, 11, 12, 13], 2), "model.json")
    >>> emlib.load_model("model.json").k
    2
    """
    if not isinstance(result, Fit | Triage):
        raise InputError(
            f"Only what `fit` or `triage` returns can be saved, not {type(result).__name__}. "
            "Of a selection, save its `best`."
        )
    text = _as_text(_of_fit(result)) if isinstance(result, Fit) else model_as_json(result.result)
    write_model(text, path)


def write_model(text: str, path: str | os.PathLike[str]) -> None:
    try:
        Path(path).expanduser().write_text(text, "utf-8")
    except OSError as error:
        raise InputError(
            f"Cannot write {str(path)!r}: {error.strerror}. Choose another."
        ) from error


def model_as_json(result: Result, names: Sequence[str] = ()) -> str:
    """`names` are those of the clusters or groups, from the first."""
    analysis, reduction = result.analysis, result.prepared.reduction
    document = _document(analysis.fit, columns_of(analysis), intake_of(result.prepared.table))
    document |= {
        "description": analysis.title,
        "axes": reduction.axes.tolist() if reduction else None,
        "incomplete_rows": result.preparation.incomplete,
    }
    if result.solution:
        document |= {"groups": result.components, "cluster_names": [""] * result.k}
    document["cluster_names"][: len(names)] = names
    return _as_text(document)


def _of_fit(fit: Fit) -> dict[str, Any]:
    encoding = fit.encoding
    names = [
        str(name) if encoding.named else array_column_name(position)
        for name, position in zip(encoding.names, encoding.positions, strict=True)
    ]
    columns = [
        SavedColumn(name, levels=tuple(map(spelled, levels or ())))
        for name, levels in zip(names, encoding.levels, strict=True)
    ]
    return _document(fit, columns, fit.intake or Intake())


def _document(fit: Fit, columns: Sequence[SavedColumn], intake: Intake) -> dict[str, Any]:
    document = {
        "format": FORMAT,
        "version": 3 if fit.model.has_noise else 2,  # the oldest that can hold it
        "family": fit.model.name,
        "description": repr(fit.model),
        "components": fit.k,
        "groups": None,
        "cluster_names": [""] * fit.k,
        "columns": [_column(column, intake.markers.get(column.name, ())) for column in columns],
        "axes": None,
        "missing_markers": intake.missing,
        "incomplete_rows": "keep",
        "parameters": fit.model.to_saved(fit.params),
    }
    if intake.reshapes:
        document |= {"version": 4, "reshapes": [step.to_saved() for step in intake.reshapes]}
    return document


def _column(column: SavedColumn, markers: tuple[str, ...]) -> dict[str, Any]:
    coding = {"levels": list(column.levels)} if column.levels else asdict(column.transform)
    return {"name": column.name, **coding, **({"markers": markers} if markers else {})}


def _as_text(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=1, allow_nan=False) + "\n"
