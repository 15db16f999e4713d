"""`emlib fit`."""

import csv
import json
import re
from pathlib import Path
from typing import Any

import click

from emlib.analysis.describe.memberships import memberships_of
from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import ALLOWED, COVARIANCES, DEFAULTS, MAX_K
from emlib.analysis.unattended import report
from emlib.cli.printing import fit_summary
from emlib.data.export import rows_as_csv, rows_as_excel
from emlib.data.reading import read_table
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.models.registry import FAMILIES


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


@click.command("fit")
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
    type=_LenientChoice(list(FAMILIES)),
    metavar="M",
    help=f"{', '.join(FAMILIES)}. By default, what suits the columns.",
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
def command(
    file: str,
    covariance: str | None,
    columns: str | None,
    out: Path | None,
    as_json: bool,
    **method: Any,
) -> None:
    """Cluster the rows of FILE, and describe the clusters."""
    table = read_table(file)
    if out is not None:
        _check_output(out := out.expanduser(), Path(file).expanduser())
    chosen = None if columns is None else _column_names(columns, table)
    found = report(table, DEFAULTS.but(data="upload", columns=chosen, **method), covariance)
    if out is not None:
        _write_rows(out, found.analysis)
    click.echo(json.dumps(found.facts(), indent=2) if as_json else fit_summary(found))


def _column_names(text: str, table: Table) -> tuple[str, ...]:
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


def _write_rows(out: Path, analysis: Analysis) -> None:
    write = rows_as_excel if out.suffix.lower() == ".xlsx" else rows_as_csv
    content = write(analysis.prepared.table, memberships_of(analysis).columns())
    try:
        out.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {str(out)!r}: {error.strerror}. Change --out.") from error
