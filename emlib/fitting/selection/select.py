"""`emlib.select`: fit every model at every k, and choose among them."""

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
    """Choose the number of clusters and the model.

    ks: the numbers of clusters to try.
    models: the models to try at each k; those that suit the columns if not given.
    criterion: "bic", "icl" or "aic". K-means alone is always chosen by silhouette.
    weights: (n,) how many times each row counts.

    A degenerate candidate appears in the table and is never chosen. A large table is searched on
    a subsample, and the winner is fitted again on all rows.
    """
    search = Search(data, ks, models=models, criterion=criterion, seed=seed, weights=weights)
    while not search.done:
        with progress.stage(0.9 * search.fraction, 0.9 * search.fraction, "Comparing models"):
            search.advance()
    with progress.stage(0.9, 1):
        return search.selection()
