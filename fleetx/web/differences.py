"""Where two problems differ, as that of a run and the folder's may."""

import hashlib
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from fleetx.io.read.problem_spec import FILE_KEYS, Edits, ProblemSpec
from fleetx.runtime.errors import InputError
from fleetx.web.checking import Stamp, stamp_of
from fleetx.web.folder import PROBLEM, Folder
from fleetx.web.runs import Run

NONE = "–"
# So many characters of a digest tell a table's versions apart.
VERSION_LENGTH = 6


class Difference(NamedTuple):
    key: str
    """As `compare` names it."""
    one: str
    other: str


def differences(folder: Folder, one: ProblemSpec, other: ProblemSpec) -> list[Difference]:
    """There are none if either cannot be read."""
    try:
        first, second = (values_of(spec) | _versions(folder, spec) for spec in (one, other))
    except InputError:
        return []
    pairs = (Difference(key, first.get(key, NONE), second.get(key, NONE)) for key in first | second)
    return [pair for pair in pairs if pair.one != pair.other]


def problem_of(run: Run) -> ProblemSpec:
    """It has no keys if its file is gone."""
    path = run.path / PROBLEM
    return ProblemSpec.load(path) if path.is_file() else ProblemSpec.from_text(path, "")


def values_of(spec: ProblemSpec) -> dict[str, str]:
    """Each under its key, but for the names of files."""
    named: Edits = {(key, "file"): None for key in FILE_KEYS if spec.file_names(key)}
    return dict(_flat(spec.set_all(named).written))


def _versions(folder: Folder, spec: ProblemSpec) -> dict[str, str]:
    return {
        key: ", ".join(f"{path.name} ({_version(stamp_of(path))})" for path in paths)
        for key, paths in folder.files_of(spec).items()
    }


@lru_cache(maxsize=256)
def _version(stamp: Stamp | None) -> str:
    if not stamp or not stamp.path.is_file():
        return "missing"
    with stamp.path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:VERSION_LENGTH]


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        records = enumerate(value, start=1)
        value = {record.get("name", record.get("id", n)): record for n, record in records}
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flat(inner, f"{key}.{name}".lstrip("."))
    else:
        yield key, ", ".join(map(str, value)) if isinstance(value, list) else str(value)
