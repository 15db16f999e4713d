"""`emlib fit`."""

import json
import re
from pathlib import Path
from typing import Any

import click

from emlib.analysis.result import result_of
from emlib.analysis.saving.model_writing import model_as_json, write_model
from emlib.analysis.settings.chosen import COVARIANCES, DEFAULTS, MAX_K
from emlib.analysis.unattended import report
from emlib.cli import options
from emlib.cli.printing import fit_summary
from emlib.cli.reading_options import reading_options
from emlib.data.reading import read_table
from emlib.fitting.terminal_bar import terminal_bar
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
@click.option(
    "--noise",
    is_flag=True,
    help="Add a noise component to a Gaussian mixture. Its stray rows get the cluster -1.",
)
@click.option(
    "--response",
    metavar="COLUMN",
    help="With --model regression, the column that the lines explain. By default the last.",
)
@click.option("--shared-variance", is_flag=True, help="Give a regression's lines one variance.")
@options.columns
@options.seed
@options.output("--out", "CSV", "Write FILE's rows here, with their clusters and probabilities.")
@options.output("--save", "JSON", "Write the model here, for `emlib score`.")
@options.as_json
@reading_options
def command(
    file: str,
    covariance: str | None,
    columns: str | None,
    out: Path | None,
    save: Path | None,
    as_json: bool,
    reading: dict[str, Any],
    **method: Any,
) -> None:
    """Cluster the rows of FILE, and describe the clusters."""
    with terminal_bar():
        table = read_table(file, **reading)
        options.check_outputs(file, out=out, save=save)
        chosen = options.column_names(columns, table)
        found = report(table, DEFAULTS.but(data="upload", columns=chosen, **method), covariance)
        result = result_of(found.analysis)
        if out is not None:
            options.write_rows(out, table, result.memberships, described=result)
    if save is not None:
        write_model(model_as_json(result), save)
    click.echo(json.dumps(found.facts(), indent=2) if as_json else fit_summary(found))
