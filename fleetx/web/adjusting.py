"""A planner's word on some customers' days, as rows of the page's own table of adjustments."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from fleetx.plan.solution import Solution
from fleetx.prepare.services import open_days
from fleetx.problem.calendar import Pattern, Weekday
from fleetx.problem.pins import pin_text
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer
from fleetx.problem.schema import as_text
from fleetx.runtime.errors import InputError, some
from fleetx.web.document import Cells


class Adjusting:
    """Each method gives the whole table, with new rows for these customers."""

    def __init__(self, cells: Cells, unadjusted: Problem, names: Collection[str]) -> None:
        """`unadjusted` is the problem as the user's own tables state it."""
        self._problem = unadjusted
        self._customers = [customer for customer in unadjusted.customers if customer.id in names]
        if not self._customers:
            raise InputError("none of these customers is in the problem now")
        self._cells = _by_part(cells, unadjusted, self._customers)

    def pinned(self, solution: Solution) -> Cells:
        """To their days in this plan, whatever plan is today's or on show later."""
        patterns: dict[str, list[Pattern]] = defaultdict(list)
        for line in solution.plan.assignments:
            patterns[line.customer].append(line.pattern)
        planned = {customer.id: customer for customer in solution.problem.customers}
        rows = {}
        for customer in self._customers:
            rows[customer.id] = {"pinned_days": pin_text(patterns[customer.id])}
            # Days that the planner gave it earlier may not be in the calendar.
            day_sets = planned[customer.id].day_sets
            if day_sets and day_sets != customer.day_sets:
                rows[customer.id]["day_sets"] = as_text(day_sets)
        return {**self._cells, **rows}

    def on_days(self, column: str, days: Sequence[Weekday]) -> Cells:
        """With `day_sets` they get a delivery on each, and with `weekdays` on any."""
        working = self._problem.calendar.weekdays
        if idle := [day for day in days if day not in working]:
            raise InputError(f"nobody works on {some(idle)}")
        for day in days:
            if closed := [c.id for c in self._customers if day not in open_days(self._problem, c)]:
                raise InputError(f"by your own table, {day} is a closed day for {some(closed, 5)}")
        row = {column: "+".join(day for day in working if day in days)}
        return {**self._cells, **{c.id: row | _unpinning(c) for c in self._customers}}

    def cleared(self) -> Cells:
        """Back to their own table's rules. One that has only those loses its pin."""
        cells = dict(self._cells)
        for customer in self._customers:
            row = cells.pop(customer.id, {})
            if row.keys() <= {"pinned"} and customer.pinned:
                cells[customer.id] = _unpinning(customer)
        return cells


def _unpinning(customer: Customer) -> dict[str, str]:
    return {"pinned": "no"} if customer.pinned else {}


def _by_part(cells: Cells, problem: Problem, picked: Sequence[Customer]) -> Cells:
    """A row for a whole customer becomes one for each part, where some part is to change."""
    wholes = {customer.part_of for customer in picked if customer.part_of} & cells.keys()
    parts = {c.id: cells[c.part_of] for c in problem.customers if c.part_of and c.part_of in wholes}
    return parts | {name: row for name, row in cells.items() if name not in wholes}
