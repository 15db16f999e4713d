"""`emlib score`."""

from pathlib import Path
from typing import Any

import click

from emlib.analysis.saving.model_reading import load_model
from emlib.cli import options
from emlib.cli.reading_options import reading_options
from emlib.data.reading import read_table
from emlib.fitting.summary import summary_of
from emlib.fitting.terminal_bar import terminal_bar
from emlib.wording import counted


@click.command("score")
@click.argument("model", type=click.Path(path_type=Path))
@click.argument("file")
@options.output("--out", "CSV", "Write FILE's rows here, with their clusters and probabilities.")
@reading_options
def command(model: Path, file: str, out: Path | None, reading: dict[str, Any]) -> None:
    """Sort the rows of FILE into the clusters of a saved MODEL. Nothing is fitted again."""
    with terminal_bar():
        saved, table = load_model(model), read_table(file, **reading)
        for source in (str(model), file):
            options.check_outputs(source, out=out)
        scores = saved.scores(table)
        memberships = scores.memberships
        if out is not None:
            options.write_rows(out, scores.table or table, memberships, saved.names)
    sizes = [f"{title}: {counted(size, 'row')}" for title, size in memberships.sizes(saved.names)]
    headline = (
        f"{table.name}: scored {memberships.n_sorted:,} of {counted(len(table.frame), 'row')}"
    )
    click.echo(summary_of([headline], sizes, scores.notes))
