"""Which files of a folder are as fleetx wrote them, and so may be replaced."""

import hashlib
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

RECORD = ".fleetx.json"
Record = dict[str, list[str]]
"""By name, the digests that a file of ours may have."""
_RECORD = TypeAdapter(Record)

Recogniser = Callable[[Path], bool]
"""Tells a file of ours by its content, since the first releases kept no record."""

# In seconds: how far apart one run's files may have been written.
WRITING_TIME = 120


def never(path: Path) -> bool:
    return False


def not_ours(folder: Path, names: Iterable[str], recognises: Recogniser = never) -> list[str]:
    """The names that are taken by something that fleetx did not write, or that has changed."""
    record = _record_of(folder)

    def is_ours(path: Path) -> bool:
        if path.is_symlink() or not path.is_file():
            return False
        return _digest(path) in record[path.name] if path.name in record else recognises(path)

    return [name for name in names if os.path.lexists(folder / name) and not is_ours(folder / name)]


def record_with(folder: Path, drafts: Iterable[Path]) -> bytes:
    """It vouches for the files that the drafts replace too, in case the run is killed midway."""
    record = _record_of(folder)
    for draft in drafts:
        versions = (draft, folder / draft.name)
        record[draft.name] = [_digest(path) for path in versions if path.is_file()]
    return _RECORD.dump_json(record, indent=2) + b"\n"


def is_no_later(path: Path, witness: Path) -> bool:
    """Whether a file was last saved by the run that wrote the witness, or before."""
    return path.stat().st_mtime <= witness.stat().st_mtime + WRITING_TIME


def _record_of(folder: Path) -> Record:
    try:
        return _RECORD.validate_json((folder / RECORD).read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValidationError):
        return {}


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
