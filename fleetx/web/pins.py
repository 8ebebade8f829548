"""A planner's word on some customers' days, as columns in a copy of the customers' table."""

import csv
import io
import os
from collections.abc import Collection, Mapping
from pathlib import Path

from fleetx.io.atomic import staged_folder, write_text
from fleetx.io.ownership import not_ours
from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.io.read.written import NO_COLUMN
from fleetx.io.tables.cells import Number, Unusable
from fleetx.io.tables.names import Spellings
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer
from fleetx.runtime.errors import InputError
from fleetx.web.checking import checked
from fleetx.web.folder import Folder
from fleetx.web.preview import as_text, header_of

COLUMNS = ("pinned", "day_sets", "weekdays")
COPY = "customers-edited.csv"


def with_cells(
    folder: Folder, spec: ProblemSpec, names: Collection[str], cells: Mapping[str, str], plan: str
) -> Edits:
    """These customers get these cells. Pins keep the days of `plan`, a path in the folder."""
    # Pins that have lost their plan are a fault, which this must be able to mend.
    with_a_plan = spec if "today" in spec.written else spec.set(("today",), plan)
    before = checked(folder, with_a_plan).problem
    if not before:
        raise InputError("the problem has faults. Mend those first")
    ids = {_stated_id(customer) for customer in before.customers if customer.id in names}
    if not ids:
        raise InputError("none of these customers is in the problem now")
    edits: Edits = {("today",): plan} if cells.get("pinned") else {}
    if listed := spec.listed("customers"):
        for number, record in enumerate(listed):
            if record["id"] in ids:
                edits |= {("customers", number, key): cell or None for key, cell in cells.items()}
        return edits
    text = _table_with(spec, before, ids, cells)
    name = _name_of_copy(folder, spec)
    with staged_folder(folder.root, outdated=()) as stage:
        write_text(stage / name, text)
        edits |= {("customers", "file"): str(stage / name), ("customers", "sheet"): None}
        _require_the_same(folder, spec.set_all(edits), before)
    return edits | {("customers", "file"): name}


def _stated_id(customer: Customer) -> str:
    """The parts of a split customer have one row."""
    return customer.part_of or customer.id


def _name_of_copy(folder: Folder, spec: ProblemSpec) -> str:
    """The copy that the problem has already is replaced, unless someone has changed it."""
    for path in spec.files().get("customers", ()):
        is_a_copy = path.parent == folder.root and path.match(f"{Path(COPY).stem}*")
        if is_a_copy and not not_ours(folder.root, [path.name]):
            return path.name
    return next(path.name for path in folder.places_for(COPY) if not os.path.lexists(path))


def _table_with(
    spec: ProblemSpec, problem: Problem, ids: set[str], cells: Mapping[str, str]
) -> str:
    """Where the orders name the customers, a table of their names is begun."""
    everyone = [*dict.fromkeys(map(_stated_id, problem.customers))]
    if sources := spec.sources("customers"):
        habits = sources[0].habits
        header = header_of(sources[0], "customers")
        titles = [as_text(title) for title in header.titles]
        rows = [row for _, row in header.body.lines]
        columns = dict(header.columns)
        delimiter = header.body.delimiter or ","
    else:
        habits = spec.habits
        titles = [habits.columns.get("id", "id")]
        rows = [[name] for name in everyone]
        columns = {"id": 0}
        delimiter = ","
    for name in cells:
        if name in columns:
            continue
        if habits.columns.get(name) == NO_COLUMN:
            raise InputError(f"your column {name} means something else. Give it another header")
        columns[name] = len(titles)
        titles.append(name)

    spellings = Spellings(everyone)
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow(titles)
    for row in rows:
        row = [_written(cell, habits.decimal) for cell in row]
        row += [""] * (len(titles) - len(row))
        if spellings.spelt(row[columns["id"]]) in ids:
            for name, cell in cells.items():
                row[columns[name]] = cell
        writer.writerow(row)
    return text.getvalue()


def _written(cell: str, decimal: str | None) -> str:
    if isinstance(cell, Number):
        return cell.replace(".", decimal or ".")
    if isinstance(cell, Unusable) and not hasattr(cell, "value"):
        return ""
    return as_text(cell)


def _require_the_same(folder: Folder, edited: ProblemSpec, before: Problem) -> None:
    """A workbook's cell may mean something else as text, and that must not pass unseen."""
    after = checked(folder, edited)
    if not after.problem:
        raise InputError(*(remark.text for remark in after.remarks if remark.is_fault))
    if _other_fields(before) != _other_fields(after.problem):
        raise InputError(
            "a copy of the customers' table would read differently. Save the table as CSV, and "
            "drop that on the page"
        )


def _other_fields(problem: Problem) -> list[dict[str, object]]:
    return [customer.model_dump(exclude=set(COLUMNS)) for customer in problem.customers]
