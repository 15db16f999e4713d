"""What the commands that cluster a file have in common."""

import csv
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from emlib.analysis.describe.memberships import Memberships
from emlib.analysis.result import Result
from emlib.analysis.settings.chosen import ALLOWED
from emlib.data.export import rows_as_csv, rows_as_excel
from emlib.data.table import Table
from emlib.figures.report.workbook import sheets
from emlib.models.errors import InputError

columns = click.option(
    "--columns", metavar="A,B", help="By default, those that suit, as `emlib inspect` shows."
)
seed = click.option(
    "--seed", type=click.IntRange(0, int(ALLOWED["seed"].high)), default=0, metavar="S"
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def output(flag: str, metavar: str, purpose: str) -> Callable[[Any], Any]:
    path = click.Path(dir_okay=False, writable=True, path_type=Path)
    return click.option(flag, type=path, metavar=metavar, help=purpose)


def column_names(text: str | None, table: Table) -> tuple[str, ...] | None:
    """Beside others, a name with a comma in it goes in double quotes."""
    if text is None or text in table.frame.columns:
        return None if text is None else (text,)
    names = next(csv.reader([" ".join(text.split())], skipinitialspace=True), [])
    return tuple(dict.fromkeys(name.strip() for name in names if name.strip()))


def check_outputs(source: str, **outputs: Path | None) -> None:
    """Before the work, which may take a while. Each is given under its flag's name."""
    flags: dict[Path, str] = {}
    for flag, given in outputs.items():
        if given is None:
            continue
        path = given.expanduser()
        if path.exists() and path.samefile(Path(source).expanduser()):
            raise InputError(
                f"--{flag} names the input file, which is never overwritten. Choose another."
            )
        if not path.parent.is_dir():
            raise InputError(
                f"There is no folder {str(path.parent)!r}. Create it, or change --{flag}."
            )
        if (first := flags.setdefault(path.resolve(), flag)) != flag:
            raise InputError(f"--{first} and --{flag} name the same file. Change one.")


def write_rows(
    out: Path,
    table: Table,
    memberships: Memberships,
    names: Sequence[str] = (),
    described: Result | None = None,
) -> None:
    """A workbook also gets the sheets that explain what is `described`."""
    added = memberships.columns(names)
    if out.suffix.lower() == ".xlsx":
        content = rows_as_excel(table, added, sheets(described) if described else ())
    else:
        content = rows_as_csv(table, added)
    try:
        out.expanduser().write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {str(out)!r}: {error.strerror}. Change --out.") from error
