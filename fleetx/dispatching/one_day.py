"""One date's lots as a problem of their own, which the search routes and the check then drives."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from fleetx.dispatching.lots import Lot, Room, Space
from fleetx.dispatching.roster import Vehicle
from fleetx.dispatching.tuning import AIMS
from fleetx.exact.search.given_fleet import GivenFleet, Routes
from fleetx.plan.rules import day_faults
from fleetx.plan.timetable import Driver, Timetable
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.resources import resources_of
from fleetx.prepare.services import services_of
from fleetx.prepare.travel import Travel, travel_of
from fleetx.problem.calendar import WEEKS_PER_YEAR, Calendar, Weekday
from fleetx.problem.distances import Distances
from fleetx.problem.plan import UNSERVED, Plan
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer, mix_of

# Where driving has no price, it gets this one, so that routes are short all the same.
TOKEN_COST = 1e-6
# With these keys a problem is about a year, or keeps room that a real day may use.
_NOT_OF_A_DAY = {
    "holding_cost": 0,
    "order_cost": 0,
    "max_fill": 1,
    "demand_scale": 1,
    "same_vehicle": True,
    **dict.fromkeys(["orders", "seasons", "today", "carrier", "roads"]),
    **dict.fromkeys(["service_level", "in_stock_level"]),
}
_NOT_OF_A_LOT = dict.fromkeys(["day_sets", "visits_per_week", "holding_cost", "order_cost"])


class OneDay:
    """A week in which only this day has deliveries. Each lot is a customer, named by its number."""

    def __init__(
        self, whole: Problem, weekday: Weekday, fleet: Sequence[Vehicle], lots: Sequence[Lot]
    ) -> None:
        self._whole = whole
        self._weekday = weekday
        self._fleet = fleet
        self.lots = lots
        self._problem = _problem_of(whole, weekday, lots)
        self._distances = Distances(self._problem)

    def routed(
        self,
        start: Routes,
        move_prices: Mapping[str, float],
        carrier_prices: Sequence[float],
        moves: int,
        urgency: Callable[[], float],
        random: np.random.Generator,
    ) -> Routes:
        """A stop leaves a vehicle with none of the `move_prices` only so that less is late.

        `carrier_prices` are by lot, and infinite where no carrier takes it.
        """
        problem = self._problem
        types = [kind.name for kind in problem.vehicle_types]
        kinds = [types.index(vehicle.kind.name) for vehicle in self._fleet]
        numbers = {vehicle.name: number for number, vehicle in enumerate(self._fleet)}
        travel = self._travel()
        unit = _dearest_trip(travel, carrier_prices)
        moving = {"": 0.0, **move_prices}
        change_cost = [moving.get(lot.planned_vehicle, AIMS.moved * unit) for lot in self.lots]
        leaving_out = np.minimum(unit * self._lateness(), np.add(carrier_prices, change_cost))
        services = replace(
            services_of(problem),
            allowed=np.ones((len(self.lots), 1), bool),
            carrying=WEEKS_PER_YEAR * leaving_out[:, None],
        )
        count = np.bincount(kinds, minlength=len(types))
        prepared = Prepared(
            problem=problem,
            services=services,
            resources=resources_of(problem),
            travel=travel,
            types=tuple(types),
            ownership_cost=np.zeros(len(types)),
            max_count=count,
            min_count=count,
        )
        usual = [numbers.get(lot.planned_vehicle, UNSERVED) for lot in self.lots]
        return GivenFleet(prepared, kinds, usual, change_cost).routed(start, moves, urgency, random)

    def move_prices(self, planned: Routes) -> dict[str, float]:
        """For each vehicle that they overload: the mean cost of a stop, which a move must save."""
        overloaded = []
        cost = 0.0
        for vehicle, trips in zip(self._fleet, planned, strict=True):
            if trips:
                timetable = self._drive(vehicle, trips, self._driver)
                cost += sum(self.costs(vehicle, timetable).values())
                if any(day_faults(self._driver, vehicle.kind.name, _named(trips), timetable)):
                    overloaded.append(vehicle.name)
        stops = sum(len(trip) for trips in planned for trip in trips)
        return dict.fromkeys(overloaded, cost / stops) if cost else {}

    def costs(self, vehicle: Vehicle, timetable: Timetable) -> dict[str, float]:
        """By part."""
        problem = self._problem
        kind = vehicle.kind
        trips = len(list(timetable.trips))
        stops = len(timetable.calls) - trips
        costs = {"stops": (kind.stop_cost or 0) * stops, "trips": problem.trip_cost * trips}
        if problem.priced_by_km:
            costs["kilometres"] = (kind.km_cost or 0) * timetable.km
        if problem.type_keys("hour_cost"):
            costs["hours"] = (kind.hour_cost or 0) * timetable.minutes / 60
        return costs

    def rooms(self, routes: Routes) -> Iterator[Room]:
        problem = self._whole
        for vehicle, trips in zip(self._fleet, routes, strict=True):
            kind = vehicle.kind
            minutes = 60 * (kind.max_hours or math.inf)
            if trips and kind.max_hours:
                minutes -= self._drive(vehicle, trips, self._driver).minutes
            further_trips = min((kind.max_trips or 1) - len(trips), len(self.lots))
            for trip in [*trips, *[[]] * further_trips]:
                lots = [self.lots[stop] for stop in trip]
                customers = [problem.customers[lot.customer] for lot in lots]
                space = Space.of(problem, kind)
                for lot, customer in zip(lots, customers, strict=True):
                    space = space.less(lot.goods, problem.by_product(customer, "unit_weight"))
                yield Room(kind, customers, space, minutes)

    def driven(self, vehicle: Vehicle, trips: list[list[int]]) -> tuple[Timetable, list[Lot]]:
        """Its calls name the customers. The pieces of one become one stop, if the rules allow."""
        joined_trips, joined_lots = _joined(trips, self.lots)
        for its_trips, lots in ((joined_trips, joined_lots), (trips, dict(enumerate(self.lots)))):
            stops = [stop for trip in its_trips for stop in trip]
            driver = self._driver_of({stop: lots[stop] for stop in stops})
            timetable = self._drive(vehicle, its_trips, driver)
            faults = list(day_faults(driver, vehicle.kind.name, _named(its_trips), timetable))
            if not faults:
                return self._with_customers(timetable), [lots[stop] for stop in stops]
        raise RuntimeError(f"dispatch made an invalid route: {vehicle.name} {faults[0]}")

    @cached_property
    def _driver(self) -> Driver:
        driver = Driver(self._problem, Plan(()), self._distances)
        driver.quantity = {str(number): lot.units for number, lot in enumerate(self.lots)}
        return driver

    def _driver_of(self, lots: Mapping[int, Lot]) -> Driver:
        """For just these stops, which may bring more than their own lots."""
        driver = copy(self._driver)
        driver.quantity = {str(stop): lot.units for stop, lot in lots.items()}
        if self._whole.products:
            driver.customers = {
                str(n): _customer_of(self._whole, n, lot) for n, lot in lots.items()
            }
        return driver

    def _drive(self, vehicle: Vehicle, trips: list[list[int]], driver: Driver) -> Timetable:
        return driver.drive(vehicle.kind.name, _named(trips), self._weekday)

    def _with_customers(self, timetable: Timetable) -> Timetable:
        calls = []
        for call in timetable.calls:
            if call.customer:
                customer = self._whole.customers[self.lots[int(call.customer)].customer]
                call = call._replace(leg=call.leg._replace(customer=customer.id))
            calls.append(call)
        return replace(timetable, calls=tuple(calls))

    def _travel(self) -> Travel:
        problem = self._problem
        travel = travel_of(problem, self._distances)
        if problem.has_distances:
            return replace(travel, km_cost=np.maximum(travel.km_cost, TOKEN_COST), routed=True)
        if problem.durations:
            minute_cost = np.maximum(travel.minute_cost, TOKEN_COST)
            days = travel.days._replace(keys=(*travel.days.keys, "hour_cost"))
            return replace(travel, minute_cost=minute_cost, days=days)
        return travel

    def _lateness(self) -> np.ndarray:
        """By lot: the charge for leaving it out, in the unit of `AIMS`."""
        units = np.array([lot.units for lot in self.lots])
        charge = np.array([AIMS.due if lot.is_due else AIMS.overdue for lot in self.lots])
        return np.asarray(charge * (1 + AIMS.by_size * units / units.mean()))


def _customer_of(whole: Problem, number: int, lot: Lot) -> Customer:
    changes = {"id": str(number), "annual_demand": WEEKS_PER_YEAR * lot.units, **_NOT_OF_A_LOT}
    if whole.products:
        changes["mix"] = mix_of(dict(zip(whole.product_names, lot.goods, strict=True)))
    return whole.customers[lot.customer].model_copy(update=changes)


def _problem_of(whole: Problem, weekday: Weekday, lots: Sequence[Lot]) -> Problem:
    customers = tuple(_customer_of(whole, number, lot) for number, lot in enumerate(lots))
    calendar = Calendar(weekdays=(weekday,), every_weeks=(1,), daily=False)
    tables = whole.tables_of(lot.customer for lot in lots)
    changes = {**_NOT_OF_A_DAY, **tables, "customers": customers, "calendar": calendar}
    if whole.products:
        changes["products"] = tuple(
            p.model_copy(update={"holding_cost": None}) for p in whole.products
        )
    return whole.model_copy(update=changes)


def _dearest_trip(travel: Travel, carrier_prices: Sequence[float]) -> float:
    """About the most that one stop can add to a day's cost."""
    km, minutes = travel.distances.longest_leg
    days = travel.days
    opens = days.window[:, 0]
    minutes = 2 * minutes + days.reload_minutes.max() + travel.stop_minutes.max() + np.ptp(opens)
    driving = (travel.stop_cost + 2 * km * travel.km_cost + minutes * travel.minute_cost).max()
    carried = max((price for price in carrier_prices if price < math.inf), default=0)
    return float(max(travel.trip_cost + driving, carried)) or 1.0


def _named(trips: list[list[int]]) -> list[list[str]]:
    return [[str(stop) for stop in trip] for trip in trips]


def _joined(trips: list[list[int]], lots: Sequence[Lot]) -> tuple[list[list[int]], dict[int, Lot]]:
    """On each trip, a customer's first stop brings all of its pieces."""
    joined_trips = []
    joined: dict[int, Lot] = {}
    for trip in trips:
        first_stops: dict[int, int] = {}
        for stop in trip:
            first = first_stops.setdefault(lots[stop].customer, stop)
            joined[first] = joined[first].plus(lots[stop].goods) if first in joined else lots[stop]
        joined_trips.append(list(first_stops.values()))
    return joined_trips, joined
