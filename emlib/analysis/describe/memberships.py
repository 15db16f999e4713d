"""Every row's cluster, as the columns that an export adds to the user's own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from emlib.analysis.run import Analysis
from emlib.models.rows import Array


@dataclass(frozen=True, eq=False)
class Memberships:
    """For all rows of a table. One that is left out has the label −1 and NaN probabilities."""

    labels: Array
    probabilities: Array
    left_out: dict[str, Array]  # for each reason, the positions of its rows
    noun: str = "cluster"  # or "group"

    def columns(self, names: Sequence[str] = ()) -> pd.DataFrame:
        """Clusters count from 1. `names` has one a cluster, "" where it has none."""
        added = {self.noun: pd.arrays.IntegerArray(self.labels + 1, self.labels < 0)}
        if any(names):
            added[f"{self.noun}_name"] = _texts(
                [title(names, c, self.noun) for c in range(len(names))], self.labels
            )
        for cluster, values in enumerate(self.probabilities.T, 1):
            added[f"probability_{cluster}"] = values
        if self.left_out:
            reasons = np.full(len(self.labels), -1)
            for index, positions in enumerate(self.left_out.values()):
                reasons[positions] = index
            added["left_out_because"] = _texts(list(self.left_out), reasons)
        return pd.DataFrame(added)


def memberships_of(analysis: Analysis) -> Memberships:
    fit, prepared = analysis.fit, analysis.prepared
    n = len(prepared.table.frame)
    labels, probabilities = np.full(n, -1), np.full((n, fit.k), np.nan)
    labels[prepared.positions] = fit.labels
    probabilities[prepared.positions] = fit.responsibilities
    return Memberships(labels, probabilities, prepared.left_out)


def title(names: Sequence[str], cluster: int, noun: str = "cluster") -> str:
    return names[cluster] or f"{noun.capitalize()} {cluster + 1}"


def file_name(table_name: str, ending: str) -> str:
    """A name for a download that is safe on any system, such as survey-clusters.csv."""
    stem = re.sub(r"(\.[A-Za-z][A-Za-z0-9]{1,6})+$", "", table_name)
    words = re.findall(r"\w+", stem)
    return f"{'-'.join(words)[:60].lower() or 'data'}-{ending}"


def _texts(choices: list[str], codes: Array) -> pd.api.extensions.ExtensionArray:
    return pd.array(choices, dtype="str").take(codes, allow_fill=True)
