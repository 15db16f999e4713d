"""How the clusters differ, as an HTML table: a line for each column, shaded by its averages."""

import math
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.descriptions import how_figured
from emlib.analysis.describe.profile import ColumnProfile, Profile
from emlib.analysis.describe.sentences import amount, share
from emlib.analysis.reporting.intervals import Basis, Intervals
from emlib.figures.cluster_lines import badge
from emlib.figures.style import shortened
from emlib.models.rows import Array

_MOST_LEVELS = 11  # a rating from 0 to 10 is shown whole
_LONGEST_NAME = 120  # characters; shorter ones wrap
_FULL_SHADE = 2.0  # overall standard deviations
_ABOVE, _BELOW = "226,84,60", "66,122,224"
LEGEND = (
    '<span class="em-legend">'
    f'<i style="background:rgba({_BELOW},.5)"></i>below and '
    f'<i style="background:rgba({_ABOVE},.5)"></i>above the overall mean</span>'
)


def profile_table(
    clustering: Clustering, profile: Profile, names: tuple[str, ...], columns: Sequence[int]
) -> str:
    """These columns of the clustering's `profile` or `unfitted`, in the file's units."""
    several = clustering.k > 1
    everyone = profile.rows.sum() == len(clustering.prepared.table.frame)
    whole = "All rows" if everyone or not several else f"All {clustering.noun}s"
    heads = [f'<th scope="col">{whole}</th>']
    if several:
        heads = [*_heads(clustering, names), *heads, '<th scope="col">Separates</th>']
    bodies = [
        f"<tbody>{''.join(_lines(clustering, profile.columns[at], profile.separation[at]))}</tbody>"
        for at in columns
    ]
    widest = 31 + 7 * clustering.k if several else 24
    return (
        f'<div class="em-profile-box"><table class="{_classes(clustering)}" '
        f'style="max-width:{widest + 8}em"><thead><tr><td></td>{"".join(heads)}</tr></thead>'
        f"{''.join(bodies)}</table></div>"
    )


def interval_table(
    clustering: Clustering, intervals: Intervals, basis: Basis, names: tuple[str, ...]
) -> str:
    """The sizes and then the averages, each above its interval."""
    estimates = np.stack(intervals.estimates[basis], axis=-1)

    def line(label: str, at: int, is_share: bool) -> str:
        return f"<tr>{label}{''.join(_interval_cells(estimates[at], is_share))}</tr>"

    bodies, first = [line('<th scope="row">Share of the rows</th>', 0, True)], 1
    for column in intervals.columns:
        traits, lines = shown_traits(column), []
        for trait in traits:
            label = _label(clustering, column, trait, trait == traits[0], len(traits))
            lines.append(line(label, first + trait, bool(column.levels)))
        bodies.append("".join(lines))
        first += len(column.means)
    heads = _heads(clustering, names) if clustering.k > 1 else ['<th scope="col">All rows</th>']
    return (
        '<div class="em-profile-box em-intervals" tabindex="0">'
        f'<table class="{_classes(clustering)}" '
        f'style="max-width:{18 + 11 * clustering.k}em"><thead><tr><td></td>{"".join(heads)}</tr>'
        f"</thead>{''.join(f'<tbody>{body}</tbody>' for body in bodies)}</table></div>"
    )


def footnote(clustering: Clustering) -> str:
    told = ["Means in the file's units, or shares of the rows.", how_figured(clustering)]
    described = (*clustering.profile.columns, *clustering.unfitted.columns)
    if any((column.counts < clustering.profile.rows).any() for column in described):
        told.append("Where cells are blank, n says how many rows a figure rests on.")
    if clustering.k > 1:
        between = f"between the {clustering.noun}s"
        told.append(f"“Separates” is the part of a column's variation that lies {between}.")
    return " ".join(filter(None, told))


def columns_within(profile: Profile, lines: int) -> int:
    """How many of the best separating columns fit so many lines; at least one."""
    needed = np.cumsum([len(shown_traits(column)) for column in profile.columns])
    return min(max(int((needed <= lines).sum()), 1), len(needed))


def shown_traits(column: ColumnProfile) -> list[int]:
    """The traits to list, in order. Of two levels only the second; of very many, the commonest."""
    if len(column.levels) == 2:
        return [1]
    commonest = np.argsort(-np.nan_to_num(column.means).max(axis=1), kind="stable")
    return sorted(commonest[:_MOST_LEVELS].tolist())


def _classes(clustering: Clustering) -> str:
    return "em-profile em-many" if clustering.k > 10 else "em-profile"


def _heads(clustering: Clustering, names: tuple[str, ...]) -> list[str]:
    named = zip(clustering.titles(names), names or [""] * clustering.k, strict=True)
    return [
        f'<th scope="col" title="{escape(title)}">{badge(cluster)}<div>{escape(name)}</div></th>'
        for cluster, (title, name) in enumerate(named)
    ]


def _interval_cells(figures: Array, is_share: bool) -> Iterator[str]:
    """From (k, 3). A line's numbers all end at the second digit of a typical interval's width."""
    unit, figures = ("%", figures * 100) if is_share else ("", figures)
    widths = figures[:, 2] - figures[:, 1]
    varies = widths > 1e-9 * abs(figures[:, 0])
    typical = float(np.median(widths[varies])) if varies.any() else 0.0
    decimals = max(1 - math.floor(math.log10(typical)), int(is_share)) if typical else 1

    def written(value: float) -> str:
        if math.isnan(value) or decimals > 7 or abs(value) > 1e15 or not (typical or is_share):
            return amount(value, typical / 10)
        return f"{value:z,.{decimals}f}".replace("-", "−")

    for (value, low, high), width, varied in zip(figures, widths, varies, strict=True):
        below = f"{written(low)}\u00a0to {written(high)}" if varied else "every time"
        below = "no interval" if np.isnan(width) else below
        yield f"<td>{written(value)}{'' if np.isnan(value) else unit}<small>{below}</small></td>"


def _lines(clustering: Clustering, column: ColumnProfile, separation: float) -> Iterator[str]:
    traits, several = shown_traits(column), clustering.k > 1
    bar = f'<span class="em-bar"><i style="width:{separation:.0%}"></i></span>'
    separates = f'<td class="em-separates">{bar}{escape(share(separation))}</td>'
    rows = clustering.profile.rows
    counts = zip([*column.counts, column.counts.sum()], [*rows, rows.sum()], strict=True)
    sizes = [f"<small>n&nbsp;=&nbsp;{n:,}</small>" if n < of else "" for n, of in counts]
    for trait in traits:
        first, texts = trait == traits[0], list(map(escape, _average_texts(column, trait)))
        *own, overall = map(str.__add__, texts, sizes) if trait == traits[-1] else texts
        cells = f'<td class="em-overall">{overall}</td>'
        if several:
            shades = map(_shade, column.shown_deviations[trait])
            shaded = (f"<td{shade}>{text}</td>" for shade, text in zip(shades, own, strict=True))
            cells = "".join([*shaded, cells, separates if first else "<td></td>"])
        yield f"<tr>{_label(clustering, column, trait, first, len(traits))}{cells}</tr>"


def _label(
    clustering: Clustering, column: ColumnProfile, trait: int, first: bool, count: int
) -> str:
    about = getattr(clustering.prepared.table.column(column.name), "description", "")
    name = escape(shortened(column.name, _LONGEST_NAME)) if first else ""
    if first and count < len(column.levels) > 2:
        name += f" <small>{count} of {len(column.levels)} levels</small>"
    if first and about:
        name += f" <small>{escape(shortened(about, _LONGEST_NAME))}</small>"
    level = (
        f"<em>{escape(shortened(column.levels[trait], _LONGEST_NAME))}</em>"
        if column.levels
        else ""
    )
    title = escape(" ".join(filter(None, [column.title(trait), about])))
    return f'<th scope="row" title="{title}"><div><span>{name}</span>{level}</div></th>'


def _average_texts(column: ColumnProfile, trait: int) -> list[str]:
    """A trait's average in each cluster and then overall."""
    values = np.append(column.averages[trait], column.overall_averages[trait])
    if column.levels:
        return list(map(share, values))
    seen = values[~np.isnan(values)]
    return [amount(value, np.ptp(seen) / 10 if len(seen) else 0) for value in values]


def _shade(deviation: float) -> str:
    strength = min(abs(deviation) / _FULL_SHADE, 1)
    if strength < 0.05:
        return ""
    return f' style="background:rgba({_ABOVE if deviation > 0 else _BELOW},{0.62 * strength:.2f})"'
