"""Look through an xlsx sheet's XML for what its parser cannot bear or does not tell.

The parser allocates a sheet's whole rectangle, so one far cell could exhaust memory, and it gives
neither formulas nor errors. The XML is read in blocks, in little memory.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from posixpath import join, normpath
from xml.etree import ElementTree

import numpy as np

from emlib.data import limits
from emlib.models.errors import InputError
from emlib.wording import cell_address

Address = tuple[int, int]  # row and column, from 1

_BLOCK = 1 << 22  # bytes
_FAR_ROWS, _FAR_COLUMNS = 1_000, 100
MOST_STRAYS = 100
_ROOM = 200_000  # empty cells that cost nothing to speak of
_ADDRESS = rb"""\br=["']([A-Z]{1,3})(\d{1,9})["']"""
_LETTERS = re.compile(rb""" r=["']([A-Z]{2,3})\d""")
_ROW_NUMBER = re.compile(rb""" r=["'][A-Z]{0,3}(\d{1,9})["']""")


@dataclass
class Survey:
    """`zeros` are formulas whose saved value is 0, in columns where no formula has another."""

    strays: list[Address] = field(default_factory=list)
    unsaved: list[Address] = field(default_factory=list)
    zeros: list[Address] = field(default_factory=list)
    errors: list[Address] = field(default_factory=list)
    never_calculated: bool = False
    unplaced_strays: int = 0  # of an OpenDocument workbook, where cells have no addresses


class Package:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        folder = "xl/" if "xl/workbook.xml" in self._archive.namelist() else ""
        book = self._small_part(f"{folder}workbook.xml")
        targets = {
            link.get("Id"): normpath(join("/", folder, link.get("Target", "")))[1:]
            for link in self._small_part(f"{folder}_rels/workbook.xml.rels")
        }
        by_case = {name.lower(): name for name in self._archive.namelist()}
        self._parts = {
            sheet.get("name"): by_case.get(targets.get(link, "").lower(), "")
            for sheet in book.iterfind(".//{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id")
        }
        # Programs that cannot calculate ask the spreadsheet to do so on opening.
        asked = (setting.get("fullCalcOnLoad") for setting in book.iterfind("{*}calcPr"))
        self._never_calculated = any(flag in ("1", "true") for flag in asked)

    def _small_part(self, name: str) -> ElementTree.Element:
        with self._archive.open(name) as stream:
            return ElementTree.fromstring(stream.read(16 * _BLOCK))

    def survey(self, sheet: str) -> Survey:
        survey = Survey(never_calculated=self._never_calculated)
        cells, rows, columns, calculated = 0, 0, 26, set[int]()
        for block, prefix in self._blocks(sheet):
            cells += block.count(b"</%sc>" % prefix)
            limits.check_object_cells(cells)
            if b' r="' not in block and b" r='" not in block:
                continue
            columns = max([columns, *map(_column_number, set(_LETTERS.findall(block)))])
            rows = max([rows, *map(int, set(_ROW_NUMBER.findall(block)))])
            if re.search(rb"""<%sf[ >/]|t=["']e["']""" % prefix, block):
                _note_formulas(block, prefix, survey, calculated)
        survey.zeros = [address for address in survey.zeros if address[1] not in calculated]
        if rows * columns > min(30 * cells + _ROOM, limits.most_object_cells()):
            survey.strays = self._strays(sheet)
        return survey

    def without(self, sheet: str, strays: list[Address]) -> bytes:
        """A copy of the workbook in which this sheet lacks these cells."""
        gone, copy = set(strays), io.BytesIO()
        with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
            for name in set(self._archive.namelist()) - set(self._parts.values()):
                if name.endswith((".xml", ".rels")):
                    target.writestr(name, self._archive.read(name))
            with target.open(self._parts[sheet], "w") as part:
                for block, prefix in self._blocks(sheet):
                    block = re.sub(rb"<%sdimension [^>]*/>" % prefix, b"", block)
                    part.write(
                        _cells(prefix).sub(lambda c: b"" if _address(c) in gone else c[0], block)
                    )
        return copy.getvalue()

    def _blocks(self, sheet: str) -> Iterator[tuple[bytes, bytes]]:
        """Whole cells, and the prefix of the tags."""
        with self._archive.open(self._parts[sheet]) as stream:
            block = stream.read(_BLOCK)
            root = re.search(rb"<(\w+:)?worksheet\b", block)
            prefix = (root and root[1]) or b""
            while more := stream.read(_BLOCK):
                whole, end, rest = block.rpartition(b"</%sc>" % prefix)
                yield (whole + end if end else rest), prefix
                block = rest + more if end else more
            yield block, prefix

    def _strays(self, sheet: str) -> list[Address]:
        """The few cells that a wide empty stretch parts from all others."""
        parts = [
            np.array(list(map(_address, _cells(prefix).finditer(block))), np.int32).reshape(-1, 2)
            for block, prefix in self._blocks(sheet)
        ]
        addresses = np.concatenate(parts)
        if not len(addresses):
            return []
        stray = _beyond_a_gap(addresses[:, 0], _FAR_ROWS)
        stray[~stray] = _beyond_a_gap(addresses[~stray, 1], _FAR_COLUMNS)
        last_row, last_column = addresses[~stray].max(axis=0).tolist()
        if last_row * last_column > limits.most_object_cells():
            raise InputError(
                f"The sheet reaches to {cell_address(last_row, last_column)}, which spans more "
                f"than the limit of {limits.most_object_cells():,} cells. Delete any stray cells "
                "far outside the table, or save it as CSV."
            )
        return [(row, column) for row, column in addresses[stray].tolist()]


def _beyond_a_gap(places: np.ndarray, gap: int) -> np.ndarray:
    used = np.unique(places)
    for last in used[:-1][np.diff(used) > gap]:
        beyond = places > last
        if beyond.sum() <= min(MOST_STRAYS, len(places) / 2):
            return np.asarray(beyond)
    return np.zeros(len(places), bool)


def _cells(prefix: bytes) -> re.Pattern[bytes]:
    """Cells with content: the column, the row, and all that follows the address."""
    return re.compile(rb"(?s)<%sc [^>]*?%s([^>]*+(?<!/)>.*?)</%sc>" % (prefix, _ADDRESS, prefix))


def _note_formulas(block: bytes, prefix: bytes, survey: Survey, calculated: set[int]) -> None:
    formula, value = re.compile(rb"<%sf[ >/]" % prefix), re.compile(rb"<%sv>([^<]+)" % prefix)
    for cell in _cells(prefix).finditer(block):
        if b't="e"' in cell[0]:
            survey.errors.append(_address(cell))
        elif formula.search(cell[3]):
            saved = value.search(cell[3])
            if saved and saved[1] == b"0" and not re.search(rb't="(?:b|str)"', cell[0]):
                survey.zeros.append(_address(cell))
            elif saved or (b't="str"' in cell[0] and not survey.never_calculated):
                calculated.add(_column_number(cell[1]))
            else:
                survey.unsaved.append(_address(cell))


def _address(cell: re.Match[bytes]) -> Address:
    return int(cell[2]), _column_number(cell[1])


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
