"""Reading the folder's problem as `fleetx solve` would, to show what is wrong and where."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from fleetx.io.read.problem_file import read_unrouted
from fleetx.io.read.yaml_file import YamlFile
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import Fault, InputError
from fleetx.runtime.notices import notices_held
from fleetx.web.folder import PROBLEM, Folder

_ROWS = re.compile(r"\brows? (\d+(?:(?:, | and )\d+)*)")


class Remark(NamedTuple):
    text: str
    is_fault: bool
    table: str = ""
    """The key of the table that it speaks of."""
    field: str = ""
    """Or the key of the problem, such as `vehicle_types[1].capacity`."""

    @property
    def rows(self) -> list[int]:
        return [int(n) for own in _ROWS.findall(self.text) for n in re.findall(r"\d+", own)]


class Checked(NamedTuple):
    problem: Problem | None = None
    remarks: tuple[Remark, ...] = ()


_LAST: dict[str, Checked] = {}


def checked(folder: Folder, source: YamlFile | None) -> Checked:
    """One call at a time, since notices are held for the whole process."""
    try:
        files = folder.files_of(source.data) if source else {}
        stamps = [(own.st_mtime_ns, own.st_size) for own in map(Path.stat, files.values())]
    except (InputError, OSError):
        return _checked(folder, source)
    if (key := repr((folder.root, source and source.data, stamps))) not in _LAST:
        _LAST.clear()
        _LAST[key] = _checked(folder, source)
    return _LAST[key]


def _checked(folder: Folder, source: YamlFile | None) -> Checked:
    problem, files, faults = None, {}, list[str]()
    with notices_held("fleetx") as notices:
        try:
            files = folder.files_of(source.data) if source else {}
            problem = read_unrouted(source).problem if source else None
        except InputError as error:
            # Each key shows its own fault, where a table's rows share one.
            faults = [own for own in error.unfolded if _field(folder, own)]
            faults += InputError(*(own for own in error.unfolded if own not in faults)).causes
    told: Iterable[tuple[str, bool]] = (
        *((own, True) for own in faults),
        *((own.getMessage(), False) for own in notices),
    )
    return Checked(problem, tuple(_remark(folder, files, *own) for own in dict.fromkeys(told)))


def _field(folder: Folder, message: str) -> str:
    is_of_a_key = isinstance(message, Fault) and message.startswith(str(folder.root / PROBLEM))
    return getattr(message, "where", "") if is_of_a_key else ""


def _remark(folder: Folder, files: dict[str, Path], message: str, is_fault: bool) -> Remark:
    if field := _field(folder, message):
        return Remark(folder.shortened(message).partition(f"{field}: ")[2], is_fault, field=field)
    for key, path in files.items():
        if key != "roads" and re.match(rf"{re.escape(str(path))}[:,] ", message):
            return Remark(folder.shortened(message[len(str(path)) + 2 :]), is_fault, table=key)
    return Remark(folder.shortened(message).removeprefix(f"{PROBLEM}: "), is_fault)
