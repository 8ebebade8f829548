"""Real orders, followed date by date, and the best way to route one day by brute force."""

import math
from collections import Counter, defaultdict
from datetime import date, timedelta
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

from fleetx.problem.orders import Orders
from tests.oracles import day_rules
from tests.oracles.day_rules import is_open

MONDAY = date(2025, 1, 6)
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def with_orders(problem, lines, **changes):
    """`lines` are of a customer's number, the days after `MONDAY`, and the units or goods."""
    customer, day, units = map(np.array, zip(*lines, strict=True))
    last = MONDAY + timedelta(int(day.max()))
    orders = Orders(
        MONDAY, last, customer, day, units.astype(float), products=problem.product_names
    )
    return problem.model_copy(update={"orders": orders, **changes})


def with_goods(problem, customer, goods):
    """A stop's customer, whose mix is that of what it gets."""
    if not problem.products:
        return customer
    shares = zip(problem.product_names, np.divide(goods, sum(goods)), strict=True)
    return customer.model_copy(update={"mix": tuple(pair for pair in shares if pair[1])})


def route_cost(problem, route):
    """Infinite if it breaks a rule of the day."""
    problem = problem.model_copy(update={"max_fill": 1, "service_level": None})
    customers = {customer.id: customer for customer in problem.customers}
    weekday = WEEKDAYS[route.date.weekday()]
    if not all(is_open(customers[drop.customer], weekday) for drop in route.drops):
        return math.inf
    if not route.timetable:
        return sum(
            day_rules.carrier_cost(problem, customers[drop.customer], drop.units)
            for drop in route.drops
        )
    (kind,) = (kind for kind in problem.vehicle_types if kind.name == route.vehicle_type)
    drops = iter(route.drops)
    trips = [[]]
    for call in route.timetable.calls:
        if call.customer:
            drop = next(drops)
            assert drop.customer == call.customer
            trips[-1].append(
                (with_goods(problem, customers[drop.customer], drop.goods), drop.units)
            )
        else:
            trips.append([])
    return day_rules.day_cost(problem, kind, trips[:-1], weekday=weekday)


def audit(problem, plan, result):
    """Assert that each unit ordered is delivered once, listed as late, or not yet due."""
    orders = problem.orders
    ordered = defaultdict(Counter)
    products = problem.product_names or [""]
    for customer, day, goods in zip(orders.customer, orders.day, orders.goods, strict=True):
        for item, units in zip(
            product([problem.customers[customer].id], products), goods, strict=True
        ):
            ordered[orders.first + timedelta(int(day))][item] += units
    waiting = Counter()
    queues = defaultdict(list)
    late = Counter()
    totals = Counter()
    for day in (orders.first + timedelta(n) for n in range((result.last - orders.first).days + 1)):
        waiting.update(ordered[day])
        routes = [route for route in result.routes if route.date == day]
        is_working = WEEKDAYS[day.weekday()] in problem.calendar.weekdays
        assert not routes or (is_working and day not in problem.holidays and day >= result.first)
        in_season, planned = _planned_on(plan, day)
        due = [item for item in waiting if item[0] in planned or item[0] not in in_season]
        for item in due if is_working else ():
            units = waiting.pop(item)
            if units > 1e-9 and day >= result.first:
                queues[item].append([day, units])
                totals["units"] += units * (day not in problem.holidays)

        fleet = {a.vehicle for a in plan.assignments if not a.rented or _runs_in(a.pattern, day)}
        assert len({route.vehicle for route in routes}) == len(routes)
        for route in routes:
            assert route.vehicle in fleet or (problem.carrier and route.vehicle == "carrier")
            totals["cost"] += route_cost(problem, route)
            for name, goods, _ in route.drops:
                assert sum(goods) > 0 and min(goods) >= 0
                totals["stops"] += 1
                totals["moved"] += planned.get(name, route.vehicle) != route.vehicle
                for item, units in zip(product([name], products), goods, strict=True):
                    for due_on, paid in _take(queues[item], units):
                        if due_on < day and due_on not in problem.holidays:
                            late[item, due_on, day] += paid
    for item, queue in queues.items():
        for due_on, units in queue:
            late[item, due_on, None] += units

    listed = Counter()
    for name, units, due_on, delivered, its_product in result.late:
        listed[(name, its_product), due_on, delivered] += units
    assert listed == pytest.approx(late)
    missed = sum(units for (_, due_on, _), units in late.items() if due_on not in problem.holidays)
    assert result.units == pytest.approx(totals["units"])
    assert result.fill_rate == pytest.approx(1 - missed / totals["units"])
    assert result.waiting_units == pytest.approx(sum(max(units, 0) for units in waiting.values()))
    assert (result.stops, result.moved_stops) == (totals["stops"], totals["moved"])
    assert result.cost == pytest.approx(totals["cost"])


def _week(day):
    return (day.isocalendar().week - 1) % 52 + 1


def _runs_in(pattern, day):
    return _week(day) in pattern.span.weeks


def _planned_on(plan, day):
    lines = [line for line in plan.assignments if _runs_in(line.pattern, day)]
    planned = {
        line.customer: line.vehicle
        for line in lines
        if (_week(day), WEEKDAYS[day.weekday()]) in line.pattern.days
    }
    return {line.customer for line in lines}, planned


def _take(queue, units):
    """Oldest first. It fails if there are not so many."""
    while units > 1e-7:
        paid = min(units, queue[0][1])
        yield queue[0][0], paid
        units -= paid
        queue[0][1] -= paid
        if queue[0][1] <= 1e-7:
            queue.pop(0)


def best_day(problem, fleet, stops, weekday):
    """The least late units, then moved stops, then cost, with no delivery split.

    `fleet` has types by vehicle, and each stop is a customer, its units and its own vehicle.
    """
    problem = problem.model_copy(update={"max_fill": 1, "service_level": None})

    @cache
    def least_cost(vehicle, numbers):
        kind = fleet[vehicle]
        ways = [
            [[stops[n][:2] for n in order[a:b]] for a, b in pairwise([0, *cuts, len(order)])]
            for order in permutations(numbers)
            for count in range(kind.max_trips or 1)
            for cuts in combinations(range(1, len(order)), count)
        ]
        return min(day_rules.day_cost(problem, kind, trips, weekday=weekday) for trips in ways)

    def outcome(takers):
        cost = late = moved = 0
        for (customer, units, own_vehicle), taker in zip(stops, takers, strict=True):
            moved += taker not in (None, own_vehicle)
            late += units * (taker is None)
            if taker and not is_open(customer, weekday):
                cost = math.inf
            elif taker == "carrier":
                cost += day_rules.carrier_cost(problem, customer, units)
        for vehicle in fleet.keys() & takers:
            cost += least_cost(vehicle, tuple(n for n, v in enumerate(takers) if v == vehicle))
        return (late, moved, cost) if cost < math.inf else (math.inf,) * 3

    return min(map(outcome, product([None, "carrier", *fleet], repeat=len(stops))))
