"""The sections of each tab. None computes anything until it is opened."""

from functools import partial

from emlib.analysis.result import Result
from emlib.ui.views.reporting import diagnostics, intervals, line_plot, outcomes
from emlib.ui.widgets import folded


def in_profiles(result: Result) -> None:
    if result.k > 1:
        title = f"Compare the {result.noun}s on an outcome"
        folded.section(title, "outcomes", partial(outcomes.show, result))
        folded.section("Line plot for a paper", "line_plot", partial(line_plot.show, result))
    folded.section("Intervals", "intervals", partial(intervals.show, result))


def in_evidence(result: Result) -> None:
    folded.section("Diagnostics of the fit", "diagnostics", partial(diagnostics.show, result))
