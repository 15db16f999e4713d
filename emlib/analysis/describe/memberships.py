"""Every row's cluster, as the columns that an export adds to the user's own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from emlib.analysis.prepare import Prepared
from emlib.analysis.run import Analysis
from emlib.fitting.problem import append_noise
from emlib.models.rows import Array

NOISE = "Noise"


@dataclass(frozen=True, eq=False)
class Memberships:
    """For all rows of a table. One that is left out has the label −1 and NaN probabilities.

    A row of the noise component has −1 too, and probabilities that leave the noise its share.
    """

    labels: Array
    probabilities: Array
    left_out: dict[str, Array]  # for each reason, the positions of its rows
    noun: str = "cluster"  # or "group"
    has_noise: bool = False

    @cached_property
    def is_noise(self) -> Array:
        return np.asarray((self.labels < 0) & ~np.isnan(self.probabilities[:, 0]))

    @property
    def n_sorted(self) -> int:
        return int(((self.labels >= 0) | self.is_noise).sum())

    def sizes(self, names: Sequence[str]) -> list[tuple[str, int]]:
        """Each cluster's title and number of rows, and last the noise's."""
        counts = np.bincount(self.labels[self.labels >= 0], minlength=len(names)).tolist()
        sizes = [(title(names, cluster, self.noun), n) for cluster, n in enumerate(counts)]
        return [*sizes, (NOISE, int(self.is_noise.sum()))] if self.has_noise else sizes

    def columns(self, names: Sequence[str] = (), digits: int | None = None) -> pd.DataFrame:
        """Clusters count from 1, and noise is −1. `names` has one a cluster, or "" for none.

        `digits` rounds the probabilities to so many decimals.
        """
        numbers = np.where(self.is_noise, -1, self.labels + 1)
        added = {self.noun: pd.arrays.IntegerArray(numbers, numbers == 0)}
        if any(names):
            titles = [*(title(names, c, self.noun) for c in range(len(names))), NOISE]
            codes = np.where(self.is_noise, len(names), self.labels)
            added[f"{self.noun}_name"] = _texts(titles, codes)
        for cluster, values in enumerate(self.probabilities.T, 1):
            added[f"probability_{cluster}"] = values
        if self.has_noise:
            added["probability_noise"] = append_noise(self.probabilities.T)[-1]
        if self.left_out:
            reasons = np.full(len(self.labels), -1)
            for index, positions in enumerate(self.left_out.values()):
                reasons[positions] = index
            added["left_out_because"] = _texts(list(self.left_out), reasons)
        return pd.DataFrame(added) if digits is None else pd.DataFrame(added).round(digits)


def memberships_of(analysis: Analysis) -> Memberships:
    fit, prepared = analysis.fit, analysis.prepared
    in_table = for_every_row(prepared, fit.labels, fit.responsibilities)
    return Memberships(*in_table, prepared.left_out, has_noise=fit.model.has_noise)


def for_every_row(prepared: Prepared, labels: Array, probabilities: Array) -> tuple[Array, Array]:
    """From the prepared rows to the table's, with −1 and NaN in those that were left out."""
    n = len(prepared.table.frame)
    all_labels, all_probabilities = np.full(n, -1), np.full((n, probabilities.shape[1]), np.nan)
    all_labels[prepared.positions], all_probabilities[prepared.positions] = labels, probabilities
    all_labels.flags.writeable = all_probabilities.flags.writeable = False
    return all_labels, all_probabilities


def title(names: Sequence[str], cluster: int, noun: str = "cluster") -> str:
    return names[cluster] or f"{noun.capitalize()} {cluster + 1}"


def file_name(table_name: str, ending: str) -> str:
    """A name for a download that is safe on any system, such as survey-clusters.csv."""
    stem = re.sub(r"(\.[A-Za-z][A-Za-z0-9]{1,6})+$", "", table_name)
    words = re.findall(r"\w+", stem)
    return f"{'-'.join(words)[:60].lower() or 'data'}-{ending}"


def _texts(choices: list[str], codes: Array) -> pd.api.extensions.ExtensionArray:
    return pd.array(choices, dtype="str").take(codes, allow_fill=True)
