"""Choose among a file's sheets."""

from emlib.models.errors import InputError
from emlib.wording import listed


def named_sheet(wanted: str | int, names: tuple[str, ...]) -> str:
    if isinstance(wanted, int) and 0 <= wanted < len(names):
        return names[wanted]
    if isinstance(wanted, str) and wanted in names:
        return wanted
    raise InputError(f"There is no sheet {wanted!r}. Choose from {listed(names, 12)}.")
