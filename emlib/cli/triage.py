"""`emlib triage`."""

import json
from pathlib import Path
from typing import Any

import click

from emlib.analysis.saving.model_writing import save_model
from emlib.analysis.settings.chosen import MAX_K, STEPS, Preparation
from emlib.analysis.settings.columns import triage_columns
from emlib.analysis.triage.entry import triage
from emlib.analysis.triage.result import Triage
from emlib.cli import options
from emlib.cli.reading_options import reading_options
from emlib.data.reading import read_table
from emlib.data.rows.entry import reshape
from emlib.data.table import Table
from emlib.figures.report.page import save_report
from emlib.fitting.terminal_bar import terminal_bar


@click.command("triage")
@click.argument("file")
@click.option(
    "--groups",
    type=click.IntRange(1, MAX_K),
    metavar="N",
    help="So many groups, in place of the count that is recommended.",
)
@options.columns
@click.option(
    "--without", multiple=True, metavar="COLUMN", help="A column not to fit. Repeat it for several."
)
@click.option("--weights", metavar="COLUMN", help="The column that weighs the rows.")
@click.option("--per", metavar="KEY", help="First make one row for each value of this column.")
@click.option(
    "--pivot",
    metavar="NAMES,VALUES",
    help="With --per: make a column for each value of NAMES, which holds VALUES.",
)
@click.option("--transpose", is_flag=True, help="First make a row of each column of numbers.")
@click.option(
    "--undo",
    type=click.Choice(STEPS),
    multiple=True,
    help="A step of the preparation not to take. Repeat it for several.",
)
@options.seed
@options.output("--out", "CSV", "Write FILE's rows here, with their groups and probabilities.")
@options.output("--report", "HTML", "Write a report here, to send or to print.")
@options.output("--save", "JSON", "Write the model here, to sort new rows into these groups.")
@options.as_json
@reading_options
def command(
    file: str,
    groups: int | None,
    columns: str | None,
    without: tuple[str, ...],
    weights: str | None,
    per: str | None,
    pivot: str | None,
    transpose: bool,
    undo: tuple[str, ...],
    seed: int,
    out: Path | None,
    report: Path | None,
    save: Path | None,
    as_json: bool,
    reading: dict[str, Any],
) -> None:
    """Say whether FILE has groups, how many, and which row is in which."""
    with terminal_bar():
        table = read_table(file, **reading)
        options.check_outputs(file, out=out, report=report, save=save)
        table = reshape(table, per, options.column_names(pivot, table), transpose)
        chosen = _chosen(table, options.column_names(columns, table), without, weights)
        found = triage(table, chosen, weights, seed=seed, undo=undo)
        found = found if groups is None else found.at(groups)
        if out is not None:
            options.write_rows(out, found.prepared.table, found.memberships, described=found.result)
    if report is not None:
        save_report(found, report)
    if save is not None:
        save_model(found, save)
    click.echo(json.dumps(_facts(found), indent=2) if as_json else found.summary())


def _chosen(
    table: Table, columns: tuple[str, ...] | None, without: tuple[str, ...], weights: str | None
) -> tuple[str, ...] | None:
    if not without:
        return columns
    unwanted = {table.column(name).name for name in without}
    offered = triage_columns(table, Preparation(columns, weight=weights or ""))
    return tuple(name for name in offered if name not in unwanted)


def _facts(found: Triage) -> dict[str, Any]:
    return {
        "finding": found.finding,
        "groups": found.n_groups,
        "sizes": found.description.rows.tolist(),
        "levels": found.levels,
        "columns": found.columns,
        "rows": len(found.prepared.frame),
        "rules": found.rules,
        "suggestions": [
            {"kind": each.kind, "text": each.text, "flags": each.flags}
            for each in found.suggestions
        ],
        "notes": [found.headline, found.trust, *found.notes],
    }
