"""routes.csv and late.csv: the stops of real dates, and what missed its day."""

from collections.abc import Iterator

from fleetx.io.stored.schedule_file import columns_of, stop_cells
from fleetx.io.tables.writing import Cells
from fleetx.plan.dispatch import Dispatch, Route
from fleetx.problem.problem import Problem


def route_rows(dispatch: Dispatch) -> Iterator[Cells]:
    """The header, then a row for each stop."""
    problem = dispatch.problem
    columns = columns_of(problem, with_waits=False)
    axes = _axes_of(problem)
    places = {c.id: [getattr(c, axis) for axis in axes] for c in problem.customers}
    yield ["date", "vehicle", *columns, *axes]
    for route in dispatch.routes:
        day = route.date.isoformat()
        for drop, cells in zip(route.drops, _cells(route, columns), strict=True):
            yield [day, route.vehicle, *cells, *places[drop.customer]]


def late_rows(dispatch: Dispatch) -> Iterator[Cells]:
    yield ["customer", "units", "due", "delivered"]
    for late in dispatch.late:
        delivered = late.delivered.isoformat() if late.delivered else None
        yield [late.customer, late.units, late.due.isoformat(), delivered]


def _axes_of(problem: Problem) -> tuple[str, ...]:
    if not problem.has_coordinates:
        return ()
    return ("lat", "lon") if problem.on_globe else ("x", "y")


def _cells(route: Route, columns: list[str]) -> Iterator[Cells]:
    if route.timetable:
        yield from stop_cells(columns, route.timetable, [drop.units for drop in route.drops], 3)
        return
    for number, drop in enumerate(route.drops, start=1):
        known: dict[str, str | float] = {
            "stop": number,
            "customer": drop.customer,
            "quantity": drop.units,
        }
        yield [known.get(column) for column in columns]
