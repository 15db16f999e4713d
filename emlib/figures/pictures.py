"""The pictures of an answer, as numbers. Plotly draws them on a page, and SVG in a report."""

from dataclasses import dataclass, replace

import numpy as np

from emlib.analysis.describe.best_view import Blend, best_view
from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.groups.apartness import Border
from emlib.analysis.result import Result
from emlib.figures.axes import Axis, binned, drawn_rows, placed_column
from emlib.models.rows import Array
from emlib.wording import counted

_FAR = 0.5  # how far outside the groups, in their own width, a stray is still drawn
_BADGE_NEIGHBORS = 0.25
_LONGEST_PHRASE = 44  # characters, which fit beside a picture


@dataclass(frozen=True, eq=False)
class Points:
    """Rows as points. The cluster −1 is drawn gray."""

    x: Array
    y: Array
    clusters: Array
    rows: Array  # which of the prepared rows
    x_axis: Axis
    y_axis: Axis
    columns: tuple[str, ...]  # on the axes; none if those are blends
    caption: str

    @property
    def badges(self) -> dict[int, tuple[float, float]]:
        """Where each cluster's number goes: on one of its points, amid the others."""
        present = np.unique(self.clusters[self.clusters >= 0]).tolist()
        spans = [axis.high - axis.low for axis in (self.x_axis, self.y_axis)]
        found = {}
        for cluster in present if len(present) > 1 else []:
            own = np.column_stack([self.x, self.y])[self.clusters == cluster][:300]
            gaps = np.linalg.norm((own[:, None] - own) / spans, axis=2)
            reach = np.quantile(gaps, [_BADGE_NEIGHBORS, 0.75], axis=1).sum(axis=0)
            found[cluster] = tuple(own[reach.argmin()].tolist())
        return found


@dataclass(frozen=True, eq=False)
class Bars:
    """A stacked histogram: a line of `heights` for each of `clusters`, where −1 is gray."""

    edges: Array
    heights: Array
    clusters: tuple[int, ...]
    x_axis: Axis
    caption: str
    dip: tuple[float, float] | None = None
    numbered: bool = True

    @property
    def y_axis(self) -> Axis:
        return Axis("rows", 0.0, 1.15 * float(self.heights.sum(axis=0).max() or 1))

    @property
    def badges(self) -> dict[int, tuple[float, float]]:
        middles, tops = (self.edges[:-1] + self.edges[1:]) / 2, self.heights.sum(axis=0)
        peaks = {
            cluster: (float(middles[own.argmax()]), float(tops[own.argmax()]))
            for cluster, own in zip(self.clusters, self.heights, strict=True)
            if cluster >= 0 and own.any()
        }
        return peaks if self.numbered and len(peaks) > 1 else {}


Picture = Points | Bars


def picture_of(clustering: Clustering, chosen: tuple[str, ...] = ()) -> Picture:
    """The rows in the `chosen` columns, or the view that parts them best. One gives a histogram."""
    rows = _with_every_cluster(drawn_rows(len(clustering.labels)), clustering.labels)
    first, *others = view = chosen or best_view(clustering, rows)
    if isinstance(first, str) and not others:
        return _histogram(clustering, first)
    labels, rng = clustering.labels[rows], np.random.default_rng(0)
    (x, x_axis), (y, y_axis) = (_placed(clustering, each, rows, rng) for each in view)
    inside = (x >= x_axis.low) & (x <= x_axis.high) & (y >= y_axis.low) & (y <= y_axis.high)
    blank = np.isnan(x + y)
    remarks = [] if chosen else [_view_in_words(clustering, isinstance(first, Blend))]
    if len(rows) < len(clustering.labels):
        remarks.append(f"The points are a random {len(rows):,} of {len(clustering.labels):,} rows.")
    remarks += _absent(clustering, int(blank.sum()), int((~inside & ~blank).sum()))
    columns = tuple(each for each in view if isinstance(each, str))
    shown = x[inside], y[inside], labels[inside], rows[inside]
    return Points(*shown, x_axis, y_axis, columns, " ".join(filter(None, remarks)))


def dip_picture(result: Result) -> Bars | None:
    """The evidence at the least clear border. For one group, that at the best cut into two."""
    if result.answer is None or result.solution is None:
        return None
    solution = result.solution if result.k > 1 else result.answer.solutions.get(2)
    if solution is None or (border := solution.border) is None:
        return None
    places, sides = border.dip.rows
    if len(places) < 2 or np.ptp(places) == 0:
        return None
    low, high = np.quantile(places, [0.005, 0.995])
    bins = int(np.clip(2 * len(places) ** 0.5, 14, 40))
    edges = np.linspace(max(min(low, -0.1), -3), min(max(high, 1.1), 4), bins + 1)
    heights = binned(places, edges, sides.astype(int) % 3, np.ones(len(places)), 3)
    if result.k == 1:
        clusters, ends = (0, 0), ("one half", "the other half")
        between = "the two halves of the best cut"
    else:
        clusters = solution.group_of(border.one[0]), solution.group_of(border.other[0])
        noun = result.noun
        ends = f"{noun} {clusters[0] + 1}", f"{noun} {clusters[1] + 1}"
        between = f"{noun}s {min(clusters) + 1} and {max(clusters) + 1}"
        if result.k > 2:
            between += ", the least clear border"
    axis = Axis.around("", edges[0], edges[-1], ((0.0, ends[0]), (1.0, ends[1])))
    apart = bool(border.grade) and result.k > 1
    dip = border.dip.window if apart else None
    caption = f"Rows that the fit had not seen, along the line between {between}. "
    caption += _dip_in_words(border if apart else None, dip is not None)
    if heights[2].any():
        caption += " Gray rows are on neither side."
    return Bars(edges, heights, (*clusters, -1), axis, caption, dip, numbered=False)


def _dip_in_words(border: Border | None, shaded: bool) -> str:
    if border is None:
        return "They do not thin out between the two by more than chance."
    if shaded:
        return "They thin out in the shaded stretch."
    if border.sign == "gap":
        return "The gap between them is curved, so a straight line shows little of it."
    return "Few fall between the two."


def _with_every_cluster(rows: Array, labels: Array) -> Array:
    """A sample can miss a tiny cluster. Its first rows then stand in for the sample's last."""
    missed = np.setdiff1d(np.unique(labels), labels[rows])
    added = [at for cluster in missed for at in np.flatnonzero(labels == cluster)[:3]]
    return np.sort(np.append(rows[: len(rows) - len(added)], added).astype(int))


def _placed(
    clustering: Clustering, along: str | Blend, rows: Array, rng: np.random.Generator
) -> tuple[Array, Axis]:
    if isinstance(along, str):
        column = placed_column(clustering.prepared, along)
        if clustering.strays:
            framed = _near_the_groups(column.places, clustering.labels)
            column = placed_column(clustering.prepared, along, framed)
        return column.scattered(rows, rng), column.axis
    places = along.places
    if len(np.unique(places.round(9))) < 0.9 * len(places):  # copies of a row would hide each other
        places = places + rng.normal(0, 0.012 * np.ptp(places), len(places))
    framed = places[_near_the_groups(places, clustering.labels[rows])]
    # One whole name says more than two halves.
    both_fit = all(len(phrase) <= _LONGEST_PHRASE for phrase in along.follows)
    title = ", ".join(along.follows if both_fit else along.follows[:1]) + " →"
    return places, Axis.around(title, framed.min(), framed.max(), ())


def _near_the_groups(places: Array, labels: Array) -> Array:
    """One far stray must not squeeze the groups into a corner."""
    own = places[(labels >= 0) & ~np.isnan(places)]
    if not len(own):
        return np.ones(len(places), bool)
    reach = _FAR * np.ptp(own)
    return np.asarray((places >= own.min() - reach) & (places <= own.max() + reach))


def _histogram(clustering: Clustering, name: str) -> Bars:
    prepared, labels, k = clustering.prepared, clustering.labels, clustering.k
    framed = _near_the_groups(placed_column(prepared, name).places, labels)
    column = placed_column(prepared, name, framed)
    heights = column.heights(labels % (k + 1), prepared.weights, k + 1)
    remarks = _absent(clustering, 0, int((~framed).sum()))
    if prepared.weights is not None:
        remarks.append("Each row counts by its weight.")
    bars = Bars(column.edges, heights, (*range(k), -1), column.axis, " ".join(remarks))
    return bars if clustering.strays else replace(bars, heights=heights[:k], clusters=(*range(k),))


def _view_in_words(clustering: Clustering, blended: bool) -> str:
    d, parted = len(clustering.prepared.unreduced.roles), f"parts the {clustering.noun}s best"
    if not blended:
        return f"Of {d:,} columns, this pair {parted}." if d > 2 else ""
    view = "shows the rows' widest spread"
    if clustering.k > 1 and clustering.noun != "segment":
        view = parted
    return f"Each axis blends all {d:,} columns, in the view that {view}."


def _absent(clustering: Clustering, blank: int, outside: int) -> list[str]:
    remarks = ["Strays are gray."] if clustering.strays else []
    if blank:
        remarks.append(f"Not drawn, for lack of a cell: {counted(blank, 'row')}.")
    if outside:
        remarks.append(f"Far outside the picture: {counted(outside, 'stray')}.")
    return remarks
