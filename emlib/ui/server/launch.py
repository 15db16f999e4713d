"""Start the dashboard from the `emlib` command."""

import os
from pathlib import Path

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
        if host not in ("0.0.0.0", "::"):
            arguments += ["--browser.serverAddress", host]
    if not browser:
        arguments += ["--server.headless", "true"]
    streamlit(arguments, prog_name="streamlit")
