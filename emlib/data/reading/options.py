"""What the caller chose instead of a guess, and what parsing with it gives."""

from dataclasses import dataclass
from numbers import Integral

from emlib.data.table import RawColumn, Reading
from emlib.models.errors import InputError


@dataclass(frozen=True)
class Options:
    """The overrides of `read_table`; None means guess."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    decimal: str | None = None
    missing: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        separator, skip_rows = self.separator, self.skip_rows
        if separator is not None and (
            not isinstance(separator, str)
            or len(separator) != 1
            or not separator.isascii()
            or separator in '"\r\n\0'
        ):
            raise InputError(
                f"{separator!r} cannot separate cells. Give one character, such as a comma, "
                "a semicolon, a tab or a space."
            )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{self.decimal!r} is not a decimal mark. Give '.' or ','.")
        if self.header is not None and not isinstance(self.header, bool):
            raise InputError("header is True or False. To say where it is, give skip_rows.")
        if skip_rows is not None and (not isinstance(skip_rows, Integral) or skip_rows < 0):
            raise InputError(f"Cannot skip {skip_rows!r} rows. Give a whole number from 0 up.")


@dataclass(frozen=True)
class Parsed:
    """A file cut into columns of cells."""

    columns: list[RawColumn]
    reading: Reading
    notes: list[str]
