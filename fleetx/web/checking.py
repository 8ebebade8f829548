"""Reading the folder's problem as `fleetx solve` would, to show what is wrong and where."""

from pathlib import Path
from typing import NamedTuple

from fleetx.io.read.problem_file import read_unrouted
from fleetx.io.read.yaml_file import YamlFile
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import Fault, InputError, as_finding
from fleetx.runtime.findings import Answer, Finding
from fleetx.web.folder import PROBLEM, Folder


class Remark(NamedTuple):
    text: str
    is_fault: bool
    """Whether it stands in the way of solving, as a question does too."""
    table: str = ""
    """The key of the table that it speaks of."""
    field: str = ""
    """Or the key of the problem, such as `vehicle_types[1].capacity`."""
    rows: tuple[int, ...] = ()
    answers: tuple[Answer, ...] = ()


class Checked(NamedTuple):
    problem: Problem | None = None
    remarks: tuple[Remark, ...] = ()


_LAST: dict[str, Checked] = {}


def checked(folder: Folder, source: YamlFile | None) -> Checked:
    """One call at a time, since the last result is kept."""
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
    if not source:
        return Checked()
    problem, files = None, {}
    try:
        files = folder.files_of(source.data)
        problem = read_unrouted(source).problem
        findings = problem.findings
    except InputError as error:
        # Each key shows its own fault, where a table's rows share one.
        of_keys = [cause for cause in error.unfolded if isinstance(cause, Fault) and cause.key]
        others = InputError(*(cause for cause in error.unfolded if cause not in of_keys))
        findings = (*map(as_finding, of_keys), *others.findings)
    return Checked(problem, tuple(_remark(folder, files, finding) for finding in findings))


def _remark(folder: Folder, files: dict[str, Path], finding: Finding) -> Remark:
    text, is_fault = folder.shortened(finding.text), finding.kind != "settled"
    if finding.kind == "fault" and finding.key:
        return Remark(text.partition(f"{finding.key}: ")[2], is_fault, field=finding.key)
    text = text.removeprefix(f"{PROBLEM}: ")
    if finding.table not in files.keys() - {"roads"}:
        return Remark(text, is_fault, answers=finding.answers)
    # The table's card bears its name.
    _, named, rest = text.partition(files[finding.table].name)
    text = rest.lstrip(",: ") if named else text
    return Remark(text, is_fault, finding.table, rows=finding.rows, answers=finding.answers)
