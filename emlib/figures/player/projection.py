"""The plane, or line, in which numeric columns are shown."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emlib.analysis.prepare import Prepared
from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import View
from emlib.models.errors import InputError
from emlib.models.gaussian import GaussianParams
from emlib.models.rows import Array


@dataclass(frozen=True, eq=False)
class Projection:
    """view = `matrix` @ (shown − `origin`), where shown is in the file's units, or their log."""

    matrix: Array  # (1 or 2, d)
    origin: Array
    titles: tuple[str, ...]
    one_unit: bool  # a step along either axis is the same distance

    def points(self, shown: Array) -> Array:
        """(d, n) → (1 or 2, n). NaN where a cell that the view needs is missing."""
        needed = self.matrix.any(axis=0)
        return np.asarray(self.matrix[:, needed] @ (shown[needed] - self.origin[needed, None]))

    def gaussians(self, params: GaussianParams, prepared: Prepared) -> tuple[Array, Array]:
        """A linear image of a Gaussian or a t is another, so the ellipses are exact."""
        means = self.points((params.means * prepared.scale + prepared.shift).T).T
        from_fitted = self.matrix * prepared.scale
        return means, from_fitted @ params.covariances @ from_fitted.T


def views_of(analyses: Sequence[Analysis]) -> list[str]:
    """The views that suit all of these fits, the default first."""
    each = [_views_of_one(analysis) for analysis in analyses]
    if common := [view for view in each[0] if all(view in views for views in each)]:
        return common
    raise InputError(
        "One of these algorithms is drawn as points and the other as probabilities, so they "
        "have no picture in common. Choose two of one kind."
    )


def _views_of_one(analysis: Analysis) -> list[str]:
    support, d = analysis.fit.model.support, len(analysis.prepared.transforms)
    if support.response is not None:
        return ["pair"]
    if support.most_count and d == 1:
        return ["probabilities", "pair"]
    if not support.continuous or d == 0:
        return ["probabilities"]
    numeric = ["pca", "pair"] if d > 2 and not analysis.prepared.reduction else ["pair"]
    return [*numeric, "probabilities"] if support.levels else numeric


def response_of(analyses: Sequence[Analysis]) -> str | None:
    """If any of them is a regression, the column that must be on the vertical axis."""
    regressions = (each for each in analyses if each.fit.model.support.response is not None)
    responses = {list(each.prepared.transforms)[-1] for each in regressions}
    if len(responses) > 1:
        raise InputError(
            "These regressions explain different columns, so they have no picture in common. "
            "Choose one response for both."
        )
    return responses.pop() if responses else None


def layers_of(analyses: Sequence[Analysis], view: View) -> list[str]:
    """The layers that suit a resolved view of these fits."""
    models, layers = [analysis.fit.model for analysis in analyses], []
    of_points = [model for model in models if model.support.response is None]
    if view.view != "probabilities" and of_points:
        has_density = not all(model.by_distance for model in of_points)
        if has_density and len(analyses[0].prepared.transforms) > 1:
            layers.append("contours")
        layers.append("regions")
    if not all(model.by_distance or model.bayesian for model in models):
        layers.append("bound")
    return layers


def view_notes(analyses: Sequence[Analysis], view: View) -> list[str]:
    """What a resolved view hides of the columns that it leaves out."""
    if view.view == "probabilities" or len(analyses[0].prepared.transforms) <= 2:
        return []
    notes = []
    if response_of(analyses):
        notes.append(
            "The lines hold the other predictors at their means, so rows scatter beyond the bands."
        )
    if "regions" in view.layers and "regions" in layers_of(analyses, view):
        notes.append("Regions use only the two axes shown, so a row can lie in another cluster's.")
    return notes


def resolved_view(analyses: Sequence[Analysis], view: View) -> View:
    """The view with its defaults filled in."""
    offered, names = views_of(analyses), list(analyses[0].prepared.transforms)
    kind = view.view or ("pair" if (view.x or view.y) and "pair" in offered else offered[0])
    if kind not in offered:
        kind = offered[0]  # the choice is kept for when the data suits it again
    if kind != "pair":
        return View(kind, None, None, view.layers)
    for name in (view.x, view.y):
        if name is not None and name not in names:
            raise InputError(
                f"The view shows column {name!r}, which is not fitted. Reset the view."
            )
    if response := response_of(analyses):
        predictors = [name for name in names if name != response]
        return View(kind, view.x if view.x in predictors else predictors[0], response, view.layers)
    if len(names) <= 2:  # dragged centers are given in the columns' own order
        return View(kind, names[0], names[1] if len(names) == 2 else None, view.layers)
    x = view.x or next(name for name in names if name != view.y)
    y = view.y if view.y not in (None, x) else next(name for name in names if name != x)
    return View(kind, x, y, view.layers)


def shown_values(prepared: Prepared, which: Array | slice = slice(None)) -> Array:
    """(d, n) numeric cells as the plots show them."""
    if prepared.reduction:
        return np.array([prepared.frame[name].to_numpy()[which] for name in prepared.transforms])
    positions, frame = prepared.positions[which], prepared.table.frame
    return np.array(
        [t.shown(frame[n].to_numpy()[positions]) for n, t in prepared.transforms.items()]
    )


def projection_for(analysis: Analysis, view: View, shown: Array) -> Projection:
    prepared, one_unit = analysis.prepared, analysis.settings.source.has_one_unit
    names = list(prepared.transforms)
    if view.view == "pair":
        chosen = [name for name in (view.x, view.y) if name is not None]
        titles = tuple(prepared.transforms[name].title(name) for name in chosen)
        matrix = np.eye(len(names))[[names.index(name) for name in chosen]]
        one_unit = one_unit and not response_of([analysis])  # a slope is no matter of distance
        return Projection(matrix, np.zeros(len(names)), titles, one_unit)

    seen = ~np.isnan(shown)
    origin = np.nansum(shown, axis=1) / np.maximum(seen.sum(axis=1), 1)
    centered = np.where(seen, shown - origin[:, None], 0.0)
    unit = np.ones(len(names)) if one_unit else centered.std(axis=1)
    unit[unit == 0] = 1.0
    centered /= unit[:, None]
    variances, axes = np.linalg.eigh(centered @ centered.T)
    leading = axes[:, :-3:-1].T
    leading *= np.sign(leading[np.arange(2), abs(leading).argmax(axis=1)])[:, None]
    proportions = variances[:-3:-1] / variances.sum()
    titles = tuple(f"Principal component {i + 1} ({s:.0%})" for i, s in enumerate(proportions))
    return Projection(leading / unit, origin, titles, True)
