"""The report's sections on whatever was computed after the fit."""

from collections.abc import Iterator, Sequence
from html import escape

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.reporting.computed import Computed
from emlib.analysis.reporting.diagnostics import Diagnostics
from emlib.figures.profile import interval_table
from emlib.figures.reporting import line_plot, tables
from emlib.fitting.summary_tables import model_title

_STYLE = """<style>
.em-table-box { margin-bottom: 0.5em; overflow-x: auto; break-inside: avoid; }
.em-table { width: 100%; border-collapse: collapse; font-size: 0.92em; }
.em-table :is(th, td) { padding: 0.2em 0.45em; border-bottom: 1px solid #8a94a344; }
.em-table :is(th, td):not(:first-child) { text-align: right; }
.em-table th { text-align: left; vertical-align: bottom; }
.em-table td { white-space: nowrap; font-variant-numeric: tabular-nums; }
.em-dot { display: inline-block; width: 0.7em; height: 0.7em; margin-right: 0.4em; }
.em-lineplot svg { width: auto; max-width: 100%; height: auto; }
</style>"""


def appendix_html(clustering: Clustering, computed: Computed, names: tuple[str, ...]) -> str:
    sections = "".join(_sections(clustering, computed, names))
    return _STYLE + sections if sections else ""


def _sections(clustering: Clustering, computed: Computed, names: tuple[str, ...]) -> Iterator[str]:
    noun, titles = clustering.noun, clustering.titles(names)
    if computed.line_plot:
        profiles, standardized = computed.line_plot
        plot = line_plot.line_plot(profiles, titles, standardized)
        yield f'{_heading(f"Line plot by {noun}")}<figure class="em-lineplot">{plot}</figure>'
        yield _soft(line_plot.caption(profiles, noun))
    for means in computed.outcomes.values():
        yield _heading(f"The {noun}s compared on {means.name}")
        yield _paragraph([means.finding, *means.cautions]) + tables.outcome_table(means, titles)
        yield _soft(tables.outcome_legend(means))
    if computed.intervals:
        intervals, basis = computed.intervals
        yield _heading("Intervals") + _paragraph(intervals.cautions)
        yield interval_table(clustering, intervals, basis, names)
        yield _soft(tables.intervals_legend(intervals, basis, noun))
    if computed.diagnostics:
        yield from _diagnostics(computed.diagnostics, titles)
    for title, scores in computed.by_k.items():
        yield _heading(f"Scores by K: {title}") + tables.by_k_table(scores)
        yield _soft(tables.by_k_legend(scores))
    for (model, k), test in computed.tests.items():
        yield _heading(f"Test of {k} components against {k - 1}: {model_title(model)}")
        yield _paragraph([test.finding, test.evidence, test.figures])
        yield _soft(" ".join(test.remarks))


def _diagnostics(diagnostics: Diagnostics, titles: list[str]) -> Iterator[str]:
    yield _heading("Diagnostics of the fit") + _paragraph([diagnostics.on_placement])
    if len(titles) > 1:
        yield tables.classification_table(diagnostics, titles)
        yield _soft(tables.classification_legend(diagnostics.noun))
    if diagnostics.on_pairs:
        yield _paragraph([diagnostics.on_pairs]) + tables.residual_table(diagnostics)
        yield _soft(tables.residual_legend(diagnostics))
    yield _paragraph([diagnostics.on_patterns, *diagnostics.notes])


def _heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def _paragraph(sentences: Sequence[str]) -> str:
    text = " ".join(sentences).strip()
    return f"<p>{escape(text)}</p>" if text else ""


def _soft(text: str) -> str:
    return f'<p class="soft">{escape(text)}</p>'
