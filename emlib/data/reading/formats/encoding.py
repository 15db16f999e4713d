"""Turn text in any common encoding into UTF-8."""

import codecs
import re
from itertools import islice

from emlib.models.errors import InputError
from emlib.wording import counted

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LEGACY = [
    *["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"],
    *["cp932", "gb18030", "big5", "cp949", "koi8_r", "mac_roman", "cp850"],
]
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
# In Western text an accented letter is rare, and no symbol splits a word.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|[A-Za-z][^\w\x00-\x7f\xa0’‘´–—°·×…][a-z]|[a-z][ŠŽŸÀ-Þ³¹][a-z]"
)


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str, list[str]]:
    """The text as UTF-8 without a byte-order mark, the encoding it had, and notes."""
    notes = []
    is_ascii = data.isascii()
    encoding = encoding or _evident_encoding(data, is_ascii)
    if encoding is None:
        _refuse_binary(data)
        encoding = _likely_code_page(data)
        notes.append(
            f"The file is not UTF-8, so it was read as {encoding}. "
            "If letters look wrong, choose another encoding."
        )
    try:
        if encoding != "utf-8":
            data = data.decode(encoding).encode()
        elif not is_ascii and _decoded(data, "utf-8") is None:
            data = _with_strays_mended(data, notes)
    except (LookupError, TypeError) as error:
        raise InputError(f"Unknown encoding {encoding!r}. Try utf-8, cp1252 or utf-16.") from error
    except ValueError as error:
        raise InputError(
            f"The file is not valid {encoding} text. Choose another encoding, or save it as UTF-8."
        ) from error
    while data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    # Old DOS programs end a file with Ctrl-Z, and some writers pad it with zeros.
    data = data.rstrip(b"\x1a\0")
    _refuse_binary(data)
    return data, encoding, notes


def _evident_encoding(data: bytes, is_ascii: bool) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8" if is_ascii or _mostly_utf8(data) else None


def _mostly_utf8(data: bytes) -> bool:
    if _decoded(data, "utf-8") is not None:
        return True
    text = data.decode(errors="replace")
    strays = text.count("\ufffd") - data.count("\ufffd".encode())
    accented = len(text) - len(text.encode("ascii", errors="ignore")) - strays
    return strays <= accented


def _with_strays_mended(data: bytes, notes: list[str]) -> bytes:
    """Files joined from two sources are UTF-8 but for a few bytes in a code page."""
    if not _mostly_utf8(data):
        raise ValueError("not UTF-8")
    text, strays = re.subn(
        "[\udc80-\udcff]",
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
        data.decode(errors="surrogateescape"),
    )
    notes.append(f"The file is UTF-8 but for {counted(strays, 'byte')}, read as cp1252.")
    return text.encode()


def _likely_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, 500))
    # Detectors are unreliable on a few accents among numbers, so the commonest page goes first.
    for encoding in ("cp1252", "mac_roman"):
        text = _decoded(sample, encoding)
        if text is not None and not _NOT_WESTERN.search(text):
            return encoding
        if not re.search(rb"\w[\x80-\x9f][a-z]", sample) or re.search(rb"[\xe0-\xff]", sample):
            break
    words = b" ".join(word for word in re.split(rb"[,;\t\n]", sample) if not word.isascii())
    best = from_bytes(words, cp_isolation=_LEGACY).best()
    if best is not None:
        return best.encoding
    return "cp1252" if _decoded(sample, "cp1252") is not None else "latin-1"


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _refuse_binary(data: bytes) -> None:
    head = data[:8192]
    if len(_CONTROL.findall(head)) > len(head) / 100:
        raise InputError(
            "The file holds binary data, not a table in a known format. "
            "Save it as CSV, Excel, ODS, Parquet or JSON."
        )
