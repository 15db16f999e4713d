"""A fit made in Python, in the form that the figures take."""

import hashlib
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from emlib.analysis.describe.profile import spelled
from emlib.analysis.prepare import Prepared, Transform
from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import Settings, Source
from emlib.analysis.settings.columns import Role
from emlib.data.reading.values.names import unique_names
from emlib.data.table import Table
from emlib.fitting.result import Fit
from emlib.fitting.summary import column_names


def analysis_of(fit: Fit) -> Analysis:
    """Its table holds the fitted cells and nothing else, and none is transformed."""
    encoding, rows = fit.encoding, fit.problem.rows
    names = column_names(encoding)
    cells: dict[str, Any] = {}
    roles: dict[str, Role] = {}
    for name, levels, values in zip(
        unique_names(names)[0], encoding.levels, rows.values, strict=True
    ):
        if levels is None:
            cells[name], roles[name] = values, "binary" if encoding.most_count == 1 else "numeric"
        else:
            codes = np.nan_to_num(values, nan=-1).astype(int)
            cells[name] = pd.Categorical.from_codes(codes, list(map(spelled, levels)))
            roles[name] = "binary" if len(levels) == 2 else "categorical"
    frame = pd.DataFrame(cells)
    digest = hashlib.sha256(np.ascontiguousarray(rows.values).data).hexdigest
    table = Table("data", frame, (), (), None, None, originals=list, fingerprint=digest)
    transforms = {name: Transform() for name, role in roles.items() if role == "numeric"}
    positions = np.arange(len(frame))
    prepared = Prepared(table, frame, roles, transforms, positions, {}, rows.weights, None, ())
    fit = copy(fit)
    fit.encoding = replace(encoding, names=tuple(cells))
    return Analysis(Settings(Source(data="upload")), prepared, fit)
