"""`emlib app`."""

import gc
import os
from pathlib import Path

import click

from emlib.ui import paths


@click.command("app")
@click.argument(
    "file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option("--port", type=click.IntRange(1, 65535), help="8501, or the next free one.")
@click.option("--host", help="The address to listen on; localhost if not given.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def command(file: Path | None, port: int | None, host: str | None, no_browser: bool) -> None:
    """Start the dashboard, on FILE if one is given."""
    gc.disable()  # imports leave little to collect; the server turns it on once they are done
    from streamlit.web.cli import main as streamlit

    if file is not None:
        os.environ[paths.FILE_VARIABLE] = str(file.resolve())
    # The same app.py, and so the same settings, as `streamlit run` has in a clone.
    arguments = ["run", str(paths.HOME / "app.py")]
    if port is not None:
        arguments += ["--server.port", str(port)]
    if host is not None:
        arguments += ["--server.address", host]
        if host not in ("0.0.0.0", "::"):
            arguments += ["--browser.serverAddress", host]
    if no_browser:
        arguments += ["--server.headless", "true"]
    streamlit(arguments, prog_name="streamlit")
