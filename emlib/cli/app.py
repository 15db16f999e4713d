"""`emlib app`."""

from pathlib import Path

import click

from emlib.ui.server.launch import launch


@click.command("app")
@click.argument(
    "file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option("--port", type=click.IntRange(1, 65535), help="8501, or the next free one.")
@click.option("--host", help="The address to listen on; localhost if not given.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def command(file: Path | None, port: int | None, host: str | None, no_browser: bool) -> None:
    """Start the dashboard, on FILE if one is given."""
    launch(file, port, host, not no_browser)
