"""One date's routes: search, cut what is left out to the room that there is, and search again."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from fleetx.dispatching.lots import Lot, Space, cut_to_fit, in_loads
from fleetx.dispatching.one_day import OneDay
from fleetx.dispatching.roster import PlannedDay
from fleetx.dispatching.tuning import EFFORT
from fleetx.exact.search.given_fleet import Routes
from fleetx.plan.dispatch import Drop, Route
from fleetx.problem.calendar import day_of
from fleetx.problem.carrier import carrier_costs
from fleetx.problem.problem import Problem
from fleetx.problem.records import CARRIER
from fleetx.problem.schema import LOAD_TOLERANCE
from fleetx.runtime.clock import Clock


class Router:
    def __init__(
        self, problem: Problem, clock: Clock, seed: int, moves: int, may_hand_over: bool
    ) -> None:
        """A day's search makes at most so many `moves` for each stop.

        If it `may_hand_over`, a carrier also takes what would be late.
        """
        self._may_hand_over = may_hand_over
        self._problem = problem
        self.clock = clock
        self._seed = seed
        self._moves = moves
        self._carrier_costs = carrier_costs(problem)

    def routes(
        self, when: date, planned: PlannedDay, owed: Sequence[Lot], seconds: float
    ) -> Iterator[Route]:
        """The lots that are on none of them are late."""
        carried = [lot for lot in owed if self._goes_by_carrier(lot, planned)]
        driven = [lot for lot in owed if not self._goes_by_carrier(lot, planned)]
        left_out = driven
        if driven and planned.fleet:
            day, routes = self._search(when, planned, driven, seconds)
            for vehicle, trips in zip(planned.fleet, routes, strict=True):
                if trips:
                    timetable, lots = day.driven(vehicle, trips)
                    costs = day.costs(vehicle, timetable)
                    drops = tuple(map(self._drop, lots))
                    yield Route(when, vehicle.name, vehicle.kind.name, drops, timetable, costs)
            left_out = [day.lots[stop] for stop in _left_out(day.lots, routes)]
        carried += [lot for lot in left_out if self._hand_over_price(lot) < math.inf]
        if carried:
            yield self._carriers_route(when, carried)

    def _search(
        self, when: date, planned: PlannedDay, owed: list[Lot], seconds: float
    ) -> tuple[OneDay, Routes]:
        problem = self._problem
        weekday = day_of(when).weekday
        random = np.random.default_rng([self._seed, when.toordinal()])
        lots = [piece for lot in owed for piece in in_loads(problem, lot, planned.fleet)]
        routes = _as_planned(planned, lots)
        started = self.clock.seconds
        day = OneDay(problem, weekday, planned.fleet, lots)
        move_prices = day.move_prices(routes)
        effort = 1.0
        for rounds_left in range(EFFORT.split_rounds, -1, -1):
            prices = [self._hand_over_price(lot) for lot in lots]
            moves = math.ceil(effort * self._moves * len(lots))
            urgency = self.clock.share_used(started, effort * seconds)
            routes = day.routed(routes, move_prices, prices, moves, urgency, random)
            late = [stop for stop in _left_out(lots, routes) if prices[stop] == math.inf]
            lots = _with_pieces(problem, day, routes, late if rounds_left else [])
            if len(lots) == len(day.lots):
                break
            started = self.clock.seconds
            day = OneDay(problem, weekday, planned.fleet, lots)
            effort = EFFORT.split_effort
        return day, routes

    def _goes_by_carrier(self, lot: Lot, planned: PlannedDay) -> bool:
        return bool(planned.is_carried[lot.customer]) and self._carrier_price(lot) < math.inf

    def _hand_over_price(self, lot: Lot) -> float:
        return self._carrier_price(lot) if self._may_hand_over else math.inf

    def _carrier_price(self, lot: Lot) -> float:
        """Infinite if there is no carrier, or it does not serve this customer."""
        carrier = self._problem.carrier
        each = self._carrier_costs[lot.customer]
        allowed = self._problem.customers[lot.customer].vehicle_types or [CARRIER]
        if not carrier or each is None or CARRIER not in allowed:
            return math.inf
        return each * self._deliveries(lot) + (carrier.unit_cost or 0) * lot.units

    def _deliveries(self, lot: Lot) -> int:
        """As many as the carrier needs for it."""
        assert self._problem.carrier
        most = self._problem.carrier.max_quantity or math.inf
        return max(math.ceil(lot.units / most * (1 - LOAD_TOLERANCE)), 1)

    def _carriers_route(self, when: date, pieces: list[Lot]) -> Route:
        assert self._problem.carrier
        most = self._problem.carrier.max_quantity or math.inf
        lots: dict[int, Lot] = {}
        for piece in pieces:
            before = lots.get(piece.customer)
            lots[piece.customer] = before.plus(piece.goods) if before else piece
        drops = []
        for lot in lots.values():
            space = Space(most, math.inf, lot.goods)
            weightless = [0] * len(lot.goods)
            for _ in range(self._deliveries(lot) - 1):
                full, lot = lot.cut(space.filled_from(lot.goods, weightless, in_whole_units=False))
                drops.append(self._drop(full))
            drops.append(self._drop(lot))
        cost = sum(map(self._carrier_price, lots.values()))
        return Route(when, CARRIER, CARRIER, tuple(drops), None, {"carrier": cost})

    def _drop(self, lot: Lot) -> Drop:
        return Drop(self._problem.customers[lot.customer].id, lot.goods, lot.planned_vehicle)


def _as_planned(planned: PlannedDay, lots: Sequence[Lot]) -> Routes:
    """The plan's trips, without the stops that have nothing due."""
    stop_of = {lot.customer: stop for stop, lot in enumerate(lots)}
    routes = []
    for vehicle in planned.fleet:
        trips = planned.trips.get(vehicle.name, [])
        stops = ([stop_of[customer] for customer in trip if customer in stop_of] for trip in trips)
        routes.append([trip for trip in stops if trip])
    return routes


def _left_out(lots: Sequence[Lot], routes: Routes) -> list[int]:
    served = {stop for trips in routes for trip in trips for stop in trip}
    return [stop for stop in range(len(lots)) if stop not in served]


def _with_pieces(problem: Problem, day: OneDay, routes: Routes, late: list[int]) -> list[Lot]:
    """The day's lots, with those that would be late cut to fit. Each lot keeps its number."""
    lots = list(day.lots)
    rooms = list(day.rooms(routes)) if late else []
    for stop in sorted(late, key=lambda stop: (not lots[stop].is_due, -lots[stop].units)):
        lots[stop], *others = cut_to_fit(problem, lots[stop], rooms)
        lots += others
    return lots
