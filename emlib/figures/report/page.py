"""`emlib.save_report`."""

import os
from pathlib import Path

import jinja2
from markupsafe import Markup

from emlib.analysis.describe.profile import Profile
from emlib.analysis.result import Result
from emlib.analysis.triage.result import Triage
from emlib.figures import profile
from emlib.figures.cluster_lines import STYLES, badge, cluster_lines
from emlib.figures.pictures import dip_picture, picture_of
from emlib.figures.report import paragraphs
from emlib.figures.report.svg import as_svg
from emlib.models.errors import InputError
from emlib.wording import counted

_TEMPLATE = Path(__file__).with_name("report.html.jinja")
_FITTED_LINES, _UNFITTED_LINES = 60, 30


def save_report(found: Triage, path: str | os.PathLike[str]) -> None:
    """Write a triage as one HTML file, which needs no network and no script.

    It holds the answer, its pictures, the profiles, what was done to the data, caveats and a
    paragraph on the methods. It says what it shows of single rows.

    Parameters
    ----------
    found : what `triage` returns
        For another count of groups, give `found.at(n)`.
    path : str or path
        The file to write. One that exists is replaced.

    Examples
    --------
    >>> import numpy as np
    >>> data = np.random.default_rng(0).normal(size=(90, 2)) + np.repeat([[0], [9]], 45, axis=0)
    >>> emlib.save_report(emlib.triage(data), "report.html")
    """
    if not isinstance(found, Triage):
        raise InputError(
            f"A report needs what `triage` returns, not {type(found).__name__}. "
            "Call `emlib.triage` on the data first."
        )
    text = report_html(found.described)
    try:
        Path(path).expanduser().write_text(text, "utf-8", errors="replace")
    except OSError as error:
        raise InputError(
            f"Cannot write {str(path)!r}: {error.strerror}. Choose another."
        ) from error


def report_html(result: Result, names: tuple[str, ...] = (), appendix: str = "") -> str:
    """`names` has one for each group, "" where it has none. `appendix` is safe HTML."""
    table, picture, dip = result.prepared.table, picture_of(result), dip_picture(result)

    def section(described: Profile, lines: int) -> dict[str, object] | None:
        if not (shown := profile.columns_within(described, lines)):
            return None
        markup = profile.profile_table(result, described, names, range(shown))
        return {"table": Markup(markup), "shown": shown, "total": len(described.columns)}

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    return environment.from_string(_TEMPLATE.read_text("utf-8")).render(
        styles=Markup(STYLES.read_text("utf-8")),
        result=result,
        name=table.name,
        size=f"{counted(len(table.frame), 'row')} × {counted(len(table.columns), 'column')}",
        picture=Markup(as_svg(picture, f"The rows, colored by {result.noun}")),
        caption=picture.caption,
        lines=Markup(cluster_lines(result, names)),
        other_counts=paragraphs.other_counts(result),
        rules=[(Markup(badge(rule.cluster)), rule.conditions) for rule in result.rules.rules],
        fitted=section(result.profile, _FITTED_LINES),
        unfitted=section(result.unfitted, _UNFITTED_LINES),
        legend=Markup(profile.LEGEND),
        footnote=profile.footnote(result),
        done=paragraphs.what_was_done(result),
        caveats=paragraphs.caveats(result),
        dip=dip and Markup(as_svg(dip, "The rows between two groups", height=250)),
        dip_caption=dip and dip.caption,
        details=[sentence for sentence in result.details if sentence not in result.caveats],
        appendix=Markup(appendix),
        methods=paragraphs.methods(result),
        privacy=paragraphs.privacy(result, picture),
    )
