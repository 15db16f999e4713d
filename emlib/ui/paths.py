"""Where the app's files are: beside the package in a clone, inside it in a wheel."""

import os
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROUTER = HERE / "router.py"
_BUNDLED = HERE / "_bundled"
HOME = _BUNDLED if _BUNDLED.is_dir() else HERE.parents[1]
FILE_VARIABLE = "EMLIB_FILE"  # names the file that `emlib FILE` opens


def page(name: str) -> Path:
    return HOME / "pages" / f"{name}.py"


def launch_file() -> Path | None:
    name = os.environ.get(FILE_VARIABLE)
    return Path(name) if name else None
