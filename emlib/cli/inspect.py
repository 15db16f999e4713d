"""`emlib inspect`."""

import json
from typing import Any

import click

from emlib.cli.printing import table_summary
from emlib.data.reading import read_table

_KEYS = ("name", "kind", "used", "missing", "mean", "reason")


@click.command("inspect")
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--sheet", help="The name of a workbook's sheet.")
@click.option("--encoding", help="Such as utf-8 or cp1252.")
@click.option("--separator", help="One character, or 'tab' or 'space'.")
@click.option("--header/--no-header", default=None, help="Whether the first row holds names.")
@click.option("--skip-rows", type=int, help="The number of rows above the header.")
@click.option("--decimal", help="The decimal mark: '.' or ','.")
@click.option("--missing", multiple=True, help="A marker for missing values; may be repeated.")
def command(file: str, as_json: bool, **options: Any) -> None:
    """Show how FILE is read. What no option sets is guessed."""
    separator = options["separator"]
    options["separator"] = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator, separator)
    options["missing"] = options["missing"] or None
    table = read_table(file, **options)
    if as_json:
        columns = [{key: getattr(column, key) for key in _KEYS} for column in table.columns]
        facts = {"rows": len(table.frame), "columns": columns, "label": table.label}
        click.echo(json.dumps({**facts, "notes": table.notes}, indent=2))
    else:
        click.echo(table_summary(table))
