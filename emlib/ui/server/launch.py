"""Start the dashboard from the `emlib` command."""

import os
import socket
from pathlib import Path

import click

from emlib.ui import paths


def launch(file: Path | None, port: int | None, host: str | None, browser: bool) -> None:
    """Run Streamlit on the same app.py, and so with the same settings, as in a clone."""
    from streamlit.web.cli import main as streamlit

    if file is not None:
        os.environ[paths.FILE_VARIABLE] = str(file.resolve())
    arguments = ["run", str(paths.HOME / "app.py")]
    if port is not None:
        arguments += ["--server.port", str(port)]
    if host is not None:
        arguments += ["--server.address", host]
        if host in ("0.0.0.0", "::"):
            click.echo(f"Open to your network at http://{socket.gethostname()}:{port or 8501}")
        else:
            arguments += ["--browser.serverAddress", host]
    if not browser:
        arguments += ["--server.headless", "true"]
    streamlit(arguments, prog_name="streamlit")
