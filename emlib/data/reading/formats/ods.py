"""Look through an OpenDocument workbook's XML for what its parser cannot bear or does not tell."""

import io
import re
import zipfile
from xml.etree import ElementTree

from emlib.data import limits
from emlib.data.reading.formats.xlsx_survey import MOST_STRAYS

Merge = tuple[tuple[int, int], tuple[int, int]]  # the first and the last cell, from 0

_CONTENT = "content.xml"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_FILLED_CELL = re.compile(
    rb"(?s)<table:table-cell [^>]*?office:value-type=[^>]*+(?:(?<=/)>|>.*?</table:table-cell>)"
)
# From an empty stretch of a thousand rows to the sheet's end, and of a hundred cells to the row's.
_BEYOND_A_GAP = [
    re.compile(
        rb'(?s)<table:table-row [^>]*?rows-repeated="\d{4,}"[^>]*+>'
        rb"(?:<table:table-cell(?: table:[^ >]++)*+ ?(?:/>|(?<=/)>))*+</table:table-row>"
        rb".*?</table:table>"
    ),
    re.compile(
        rb'(?s)<table:table-cell (?:table:[^ >]++ )*?table:number-columns-repeated="\d{3,}"'
        rb"(?: table:[^ >/]++)*+ ?/>.*?</table:table-row>"
    ),
]


def merged_cells(data: bytes, sheet: str) -> list[Merge]:
    content = zipfile.ZipFile(io.BytesIO(data)).read(_CONTENT)
    if b"-spanned=" not in content:
        return []

    def count(element: ElementTree.Element, what: str) -> int:
        return int(element.get(f"{_TABLE}number-{what}", 1))

    merges, row = list[Merge](), 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag == f"{_TABLE}table":
            if element.get(f"{_TABLE}name") == sheet:
                return merges
            merges, row = [], 0
        elif element.tag == f"{_TABLE}table-row":
            column = 0
            for cell in element:
                height, width = count(cell, "rows-spanned"), count(cell, "columns-spanned")
                if height * width > 1:
                    merges.append(((row, column), (row + height - 1, column + width - 1)))
                column += count(cell, "columns-repeated")
            row += count(element, "rows-repeated")
            element.clear()
    return []


def without_strays(data: bytes) -> tuple[bytes, int]:
    """The workbook without far cells, whose gap the parser would allocate, and their number."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_unpacked(archive.getinfo(_CONTENT).file_size)
    content, taken = archive.read(_CONTENT), 0

    def emptied(stretch: re.Match[bytes]) -> bytes:
        nonlocal taken
        bare, count = _FILLED_CELL.subn(b"<table:table-cell/>", stretch[0])
        if not 0 < count <= MOST_STRAYS - taken:
            return stretch[0]
        if count > stretch.string.count(b"office:value-type=", 0, stretch.start()):
            return stretch[0]
        taken += count
        return bare

    for gap in _BEYOND_A_GAP:
        content = gap.sub(emptied, content)
    if not taken:
        return data, 0
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in archive.namelist():
            target.writestr(name, content if name == _CONTENT else archive.read(name))
    return copy.getvalue(), taken
