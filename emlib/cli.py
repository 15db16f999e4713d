"""The `emlib` command. Heavy imports wait inside each command, so that help is instant."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from emlib.models.errors import InputError

if TYPE_CHECKING:
    from emlib.data.table import Table


class _Commands(click.Group):
    """Runs `app` if no command is named, and turns a refusal into one line on standard error."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0] not in (*self.commands, "--help"):
            args = ["app", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(" ".join(str(error).splitlines())) from error
        except click.UsageError as error:
            raise click.UsageError(error.format_message()) from error


@click.group(cls=_Commands)
def main() -> None:
    """Cluster a table by expectation-maximization. With no command, start the dashboard."""


@main.command()
@click.argument("file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--port", type=click.IntRange(1, 65535), help="8501, or the next free one.")
@click.option("--host", help="The address to listen on; localhost if not given.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def app(file: Path | None, port: int | None, host: str | None, no_browser: bool) -> None:
    """Start the dashboard, on FILE if one is given."""
    from emlib.ui.launch import launch

    launch(file, port, host, not no_browser)


@main.command()
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--sheet", help="The name of a workbook's sheet.")
@click.option("--encoding", help="Such as utf-8 or cp1252.")
@click.option("--separator", help="One character, or 'tab' or 'space'.")
@click.option("--header/--no-header", default=None, help="Whether the first row holds names.")
@click.option("--skip-rows", type=int, help="The number of rows above the header.")
@click.option("--decimal", help="The decimal mark: '.' or ','.")
@click.option("--missing", multiple=True, help="A marker for missing values; may be repeated.")
def inspect(file: str, as_json: bool, **options: Any) -> None:
    """Show how FILE is read. What no option sets is guessed."""
    from emlib.data.reading import read_table

    separator = options["separator"]
    options["separator"] = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator, separator)
    options["missing"] = options["missing"] or None
    table = read_table(file, **options)
    if as_json:
        columns = [asdict(column) for column in table.columns]
        facts = {"rows": len(table.frame), "columns": columns, "label": table.label}
        click.echo(json.dumps({**facts, "notes": table.notes}, indent=2))
    else:
        click.echo(_summary(table))


def _summary(table: "Table") -> str:
    rows = [("column", "kind", "missing", "mean", "used")]
    for column in table.columns:
        mean = "" if column.mean is None else f"{column.mean:.6g}"
        used = "yes" if column.used else f"no: {column.reason}"
        rows.append((column.name, column.kind, f"{column.missing:,}", mean, used))
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    reading = asdict(table.reading) if table.reading else {}
    lines = [
        f"{table.name}: {len(table.frame):,} rows × {len(table.columns):,} columns",
        ", ".join(f"{key}={value!r}" for key, value in reading.items() if value not in (None, ())),
        "",
        *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows),
        "",
        *table.notes,
    ]
    # A file's control characters must not reach the terminal.
    printable = ("".join(c if c.isprintable() else " " for c in line) for line in lines)
    return "\n".join(printable).rstrip()
