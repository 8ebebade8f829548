"""Reading the folder's problem as `fleetx solve` would, to show what is wrong and where."""

from collections.abc import Callable
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from fleetx.io.read.problem_file import read_unrouted
from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.tables.source import Source
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError, KeyFault
from fleetx.runtime.findings import Answer, Finding
from fleetx.web.folder import PROBLEM, Folder

Result = TypeVar("Result")
# A user fills these in field by field, so for a while their fields do not fit together.
_RECORDS = ("vehicle_types", "depot", "depots", "products")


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
    file: str = ""
    """The name of the one that has the `rows`."""
    sheet: str = ""
    """Or the file in an archive."""
    column: str = ""
    """The header of the cell at fault."""


class Checked(NamedTuple):
    problem: Problem | None = None
    remarks: tuple[Remark, ...] = ()


class Stamp(NamedTuple):
    path: Path
    changed: int
    size: int


def stamp_of(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return Stamp(path, status.st_mtime_ns, status.st_size)


def stamps_of(folder: Folder, spec: ProblemSpec) -> list[Stamp | None]:
    """They differ once any file that the problem names has changed."""
    return [stamp_of(path) for paths in folder.files_of(spec).values() for path in paths]


class Remembered(Generic[Result]):
    """A reading that is made again only for other keys or files. One call at a time."""

    def __init__(self, read: Callable[[Folder, ProblemSpec], Result]) -> None:
        self._read = read
        self._last: dict[str, Result] = {}

    def __call__(self, folder: Folder, spec: ProblemSpec) -> Result:
        state = repr((folder.root, spec.written, stamps_of(folder, spec)))
        if state not in self._last:
            self._last.clear()
            self._last[state] = self._read(folder, spec)
        return self._last[state]


def checked(folder: Folder, spec: ProblemSpec) -> Checked:
    if not spec.written:
        return Checked()
    try:
        return _READ(folder, spec)
    except InputError as error:
        return Checked(remarks=tuple(Remark(cause, is_fault=True) for cause in error.causes))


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


_READ = Remembered(_read)


def _at_its_field(spec: ProblemSpec, fault: KeyFault) -> Remark:
    stated = spec.get(fault.place) if fault.place else spec.written
    is_a_record = isinstance(stated, dict) and any(key in _RECORDS for key in fault.place[:1])
    return Remark(
        fault.reason, is_fault=True, field=fault.key, is_unfinished=stated is None or is_a_record
    )


def _at_its_table(folder: Folder, spec: ProblemSpec, finding: Finding) -> Remark:
    text = folder.shortened(finding.text).removeprefix(f"{PROBLEM}: ")
    # A table has a field for each column that it needs, which serves better than a button a header.
    is_for_a_column = finding.kind == "fault" and all(map(_names_a_column, finding.answers))
    answers = () if is_for_a_column else finding.answers
    remark = Remark(text, is_fault=finding.kind != "settled", answers=answers)
    sources = spec.sources(finding.table)
    if not sources:
        return remark
    remark = remark._replace(table=finding.table)
    places = [source for source in sources if finding.file in ("", source.path.name)]
    if len(places) != 1 or (_may_have_parts(places[0]) and not finding.sheet):
        # A row's number alone does not say in which sheet it is. The text does.
        return remark
    path = places[0].path
    if len(sources) == 1:  # The table's card bears its name.
        text = text.removeprefix(folder.shortened(str(path))).removeprefix(path.name).lstrip(",: ")
    return remark._replace(
        text=text, rows=finding.rows, file=path.name, sheet=finding.sheet, column=finding.column
    )


def _names_a_column(answer: Answer) -> bool:
    return isinstance(answer.value, dict) and answer.value.keys() == {"columns"}


def _may_have_parts(source: Source) -> bool:
    return source.all_sheets or source.path.suffix.casefold() == ".zip"
