"""What was computed after a fit, so that the report can show it and the snippet repeat it."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from emlib.analysis.reporting.class_profiles import ClassProfiles
from emlib.analysis.reporting.diagnostics import Diagnostics
from emlib.analysis.reporting.intervals import Basis, Intervals
from emlib.analysis.reporting.outcomes import OutcomeMeans
from emlib.analysis.reporting.ratio_test import RatioTest
from emlib.analysis.result import Result
from emlib.models.contract import Model


@dataclass
class Computed:
    """The last two are about the prepared rows, whichever of their fits is shown."""

    line_plot: tuple[ClassProfiles, bool] | None = None  # and whether it is standardized
    diagnostics: Diagnostics | None = None
    intervals: tuple[Intervals, Basis] | None = None
    outcomes: dict[str, OutcomeMeans] = field(default_factory=dict)  # by column
    by_k: dict[str, pd.DataFrame] = field(default_factory=dict)  # by the model's title
    tests: dict[tuple[Model[Any], int], RatioTest] = field(default_factory=dict)


def python_lines(result: Result, computed: Computed) -> str:
    """The lines that follow the result's snippet, whose names they use."""
    fit, rows = ("found", "table.frame") if result.solution else ("fit", "rows")
    seed, lines = result.analysis.seed, []
    if computed.diagnostics:
        lines.append(f"print(emlib.diagnostics({fit}))")
    if computed.intervals:
        # A fit set by hand knows only the prepared columns.
        columns = "" if result.solution else f", columns=rows[{list(result.columns)!r}]"
        lines.append(f"print(emlib.intervals({fit}, seed={seed}{columns}))")
    for name, means in computed.outcomes.items():
        kind = '"category"' if means.levels else "float"
        values = f"{rows}[{name!r}].astype({kind})"
        lines.append(f"print(emlib.outcome_means({fit}, {values}, seed={seed}))")
    for (model, k), test in computed.tests.items():
        data = "found" if result.answer else "data"
        options = f"draws={len(test.simulated)}, seed={test.seed}"
        if result.preparation.weight and not result.answer:
            options += f", weights=rows[{result.preparation.weight!r}].astype(float)"
        lines.append(f"print(emlib.bootstrap_test({data}, {k}, emlib.{model!r}, {options}))")
    return "".join(f"{line}\n" for line in lines)
