"""Each cluster in a sentence or two, for a terminal, a notebook or a spreadsheet."""

import math

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.marks import (
    MOST_MARKS,
    Mark,
    contrast_mark,
    marks,
    outcome_mark,
    unfitted_marks,
)
from emlib.analysis.describe.sentences import amount
from emlib.analysis.prepare import Transform
from emlib.models.regression import RegressionParams
from emlib.wording import counted, listed

_MOST_STRAYS = 12


def telling_marks(clustering: Clustering, cluster: int, most: int) -> list[Mark]:
    """Its marks, with what tells it from its neighbor if they do not already say that."""
    profile, contrast = clustering.profile, clustering.contrasts[cluster]
    own = marks(profile, cluster, most)
    if contrast is None:
        return own
    telling = contrast_mark(profile, cluster, contrast)
    theirs = [(mark.degree, mark.trait) for mark in marks(profile, contrast.neighbor, most)]
    column = contrast.feature.column
    for mark in own:
        is_same = mark.trait == telling.trait or mark.trait.startswith(f"{column} = ")
        if is_same and (mark.degree, mark.trait) not in theirs:
            return own
    others = [mark for mark in own if mark.trait != telling.trait][: most - 1]
    return [telling, *others] if clustering.k == 2 else [*others, telling]


def other_marks(clustering: Clustering, cluster: int, most: int) -> list[Mark]:
    """In the columns that were not fitted. An outcome comes first, so that clusters compare."""
    unfitted, table = clustering.unfitted, clustering.prepared.table
    found = unfitted_marks(unfitted, cluster, most)
    outcome = next((column.name for column in table.columns if column.role == "outcome"), "")
    if (first := outcome_mark(unfitted, outcome, cluster)) is None:
        return found
    return [first, *(mark for mark in found if not mark.trait.startswith(f"{outcome} = "))][:most]


def description(clustering: Clustering, cluster: int) -> str:
    profile, noun = clustering.profile, clustering.noun
    if not profile.rows[cluster]:
        return "No row is likeliest to belong here."
    if line := equation(clustering, cluster):
        return line
    if profile.rows[cluster] == profile.rows.sum():
        return "It holds every row, so there is nothing to set it apart from."
    own = marks(profile, cluster, MOST_MARKS)
    told = [f"Its rows have {_clauses(own)}."] if own else []
    if contrast := clustering.contrasts[cluster]:
        mark = contrast_mark(profile, cluster, contrast)
        if clustering.k > 2:
            told.append(f"Against {noun} {contrast.neighbor + 1}: {_clauses([mark])}.")
        elif mark in telling_marks(clustering, cluster, MOST_MARKS):
            told.insert(0, f"Against the other {noun}: {_clauses([mark])}.")
    told = told or ["Its rows are close to the overall mean in every column."]
    if also := other_marks(clustering, cluster, 2):
        told.append(f"Among the columns not used: {_clauses(also)}.")
    if names := clustering.typical[cluster]:
        told.append(f"Typical: {listed(names)}.")
    return " ".join(told)


def equation(clustering: Clustering, cluster: int) -> str:
    """For a regression, whose lines can cross and so have the same means. Otherwise empty."""
    params = clustering.analysis.fit.params
    if not isinstance(params, RegressionParams):
        return ""
    *predictors, response = map(str, clustering.analysis.fit.encoding.names)
    transforms = clustering.prepared.transforms
    intercept, *slopes = params.coefficients[cluster]

    def title(name: str) -> str:
        transform = transforms.get(name, Transform())
        scaled = transform.scale != 1 or transform.shift != 0
        return f"standardized {transform.title(name)}" if scaled else transform.title(name)

    deviation = math.sqrt(params.variances[cluster])
    terms = [
        f" {'−' if slope < 0 else '+'} {amount(abs(slope), 0)} × {title(name)}"
        for slope, name in zip(slopes, predictors, strict=True)
    ]
    return (
        f"Its rows follow {title(response)} = {amount(intercept, deviation)}{''.join(terms)}, "
        f"give or take {amount(deviation, 0)}."
    )


def strays_by_name(clustering: Clustering) -> str:
    names = clustering.stray_names
    return f"In no {clustering.noun}: {listed(names, _MOST_STRAYS)}." if names else ""


def how_figured(clustering: Clustering) -> str:
    """What a reader needs to reproduce the figures, if that is more than the plain mean."""
    told, rows = [], int(clustering.profile.rows.sum())
    if rows < len(clustering.prepared.table.frame):
        told.append(f"Overall figures are of the {counted(rows, 'row')} in a {clustering.noun}.")
    if clustering.prepared.weights is not None:
        told.append("Means and shares are weighted.")
    return " ".join(told)


def _clauses(found: list[Mark]) -> str:
    *others, last = map(_clause, found)
    return f"{', '.join(others)} and {last}" if others else last


def _clause(mark: Mark) -> str:
    figures = mark.figure if mark.is_share or not mark.figure else f"mean {mark.figure}"
    if mark.against:
        figures += f" against {mark.against}{' overall' if mark.neighbor is None else ''}"
    words = f"{'the ' if mark.degree.endswith('est') else ''}{mark.degree} {mark.trait}".strip()
    return f"{words} ({figures})" if figures else words
