"""Statistics as HTML tables and their legends, the same on a page and in the report."""

import math
from collections.abc import Hashable, Iterable, Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from emlib.analysis.describe.sentences import amount
from emlib.analysis.reporting.diagnostics import LARGE_RESIDUAL, Diagnostics
from emlib.analysis.reporting.intervals import Basis, Intervals
from emlib.analysis.reporting.outcomes import OutcomeMeans
from emlib.figures.style import color, number, shortened
from emlib.models.rows import Array
from emlib.wording import counted

_MOST_PAIRS = 6
_SCORES = {
    "log_likelihood": "Log-likelihood",
    "bic": "BIC",
    "caic": "CAIC",
    "adjusted_bic": "Adjusted BIC",
    "aic": "AIC",
    "icl": "ICL",
}


def by_k_table(scores: pd.DataFrame) -> str:
    sound = scores[~scores["degenerate"]]
    lowest = {name: sound[name].min() for name in list(_SCORES)[1:]}

    def line(row: dict[Hashable, Any]) -> list[str]:
        flaw = "" if row["converged"] else "†"
        smallest = f"{row['smallest_rows']:,.0f} ({row['smallest_share']:.1%})"
        return [
            f"{row['k']} {'‡' if row['degenerate'] else flaw}",
            f"{row['parameters']:,}",
            *(("★ " if row[n] == lowest.get(n) else "") + number(row[n], 1, 1) for n in _SCORES),
            "–" if pd.isna(row["entropy"]) else f"{row['entropy']:.3f}",
            "–" if pd.isna(row["smallest_rows"]) else smallest,
        ]

    header = ["K", "Parameters", *_SCORES.values(), "Entropy", "Smallest cluster"]
    return _table(header, (map(escape, line(row)) for row in scores.to_dict("records")))


def by_k_legend(scores: pd.DataFrame) -> str:
    legend = [
        f"Each K is the best of many starts on {counted(round(scores['rows'].iloc[0]), 'row')}.",
        "★ is the lowest, which is best. CAIC is BIC plus 1 for each parameter.",
        "Adjusted BIC takes (n + 2) / 24 for the n rows.",
        "Entropy is 1 when every row is sure of its cluster, and 0 when none has a preference.",
    ]
    if not (scores["converged"] | scores["degenerate"]).all():
        legend.append("† has not converged, which is a sign of too many components.")
    if scores["degenerate"].any():
        legend.append("‡ is degenerate, or could not be fitted. Do not quote it.")
    return " ".join(legend)


def intervals_legend(intervals: Intervals, basis: Basis, noun: str) -> str:
    figures = {
        "likeliest": "These are the profiles' figures",
        "probabilities": "These are the mixture's own weights and means, which papers usually give",
    }
    method = (
        f"{figures[basis]}, each with its 95% interval from {intervals.resamples} bootstrap "
        f"resamples. The model and the number of {noun}s are taken as given."
    )
    return " ".join([method, *intervals.notes])


def classification_table(diagnostics: Diagnostics, titles: list[str]) -> str:
    header, *rows = diagnostics.classification_rows([shortened(title, 28) for title in titles])
    for at, row in enumerate(rows):
        row[0], row[at + 1] = _dotted(row[0], at), f"<b>{row[at + 1]}</b>"
    return _table(header, rows, widest=12 + 7 * len(titles))


def classification_legend(noun: str) -> str:
    return (
        f"The average probability of each {noun}, among the rows that are likeliest in one. "
        "Papers look for at least 0.7 or 0.8 on the diagonal."
    )


def residual_table(diagnostics: Diagnostics) -> str:
    pairs = diagnostics.pairs()[:_MOST_PAIRS]
    longest = max(pairs[0].residual, 2 * LARGE_RESIDUAL)
    rows = []
    for first, second, residual in pairs:
        large = residual > LARGE_RESIDUAL
        tint = ";background:#D9580D" if large else ""
        filled = f'<i style="width:{residual / longest:.0%}{tint}"></i>'
        rows.append(
            [
                escape(f"{shortened(first, 28)} × {shortened(second, 28)}"),
                f'<span class="em-bar" style="width:7em">{filled}</span>',
                f"<b>{residual:,.1f}</b>" if large else f"{residual:,.1f}",
            ]
        )
    return _table(["Pair of items", "", "Bivariate residual"], rows, widest=38)


def residual_legend(diagnostics: Diagnostics) -> str:
    total = len(diagnostics.pairs())
    cut = f"The largest {_MOST_PAIRS} of {total:,} pairs. " if total > _MOST_PAIRS else ""
    return (
        f"{cut}A residual is the pair's Pearson X² over its degrees of freedom. Above "
        f"{LARGE_RESIDUAL}, the two items are linked more than the {diagnostics.noun}s explain."
    )


def outcome_table(means: OutcomeMeans, titles: Sequence[str]) -> str:
    """A line for each cluster and, for categories, each level; of two levels, only the second."""
    traits = [1] if len(means.levels) == 2 else range(len(means.means))
    scale, unit = (100, "%") if means.levels else (1, "")
    figures = scale * np.stack([means.means, *means.bounds, means.uncorrected], axis=-1)
    errors = scale * means.standard_errors
    ends = figures[traits].min(), figures[traits].max()
    typical = float(np.median(errors[traits]))

    def written(value: float) -> str:
        if means.levels:
            return f"{value:z.1f}"
        if not 1e-6 < typical < 1e12:
            return amount(value, typical / 10)
        return f"{value:z,.{max(1 - math.floor(math.log10(typical)), 0)}f}".replace("-", "−")

    rows = []
    for trait in traits:
        for cluster, title in enumerate(titles):
            mean, low, high, uncorrected = map(written, figures[trait, cluster])
            row = [_dotted(shortened(title, 28), cluster)]
            if means.levels:
                level = escape(shortened(means.levels[trait], 28)) if cluster == 0 else ""
                row.insert(0, f"<b>{level}</b>")
            row += [_interval(figures[trait, cluster], *ends, cluster), f"<b>{mean}{unit}</b>"]
            row += [f"{low} to {high}", written(errors[trait, cluster]), uncorrected + unit]
            rows.append(row)
    header = ["", "", "Corrected share" if means.levels else "Corrected mean", "95% interval"]
    header += ["Standard error", "Uncorrected"]
    if means.levels:
        return _table([shortened(means.name, 28), *header], rows, widest=66, labels=2)
    return _table(header, rows, widest=58)


def outcome_legend(means: OutcomeMeans) -> str:
    method = (
        f"Some rows are placed in the wrong {means.noun}, which pulls plain averages (the rings) "
        "together. The three-step method of Bolck, Croon and Hagenaars (BCH) undoes that. It "
        f"assumes that this column is linked to the fitted ones only through the {means.noun}s."
    )
    return " ".join([method, *means.notes])


def _interval(figures: Array, least: float, most: float, cluster: int) -> str:
    """A bar for the interval, a dot for the mean and a ring for the uncorrected one."""
    mean, low, high, uncorrected = 100 * (figures - least) / ((most - least) or 1)
    mark = "position:absolute;top:50%;box-sizing:border-box;border-radius:1em"
    dot = f"{mark};width:11px;height:11px;margin:-5.5px"
    fill = f"background:{color(cluster)}"
    return (
        '<span style="position:relative;display:block;min-width:11em;height:1.2em;margin:0 .6em">'
        f'<i style="{mark};left:{low:.1f}%;width:{high - low:.1f}%;height:3px;margin-top:-1.5px;'
        f'{fill}"></i><i style="{dot};left:{uncorrected:.1f}%;border:1.5px solid;opacity:.6"></i>'
        f'<i style="{dot};left:{mean:.1f}%;{fill}"></i></span>'
    )


def _dotted(title: str, cluster: int) -> str:
    return f'<i class="em-dot" style="background:{color(cluster)}"></i>{escape(title)}'


def _table(
    header: Sequence[str], rows: Iterable[Iterable[str]], widest: int | None = None, labels: int = 1
) -> str:
    """`header` is text, and the cells are HTML. The first `labels` columns are set to the left."""

    def cell(tag: str, at: int, content: str) -> str:
        style = ' style="text-align:left"' if 0 < at < labels else ""
        return f"<{tag}{style}>{content}</{tag}>"

    heads = "".join(
        cell("th" if text else "td", at, escape(text)) for at, text in enumerate(header)
    )
    body = "".join(
        f"<tr>{''.join(cell('td', at, content) for at, content in enumerate(row))}</tr>"
        for row in rows
    )
    limit = f' style="max-width:{widest}em"' if widest else ""
    return (
        f'<div class="em-table-box" tabindex="0"><table class="em-table"{limit}>'
        f"<thead><tr>{heads}</tr></thead><tbody>{body}</tbody></table></div>"
    )
