"""One driver's day, on a page of its own."""

import math
from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from fleetx.plan.dispatch import Dispatch, Drop, Goods, Route
from fleetx.plan.timetable import Call, Timetable
from fleetx.problem.calendar import WEEKDAYS
from fleetx.problem.problem import Problem
from fleetx.problem.times import short_text
from fleetx.report.blocks import (
    EXACT,
    PAGE,
    TENTHS,
    TEXT,
    WHOLE,
    WORKBOOK,
    Block,
    Cell,
    Column,
    Kind,
    Paragraph,
    Section,
    Style,
    Table,
)
from fleetx.report.words import counted, in_full


class _Line(NamedTuple):
    stop: int | None = None
    where: str = ""
    goods: Goods = ()
    arrives: str = ""
    leaves: str = ""
    km: float | None = None
    place: str = ""
    note: str = ""


class _Known(NamedTuple):
    """What a problem tells of its days. It takes a look at every customer, so it is done once."""

    problem: Problem
    places: Mapping[str, str]
    """By customer, or empty."""
    has_km: bool
    has_times: bool


def date_words(day: date) -> str:
    return f"{WEEKDAYS[day.weekday()]} {day}"


def driver_sheets(dispatch: Dispatch) -> Iterator[Section]:
    problem = dispatch.problem
    places = {}
    if problem.on_globe and problem.has_coordinates:  # A plane's are of no use to a driver.
        places = {c.id: f"{c.lat:.5f}, {c.lon:.5f}" for c in problem.customers}
    known = _Known(problem, places, problem.has_distances, problem.has_times)
    for route in dispatch.routes:
        yield Section(
            _blocks(known, route),
            title=f"{route.vehicle}, {date_words(route.date)}",
            shown=PAGE | WORKBOOK,
            handout=route.date.isoformat(),
        )


def _blocks(known: _Known, route: Route) -> Iterator[Block]:
    timetable = route.timetable
    totals = [counted(len(route.drops), "stop"), f"{in_full(route.units)} units"]
    if timetable and known.has_km:
        totals.append(f"{timetable.km:,.0f} km")
    times = ""
    if timetable and known.has_times:
        back = timetable.starts + timetable.minutes
        times = f"Leave at {_time(timetable.starts)}, and be back at {_time(back)}. "
    yield Paragraph(f"{times}{', '.join(totals)}.")

    if timetable:
        lines = list(_lines(known.problem, route, timetable, known.places))
    else:
        stops = enumerate(route.drops, start=1)
        lines = [_stop(route, number, drop, known.places) for number, drop in stops]
    kinds: dict[str, Kind] = {"stop": WHOLE, "km": TENTHS}
    is_told = {"km": known.has_km, "arrives": known.has_times, "leaves": known.has_times}
    columns: list[Column] = []
    for field, cells in zip(_Line._fields, zip(*lines, strict=True), strict=True):
        if field == "goods":
            columns += _goods_columns(known.problem, route, lines)
        elif any(cells) and is_told.get(field, True):
            columns.append(Column(field.capitalize(), cells, kinds.get(field, TEXT)))
    at_the_depot: dict[int, Style] = {n: "strong" for n, line in enumerate(lines) if not line.stop}
    yield Table("", columns, at_the_depot)


def _goods_columns(problem: Problem, route: Route, lines: list[_Line]) -> Iterator[Column]:
    """The units, and then each product that rides. A load has its compartment's size beside it."""
    yield Column("Units", [math.fsum(line.goods) or None for line in lines], EXACT)
    types = (kind for kind in problem.vehicle_types if kind.name == route.vehicle_type)
    sizes = next((kind.compartments for kind in types), None) or {}
    for number, product in enumerate(problem.product_names):
        units = [line.goods[number] if line.goods else 0 for line in lines]
        note = f"of {in_full(sizes[product])}" if product in sizes else ""
        cells = [
            Cell(amount, note) if line.goods and not line.stop else amount or None
            for line, amount in zip(lines, units, strict=True)
        ]
        if any(units):
            yield Column(product, cells, EXACT)


def _lines(
    problem: Problem, route: Route, timetable: Timetable, places: Mapping[str, str]
) -> Iterator[_Line]:
    kind = next(kind for kind in problem.vehicle_types if kind.name == route.vehicle_type)
    depot = problem.all_depots[problem.depot_of(kind)].name or "the depot"
    stops = enumerate(route.drops, start=1)
    loads = iter(_loads(route, timetable))
    yield _Line(where=f"Load at {depot}", goods=next(loads), leaves=_time(timetable.starts))
    for call in timetable.calls:
        if call.customer:
            line = _stop(route, *next(stops), places)
        elif (load := next(loads, None)) is not None:
            line = _Line(where=f"Reload at {depot}", goods=load)
        else:
            yield _Line(where=f"Back at {depot}", arrives=_time(call.arrives), km=call.km)
            return
        note = ". ".join(filter(None, [*_pauses(call), line.note]))
        yield line._replace(
            arrives=_time(call.arrives), leaves=_time(call.leaves), km=call.km, note=note
        )


def _stop(route: Route, number: int, drop: Drop, places: Mapping[str, str]) -> _Line:
    return _Line(
        stop=number,
        where=drop.customer,
        goods=drop.goods,
        place=places.get(drop.customer, ""),
        note=f"Usually {drop.planned_vehicle}" if route.is_moved(drop) else "",
    )


def _loads(route: Route, timetable: Timetable) -> Iterator[Goods]:
    """By trip."""
    drops = iter(route.drops)
    for calls in timetable.trips:
        goods = [next(drops).goods for _ in calls[:-1]]
        yield tuple(map(math.fsum, zip(*goods, strict=True)))


def _pauses(call: Call) -> Iterator[str]:
    leg = call.leg
    work = "unloading" if call.customer else "reloading"
    if leg.break_before:
        yield f"Break of {leg.break_before:g} minutes before {work}"
    if call.waits >= 1:
        yield f"Wait until {_time(call.starts)}"
    if leg.break_after:
        yield f"Break of {leg.break_after:g} minutes after {work}"


def _time(minutes: float) -> str:
    """Rounded down, so that a driver who keeps it is never late."""
    return short_text(math.floor(minutes + 1e-6))
