"""`emlib inspect`."""

import json
from typing import Any

import click

from emlib.cli.printing import table_summary
from emlib.cli.reading_options import reading_options
from emlib.data.reading import read_table

_KEYS = ("name", "kind", "used", "missing", "mean", "reason", "description", "role")


@click.command("inspect")
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@reading_options
def command(file: str, as_json: bool, reading: dict[str, Any]) -> None:
    """Show how FILE is read. What no option sets is guessed."""
    table = read_table(file, **reading)
    if as_json:
        columns = [{key: getattr(column, key) for key in _KEYS} for column in table.columns]
        facts = {"rows": len(table.frame), "columns": columns, "label": table.label}
        click.echo(json.dumps({**facts, "notes": table.notes}, indent=2))
    else:
        click.echo(table_summary(table))
