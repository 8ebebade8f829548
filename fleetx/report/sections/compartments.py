"""What each compartment carries, and which of them limits the fleet."""

from collections.abc import Iterator

from fleetx.plan.fullness import Fullness
from fleetx.plan.solution import Solution
from fleetx.problem.plan import Trip
from fleetx.report.blocks import (
    PAGE,
    PERCENT,
    QUANTITY,
    WHOLE,
    WORKBOOK,
    Block,
    Cell,
    Column,
    Paragraph,
    Search,
    Section,
    Sheet,
    Table,
    opening,
)
from fleetx.report.solved import Solved
from fleetx.report.words import number, percent, trip_words

FULL = "A limit is full on a trip if it has no room for one more stop of that trip's mean size."


def sections(solved: Solved) -> Iterator[Section]:
    solution = solved.solution
    if not solution.problem.products or not solution.plan.trips:
        return
    if solution.fullness.compartments:
        yield opening([Paragraph(_verdict(solution.fullness))])
        blocks = [_by_type(solution.fullness), Paragraph(FULL, "note")]
        yield Section(blocks, "Compartments", shown=PAGE | WORKBOOK)
    yield Section(_by_trip(solution), "Each trip's load", shown=PAGE | WORKBOOK)


def _verdict(fullness: Fullness) -> str:
    if not fullness.by_product:
        return "No compartment limits the fleet: none is full before its vehicle is."
    product, share = next(iter(fullness.by_product.items()))
    if fullness.limiting_product:
        return (
            f"The compartment for {product} limits the fleet: it is full on {percent(share)} of "
            "the trips."
        )
    key, its_share = next(iter(fullness.by_key.items()))
    return (
        f"Of the compartments, that for {product} limits the fleet most: it is full on "
        f"{percent(share)} of the trips. But {key} is the tighter limit, on {percent(its_share)}."
    )


def _by_type(fullness: Fullness) -> Table:
    rows = fullness.compartments
    columns = [
        Column("Vehicle type", [row.vehicle_type for row in rows]),
        Column("Compartment", [row.product for row in rows]),
        Column("Holds", [row.size for row in rows], QUANTITY),
        Column("Mean load", [row.mean_load for row in rows], QUANTITY),
        Column("Largest load", [row.largest_load for row in rows], QUANTITY),
        Column("Trips on which it is full", [row.full_share for row in rows], PERCENT),
    ]
    return Table("compartments", columns)


def _by_trip(solution: Solution) -> Iterator[Block]:
    problem = solution.problem
    trips = solution.plan.trips
    types = {kind.name: kind for kind in problem.vehicle_types}
    customers = {customer.id: customer for customer in problem.customers}

    def load(trip: Trip, product: str) -> Cell:
        kind = types[trip.vehicle_type]
        if not kind.room_for(product):
            return Cell(None)
        quantity = solution.quantities[trip.season]
        units = sum(quantity[name] * customers[name].share_of(product) for name in trip.customers)
        return Cell(units, f"of {number(kind.room_for(product))}" if kind.compartments else "")

    def total(trip: Trip) -> Cell:
        units = sum(solution.quantities[trip.season][name] for name in trip.customers)
        return Cell(units, f"of {number(types[trip.vehicle_type].capacity)}")

    columns = [
        Column("Vehicle", [trip.vehicle for trip in trips]),
        Column("When", [trip_words(trip) for trip in trips]),
        Column("Stops", [len(trip.customers) for trip in trips], WHOLE),
        *(Column(p, [load(trip, p) for trip in trips], QUANTITY) for p in problem.product_names),
        Column("In all", [total(trip) for trip in trips], QUANTITY),
    ]
    search = Search(hint="Vehicle or day", columns=2, rows_are="trips")
    yield Table("loads", columns, layout="tall", search=search, shown=PAGE)
    rows = zip(*(column.values() for column in columns), strict=True)
    yield Sheet("Loads", [[column.title for column in columns], *rows])
