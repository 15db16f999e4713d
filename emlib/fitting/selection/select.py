"""A whole search: fit every model at every k, and choose among them."""

from collections.abc import Iterable
from typing import Any

from emlib.fitting import progress
from emlib.fitting.selection.search import Models, Search, Selection


def select(
    data: Any,
    ks: Iterable[int] = range(1, 10),
    *,
    models: Models = None,
    criterion: str = "bic",
    seed: int = 0,
    weights: Any = None,
) -> Selection:
    """`emlib.select`, which describes the arguments, on rows that need no choice of columns."""
    search = Search(data, ks, models=models, criterion=criterion, seed=seed, weights=weights)
    while not search.done:
        with progress.stage(0.9 * search.fraction, 0.9 * search.fraction, "Comparing models"):
            search.advance()
    with progress.stage(0.9, 1):
        return search.selection()
