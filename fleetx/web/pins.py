"""A planner's word on some customers' days, as columns in a copy of the customers' table."""

import csv
import io
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from fleetx.io.atomic import staged_folder, write_text
from fleetx.io.ownership import not_ours
from fleetx.io.read.yaml_file import YamlFile
from fleetx.io.tables.cells import Number, Unusable
from fleetx.io.tables.names import Spellings
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError
from fleetx.web.checking import checked
from fleetx.web.document import with_put
from fleetx.web.folder import Folder
from fleetx.web.preview import as_text, header_of, source_of
from fleetx.web.uploads import Edits

COLUMNS = ("pinned", "day_sets", "weekdays")
COPY = "customers-edited.csv"


def with_cells(
    folder: Folder, source: YamlFile, names: Collection[str], cells: Mapping[str, str], plan: str
) -> Edits:
    """These customers get these cells. Pins keep the days of `plan`, a path in the folder."""
    keys = source.data
    # Pins that have lost their plan are a fault, which this must be able to mend.
    if not (before := checked(folder, source.with_data({"today": plan} | keys)).problem):
        raise InputError("the problem has faults. Mend those first")
    if not (ids := {own.part_of or own.id for own in before.customers if own.id in names}):
        raise InputError("none of these customers is in the problem now")
    edits: Edits = {("today",): plan} if cells.get("pinned") else {}
    if isinstance(listed := keys.get("customers"), list):
        rows = (n for n, own in enumerate(listed) if own["id"] in ids)
        return edits | {("customers", n, k): v or None for n in rows for k, v in cells.items()}
    text = _table_with(folder, keys, before, ids, cells)
    name = _name_of_copy(folder, keys)
    with staged_folder(folder.root, outdated=()) as stage:
        write_text(stage / name, text)
        edits |= {("customers", "file"): str(stage / name), ("customers", "sheet"): None}
        _require_the_same(folder, source, edits, before)
    return edits | {("customers", "file"): name}


def _name_of_copy(folder: Folder, keys: dict[str, Any]) -> str:
    """The copy that the problem has already is replaced, unless someone has changed it."""
    path = folder.files_of(keys).get("customers")
    is_copy = path and path.parent == folder.root and path.match(f"{Path(COPY).stem}*")
    if path and is_copy and not not_ours(folder.root, [path.name]):
        return path.name
    return next(path.name for path in folder.places_for(COPY) if not os.path.lexists(path))


def _table_with(
    folder: Folder, keys: dict[str, Any], problem: Problem, ids: set[str], cells: Mapping[str, str]
) -> str:
    everyone = [*dict.fromkeys(own.part_of or own.id for own in problem.customers)]
    path = folder.files_of(keys).get("customers")
    source = source_of(keys, "customers", path or folder.root)
    titles, rows = [source.habits.columns.get("id", "id")], [[name] for name in everyone]
    columns, delimiter = {"id": 0}, ","
    if path:
        header = header_of(source, "customers")
        titles, rows = [*map(as_text, header.titles)], [row for _, row in header.body.lines]
        columns, delimiter = dict(header.columns), header.body.delimiter or ","
    for name in (name for name in cells if name not in columns):
        if source.habits.columns.get(name) == "":
            raise InputError(f"your column {name} means something else. Give it another header")
        columns[name] = len(titles)
        titles.append(name)
    writer, spellings = csv.writer(text := io.StringIO(), delimiter=delimiter), Spellings(everyone)
    writer.writerow(titles)
    for row in rows:
        row = [_written(cell, source.habits.decimal) for cell in row]
        row += [""] * (len(titles) - len(row))
        if spellings.spelt(row[columns["id"]]) in ids:
            for name, cell in cells.items():
                row[columns[name]] = cell
        writer.writerow(row)
    return text.getvalue()


def _written(cell: str, decimal: str | None) -> str:
    if isinstance(cell, Number):
        return cell.replace(".", decimal or ".")
    return as_text(cell) if not isinstance(cell, Unusable) or hasattr(cell, "value") else ""


def _require_the_same(folder: Folder, source: YamlFile, edits: Edits, before: Problem) -> None:
    """A workbook's cell may mean something else as text, and that must not pass unseen."""
    keys = source.data
    for place, value in edits.items():
        keys = with_put(keys, place, value)
    after, others = checked(folder, source.with_data(keys)), {*COLUMNS}
    if not after.problem:
        raise InputError(*(own.text for own in after.remarks if own.is_fault))
    old, new = (
        [c.model_dump(exclude=others) for c in p.customers] for p in (before, after.problem)
    )
    if old != new:
        raise InputError(
            "a copy of the customers' table would read differently. Save the table as CSV, and "
            "drop that on the page"
        )
