"""What a paper reports, as jobs. Each takes the table, by whose size the pool picks a lane."""

from typing import Any

import pandas as pd

from emlib.analysis.reporting.by_k import table_by_k
from emlib.analysis.reporting.choosing import Choice
from emlib.analysis.reporting.diagnostics import Diagnostics, diagnostics_of
from emlib.analysis.reporting.intervals import Intervals, intervals_of
from emlib.analysis.reporting.misclassification import ClassificationError, classification_error
from emlib.analysis.reporting.ratio_test import RatioTest, ratio_test
from emlib.analysis.result import Result
from emlib.data.table import Table
from emlib.models.contract import Model


def finished(_: Table, choice: Choice, model: Model[Any]) -> tuple[Choice, pd.DataFrame]:
    """The worker's copy of the search, with this model finished, and the model's table."""
    return choice, table_by_k(choice, model)


def tested(_: Table, choice: Choice, model: Model[Any], k: int, draws: int) -> RatioTest:
    return ratio_test(choice.search, model, k, draws, choice.log_jacobian)


def resampled(_: Table, result: Result) -> Intervals:
    return intervals_of(result, result.searched, seed=result.analysis.seed)


def misclassified(_: Table, result: Result) -> ClassificationError:
    return classification_error(result, result.searched, result.analysis.seed)


def diagnosed(_: Table, result: Result) -> Diagnostics:
    return diagnostics_of(result)
