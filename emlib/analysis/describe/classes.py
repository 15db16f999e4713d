"""The clusters against a column of known classes."""

from dataclasses import dataclass

import numpy as np

from emlib.analysis.agreement import adjusted_rand
from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.profile import level_codes
from emlib.analysis.run import Analysis
from emlib.models.rows import Array

MOST_CLASSES = 100


@dataclass(frozen=True, eq=False)
class CrossTable:
    """Each row counts once, whatever its weight."""

    classes: tuple[str, ...]
    counts: Array  # (classes, k), and one more column if there are strays
    unknown: int  # fitted rows with no class
    adjusted_rand: float | None


def cross_table(clustering: Clustering, label: str) -> CrossTable:
    """Of very many classes, the rarest share the last line."""
    codes, classes = level_codes(clustering.prepared.original(label))
    known, k = codes >= 0, clustering.k + bool(clustering.strays)
    labels = clustering.labels[known] % k
    cells = codes[known] * k + labels
    counts = np.bincount(cells, minlength=len(classes) * k).reshape(-1, k)
    if len(classes) > MOST_CLASSES:
        order = np.argsort(-counts.sum(axis=1), kind="stable")
        common, rare = np.sort(order[: MOST_CLASSES - 1]), order[MOST_CLASSES - 1 :]
        classes = (*(classes[at] for at in common), f"{len(rare):,} others")
        counts = np.vstack([counts[common], counts[rare].sum(axis=0)])
    agreement = adjusted_rand(codes[known], labels) if known.any() else None
    return CrossTable(classes, counts, int((~known).sum()), agreement)


def label_agreement(analysis: Analysis) -> float | None:
    """The adjusted Rand index against the known classes, on the rows that have one."""
    if analysis.prepared.label is None:
        return None
    known = analysis.prepared.original(analysis.prepared.label)
    has = known.notna().to_numpy()
    return adjusted_rand(known[has], analysis.fit.labels[has]) if has.any() else None
