"""Small random problems, and truth about them that owes nothing to the product's costing."""

import math
from collections import Counter, defaultdict
from functools import cache
from itertools import pairwise, permutations

import numpy as np
import pytest

import fleetx
from fleetx.exact import schedule
from fleetx.problem.problem import Problem
from tests.oracles.gaps import has_storage
from tests.oracles.today import change_cost

ALIGNED = {"stagger": False}
TWO_DAYS = {"weekdays": ["Mon", "Tue"], "every_weeks": [1, 2, 3], "stagger": False}

KINDS = (
    "aligned",
    "clusters",
    "staggered",
    "staggered_clusters",
    "daily_only",
    "max_count",
    "three_types",
    "no_stop_limit",
    "zero_costs",
    "one_day",
    "customer_rules",
    "day_sets",
    "long_intervals",
    "twins",
    "daily_clusters",
)


def make_problem(demands=(100, 90, 110), **changes):
    """A problem with the study's costs; `changes` replace its top-level fields."""
    fields = {
        "customers": [{"id": f"c{n}", "annual_demand": d} for n, d in enumerate(demands, 1)],
        "vehicle_types": [
            {"name": "small", "capacity": 7, "ownership_cost": 30000, "stop_cost": 7},
            {"name": "large", "capacity": 10, "ownership_cost": 36000, "stop_cost": 8.4},
        ],
        "holding_cost": 300,
        "order_cost": 50,
        "trip_cost": 15,
        "max_stops": 6,
        "calendar": ALIGNED,
    }
    return Problem.model_validate(fields | changes)


def random_problem(kind, seed, size=5):
    """A problem of one of `KINDS`, small enough for `brute_force`. It may have no plan."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    customers = [{"id": f"c{n}", "annual_demand": rng.uniform(60, 260)} for n in range(size)]
    types = [
        {
            "name": f"t{n}",
            "capacity": rng.uniform(5, 7) + 3 * n,
            "ownership_cost": rng.uniform(1000, 3000) * (1 + n / 2),
            "stop_cost": rng.uniform(3, 12),
        }
        for n in range(3 if kind == "three_types" else 2)
    ]
    fields = {
        "customers": customers,
        "vehicle_types": types,
        "holding_cost": rng.uniform(50, 500),
        "order_cost": rng.uniform(10, 60),
        "trip_cost": rng.uniform(5, 40),
        "max_stops": int(rng.integers(2, 4)),
        "calendar": dict(TWO_DAYS),
    }
    calendar = fields["calendar"]
    if "clusters" in kind:
        for n, customer in enumerate(customers):
            customer["cluster"] = f"z{n if n < 2 else rng.integers(3)}"
    if "staggered" in kind:
        calendar.update(stagger=True, every_weeks=[1, 2] if seed % 2 else [2, 3])
    if kind == "daily_only":
        customers[0]["annual_demand"] = types[-1]["capacity"] * 52 * rng.uniform(1.05, 1.5)
    if kind == "daily_clusters":
        fields["holding_cost"] *= 12
        fields["max_stops"] += 1
        customers[-1]["weekdays"] = ["Tue"] if seed % 2 else None
    if kind == "max_count":
        types[0]["max_count"], types[1]["max_count"] = [(1, 1), (0, 1), (0, 2), (2, 0)][seed % 4]
    if kind == "no_stop_limit":
        fields["max_stops"] = None
    if kind == "zero_costs":
        for name in rng.choice(["holding_cost", "order_cost", "trip_cost"], 2, replace=False):
            fields[name] = 0
        types[0]["ownership_cost" if seed % 2 else "stop_cost"] = 0
    if kind == "one_day":
        calendar.update(weekdays=["Mon"], every_weeks=[1], daily=False)
    if kind == "customer_rules":
        calendar.update(weekdays=["Fri", "Sat"], stagger=bool(seed % 2), every_weeks=[1, 2])
        for customer in customers:
            rules = {
                "weekdays": [str(rng.choice(["Fri", "Sat"]))],
                "max_weeks": 1,
                "max_quantity": customer["annual_demand"] / rng.uniform(20, 50),
                "holding_cost": rng.uniform(0, 900),
                "order_cost": rng.uniform(0, 90),
            }
            customer.update({key: value for key, value in rules.items() if rng.random() < 0.4})
    if kind == "day_sets":
        calendar.update(weekdays=["Mon", "Wed", "Thu"], every_weeks=[1], day_sets=[["Mon", "Thu"]])
        customers[0]["max_quantity"] = customers[0]["annual_demand"] / 100
        fields["holding_cost"] *= 8
    if kind == "long_intervals":
        calendar.update(weekdays=["Mon"], every_weeks=[2, 5, 8, 13], daily=False)
        for customer in customers:
            customer["annual_demand"] /= 4
    if kind == "twins":
        for customer in customers:
            customer["annual_demand"] = float(rng.choice([104, 130]))
    return Problem.model_validate(fields)


def located_problem(seed, size=12, km_cost=True, **changes):
    """Customers scattered over a square of 100 km, priced by the kilometre unless told not to."""
    rng = np.random.default_rng(seed)
    travel = "km_cost" if km_cost else "stop_cost"
    fields = {
        "customers": [
            {"id": f"c{n}", "annual_demand": rng.uniform(60, 200), "x": x, "y": y}
            for n, (x, y) in enumerate(rng.uniform(0, 100, (size, 2)))
        ],
        "vehicle_types": [
            {"name": "small", "capacity": 12, "ownership_cost": 9000, travel: 0.8},
            {"name": "large", "capacity": 20, "ownership_cost": 13000, travel: 1.1},
        ],
        "depot": {"x": 50, "y": 50},
    }
    return make_problem(**fields | changes)


def solve_down_to(best, problem, **options):
    """Once a tiny problem's search has the known optimum, it need not wait to stand still."""
    with pytest.MonkeyPatch.context() as patch:

        def listen(now, stage):
            if now.cost is not None and now.cost <= best * (1 + 1e-6):
                patch.setattr(schedule, "EXACT", schedule.EXACT._replace(still_moves=0))

        return fleetx.solve(problem, progress=listen, **options)


def _days(pattern):
    weeks = range(pattern.first_week, 53, pattern.every_weeks)
    return [(week, weekday) for week in weeks for weekday in pattern.weekdays]


def _own(value, default):
    return default if value is None else value


def _service_cost(problem, customer, kind, pattern):
    """Holding, ordering and stop cost; infinite if a rule of the customer forbids the pattern."""
    deliveries = len(_days(pattern))
    quantity = customer.annual_demand / deliveries
    if (
        not set(pattern.weekdays) <= set(customer.weekdays or pattern.weekdays)
        or pattern.every_weeks > (customer.max_weeks or 52)
        or not has_storage(problem.calendar, customer, quantity, pattern.weekdays)
    ):
        return math.inf
    per_delivery = _own(customer.order_cost, problem.order_cost) + (kind.stop_cost or 0)
    holding = _own(customer.holding_cost, problem.holding_cost) * quantity / 2
    return holding + per_delivery * deliveries + change_cost(problem, customer, _days(pattern))


def _trip_holds(problem, kind, drops):
    return (
        sum(quantity for _, quantity in drops) <= kind.capacity * (1 + 1e-8)
        and len(drops) <= (problem.max_stops or math.inf)
        and len({customer.cluster for customer, _ in drops}) == 1
    )


def _km(problem, customers):
    if problem.distances is not None:
        places = [0, *(problem.customers.index(customer) + 1 for customer in customers), 0]
        return sum(problem.distances.km[a, b] for a, b in pairwise(places))
    points = [(place.x, place.y) for place in (problem.depot, *customers, problem.depot)]
    return problem.detour_factor * sum(math.dist(a, b) for a, b in pairwise(points))


def replay(problem, plan):
    """Drive the plan day by day, assert every rule, and return its annual cost."""
    customers = {customer.id: customer for customer in problem.customers}
    types = {kind.name: kind for kind in problem.vehicle_types}
    assert sorted(line.customer for line in plan.assignments) == sorted(customers)
    cost, fleet, trips = 0.0, {}, defaultdict(list)
    for line in plan.assignments:
        customer, kind = customers[line.customer], types[line.vehicle_type]
        assert line.pattern in problem.calendar.patterns
        assert fleet.setdefault(line.vehicle, kind) is kind
        cost += _service_cost(problem, customer, kind, line.pattern)
        days = _days(line.pattern)
        for day in days:
            trips[line.vehicle, day].append((customer, customer.annual_demand / len(days)))
    assert cost < math.inf
    for kind, count in Counter(fleet.values()).items():
        assert count <= _own(kind.max_count, count)
        cost += count * kind.ownership_cost
    orders = {frozenset(route): route for route in plan.routes}
    for (vehicle, _), drops in trips.items():
        assert _trip_holds(problem, fleet[vehicle], drops)
        cost += problem.trip_cost
        if fleet[vehicle].km_cost:
            names = [customer.id for customer, _ in drops]
            order = orders.get(frozenset(names), names)
            cost += fleet[vehicle].km_cost * _km(problem, [customers[name] for name in order])
    return cost


def brute_force(problem):
    """The least annual cost over every plan and stop order; infinite if there is no plan."""
    size = len(problem.customers)
    spare = tuple(_own(kind.max_count, size) for kind in problem.vehicle_types)
    return _cheapest_within(problem, owning=1)(spare)


def cost_by_fleet(problem):
    """From a count for each type, the least annual cost of one who owns just those vehicles."""
    running = _cheapest_within(problem, owning=0)
    prices = [kind.ownership_cost for kind in problem.vehicle_types]
    return lambda fleet: running(tuple(fleet)) + np.dot(prices, fleet)


def _cheapest_within(problem, owning):
    """By the most vehicles of each type. Each that is used pays this share of its ownership."""
    types = problem.vehicle_types
    alone = [_one_vehicle_costs(problem, kind, owning * kind.ownership_cost) for kind in types]

    @cache
    def best(left, spare):
        if not left:
            return 0.0
        return min(
            (
                cost + best(left - served, (*spare[:t], spare[t] - 1, *spare[t + 1 :]))
                for t, costs in enumerate(alone)
                if spare[t]
                for served, cost in costs.items()
                if min(left) in served and served <= left
            ),
            default=math.inf,
        )

    return lambda spare: best(frozenset(range(len(problem.customers))), spare)


def _one_vehicle_costs(problem, kind, fixed):
    """For each set of customers, the least cost of serving it with one vehicle of this type."""
    costs = {}
    patterns = [(pattern, _days(pattern)) for pattern in problem.calendar.patterns]

    @cache
    def trip_cost(drops):
        if not drops:
            return 0.0
        named = [(problem.customers[index], quantity) for index, quantity in drops]
        if not _trip_holds(problem, kind, named):
            return math.inf
        if not kind.km_cost:
            return problem.trip_cost
        orders = permutations(customer for customer, _ in named)
        return problem.trip_cost + kind.km_cost * min(_km(problem, order) for order in orders)

    def extend(start, served, cost, trips):
        if served:
            costs[served] = min(cost, costs.get(served, math.inf))
        for index in range(start, len(problem.customers)):
            customer = problem.customers[index]
            for pattern, days in patterns:
                drop = (index, customer.annual_demand / len(days))
                grown = {day: (*trips.get(day, ()), drop) for day in days}
                extra = _service_cost(problem, customer, kind, pattern)
                extra += sum(trip_cost(drops) - trip_cost(drops[:-1]) for drops in grown.values())
                if extra < math.inf:
                    extend(index + 1, served | {index}, cost + extra, trips | grown)

    extend(0, frozenset(), fixed, {})
    return costs


@cache
def optimum(kind, seed, size=5):
    return brute_force(random_problem(kind, seed, size))
