"""One sheet of a workbook, written so that text is never taken for a formula or a link."""

import datetime
import math
from functools import cache
from typing import Any

import pandas as pd
import xlsxwriter

from emlib.data.reading.formats.frames import cell_text
from emlib.models.errors import InputError
from emlib.wording import listed

EXCEL_CHARACTERS = 32_767
EXCEL_DIGITS = 15
_WIDEST = 90  # characters; longer text wraps


class _Exact(float):
    """XlsxWriter prints 16 digits, and some floats need 17 to come back the same."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self).removesuffix(".0")


class SheetWriter:
    """Writes each value by its type. A `look` is one of the keys of `_LOOKS`."""

    def __init__(self, book: xlsxwriter.Workbook, name: str) -> None:
        self._sheet = book.add_worksheet(name)
        self._sheet.freeze_panes(1, 0)
        self._style = cache(
            lambda pattern, look: book.add_format({"num_format": pattern, **_LOOKS[look]})
        )

    def write(self, row: int, at: int, value: Any, look: str = "plain") -> None:
        if isinstance(value, bool):
            self._sheet.write_boolean(row, at, value)
        elif isinstance(value, int) and abs(value) < 10**EXCEL_DIGITS:
            self._sheet.write_number(row, at, value, self._style("0", look))
        elif isinstance(value, float) and math.isfinite(value):
            self._sheet.write_number(row, at, _Exact(value), self._style("General", look))
        elif pattern := _date_pattern(value):
            self._sheet.write_datetime(row, at, value, self._style(pattern, look))
        elif text := cell_text(value):
            self._write_text(row, at, text, look)

    def write_as_spelled(self, row: int, at: int, number: float, text: str) -> None:
        """A number, formatted to show the digits that `text` has."""
        whole, _, decimals = text.strip().replace(",", ".").partition(".")
        if "e" in text.lower():
            pattern = "General"
        elif decimals and abs(number) >= abs(int(whole)) + 1:  # the mark grouped thousands
            pattern = "#,##0"
        else:
            pattern = f"0.{'0' * min(len(decimals), 30)}".rstrip(".")
        self._sheet.write_number(row, at, _Exact(number), self._style(pattern, "plain"))

    def write_figures(self, figures: pd.DataFrame) -> None:
        """A small table, with columns as wide as their text. Numbers show about four digits."""
        for at, (header, cells) in enumerate(figures.items()):
            values = cells.astype(object).where(cells.notna(), None).tolist()
            widest = max(len(text) for text in [header, *values] if isinstance(text, str))
            self._sheet.set_column(at, at, min(max(widest + 2, 11), _WIDEST))
            self.write(0, at, header, "heading")
            for row, value in enumerate(values, 1):
                if isinstance(value, float) and math.isfinite(value):
                    style = self._style(_few_digits(value), "wrapped")
                    self._sheet.write_number(row, at, _Exact(value), style)
                else:
                    self.write(row, at, value, "wrapped")

    def _write_text(self, row: int, at: int, text: str, look: str) -> None:
        if len(text) > EXCEL_CHARACTERS:
            raise InputError(
                f"The cell {listed([text])} is longer than Excel's {EXCEL_CHARACTERS:,} "
                "characters. Export the table as CSV."
            )
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy such text into the file as markup.
            self._sheet.write_rich_string(row, at, text[0], text[1], text[2:])
        else:
            # Older versions of Excel show a long text as #### if its format is "@".
            pattern = "@" if len(text) < 256 else "General"
            self._sheet.write_string(row, at, text, self._style(pattern, look))


_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "heading": {"bold": True},
    "filled": {"italic": True, "bg_color": "#FFF2CC"},
    "wrapped": {"text_wrap": True, "valign": "top"},
}


def _few_digits(value: float) -> str:
    if value == round(value) or abs(value) >= 1_000:
        return "#,##0"
    return "General" if abs(value) < 0.001 else "0.00" if abs(value) >= 10 else "0.000"


def _date_pattern(value: Any) -> str | None:
    """None also for what Excel has no way to hold: time zones, and years before 1900."""
    if isinstance(value, str) or getattr(value, "tzinfo", None) is not None:
        return None
    if isinstance(value, datetime.date) and value.year >= 1900:
        return "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime.datetime) else "yyyy-mm-dd"
    return "[h]:mm:ss" if isinstance(value, datetime.time | datetime.timedelta) else None
