"""routes.csv and late.csv: the stops of real dates, and what missed its day."""

from collections.abc import Iterator

from fleetx.io.stored.schedule_file import columns_of, quantities_of, stop_cells
from fleetx.io.tables.writing import Cells
from fleetx.plan.dispatch import Dispatch, Route
from fleetx.problem.problem import Problem


def route_rows(dispatch: Dispatch) -> Iterator[Cells]:
    """The header, then a row for each stop."""
    problem = dispatch.problem
    columns = columns_of(problem, with_waits=False)
    products = problem.product_names
    axes = _axes_of(problem)
    places = {c.id: [getattr(c, axis) for axis in axes] for c in problem.customers}
    yield ["date", "vehicle", *columns, *axes]
    for route in dispatch.routes:
        day = route.date.isoformat()
        for drop, cells in zip(route.drops, _cells(route, columns, products), strict=True):
            yield [day, route.vehicle, *cells, *places[drop.customer]]


def late_rows(dispatch: Dispatch) -> Iterator[Cells]:
    header = ["customer", "units", "due", "delivered"]
    yield [*header, "product"] if dispatch.problem.products else header
    for late in dispatch.late:
        delivered = late.delivered.isoformat() if late.delivered else None
        row: Cells = [late.customer, late.units, late.due.isoformat(), delivered]
        yield [*row, late.product] if late.product else row


def _axes_of(problem: Problem) -> tuple[str, ...]:
    if not problem.has_coordinates:
        return ()
    return ("lat", "lon") if problem.on_globe else ("x", "y")


def _cells(route: Route, columns: list[str], products: list[str]) -> Iterator[Cells]:
    quantities = [
        quantities_of(drop.units, dict(zip(products, drop.goods, strict=False)))
        for drop in route.drops
    ]
    if route.timetable:
        yield from stop_cells(columns, route.timetable, quantities, 3)
        return
    for number, (drop, brought) in enumerate(zip(route.drops, quantities, strict=True), start=1):
        known: dict[str, str | float] = {"stop": number, "customer": drop.customer, **brought}
        yield [known.get(column) for column in columns]
