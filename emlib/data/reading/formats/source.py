"""Get a source's bytes, unpack them if need be, and tell their format."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import IO, Any

from emlib.data import limits
from emlib.data.reading.formats.labelled import program_format
from emlib.data.reading.formats.r_data import looks_like_r
from emlib.models.errors import InputError
from emlib.wording import listed

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]

_STREAMS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
_WORKBOOK_PARTS = {"workbook.xml": "xlsx", "workbook.bin": "xlsb", "content.xml": "ods"}
_NOT_TABLES = {
    b"%PDF-": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF89a": "an image",
    b"SQLite format": "a database",
    b"{\\rtf": "a formatted document",
}
_PART = 1 << 24  # bytes
_KEPT_UNMEASURED = 1 << 25  # bytes
_DAMAGE = (OSError, EOFError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


def load(source: Source) -> tuple[bytes, str]:
    """The bytes of `source`, and a name for it."""
    name = "pasted cells"
    data: Any = source
    try:
        if isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            name = path.name
            data = _read_file(path)
        elif hasattr(source, "read"):
            name = Path(str(getattr(source, "name", name))).name
            # An upload that was read before is left at its end.
            if isinstance(source, io.IOBase) and source.seekable():
                source.seek(0)
            data = source.read(limits.most_bytes() + 1)
            data = data.encode() if isinstance(data, str) else data
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot read {listed([name])}: {cause}. Give the path of a readable file."
        ) from error
    if not isinstance(data, bytes | bytearray | memoryview):
        raise InputError(
            f"Cannot read a table from {type(source).__name__}. Give a path, bytes or an open file."
        )
    limits.check_bytes(len(data))
    return bytes(data), name


def _read_file(path: Path) -> bytes:
    """A large file is read in parts side by side, since filling fresh memory is the slow step."""
    size = path.stat().st_size
    limits.check_bytes(size)
    if size > _PART:
        whole = io.BytesIO(bytes(size))
        with whole.getbuffer() as buffer, ThreadPoolExecutor(4) as pool:

            def read_part(start: int) -> int:
                with path.open("rb") as file, buffer[start : start + _PART] as part:
                    file.seek(start)
                    return file.readinto(part)

            count = sum(pool.map(read_part, range(0, size, _PART)))
        if count == size:  # unless it was cut short meanwhile
            return whole.getvalue()
    with path.open("rb") as file:
        return file.read(limits.most_bytes() + 1)


def unpack(data: bytes) -> bytes:
    """The one file inside a gzip, bzip2, xz or zip archive; anything else as it is."""
    try:
        for magic, opener in _STREAMS.items():
            if data.startswith(magic):
                return _read_within_limit(partial(_open_stream, opener, data))
        if data.startswith(b"PK\x03\x04"):
            archive = _open_zip(data)
            if not _workbook_format(archive):
                return _read_within_limit(partial(archive.open, _only_member(archive)))
    except InputError:
        raise
    except (*_DAMAGE, RuntimeError) as error:
        raise _damaged() from error
    return data


def format_of(data: bytes) -> str:
    """The format by content, since extensions lie. JSON counts as "text" until it is decoded."""
    if data.startswith(b"PK\x03\x04"):
        if format := _workbook_format(_open_zip(data)):
            return format
        raise InputError("The file is an archive inside an archive. Unpack it first.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:200]):
        return "parquet"
    for magic, what in _NOT_TABLES.items():
        if data.startswith(magic):
            raise InputError(f"The file is {what}, not a table. Save the data as CSV or Excel.")
    return "r" if looks_like_r(data) else program_format(data) or "text"


def _workbook_format(archive: zipfile.ZipFile) -> str | None:
    parts = (name.removeprefix("xl/") for name in archive.namelist())
    return next(filter(None, map(_WORKBOOK_PARTS.get, parts)), None)


def _open_zip(data: bytes) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (*_DAMAGE, RuntimeError) as error:
        raise _damaged() from error
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()), streamed=True)
    return archive


def _only_member(archive: zipfile.ZipFile) -> str:
    names = [
        name
        for name in archive.namelist()
        if not name.endswith(("/", ".DS_Store")) and not name.startswith("__MACOSX/")
    ]
    if len(names) != 1:
        raise InputError(
            f"The file is an archive of {len(names)} files, not one table. "
            "Unpack it and choose one, or save the data as CSV or Excel."
        )
    return names[0]


def _open_stream(opener: Callable[..., IO[bytes]], data: bytes) -> IO[bytes]:
    return opener(io.BytesIO(data))


def _read_within_limit(open_stream: Callable[[], IO[bytes]]) -> bytes:
    """A large content is first measured and thrown away, so that a refusal takes little memory."""
    with open_stream() as stream:
        start = stream.read(_KEPT_UNMEASURED)
        size = len(start)
        limits.check_unpacked(size)
        while block := stream.read(1 << 22):
            size += len(block)
            limits.check_unpacked(size)
    if size == len(start):
        return start
    del start
    with open_stream() as stream:
        return stream.read(size)


def _damaged() -> InputError:
    return InputError(
        "The file is damaged, cut short or locked with a password. Save or download it again."
    )
