"""A dispatch for people to read: its summary, and a sheet for each driver and date."""

from collections.abc import Callable, Iterator
from datetime import date
from itertools import groupby

from fleetx.plan.dispatch import Dispatch, Route
from fleetx.report.blocks import (
    MONEY,
    PAGE,
    QUANTITY,
    WHOLE,
    WORKBOOK,
    Block,
    Column,
    Facts,
    Headline,
    Kind,
    Paragraph,
    Section,
    Table,
    opening,
)
from fleetx.report.driver_sheet import date_words, driver_sheets
from fleetx.report.words import PART_NAMES, counted, money, number, percent, share_down
from fleetx.runtime.errors import some

# The page lists so many of the late deliveries, and late.csv has them all.
MOST_LATE_SHOWN = 200


def dispatch_sections(dispatch: Dispatch, with_sheets: bool = True) -> Iterator[Section]:
    yield opening(_summary(dispatch))
    yield Section([_by_date(dispatch)], "The dates", shown=PAGE | WORKBOOK)
    if dispatch.late:
        yield Section(_late(dispatch), "Late deliveries", shown=PAGE | WORKBOOK)
    if with_sheets:
        yield from driver_sheets(dispatch)


def _summary(dispatch: Dispatch) -> Iterator[Block]:
    dates = f"from {dispatch.first} to {dispatch.last}"
    if dispatch.first == dispatch.last:
        dates = f"on {dispatch.first}"
    yield Headline(f"{share_down(dispatch.fill_rate)} of the units due {dates} arrive on their day")
    if dispatch.interrupted:
        yield Paragraph(f"The run was stopped, so it ends with {dispatch.last}.", "warning")
    moved = dispatch.moved_stops
    moved_share = percent(moved / max(dispatch.stops, 1))
    parts = (f"{PART_NAMES[part].lower()} {money(cost)}" for part, cost in _paid(dispatch))
    facts = [
        ("Units due", number(dispatch.units)),
        ("Late", number(dispatch.late_units)),
        ("Stops", f"{dispatch.stops:,}, of which {moved:,} ({moved_share}) on another vehicle"),
        ("Cost", ": ".join(filter(None, [money(dispatch.cost), ", ".join(parts)]))),
    ]
    yield Facts(facts)
    yield from map(Paragraph, _remarks(dispatch))


def _paid(dispatch: Dispatch) -> list[tuple[str, float]]:
    return [(part, cost) for part, cost in dispatch.costs.items() if cost]


def _units_are(units: float) -> str:
    return "1 unit is" if units == 1 else f"{number(units)} units are"


def _remarks(dispatch: Dispatch) -> Iterator[str]:
    problem = dispatch.problem
    if owed := dispatch.undelivered_units:
        names = some([*dict.fromkeys(x.customer for x in dispatch.late if not x.delivered)], 5)
        yield f"{_units_are(owed)} still owed after {dispatch.last}, to {names}."
    if waiting := dispatch.waiting_units:
        yield f"{_units_are(waiting)} ordered, and due after {dispatch.last}."
    if strangers := dispatch.unplanned:
        who = f"{counted(len(strangers), 'customer')} with no days in the plan"
        yield f"Orders of {who} are due on the day of the order: {some(strangers, 5)}."
    holidays = [str(day) for day in problem.holidays if dispatch.first <= day <= dispatch.last]
    if holidays:
        yield f"Nobody goes out on {some(holidays)}. What is due then is neither on time nor late."
    if problem.demand_scale != 1:
        yield "The orders are delivered as they came, without demand_scale."


def _by_date(dispatch: Dispatch) -> Table:
    by_date = {day: list(routes) for day, routes in groupby(dispatch.routes, lambda r: r.date)}
    late: dict[date, float] = {}
    for delivery in dispatch.late:
        late[delivery.due] = late.get(delivery.due, 0) + delivery.units
    days = sorted(by_date.keys() | late.keys())
    routes = [by_date.get(day, []) for day in days]

    def summed(title: str, of_route: Callable[[Route], float], kind: Kind) -> Column:
        return Column(title, [sum(map(of_route, its_routes)) for its_routes in routes], kind)

    columns = [
        Column("Date", [date_words(day) for day in days]),
        summed("Vehicles out", lambda route: route.timetable is not None, WHOLE),
        summed("Stops", lambda route: len(route.drops), WHOLE),
        summed("Moved", lambda route: len(list(route.moved)), WHOLE),
        summed("Units", lambda route: route.units, QUANTITY),
        Column("Late", [late.get(day) for day in days], QUANTITY),
        summed("Cost", lambda route: sum(route.costs.values()), MONEY),
    ]
    return Table("dates", columns)


def _late(dispatch: Dispatch) -> Iterator[Block]:
    shown = dispatch.late[:MOST_LATE_SHOWN]
    columns = [
        Column("Customer", [late.customer for late in shown]),
        Column("Units", [late.units for late in shown], QUANTITY),
        Column("Due", [date_words(late.due) for late in shown]),
        Column("Delivered", [date_words(x.delivered) if x.delivered else "Not yet" for x in shown]),
    ]
    if dispatch.problem.products:
        columns.insert(1, Column("Product", [late.product for late in shown]))
    yield Table("late", columns)
    if more := len(dispatch.late) - len(shown):
        yield Paragraph(f"late.csv has {more:,} more.", "note")
