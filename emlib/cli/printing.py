"""What the `emlib` command prints for people to read."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict

from emlib.analysis.describe.descriptions import description
from emlib.analysis.describe.sentences import share
from emlib.analysis.result import result_of
from emlib.analysis.unattended import Report
from emlib.data.table import Table
from emlib.fitting.summary import printable
from emlib.wording import counted


def table_summary(table: Table) -> str:
    rows = [("column", "kind", "missing", "mean", "used")]
    for column in table.columns:
        mean = "" if column.mean is None else f"{column.mean:.6g}"
        used = "yes" if column.used else f"no: {column.reason}"
        if column.role == "feature" and not column.used:
            used = "by triage; by fit if named"
        rows.append((column.name, column.kind, f"{column.missing:,}", mean, used))
    reading = asdict(table.reading) if table.reading else {}
    lines = [
        f"{table.name}: {len(table.frame):,} rows × {len(table.columns):,} columns",
        ", ".join(f"{key}={value!r}" for key, value in reading.items() if value not in (None, ())),
    ]
    return _paragraphs(lines, _aligned(rows), table.notes)


def fit_summary(report: Report) -> str:
    analysis, result = report.analysis, result_of(report.analysis)
    prepared, profile = analysis.prepared, result.profile
    heading = [
        f"{prepared.table.name}: {counted(profile.k, 'cluster')} in "
        f"{counted(len(prepared.frame), 'row')}, by {', '.join(prepared.roles)}",
        f"{analysis.title}: log-likelihood {analysis.log_likelihood:,.2f}, "
        f"BIC {analysis.criterion('bic'):,.2f}",
    ]
    clusters = [
        (
            f"Cluster {c + 1}",
            counted(n, "row"),
            share(profile.proportions[c]),
            description(result, c),
        )
        for c, n in enumerate(profile.rows.tolist())
    ]
    if analysis.fit.model.has_noise:
        strays = counted(int((analysis.fit.labels < 0).sum()), "row")
        clusters.append(("Noise", strays, "", "Its rows are far from every cluster."))
    verdict = [*report.verdict[:1], *(f"- {detail}" for detail in report.verdict[1:])]
    return _paragraphs(verdict, heading, _aligned(clusters), report.notes)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _paragraphs(*paragraphs: Iterable[str]) -> str:
    texts = ("\n".join(map(printable, lines)) for lines in paragraphs)
    return "\n\n".join(filter(None, texts))
