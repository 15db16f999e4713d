"""A fit as JSON. docs/model-format.md describes the format."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from emlib.analysis.run import Analysis
from emlib.analysis.saving.saved_columns import SavedColumn, columns_of
from emlib.models.binomial import BinomialParams
from emlib.models.gaussian import GaussianParams
from emlib.models.student_t import StudentTParams

FORMAT = "em-explorer-model"
VERSION = 1


def model_as_json(analysis: Analysis, names: Sequence[str] = ()) -> str:
    reading = analysis.prepared.table.reading
    document = {
        "format": FORMAT,
        "version": VERSION,
        "family": analysis.settings.method.model,
        "description": analysis.title,
        "cluster_names": list(names) or [""] * analysis.fit.k,
        "columns": [_column(column) for column in columns_of(analysis)],
        "missing_markers": list(reading.missing) if reading else [],
        "incomplete_rows": analysis.settings.preparation.incomplete,
        "parameters": _parameters(analysis.fit.params),
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def _column(column: SavedColumn) -> dict[str, Any]:
    coding = {"levels": list(column.levels)} if column.levels else asdict(column.transform)
    return {"name": column.name, **coding}


def _parameters(params: Any) -> dict[str, Any]:
    saved = {"weights": params.weights.tolist()}
    if isinstance(params, GaussianParams):
        saved["means"] = params.means.tolist()
        if np.count_nonzero(params.covariances) == params.means.size:
            saved["variances"] = params._variances.tolist()
        else:
            saved["covariances"] = params.covariances.tolist()
    if isinstance(params, StudentTParams):
        saved["dof"] = params.dof.tolist()
    if isinstance(params, BinomialParams):
        saved |= {"trials": params.trials, "probabilities": params.probabilities.tolist()}
    elif hasattr(params, "probabilities"):
        saved["tables"] = [table.tolist() for table in params.probabilities]
    return saved
