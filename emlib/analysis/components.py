"""What a search for K found, in plain words. It speaks of components: groups are for triage."""

from collections.abc import Sequence

import numpy as np

from emlib.analysis.settings.catalog import covariance_title
from emlib.fitting.selection.scores import Candidate
from emlib.fitting.selection.search import Search
from emlib.models.rows import Array

_ON_TRIAGE = (
    "K counts the components that describe the rows best, and one skewed group can take several. "
    "`emlib triage` says whether there are groups."
)


def told_of(search: Search, criterion: str = "bic") -> list[str]:
    """Sentences on the search's winner, and then on how the others compare."""
    criterion = search.criterion_for(criterion)
    ranking = search.ranking(criterion)
    told = [
        _choice(ranking[0], criterion, search.dataset.scale.n_numeric),
        runners_up(ranking, criterion),
    ]
    if ranking[0].k > 1:
        told.append(overlap(search.fit_of(ranking[0]).responsibilities))
    return [*told, *search.unfinished, _ON_TRIAGE]


def _choice(best: Candidate, criterion: str, n_numeric: int) -> str:
    structure = ""
    if best.covariance and best.k > 1:
        structure = f", with the covariance “{covariance_title(best.covariance, n_numeric)}”"
    name = "silhouette" if criterion == "silhouette" else criterion.upper()
    return f"The best {name} is at K = {best.k}{structure}."


def runners_up(ranking: Sequence[Candidate], criterion: str) -> str:
    """The next two values of k, each at its own best."""
    best = getattr(ranking[0], criterion)
    gaps: dict[int, float] = {}
    for candidate in ranking:
        if candidate.k != ranking[0].k and np.isfinite(score := getattr(candidate, criterion)):
            gaps.setdefault(candidate.k, abs(score - best))
    if not gaps:
        return "No other K has a sound fit to compare it with."
    (tie, close), digits = ((0.01, 0.05), 3) if criterion == "silhouette" else ((2, 10), 1)
    phrases = [
        f"K = {k} is {'about as good' if gap < tie else 'close' if gap < close else 'well behind'}"
        f" ({gap:,.{digits}f} worse)"
        for k, gap in list(gaps.items())[:2]
    ]
    return ", and ".join(phrases) + "."


def overlap(responsibilities: Array) -> str:
    """From (n, k): the part of a cluster's rows that, by their probabilities, belong to others."""
    sizes = np.maximum(responsibilities.sum(axis=0), 1e-300)
    elsewhere = (responsibilities * (1 - responsibilities)).sum(axis=0) / sizes
    worst = int(elsewhere.argmax())
    if elsewhere[worst] < 0.01:
        return "The clusters hardly overlap: under 1% of any one's rows could belong to another."
    return (
        f"Cluster {worst + 1} overlaps most: {elsewhere[worst]:.0%} of its rows could belong to "
        "another cluster."
    )
