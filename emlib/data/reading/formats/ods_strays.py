"""Take stray far cells out of an OpenDocument workbook, whose parser would allocate the gap."""

import io
import re
import zipfile

from emlib.data import limits
from emlib.data.reading.formats.xlsx_survey import MOST_STRAYS

_CONTENT = "content.xml"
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


def without_strays(data: bytes) -> tuple[bytes, int]:
    """The workbook, and how many cells were taken from its sheets."""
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
