"""Telling the files of a solve that left no record from a user's, by its solution.nc."""

import csv
import json
import re
import zipfile
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from fleetx.io.ownership import is_no_later
from fleetx.io.stored.geojson import routes_geojson
from fleetx.io.stored.netcdf import read_solution
from fleetx.io.stored.plan_file import plan_rows
from fleetx.io.stored.schedule_file import schedule_lines
from fleetx.io.tables.writing import csv_lines
from fleetx.plan.solution import Solution
from fleetx.runtime.errors import InputError

_PAGE_END = re.compile(
    r"<footer>Made by fleetx [^<]+</footer>\s*</main>\s*"
    r"(<script>.*</script>)?\s*</body>\s*</html>\s*\Z",
    re.DOTALL,
)
# XlsxWriter gives itself out as Excel 2007.
_OUR_WORKBOOKS_PROGRAM = b"<AppVersion>12.0000<"
_OF_ANOTHER_KIND = (OSError, ValueError, LookupError, TypeError, csv.Error, zipfile.BadZipFile)
# The columns that say where a customer is served: in plan.csv, and in changes.csv.
_SERVICE = slice(2, 6)
_NEW_SERVICE = slice(5, 9)


class EarlierSolve:
    def __init__(self, folder: Path) -> None:
        self._stored = folder / "solution.nc"

    def wrote(self, path: Path) -> bool:
        agrees = _AGREES.get(path.name)
        if not agrees or not self._solution:
            return False
        try:
            return is_no_later(path, self._stored) and agrees(path, self._solution)
        except _OF_ANOTHER_KIND:
            return False

    @cached_property
    def _solution(self) -> Solution | None:
        try:
            return read_solution(self._stored)
        except InputError:
            return None


def is_our_page(path: Path) -> bool:
    return bool(_PAGE_END.search(path.read_text(encoding="utf-8", errors="replace")))


def rows_as_written(path: Path) -> list[list[str]]:
    """No rows unless the file is a table in just the form that fleetx gives one."""
    try:
        text = _text(path)
        rows = [*csv.reader(text.splitlines(keepends=True))]
    except _OF_ANOTHER_KIND:
        return []
    is_regular = len({len(row) for row in rows}) == 1 and text.count("\r\n") == len(rows)
    return rows if is_regular else []


def _text(path: Path) -> str:
    return path.read_bytes().decode("utf-8-sig")


def _plan_lines(solution: Solution) -> list[str]:
    return csv_lines(plan_rows(solution.problem, solution.plan))


def _summary_agrees(path: Path, solution: Solution) -> bool:
    text = path.read_text(encoding="utf-8")
    figures = json.loads(text)
    return text == json.dumps(figures, indent=2) + "\n" and figures["seconds"] == solution.seconds


def _workbook_agrees(path: Path, solution: Solution) -> bool:
    """A program that saves one notes itself and the time. A user's own has other sheets."""
    with zipfile.ZipFile(path) as book:
        properties = book.read("docProps/core.xml")
        sheets = book.read("xl/workbook.xml")
        program = book.read("docProps/app.xml")
    created, modified = re.findall(rb"<dcterms:(?:created|modified)[^>]*>([^<]+)", properties)
    names = re.findall(rb'<sheet name="([^"]*)"', sheets)
    is_as_created = created == modified and _OUR_WORKBOOKS_PROGRAM in program
    return is_as_created and names[:2] == [b"Summary", b"Plan"]


def _changes_agree(path: Path, solution: Solution) -> bool:
    """Today's plan may not be stored, so only the new half of each row can be checked."""
    header, *rows = rows_as_written(path)
    lines = list(csv.reader(_plan_lines(solution)))
    if header[1] != "old_vehicle_type":
        return False
    if header[-1] == "new_vehicle":
        planned = {(line[0], *line[_SERVICE], line[1]) for line in lines}
        return all((row[0], *row[_NEW_SERVICE], row[-1]) in planned for row in rows)
    # Earlier releases did not name the vehicles.
    planned = {(line[0], *line[_SERVICE]) for line in lines}
    is_our_header = header[-1] in ("new_first_week", "season")
    return is_our_header and all((row[0], *row[_NEW_SERVICE]) in planned for row in rows)


def _routes_agree(path: Path, solution: Solution) -> bool:
    """Apart from their courses, which would need the map."""

    def facts(routes: dict[str, Any]) -> str:
        return json.dumps([feature["properties"] for feature in routes["features"]])

    if not (solution.problem.on_globe and solution.problem.has_coordinates):
        return False
    text = _text(path)
    routes = json.loads(text)
    return text == json.dumps(routes) and facts(routes) == facts(routes_geojson(solution))


_AGREES: dict[str, Callable[[Path, Solution], bool]] = {
    "report.html": lambda path, _: is_our_page(path),
    "plan.xlsx": _workbook_agrees,
    "plan.csv": lambda path, solution: _text(path) == "".join(_plan_lines(solution)),
    "schedule.csv": lambda path, solution: _text(path) == "".join(schedule_lines(solution)),
    "changes.csv": _changes_agree,
    "routes.geojson": _routes_agree,
    "summary.json": _summary_agrees,
    "solution.nc": lambda path, solution: True,
}
