"""How the rows move between groups from one count to the next."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from emlib.analysis.settings.chosen import MAX_K
from emlib.analysis.triage.answer import Answer
from emlib.analysis.triage.result import Triage
from emlib.data.table import Table
from emlib.fitting import progress
from emlib.models.errors import InputError
from emlib.models.rows import Array

_COUNTS = 8  # in one picture


@dataclass(frozen=True, eq=False)
class Splits:
    """`flows[i][a, b]` is the rows in group a at `counts[i]` and group b at the next count."""

    counts: tuple[int, ...]
    supports: tuple[str, ...]
    sizes: tuple[Array, ...]
    flows: tuple[Array, ...]


def counts_around(count: int) -> range:
    """The counts to show.

    Nearby counts get the same ones, so a click does not shift the picture.
    """
    first = min(1 + max(count - 2, 0) // (_COUNTS - 1) * (_COUNTS - 1), MAX_K - _COUNTS + 1)
    return range(first, first + _COUNTS)


def splits_of(table: Table, answer: Answer, counts: range) -> Splits:
    """A count that the rows cannot be cut into is skipped."""
    whole, labels = Triage(table, answer), {}
    for done, count in enumerate(counts):
        progress.report(done / len(counts), "Cutting the rows")
        with suppress(InputError):
            labels[count] = whole.at(count).labels
    flows = []
    for (few, coarse), (many, fine) in pairwise(labels.items()):
        both = (coarse >= 0) & (fine >= 0)
        cells = np.bincount(coarse[both] * many + fine[both], minlength=few * many)
        flows.append(cells.reshape(few, many))
    return Splits(
        counts=tuple(labels),
        supports=tuple(answer.solution(count).support for count in labels),
        sizes=tuple(np.bincount(own[own >= 0], minlength=count) for count, own in labels.items()),
        flows=tuple(flows),
    )
