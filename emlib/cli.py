"""The `emlib` command. Heavy imports wait inside each command, so that help is instant."""

import csv
import json
import re
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from emlib.analysis.settings import ALLOWED, COVARIANCES, DEFAULTS, MAX_K, MODELS
from emlib.models.errors import InputError

if TYPE_CHECKING:
    from emlib.analysis.run import Analysis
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


class _LenientChoice(click.Choice[str]):
    """Takes K-Means and student_t for kmeans and student-t."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        plain = {choice.replace("-", "").lower(): choice for choice in self.choices}
        if (typed := re.sub("[-_ ]", "", value).lower()) not in plain:
            self.fail(f"{value!r} is not one of {', '.join(self.choices)}.", param, ctx)
        return plain[typed]


def _k_or_auto(_: click.Context, __: click.Parameter, text: str) -> int | None:
    if text.lower() == "auto":
        return None
    if not (re.fullmatch("[0-9]{1,9}", text) and 1 <= int(text) <= MAX_K):
        raise click.BadParameter(f"{text!r} is neither auto nor a number from 1 to {MAX_K}.")
    return int(text)


@click.group(cls=_Commands)
def main() -> None:
    """Cluster a table by expectation-maximization. With no command, start the dashboard."""


@main.command()
@click.argument(
    "file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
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
    from emlib.printing import table_summary

    separator = options["separator"]
    options["separator"] = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator, separator)
    options["missing"] = options["missing"] or None
    table = read_table(file, **options)
    if as_json:
        columns = [asdict(column) for column in table.columns]
        facts = {"rows": len(table.frame), "columns": columns, "label": table.label}
        click.echo(json.dumps({**facts, "notes": table.notes}, indent=2))
    else:
        click.echo(table_summary(table))


@main.command()
@click.argument("file")
@click.option(
    "--k",
    default="auto",
    metavar="N|auto",
    callback=_k_or_auto,
    help="The number of clusters. auto, the default, searches for it and gives a verdict.",
)
@click.option(
    "--model",
    type=_LenientChoice(MODELS),
    metavar="M",
    help=f"{', '.join(MODELS)}. By default, what suits the columns.",
)
@click.option(
    "--covariance",
    type=_LenientChoice(COVARIANCES),
    metavar="C",
    help="full, tied, diag, spherical, fixed, or a code such as VEV. By default full, or with "
    "--k auto the best.",
)
@click.option("--columns", metavar="A,B", help="By default, those that `emlib inspect` marks used.")
@click.option("--seed", type=click.IntRange(0, int(ALLOWED["seed"].high)), default=0, metavar="S")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    metavar="CSV",
    help="Write FILE's rows here, with their clusters and probabilities.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def fit(
    file: str,
    covariance: str | None,
    columns: str | None,
    out: Path | None,
    as_json: bool,
    **method: Any,
) -> None:
    """Cluster the rows of FILE, and describe the clusters."""
    from emlib.analysis.report import report
    from emlib.data.reading import read_table
    from emlib.printing import fit_summary

    table = read_table(file)
    if out is not None:
        _check_output(out := out.expanduser(), Path(file).expanduser())
    chosen = None if columns is None else _column_names(columns, table)
    found = report(table, DEFAULTS.but(data="upload", columns=chosen, **method), covariance)
    if out is not None:
        _write_rows(out, found.analysis)
    click.echo(json.dumps(found.facts(), indent=2) if as_json else fit_summary(found))


def _column_names(text: str, table: "Table") -> tuple[str, ...]:
    """Beside others, a name with a comma in it goes in double quotes."""
    if text in table.frame.columns:
        return (text,)
    names = next(csv.reader([" ".join(text.split())], skipinitialspace=True), [])
    return tuple(dict.fromkeys(name.strip() for name in names if name.strip()))


def _check_output(out: Path, source: Path) -> None:
    """Before the fit, which may take a while."""
    if out.exists() and out.samefile(source):
        raise InputError("--out names the input file, which is never overwritten. Choose another.")
    if not out.parent.is_dir():
        raise InputError(f"There is no folder {str(out.parent)!r}. Create it, or change --out.")


def _write_rows(out: Path, analysis: "Analysis") -> None:
    from emlib.analysis.memberships import memberships_of
    from emlib.data.export import rows_as_csv, rows_as_excel

    write = rows_as_excel if out.suffix.lower() == ".xlsx" else rows_as_csv
    content = write(analysis.prepared.table, memberships_of(analysis).columns())
    try:
        out.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {str(out)!r}: {error.strerror}. Change --out.") from error
