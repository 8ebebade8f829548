"""Opening a table's file, which is told by its content: text, a workbook, or either one packed."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from fleetx.io.tables.delimited import text_grids
from fleetx.io.tables.formats import refuse_by_bytes, refuse_by_members
from fleetx.io.tables.grids import Grid
from fleetx.io.tables.names import Spellings
from fleetx.io.tables.source import Size, Source
from fleetx.io.tables.text import read_bytes
from fleetx.runtime.errors import InputError, some

_ZIP = b"PK\x03\x04"
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
# RuntimeError is for a password, and for a method of packing that Python lacks.
_DAMAGE = (BadZipFile, EOFError, OSError, RuntimeError, ValueError, lzma.LZMAError, zlib.error)
# Some of these cannot be read. They are refused, so that no part of a table gets lost.
_TABLE_SUFFIXES = {"", ".csv", ".tsv", ".tab", ".txt", ".dat", ".gz", ".bz2", ".xz", ".zip"}
_TABLE_SUFFIXES |= {".xls", ".xlsx", ".xlsm", ".xlsb", ".ods"}


def grids_in(source: Source, size: Size) -> list[Grid]:
    """One for each sheet of a workbook, and one for each way to split a text file."""
    data = read_bytes(source.path, size.bytes)
    place = str(source.path)
    members = _members(place, data, size)
    if members is None:
        return _grids_of(source, place, "", data, size)
    if source.sheet and (name := Spellings(members).find(source.sheet)):
        members = {name: members[name]}
        source = Source(source.path, source.habits)
    return [
        grid
        for name, content in members.items()
        for grid in _grids_of(source, f"{place}, file {name}", name, content, size)
    ]


def _grids_of(source: Source, place: str, part: str, data: bytes, size: Size) -> list[Grid]:
    data = _unpacked(place, data, size)
    refuse_by_bytes(place, data)
    if _members(place, data, size):
        raise InputError(f"{place}: an archive inside another. Unpack it first")
    if data.startswith(_ZIP):
        from fleetx.io.tables.workbooks import sheets_in

        return [*sheets_in(place, data, source.sheet, size.cells)]
    return text_grids(place, part, data, source.habits.encoding, size)


def _unpacked(place: str, data: bytes, size: Size) -> bytes:
    for start, unpacker in _UNPACKERS.items():
        if data.startswith(start):
            try:
                data = unpacker(io.BytesIO(data)).read(size.bytes + 1)
            except _DAMAGE:
                raise InputError(f"{place}: a packed file that is damaged or cut short") from None
            _require_within(place, len(data), size.bytes)
            break
    return data


def _members(place: str, data: bytes, size: Size) -> dict[str, bytes] | None:
    """The tables in a ZIP archive, by name. None for any other file, and so for a workbook.

    A workbook too is refused here if it unpacks to too much.
    """
    if not data.startswith(_ZIP):
        return None
    try:
        archive = ZipFile(io.BytesIO(data))
        _require_within(place, sum(f.file_size for f in archive.infolist()), size.unpacked_bytes)
        names = sorted(archive.namelist())
        refuse_by_members(place, names)
        if any(name.startswith("xl/") for name in names):
            return None
        members = {name: archive.read(name) for name in names if _may_be_a_table(name)}
    except _DAMAGE:
        raise InputError(
            f"{place}: not a readable XLSX workbook or ZIP archive. It is damaged, or has a "
            "password. Save it again as XLSX or CSV."
        ) from None
    if not members:
        raise InputError(f"{place}: the archive holds no CSV file or workbook, only {some(names)}")
    return members


def _may_be_a_table(name: str) -> bool:
    """macOS adds hidden files of its own to an archive."""
    path = PurePosixPath(name)
    is_hidden = path.name.startswith((".", "~$"))
    return not name.endswith("/") and not is_hidden and path.suffix.lower() in _TABLE_SUFFIXES


def _require_within(place: str, length: int, limit: int) -> None:
    if length > limit:
        raise InputError(f"{place}: unpacks to more than the limit of {limit // 10**6:,} MB")
