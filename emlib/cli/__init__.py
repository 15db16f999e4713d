"""The `emlib` command."""

from importlib import import_module
from typing import Any

import click

from emlib import __version__
from emlib.cli.streams import never_fail_to_print
from emlib.models.errors import InputError

_COMMANDS = ("app", "inspect", "triage", "fit", "score")


class _Commands(click.Group):
    """Loads only the command that is named, or `app`. A refusal is one line on standard error."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> Any:
        return import_module(f"{__name__}.{name}").command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        never_fail_to_print()
        if not args or args[0] not in (*_COMMANDS, "-h", "--help", "--version"):
            args = ["app", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(" ".join(str(error).splitlines())) from error
        except click.UsageError as error:
            raise click.UsageError(error.format_message()) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="EM Explorer %(version)s")
def main() -> None:
    """Cluster a table by expectation-maximization. With no command, start the dashboard."""
