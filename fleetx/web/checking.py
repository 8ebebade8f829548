"""Reading the folder's problem as `fleetx solve` would, to show what is wrong and where."""

from pathlib import Path
from typing import NamedTuple

from fleetx.io.read.problem_file import read_unrouted
from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.tables.source import Source
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError, KeyFault
from fleetx.runtime.findings import Answer, Finding
from fleetx.web.folder import PROBLEM, Folder

# A user fills these in field by field, so for a while their fields do not fit together.
_RECORDS = ("vehicle_types", "depot", "depots")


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
    is_unfinished: bool = False
    """Whether the user may just not have got that far."""


class Checked(NamedTuple):
    problem: Problem | None = None
    remarks: tuple[Remark, ...] = ()


_LAST: dict[str, Checked] = {}


def checked(folder: Folder, spec: ProblemSpec) -> Checked:
    """One call at a time, since the last result is kept."""
    if not spec.written:
        return Checked()
    try:
        files = folder.files_of(spec)
    except InputError as error:
        return Checked(remarks=tuple(Remark(cause, is_fault=True) for cause in error.causes))
    stamps = [_stamp(path) for paths in files.values() for path in paths]
    state = repr((folder.root, spec.written, stamps))
    if state not in _LAST:
        _LAST.clear()
        _LAST[state] = _read(folder, spec)
    return _LAST[state]


def _stamp(path: Path) -> tuple[Path, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return path, status.st_mtime_ns, status.st_size


def _read(folder: Folder, spec: ProblemSpec) -> Checked:
    try:
        problem = read_unrouted(spec).problem
    except InputError as error:
        # Each key shows its own fault, where a table's rows share one.
        of_keys = [cause for cause in error.unfolded if isinstance(cause, KeyFault)]
        others = InputError(*(cause for cause in error.unfolded if not isinstance(cause, KeyFault)))
        remarks = [_at_its_field(spec, fault) for fault in of_keys]
        remarks += [_at_its_table(folder, spec, finding) for finding in others.findings]
        return Checked(remarks=tuple(remarks))
    return Checked(problem, tuple(_at_its_table(folder, spec, found) for found in problem.findings))


def _at_its_field(spec: ProblemSpec, fault: KeyFault) -> Remark:
    stated = spec.get(fault.place) if fault.place else spec.written
    is_a_record = isinstance(stated, dict) and any(key in _RECORDS for key in fault.place[:1])
    return Remark(
        fault.reason, is_fault=True, field=fault.key, is_unfinished=stated is None or is_a_record
    )


def _at_its_table(folder: Folder, spec: ProblemSpec, finding: Finding) -> Remark:
    text = folder.shortened(finding.text).removeprefix(f"{PROBLEM}: ")
    remark = Remark(text, is_fault=finding.kind != "settled", answers=finding.answers)
    sources = spec.sources(finding.table)
    if not sources:
        return remark
    if _may_have_parts(sources):
        # A row's number alone does not say in which file or sheet it is. The text does.
        return remark._replace(table=finding.table)
    # The table's card bears its name.
    path = sources[0].path
    text = text.removeprefix(folder.shortened(str(path))).removeprefix(path.name).lstrip(",: ")
    return remark._replace(text=text, table=finding.table, rows=finding.rows)


def _may_have_parts(sources: list[Source]) -> bool:
    return len(sources) > 1 or sources[0].all_sheets or sources[0].path.suffix.casefold() == ".zip"
