"""A result as a spreadsheet: the user's rows, and in Excel the sheets that explain them."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from emlib.analysis.describe.descriptions import description, how_figured, strays_by_name
from emlib.analysis.describe.filling import filled_cells
from emlib.analysis.result import Result
from emlib.data import export
from emlib.figures.report import paragraphs

_FILLED = (
    "Blanks in the columns that were used have been filled with what the row's other cells lead "
    f"one to expect. They are shaded, and listed under {export.FILLED}. They are guesses, and vary "
    "less than real values would. The profiles rest on the real cells alone."
)


def rows_as_csv(result: Result, names: tuple[str, ...] = (), fill: bool = False) -> bytes:
    """`names` has one for each cluster, "" where it has none. `fill` fills the blank cells."""
    added = result.memberships.columns(names)
    return export.rows_as_csv(result.prepared.table, added, _filled(result, fill))


def workbook(result: Result, names: tuple[str, ...] = (), fill: bool = False) -> bytes:
    filled, added = _filled(result, fill), result.memberships.columns(names)
    explaining = sheets(result, names, filled is not None)
    return export.rows_as_excel(result.prepared.table, added, explaining, filled)


def sheets(
    result: Result, names: tuple[str, ...] = (), filled: bool = False
) -> list[tuple[str, pd.DataFrame]]:
    found = [("Profiles", pd.DataFrame(_profiles(result, names)))]
    if result.k > 1:
        found += [
            ("Descriptions", _descriptions(result, names)),
            ("Rules of thumb", _rules(result, names)),
        ]
    return [*found, ("Method and notes", _method(result, filled))]


def _filled(result: Result, fill: bool) -> pd.DataFrame | None:
    return filled_cells(result) if fill and result.can_fill else None


def _profiles(result: Result, names: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    """A line for each figure: in each cluster, overall, and then the rows that it rests on."""
    titles = [*result.titles(names), "Overall"] if result.k > 1 else ["Overall"]

    def line(about: list[str], figures: list[float], counts: list[int]) -> dict[str, Any]:
        return {
            **dict(zip(("Column", "Level", "Figure", "Used"), about, strict=True)),
            **dict(zip(titles, figures, strict=False)),
            **dict(zip((f"n, {title}" for title in titles), counts, strict=False)),
        }

    rows = result.profile.rows.tolist()
    yield line(
        ["", "", "share of the rows", ""], [*result.profile.proportions, 1.0], [*rows, sum(rows)]
    )
    for used, profile in (("yes", result.profile), ("no", result.unfitted)):
        for column in profile.columns:
            counts = [*column.counts.tolist(), int(column.counts.sum())]
            for trait, level in enumerate(column.levels or [""]):
                about = [column.name, level, "share" if column.levels else "mean", used]
                yield line(about, [*column.averages[trait], column.overall_averages[trait]], counts)


def _descriptions(result: Result, names: tuple[str, ...]) -> pd.DataFrame:
    lines: list[tuple[str, int | None, str]] = [
        (title, int(result.profile.rows[cluster]), description(result, cluster))
        for cluster, title in enumerate(result.titles(names))
    ]
    if strays := strays_by_name(result):
        lines.append(("Strays", len(result.stray_names), strays))
    return pd.DataFrame(lines, columns=[result.noun.capitalize(), "Rows", "Description"])


def _rules(result: Result, names: tuple[str, ...]) -> pd.DataFrame:
    titles, rules = result.titles(names), result.rules
    lines = [(rule.conditions, titles[rule.cluster]) for rule in rules.rules]
    closing = rules.accuracy_text or f"No short rule tells these {result.noun}s apart."
    return pd.DataFrame([*lines, ("", ""), (closing, "")], columns=["If", "Then"])


def _method(result: Result, filled: bool) -> pd.DataFrame:
    parts = {
        "Answer": [result.headline, result.trust, result.basis, *(a.text for a in result.advice)],
        "Figures": [how_figured(result), _FILLED if filled else ""],
        "Method": [paragraphs.methods(result)],
        "Evidence": [told for told in result.details if told not in result.caveats],
        "Note": paragraphs.what_was_done(result),
        "Caveat": paragraphs.caveats(result),
    }
    lines = [(topic, str(text)) for topic, texts in parts.items() for text in texts if text]
    return pd.DataFrame(lines, columns=["Topic", "Text"])
