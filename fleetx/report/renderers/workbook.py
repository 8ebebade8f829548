"""plan.xlsx: a summary, the plan, and each vehicle's schedule."""

import re
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from fleetx.io.stored.plan_file import change_rows, plan_rows
from fleetx.io.stored.schedule_file import shift_stops
from fleetx.io.tables.writing import Cells
from fleetx.plan.comparison import Comparison
from fleetx.plan.solution import Solution
from fleetx.problem.calendar import WEEKDAYS
from fleetx.report import words
from fleetx.report.sections import assumptions
from fleetx.report.sections.carrier import carrier_lines, idle_lines
from fleetx.report.sections.reliability import promise_words
from fleetx.report.sections.replay import replay_lines
from fleetx.report.sections.seasons import SeasonRow, decision, renting_lines, season_rows

# A larger fleet shares one sheet, with a filter on the vehicle.
MOST_VEHICLE_SHEETS = 50
# Up to so many customers, holding the cells is quicker than streaming them.
MOST_IN_MEMORY = 20_000
EXCEL_ROWS = 1_048_576


def write_workbook(path: Path, solution: Solution, comparison: Comparison | None) -> None:
    try:
        _write(path, solution, comparison)
    except FileCreateError as error:
        raise error.args[0] from None  # It wraps the system's own error.


def _write(path: Path, solution: Solution, comparison: Comparison | None) -> None:
    options = {"strings_to_formulas": False, "strings_to_urls": False}
    options["constant_memory"] = len(solution.problem.customers) > MOST_IN_MEMORY
    with xlsxwriter.Workbook(str(path), options) as book:
        styles = {
            "head": book.add_format({"bold": True, "bottom": 1}),
            "real": book.add_format({"num_format": "#,##0.00"}),
            "money": book.add_format({"num_format": "#,##0"}),
        }
        _add_summary(book.add_worksheet("Summary"), styles, solution, comparison)
        _add_table(book, styles, "Plan", plan_rows(solution.problem, solution.plan))
        if comparison:
            _add_table(book, styles, "Changes", change_rows(comparison))
        if solution.problem.seasons:
            _add_seasons(book, styles, season_rows(solution))
        header, schedules = _schedules(solution)
        if len(schedules) > MOST_VEHICLE_SHEETS:
            rows = [row for rows in schedules.values() for row in rows]
            step = EXCEL_ROWS - 1
            schedules = {
                f"Schedule {n // step + 1}": rows[n : n + step] for n in range(0, len(rows), step)
            }
        for name, rows in schedules.items():
            _add_table(book, styles, name, [header, *rows])


def _add_summary(
    sheet: Any, styles: dict[str, Any], solution: Solution, comparison: Comparison | None
) -> None:
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, 3, 16)
    number, styles = 0, styles | {"real": styles["money"]}
    for block in _summary_blocks(solution, comparison):
        for position, cells in enumerate(block):
            _write_row(sheet, styles, number + position, cells, is_head=position == 0)
        number += len(block) + 1


def _summary_blocks(solution: Solution, comparison: Comparison | None) -> Iterator[list[Cells]]:
    plans = [solution.evaluation, *([comparison.baseline] if comparison else [])]
    titles = ["This plan", "Today", "Saving"] if comparison else ["This plan"]
    saving = [words.saving_words(comparison)] if comparison else []
    if comparison and solution.problem.today:
        saving.append(words.change_words(comparison, len(solution.problem.customers)))
    opening = decision(solution), *renting_lines(solution), *carrier_lines(solution)
    opening += (*idle_lines(solution), words.assurance(solution))
    opening += tuple(filter(None, [promise_words(solution)]))
    yield [[line] for line in (*opening, *saving)]
    fleet: list[Cells] = [[kind, *(plan.fleet[kind] for plan in plans)] for kind in solution.fleet]
    yield [["Vehicles", *titles[:2]], *fleet]
    rows = words.cost_rows(solution.evaluation, comparison)
    costs: list[Cells] = [[name, *row] for name, row in rows.items()]
    yield [["Cost a year", *titles], *costs]
    if solution.replay:
        yield [
            ["On past orders"],
            *([line] for line in replay_lines(solution.replay, solution.problem)),
        ]
    if assumed := assumptions.assumptions(solution):
        yield [[line] for line in (assumptions.HEADING, *assumed)]
    if solution.findings:
        yield [["How the input was read"], *([finding.text] for finding in solution.findings)]


def _add_seasons(book: Any, styles: dict[str, Any], rows: list[SeasonRow]) -> None:
    header = (
        "season",
        "first_week",
        "weeks",
        "units_a_week",
        "vehicle_type",
        "owned_in_use",
        "rented",
    )
    fleets = (
        (*row.span, row.weekly_demand, kind, count, row.rented[kind])
        for row in rows
        for kind, count in row.owned.items()
    )
    _add_table(book, styles, "Seasons", [header, *fleets])
    titles = "customer", "from_season", "to_season", "days_between", "stock_to_bridge"
    _add_table(book, styles, "Changeovers", [titles, *(own for row in rows for own in row.bridges)])


def _add_table(book: Any, styles: dict[str, Any], name: str, rows: Iterable[Cells]) -> None:
    sheet = book.add_worksheet(_sheet_name(name, book.sheetnames))
    header, *body = rows
    for column, title in enumerate(header):
        texts = [cell for row in body[:200] if isinstance(cell := row[column], str)]
        longest = max(map(len, texts), default=0)
        sheet.set_column(column, column, min(max(longest, len(str(title)) + 2) + 2, 50))
    for number, cells in enumerate([header, *body]):
        _write_row(sheet, styles, number, cells, is_head=number == 0)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    sheet.autofilter(0, 0, len(body), len(header) - 1)


def _write_row(
    sheet: Any, styles: dict[str, Any], number: int, cells: Cells, is_head: bool
) -> None:
    for column, value in enumerate(cells):
        if isinstance(value, str):
            # XlsxWriter would take text in these tags for rich-text markup.
            text = value + " " if value.startswith("<r>") and value.endswith("</r>") else value
            sheet.write_string(number, column, text, styles["head"] if is_head else None)
        elif value is not None:
            style = styles["real"] if isinstance(value, float) else None
            sheet.write_number(number, column, value, style)


def _sheet_name(wanted: str, taken: Iterable[str]) -> str:
    """Excel allows 31 units of UTF-16, a few characters not at all, and no name twice."""
    units = re.sub(r"[\[\]:*?/\\'\s]", " ", wanted).encode("utf-16-le")[: 2 * 27]
    name = base = units.decode("utf-16-le", errors="ignore").strip() or "Vehicle"
    used, copy = {title.casefold() for title in taken} | {"history"}, 1
    while name.casefold() in used:
        name = f"{base} {(copy := copy + 1)}"
    return name


def _schedules(solution: Solution) -> tuple[Cells, dict[str, list[Cells]]]:
    """Each distinct day once, with the weeks in which it runs."""
    header, stops = shift_stops(solution, with_waits=True)
    schedules: dict[str, list[Cells]] = {vehicle: [] for vehicle in solution.plan.vehicles}
    for span, weekday in product(solution.problem.spans, WEEKDAYS):
        for shift, rows in stops.items():
            weeks = [day.week for day in shift.days if day.weekday == weekday]
            if weeks and shift.season == span.name:
                listed = ", ".join(map(str, sorted(weeks, key=span.offset)))
                when = (
                    *filter(None, [span.name]),
                    weekday,
                    listed if len(weeks) < span.length else "every week",
                )
                schedules[shift.vehicle] += [(shift.vehicle, *when, *row) for row in rows]
    season = ["season"] * bool(solution.problem.seasons)
    return ("vehicle", *season, "weekday", "weeks", *header), schedules
