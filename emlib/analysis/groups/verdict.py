"""What a search found, in plain words: are there groups, how many, and how sure is it?"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from emlib.analysis.groups.evidence import Evidence
from emlib.analysis.groups.joining import tree_of
from emlib.analysis.groups.layout import Group
from emlib.analysis.groups.stability import RESAMPLES, STABLE, resampled_labels, stability
from emlib.analysis.settings.catalog import covariance_title
from emlib.fitting import progress
from emlib.fitting.selection.scores import Candidate
from emlib.fitting.selection.search import Search
from emlib.fitting.threads import single_threaded_blas

Finding = Literal["groups", "weak", "none", "undecided"]
_FEW_VALUES = 10
_FEW_ROWS = 50


@dataclass(frozen=True)
class Verdict:
    """`k` components, which `groups` lists by index from 0. Sentences count clusters from 1.

    `overlap` is the part of each component's rows that, by their probabilities, belong to others.
    `stability` is each component's mean Jaccard index under resampling.
    """

    finding: Finding
    k: int
    groups: tuple[Group, ...]
    headline: str
    details: tuple[str, ...]
    overlap: tuple[float, ...]
    stability: tuple[float, ...]
    on_components: tuple[str, ...] = field(default=(), repr=False)  # details that claim no groups

    @property
    def n_groups(self) -> int:
        return len(self.groups)


def judge(search: Search, criterion: str = "bic") -> Verdict:
    """Judge the best candidate so far, on the rows that were searched."""
    criterion = search.criterion_for(criterion)
    ranking = search.ranking(criterion)
    with single_threaded_blas():
        evidence = Evidence(search.fit_of(ranking[0]), search.dataset, search.seed)
        with progress.stage(0, 0.4):
            tree = tree_of(evidence)
        with progress.stage(0.4, 1):
            each = [(index,) for index in range(evidence.fit.k)]
            jaccard = tuple(map(float, stability(evidence, resampled_labels(evidence), each)))
        sizes = np.maximum(evidence.confusion.sum(axis=1), 1e-300)
        overlap = tuple(map(float, np.clip(1 - evidence.confusion.diagonal() / sizes, 0, 1)))
    k, groups = ranking[0].k, tree.recommended.groups
    finding: Finding = "groups" if tree.has_clear_groups else "weak"
    if len(groups) == 1:
        finding = "none" if search.done and any(c.k > 1 for c in ranking) else "undecided"
    at_least = "at least " * (not search.done or len(groups) == k == search.ks[-1])
    details = [
        _choice(ranking[0], criterion, evidence.scale.n_numeric),
        *_runners_up(ranking, criterion),
    ]
    details.append(on_groups := _components_and_groups(finding, groups, evidence))
    if k > 1:
        details += [_overlap(overlap), _stability(jaccard)]
    details += _caveats(search, evidence)
    headline = {
        "groups": f"The data falls into {at_least}{len(groups)} groups.",
        "weak": f"There is only weak evidence of {len(groups)} groups.",
        "none": "There is no evidence of groups.",
        "undecided": "It is undecided whether there are groups.",
    }[finding]
    on_components = tuple(sentence for sentence in details if sentence != on_groups)
    return Verdict(finding, k, groups, headline, tuple(details), overlap, jaccard, on_components)


def _name(criterion: str) -> str:
    return "silhouette" if criterion == "silhouette" else criterion.upper()


def _choice(best: Candidate, criterion: str, n_numeric: int) -> str:
    structure = ""
    if best.covariance and best.k > 1:
        structure = f", with the covariance “{covariance_title(best.covariance, n_numeric)}”"
    return f"The best {_name(criterion)} is at K = {best.k}{structure}."


def _runners_up(ranking: Sequence[Candidate], criterion: str) -> list[str]:
    """The next two values of k, each at its own best."""
    best = getattr(ranking[0], criterion)
    gaps: dict[int, float] = {}
    for candidate in ranking:
        if candidate.k != ranking[0].k and np.isfinite(score := getattr(candidate, criterion)):
            gaps.setdefault(candidate.k, abs(score - best))
    if not gaps:
        return ["No other K has a sound fit to compare it with."]
    (tie, close), digits = ((0.01, 0.05), 3) if criterion == "silhouette" else ((2, 10), 1)
    phrases = [
        f"K = {k} is {'about as good' if gap < tie else 'close' if gap < close else 'well behind'}"
        f" ({gap:,.{digits}f} worse)"
        for k, gap in list(gaps.items())[:2]
    ]
    return [", and ".join(phrases) + "."]


def _components_and_groups(finding: str, groups: tuple[Group, ...], evidence: Evidence) -> str:
    k, valleys = evidence.fit.k, evidence.has_numbers
    if finding == "undecided":
        return "Too few fits with several clusters were compared to say that there are none."
    if k == 1:
        return "No fit with more clusters scored better than a single one."
    if finding == "none":
        if not valleys:
            return f"The {k} clusters do not hold up on rows that were left out of the fit."
        return (
            f"The rows do not thin out between the {k} clusters, so these may only trace the shape "
            "of one lump that is skewed, flat or heavy-tailed. Groups that overlap heavily would "
            "look the same."
        )
    if finding == "weak":
        sign = "The groups overlap too much, or have too few rows, to be sure that they are apart."
    elif not valleys:
        sign = "The columns agree about which group a row is in, far more than chance allows."
    elif evidence.scale.levels:
        sign = "The groups are parted by a gap in the numbers, or by columns that agree on them."
    else:
        sign = "The rows clearly thin out between the groups."
    joined = [
        f"{_clusters(group)} form one group, as nothing clearly parts them."
        for group in groups
        if len(group) > 1
    ]
    return " ".join([sign, *(sentence.capitalize() for sentence in joined)])


def _overlap(overlap: Sequence[float]) -> str:
    worst = int(np.argmax(overlap))
    if overlap[worst] < 0.01:
        return "The clusters hardly overlap: under 1% of any one's rows could belong to another."
    return (
        f"Cluster {worst + 1} overlaps most: {overlap[worst]:.0%} of its rows could belong to "
        "another cluster."
    )


def _stability(jaccard: Sequence[float]) -> str:
    measure = f"over {RESAMPLES} resamples, the least steady comes back {min(jaccard):.0%} the same"
    shaky = [index for index, value in enumerate(jaccard) if value < STABLE]
    if not shaky:
        return f"Every cluster is stable: {measure}."
    verb = "is" if len(shaky) == 1 else "are"
    return f"{_clusters(shaky).capitalize()} {verb} unstable: {measure}."


def _caveats(search: Search, evidence: Evidence) -> list[str]:
    scale, caveats = evidence.scale, []
    continuous = evidence.fit.model.support.continuous
    coarse = (scale.step > 0) & (scale.distinct <= _FEW_VALUES)
    if continuous and coarse[: scale.n_numeric].any():
        caveats.append(
            f"Some columns are discrete, with at most {_FEW_VALUES} values. The gaps between "
            "neighboring values were not counted as evidence of groups."
        )
    if evidence.fit.k > 1 and (evidence.has_categories):
        caveats.append("Categories cannot tell separate groups from steps along one gradual trait.")
    if evidence.weights.sum() < _FEW_ROWS:
        caveats.append("With so few rows, only groups that lie far apart can be found.")
    if search.sample_size:
        caveats.append(
            f"This rests on a random {search.sample_size:,} rows, which can miss a tiny group."
        )
    return caveats + search.unfinished


def _clusters(indices: Iterable[int]) -> str:
    *others, last = (str(index + 1) for index in indices)
    return f"clusters {', '.join(others)} and {last}" if others else f"cluster {last}"
