"""Driving a vehicle's day by the clock. The check, the prices and the reports all read this."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fleetx.plan.legs import Leg, settled
from fleetx.problem.carrier import carrier_costs
from fleetx.problem.distances import SAME_PLACE_KM, Distances
from fleetx.problem.plan import Plan, Shift
from fleetx.problem.problem import Problem
from fleetx.problem.seasons import season_problems
from fleetx.problem.swings.deliveries import variation
from fleetx.problem.times import Window

# Where the depot has no opening time, a day starts as near to this as costs no waiting,
# and leaves so many minutes to spare before any place closes.
USUAL_START = 8 * 60
SPARE_MINUTES = 30


class Call(NamedTuple):
    """A stop at a customer, or a return to the depot. Times are minutes after midnight."""

    leg: Leg
    """The one that leads here, with the window that it keeps and its breaks."""
    arrives: float
    starts: float
    leaves: float

    @property
    def customer(self) -> str | None:
        return self.leg.customer

    @property
    def km(self) -> float:
        return self.leg.km

    @property
    def late(self) -> float:
        """The minutes after closing; negative if it is in time."""
        return self.starts - self.leg.windows[0][1]

    @property
    def waits(self) -> float:
        return self.starts - self.arrives - self.leg.setup - self.leg.break_before


@dataclass(frozen=True)
class Timetable:
    starts: float
    calls: tuple[Call, ...]

    @property
    def minutes(self) -> float:
        return self.calls[-1].leaves - self.starts

    @property
    def km(self) -> float:
        return math.fsum(call.km for call in self.calls)

    @property
    def trips(self) -> Iterator[tuple[Call, ...]]:
        """The calls of each. The last is at the depot."""
        first = 0
        for end, call in enumerate(self.calls, start=1):
            if call.customer is None:
                yield self.calls[first:end]
                first = end

    @property
    def longest_work(self) -> float:
        """The most minutes without a break."""
        stretches = [0.0]
        for call in self.calls:
            stretches[-1] += call.leg.drive + call.leg.setup
            if call.leg.break_before:
                stretches.append(0.0)
            stretches[-1] += call.leg.stay
            if call.leg.break_after:
                stretches.append(0.0)
        return max(stretches)


class Driver:
    """Drives the days of one plan."""

    def __init__(self, problem: Problem, plan: Plan, distances: Distances | None = None) -> None:
        self.problem = problem
        self._plan = plan
        self._distances = distances
        self.customers = {customer.id: customer for customer in problem.customers}
        self.types = {kind.name: kind for kind in problem.vehicle_types}
        self.quantity = quantities(problem, plan)

    @cached_property
    def quantity_sd(self) -> Mapping[str, float]:
        return quantity_sds(self.problem, self._plan)

    @cached_property
    def carrier_cost(self) -> Mapping[str, float | None]:
        return dict(zip(self.customers, carrier_costs(self.problem), strict=True))

    @cached_property
    def distances(self) -> Distances:
        return self._distances or Distances(self.problem)

    def drive(
        self, vehicle_type: str, trips: Sequence[Sequence[str]], weekday: str = ""
    ) -> Timetable:
        """The start is free, so the day is the shortest that keeps every window and break.

        Only `opening_hours` need the weekday.
        """
        kind = self.types[vehicle_type]
        depot = self.problem.all_depots[self.problem.depot_of(kind)]
        legs: list[Leg] = []
        for number, names in enumerate(trips, start=1):
            path = self.distances.path(names, vehicle_type)
            km = self.distances.between(path[:-1], path[1:])
            minutes = self.distances.minutes(path[:-1], path[1:], km)
            windows = [*(self.windows(name, weekday) for name in names), (depot.window,)]
            reload = (kind.reload_minutes or 0) if number < len(trips) else 0
            stays = [*map(self._stay, names), reload]
            setups = [*self._setups(names, km.tolist()), 0]
            legs += map(Leg, [*names, None], km.tolist(), minutes.tolist(), windows, stays, setups)

        most_work = 60 * (kind.break_after_hours or math.inf)
        chosen = settled(legs, depot.window[0], kind.break_minutes or 0, most_work)
        early = _timetable(chosen, depot.window[0])
        waited = 0.0
        may_delay = math.inf
        for call in early.calls:
            waited += call.waits
            may_delay = min(may_delay, waited + max(-call.late, 0))
        usual = 0 if depot.opens else min(USUAL_START, may_delay - SPARE_MINUTES)
        delay = min(max(waited, usual), may_delay)
        return _timetable(chosen, early.starts + delay) if delay > 0 else early

    def drive_shift(self, shift: Shift) -> Timetable:
        return self.drive(shift.vehicle_type, shift.trips, shift.weekday)

    def windows(self, name: str, weekday: str) -> tuple[Window, ...]:
        """A visit on a closed day is a fault of its pattern, and not of the day's times."""
        return self.problem.windows(self.customers[name], weekday) or ((0, math.inf),)

    def _setups(self, names: Sequence[str], km: Sequence[float]) -> Iterator[float]:
        for number, name in enumerate(names):
            parks = number == 0 or km[number] >= SAME_PLACE_KM
            yield self.problem.value_for(self.customers[name], "setup_minutes") if parks else 0

    def _stay(self, name: str) -> float:
        customer = self.customers[name]
        unloading = self.problem.value_for(customer, "minutes_per_unit") * self.quantity[name]
        return self.problem.value_for(customer, "service_minutes") + unloading


def _timetable(legs: Sequence[Leg], start: float) -> Timetable:
    clock = start
    calls = []
    for leg in legs:
        ((opens, _),) = leg.windows
        arrives = clock + leg.drive
        starts = max(arrives + leg.setup + leg.break_before, opens)
        clock = starts + leg.stay + leg.break_after
        calls.append(Call(leg, arrives, starts, clock))
    return Timetable(start, tuple(calls))


def quantities(problem: Problem, plan: Plan) -> Mapping[str, float]:
    """The units in each delivery, by customer. For one season only."""
    demand = {customer.id: problem.demand_of(customer) for customer in problem.customers}
    return {n: demand[n] / p.deliveries for n, p in plan.patterns.items() if n in demand}


def quantity_sds(problem: Problem, plan: Plan) -> Mapping[str, float]:
    """The SD of each of those, for a problem with a level."""
    column = {pattern: n for n, pattern in enumerate({*plan.patterns.values()})}
    quantity = quantities(problem, plan)
    ratios = variation(problem, [*column])
    return {
        customer.id: quantity[customer.id] * float(ratios[row, column[plan.patterns[customer.id]]])
        for row, customer in enumerate(problem.customers)
        if customer.id in quantity
    }


def by_season(problem: Problem, plan: Plan) -> list[tuple[Problem, Plan]]:
    """Each season's steady problem with its part of the plan; with no seasons, just these two."""
    parts = season_problems(problem)
    return [(part, plan.in_season(part.calendar.span)) for part in parts]


def season_quantities(problem: Problem, plan: Plan) -> dict[str, Mapping[str, float]]:
    """By season, which with no seasons is the empty name, and then by customer."""
    parts = by_season(problem, plan)
    return {season.calendar.span.name: quantities(season, part) for season, part in parts}


def season_sds(problem: Problem, plan: Plan) -> dict[str, Mapping[str, float]]:
    """The SD of each of those."""
    parts = by_season(problem, plan)
    return {season.calendar.span.name: quantity_sds(season, part) for season, part in parts}


def season_drivers(
    problem: Problem, plan: Plan, distances: Distances | None = None
) -> dict[str, Driver]:
    """By season."""
    parts = by_season(problem, plan)
    return {season.calendar.span.name: Driver(season, part, distances) for season, part in parts}
