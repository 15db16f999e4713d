"""A fit as JSON. docs/model-format.md describes the format."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from emlib.analysis.run import Analysis
from emlib.analysis.saving.saved_columns import SavedColumn, columns_of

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
        "parameters": analysis.fit.params.to_saved(),
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def _column(column: SavedColumn) -> dict[str, Any]:
    coding = {"levels": list(column.levels)} if column.levels else asdict(column.transform)
    return {"name": column.name, **coding}
