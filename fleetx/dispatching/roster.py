"""What a plan says of a date: who has a delivery day, with which vehicle, and in which order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from fleetx.problem.calendar import WEEKDAYS, Day, Pattern, day_of
from fleetx.problem.plan import Assignment, Plan, Shift
from fleetx.problem.problem import Problem
from fleetx.problem.records import VehicleType
from fleetx.problem.splitting import whole_name
from fleetx.runtime.errors import some


class Vehicle(NamedTuple):
    name: str
    kind: VehicleType


class PlannedDay(NamedTuple):
    """Customers are positions among the ids of the history."""

    fleet: list[Vehicle]
    """Those that are owned, and those that are rented in this season."""
    vehicle_of: dict[int, str]
    """For each customer whose delivery day this is. The carrier is a vehicle here."""
    trips: dict[str, list[list[int]]]
    """By vehicle, in order. Empty if the plan states no order."""
    is_unplanned: np.ndarray
    """Booleans by customer: it has no days in this season."""
    is_carried: np.ndarray
    """Booleans by customer: the carrier serves it in this season."""


class Roster:
    def __init__(self, problem: Problem, plan: Plan, ids: Sequence[str]) -> None:
        self._problem = problem
        self._position = {name: n for n, name in enumerate(ids)}
        types = {kind.name: kind for kind in problem.vehicle_types}
        self._vehicles = [Vehicle(name, types[kind]) for name, kind in plan.vehicles.items()]
        self._lines: dict[Pattern, list[Assignment]] = defaultdict(list)
        for line in plan.assignments:
            self._lines[line.pattern].append(line)
        self._shifts: dict[Day, list[Shift]] = defaultdict(list)
        for shift in plan.shifts if plan.itineraries or plan.routes else ():
            for day in shift.days:
                self._shifts[day].append(shift)
        self._seasons: dict[str, PlannedDay] = {}

    def on(self, when: date) -> PlannedDay:
        day = day_of(when)
        position = self._position
        vehicle_of = {
            position[line.customer]: line.vehicle
            for pattern, lines in self._lines.items()
            if day.weekday in pattern.weekdays and day.week in pattern.weeks
            for line in lines
            if line.customer in position
        }
        trips = {
            shift.vehicle: [[position[n] for n in trip if n in position] for trip in shift.trips]
            for shift in self._shifts[day]
        }
        season = next(span.name for span in self._problem.spans if day.week in span.weeks)
        if season not in self._seasons:
            self._seasons[season] = self._idle_day(season)
        return self._seasons[season]._replace(vehicle_of=vehicle_of, trips=trips)

    def _idle_day(self, season: str) -> PlannedDay:
        on_hand: set[str] = set()
        is_unplanned = np.ones(len(self._position), bool)
        is_carried = np.zeros(len(self._position), bool)
        for pattern, lines in self._lines.items():
            is_in_season = pattern.season == season
            on_hand.update(line.vehicle for line in lines if is_in_season or not line.rented)
            for line in lines:
                if is_in_season and line.customer in self._position:
                    is_unplanned[self._position[line.customer]] = False
                    is_carried[self._position[line.customer]] = line.by_carrier
        fleet = [vehicle for vehicle in self._vehicles if vehicle.name in on_hand]
        return PlannedDay(fleet, {}, {}, is_unplanned, is_carried)


def is_working(problem: Problem, when: date) -> bool:
    """By its weekday. It may yet be a holiday."""
    return WEEKDAYS[when.weekday()] in problem.calendar.weekdays


def misfits(problem: Problem, plan: Plan) -> Iterator[str]:
    """Why the plan cannot be for this problem. It may well lack customers, or have others."""
    types = [kind.name for kind in problem.vehicle_types]
    if unknown := [
        *dict.fromkeys(a.vehicle_type for a in plan.driven if a.vehicle_type not in types)
    ]:
        yield f"it has the vehicle type {some(unknown)}, and the problem has only {some(types)}"
    if plan.carried and not problem.carrier:
        yield "it uses a carrier, and the problem has none"
    twofold = (a.vehicle for a in plan.driven if a.vehicle_type != plan.vehicles[a.vehicle])
    if vehicles := [*dict.fromkeys(twofold)]:
        yield f"it gives two types to the vehicle {some(vehicles)}"

    patterns = {line.pattern for line in plan.assignments}
    used_days = {day for pattern in patterns for day in pattern.weekdays}
    if closed := [day for day in WEEKDAYS if day in used_days - {*problem.calendar.weekdays}]:
        yield f"it delivers on {some(closed)}, which the calendar's weekdays lack"
    if any(pattern.span not in problem.spans for pattern in patterns):
        yield "it has rows for a season that the problem lacks"

    planned = {line.customer for line in plan.assignments}
    ids = {customer.id for customer in problem.customers}
    wholes = {whole_name(name) for name in planned - ids}
    unplanned = (customer for customer in problem.customers if customer.id not in planned)
    if split := [c.id for c in unplanned if {c.part_of, whole_name(c.id)} & wholes]:
        keys = "consignments and split_into do" if problem.consignments else "split_into does"
        yield f"it splits customers in other parts than {keys}: {some(split)}"
    elif not planned & ids:
        yield (
            f"it has none of the customers who order. It names {some(sorted(planned), 3)}, and "
            f"the orders name {some(sorted(ids), 3)}"
        )
