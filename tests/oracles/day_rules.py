"""Small random problems with the rules of a driver's day, and truth about them by brute force.

Nothing here uses the product's check. A day's start is found by trial, not by its formula.
"""

import math
from collections import Counter, defaultdict
from functools import cache, partial
from itertools import combinations, pairwise, permutations, product

import numpy as np
from scipy.special import ndtri

from fleetx.problem.calendar import Calendar
from fleetx.problem.plan import Assignment, Plan
from fleetx.problem.problem import Problem
from fleetx.problem.records import Durations, RoadDistances
from tests.oracles.day_clock import shortest_day
from tests.oracles.gaps import has_storage, is_open, weekly_sets
from tests.oracles.products import add_products, can_carry, fits_compartments, shelf_life, term
from tests.oracles.today import change_cost

LINEAR = ("payload", "fill", "barred", "day_sets", "visits", "min_weeks", "hours", "wages")
OF_THE_DAY = ("windows", "depot_hours", "max_km", "reloads", "depots", "any_vehicle", "tables")
RULES = (*LINEAR, *OF_THE_DAY, "clusters")
DECISIONS = ("carrier", "owned", "pinned")
DOORS = ("breaks", "opening_hours", "setup")
WEEK = ["Mon", "Tue"]


def clock(minutes):
    return f"{int(minutes) // 60}:{int(minutes) % 60:02}"


def mix(seed, among=RULES):
    random = np.random.default_rng(seed)
    return [rule for rule in among if random.random() < 0.4]


def problem_with(rules, seed, size=4, places=True, by_km=True):
    rng = np.random.default_rng([seed, size])
    customers = [{"id": f"c{n}", "annual_demand": rng.uniform(100, 330)} for n in range(size)]
    travel = "km_cost" if places and by_km else "stop_cost"
    types = [
        {"name": "small", "capacity": 9, "ownership_cost": rng.uniform(2000, 4000), travel: 0.5},
        {"name": "large", "capacity": 15, "ownership_cost": rng.uniform(4000, 6000), travel: 0.7},
    ]
    calendar = {"weekdays": WEEK, "every_weeks": [1, 2], "stagger": bool(seed % 2)}
    fields = {"holding_cost": rng.uniform(300, 1500), "order_cost": 10, "trip_cost": 5}
    fields |= {"customers": customers, "vehicle_types": types, "calendar": calendar}
    depot = {"x": 20, "y": 20} if places else {}
    for customer in customers if places else ():
        customer["x"], customer["y"] = rng.uniform(0, 40, 2)
    fields |= {"speed": 40} if places else {}
    fields |= {"service_minutes": 30, "minutes_per_unit": 6}
    if "payload" in rules:
        fields["unit_weight"], customers[0]["unit_weight"], types[1]["payload"] = 10, 25, 110
        types[0]["payload"] = 80 if seed % 2 else None
    if "fill" in rules:
        fields["max_fill"] = 0.6
    if "barred" in rules:
        customers[0]["vehicle_types"], customers[1]["vehicle_types"] = "small", ["large"]
    if "day_sets" in rules:
        customers[1]["day_sets"], customers[2]["day_sets"] = "Mon+Tue or Tue", "Tue"
    if "visits" in rules:
        customers[0]["visits_per_week"] = 1 + seed % 2
    if "min_weeks" in rules:
        customers[-1] |= {"min_weeks": 2, "annual_demand": 70}
    if "hours" in rules:
        types[0]["max_hours"], types[1]["max_hours"] = (2.6, 3.2) if places else (1.5, 2.2)
    if "wages" in rules:
        types[0]["hour_cost"], types[1]["hour_cost"] = 25, 12
    if "windows" in rules:
        for customer in customers[1:]:
            opens = rng.uniform(480, 600)
            customer |= {"opens": clock(opens), "closes": clock(opens + rng.uniform(5, 50))}
    if "depot_hours" in rules:
        depot |= {"opens": "7:30", "closes": "12:45" if "windows" in rules else "10:30"}
    if "max_km" in rules:
        types[0]["max_km"], types[1]["max_km"] = 45, 60
    if "reloads" in rules:
        types[0] |= {"max_trips": 3, "reload_minutes": 10, "capacity": 4}
        types[1]["capacity"] = 6
    if "depots" in rules:
        fields["depots"] = [depot | {"name": "A"}, {"name": "B", "x": 5, "y": 35}]
        types[0]["depot"], types[1]["depot"] = "BA" if seed % 2 else "AB"
    elif depot:
        fields["depot"] = depot
    if "any_vehicle" in rules:
        fields["same_vehicle"] = False
    if "tables" in rules:
        shape = (size + 1 + ("depots" in rules),) * 2
        fields["distances"] = RoadDistances(rng.uniform(3, 25, shape))
        fields["durations"] = Durations(rng.uniform(5, 45, shape))
    if "clusters" in rules:
        fields["max_stops"] = 2
        for n, customer in enumerate(customers):
            customer["cluster"] = f"z{n % 2}"
    if "service" in rules:
        fields["service_level"] = (0.95, 0.8, 0.99)[seed % 3]
    if "stock" in rules:
        fields["in_stock_level"] = 0.9
    if {"service", "stock"} & {*rules}:
        fields["demand_cv"] = 0.5
        for customer in customers[1:]:
            customer["demand_cv"] = rng.uniform(0, 1.2)
    if "erratic" in rules:
        fields["service_level"], fields["demand_cv"], fields["holding_cost"] = 0.95, 0.1, 40
        for customer, variation in zip(customers, (3.5, 1.5), strict=False):
            customer["demand_cv"] = variation * rng.uniform(0.6, 1.4)
    if "breaks" in rules:
        types[0] |= {"break_minutes": 20, "break_after_hours": rng.uniform(1.1, 1.8)}
        types[1] |= {"break_minutes": 45, "break_after_hours": 2} if seed % 3 else {}
        types[1]["hour_cost"] = types[0]["hour_cost"] = 20
    if "opening_hours" in rules:
        for n, customer in enumerate(customers[: 1 if "windows" in rules else None]):
            ends = 480 + rng.uniform(15, 70, (2, 4)).cumsum(axis=1)
            days = ["{}-{},{}-{}".format(*(clock(t).zfill(5) for t in own)) for own in ends]
            customer["opening_hours"] = f"Mo {days[0]}" + f"; Tu {days[1]}" * (n != 2)
        types[0]["hour_cost"] = 25
    if "setup" in rules:
        fields["setup_minutes"], customers[1]["setup_minutes"] = 12, 25
        customers[1] |= {"x": customers[0]["x"] + 0.02, "y": customers[0]["y"]}
        types[0]["hour_cost"], types[1]["hour_cost"] = 25, 12
    if {"storage", "spacing", "even_visits"} & {*rules}:
        _add_gaps(fields, rules, seed, rng)
    if "carrier" in rules:
        _add_carrier(fields, seed, rng, dearness=2 if places and by_km else 1)
    if "owned" in rules:
        types[0]["min_count"], types[1]["min_count"] = [(0, 2), (2, 0), (1, 1), (0, 1)][seed % 4]
    if "pinned" in rules:
        patterns = Calendar(**calendar).patterns
        days = [patterns[rng.integers(3)] for _ in customers]
        lines = (Assignment(c["id"], "v", "large", p) for c, p in zip(customers, days, strict=True))
        fields |= {"today": Plan(tuple(lines)), "change_cost": 150 * (seed % 3)}
        customers[0]["pinned"] = customers[-1]["pinned"] = "min_weeks" not in rules
    if "products" in rules:
        add_products(fields, seed, rng)
    return Problem.model_validate(fields)


def _add_gaps(fields, rules, seed, rng):
    """A week of four days, in which the first customer tempts the others to two days in a row."""
    first, second, third = fields["customers"][:3]
    fields["calendar"] |= {"weekdays": ["Mon", "Tue", "Wed", "Thu"], "every_weeks": [1]}
    fields["trip_cost"], first["day_sets"] = 40, "Mon+Tue"
    if "storage" in rules:
        second["day_sets"] = "Mon+Tue or Tue+Thu or Mon+Tue+Wed"
        second["max_quantity"] = second["annual_demand"] / 52 * rng.uniform(0.52, 0.72)
    if "spacing" in rules:
        third["visits_per_week"] = 2
        hours = "Tu 08:00-18:00; We 08:00-18:00; Th 08:00-18:00"
        third |= [{}, {"weekdays": "Mon+Tue+Wed"}, {"opening_hours": hours}][seed % 3]
    if "even_visits" in rules:
        fields["calendar"]["visits_per_week"] = [2, 3]
        first["day_sets"] = "Mon+Tue+Wed"


def _add_carrier(fields, seed, rng, dearness):
    """About as dear as a vehicle. In turn it has a limit, skips a customer, or is the only way."""
    customers, price = fields["customers"], dearness * rng.uniform(15, 40)
    fields["carrier"] = {"delivery_cost": price}
    customers[-1]["carrier_cost"], fields["carrier"]["unit_cost"] = price / 10, rng.uniform(0, 1.5)
    if seed % 4 == 1:
        fields["carrier"]["max_quantity"] = 2.6
    if seed % 4 == 2:
        del fields["carrier"]["delivery_cost"]
        customers[1]["carrier_cost"] = price / 8
    if seed % 4 == 3:
        customers[0]["vehicle_types"], customers[1]["vehicle_types"] = "small+large", "carrier"


def carrier_cost(problem, customer, quantity):
    """Of one delivery. Infinite if the carrier does not make it."""
    carrier = problem.carrier
    if not carrier or "carrier" not in (customer.vehicle_types or ["carrier"]):
        return math.inf
    price = carrier.delivery_cost if customer.carrier_cost is None else customer.carrier_cost
    if price is None or quantity > (carrier.max_quantity or math.inf) * (1 + 1e-8):
        return math.inf
    return price + (carrier.unit_cost or 0) * quantity


def owning_cost(problem, names):
    """Of vehicles of these types, and of those owned already."""
    counts = Counter(names)
    return sum(
        t.ownership_cost * max(counts[t.name], t.min_count or 0) for t in problem.vehicle_types
    )


def _road(problem, one, other):
    depots = problem.depots or (problem.depot,)
    if problem.distances:
        places = [depots[0], *(customer.id for customer in problem.customers), *depots[1:]]
        a, b = (places.index(getattr(place, "id", place)) for place in (one, other))
        return problem.distances.km[a, b], problem.durations.minutes[a, b]
    if one is None or one.x is None:
        return 0, 0
    km = math.dist((one.x, one.y), (other.x, other.y))
    return km, 60 * km / (problem.speed or math.inf)


def swing(problem, key, customer, quantity, weekly=None):
    """So many SDs of a delivery as this level calls for. `weekly` is the demand of a week."""
    if not (level := getattr(problem, key)):
        return 0
    weeks = quantity / (weekly or customer.annual_demand / 52)
    return ndtri(level) * term(problem, customer, "demand_cv") * quantity / math.sqrt(weeks)


def delivery_sizes(problem, customer):
    return [
        customer.annual_demand / len(days)
        for days in choices(problem, customer)
        if change_cost(problem, customer, days) < math.inf
    ]


def may_miss(problem, kind, customer, sizes, weekly):
    """Whether the customer may ride alone on this type with no room for its swing."""
    types = [
        t
        for t in problem.vehicle_types
        if t.name in (customer.vehicle_types or [t.name])
        and can_carry(t, customer)
        and (t.max_count != 0 or (t.rental_cost is not None and t.max_rented != 0))
    ]
    for other, quantity in product(types, sizes):
        units = quantity + swing(problem, "service_level", customer, quantity, weekly)
        if not fits_compartments(problem, other, [(customer, units)], []):
            continue
        units /= problem.max_fill * (1 + 1e-8)
        weight = units * term(problem, customer, "unit_weight")
        if units <= other.capacity and weight <= (other.payload or math.inf):
            return False
    return all(kind.capacity >= other.capacity for other in types)


def day_cost(problem, kind, trips, weekly=lambda customer: None, weekday="", sizes=None):
    """`trips` hold pairs of a customer and its quantity. Infinite if the day breaks a rule.

    In a season, `weekly` gives a customer's demand, and `sizes` each quantity that it may get.
    """
    depot = next((d for d in problem.depots or () if d.name == kind.depot), problem.depot)
    fill, path = problem.max_fill * (1 + 1e-8), [(depot, 0)]
    for trip in trips:
        weight = sum(term(problem, c, "unit_weight") * quantity for c, quantity in trip)
        room = [(c, swing(problem, "service_level", c, q, weekly(c))) for c, q in trip]
        if problem.service_level and len(trip) == 1:
            (lone, _), size = trip[0], (sizes or partial(delivery_sizes, problem))
            room = [] if may_miss(problem, kind, lone, size(lone), weekly(lone)) else room
        weight += math.hypot(*(term(problem, c, "unit_weight") * units for c, units in room))
        load = sum(quantity for _, quantity in trip) + math.hypot(*(units for _, units in room))
        if (
            load > fill * kind.capacity
            or weight > fill * (kind.payload or math.inf)
            or not fits_compartments(problem, kind, trip, room)
            or len(trip) > (problem.max_stops or math.inf)
            or len({c.cluster for c, _ in trip}) > 1
            or any(kind.name not in (c.vehicle_types or [kind.name]) for c, _ in trip)
        ):
            return math.inf
        for c, quantity in trip:
            unloading = term(problem, c, "minutes_per_unit") * quantity
            path.append((c, term(problem, c, "service_minutes") + unloading))
        path.append((depot, kind.reload_minutes or 0))
    path[-1] = (depot, 0)
    legs = [_road(problem, one, other) for (one, _), (other, _) in pairwise(path)]
    work = []
    for (origin, _), (place, stay), (km, drive) in zip(path, path[1:], legs, strict=False):
        parks = place is not depot and (origin is depot or km >= 0.025)
        work += [drive + (term(problem, place, "setup_minutes") if parks else 0), stay]
    km = sum(km for km, _ in legs)
    minutes = shortest_day(kind, [place for place, _ in path], work, weekday)
    if (
        len(trips) > (kind.max_trips or 1)
        or km > (kind.max_km or math.inf) * (1 + 1e-8)
        or minutes > 60 * (kind.max_hours or 1e6) + 1e-4
    ):
        return math.inf
    cost = problem.trip_cost * len(trips) + (kind.stop_cost or 0) * sum(map(len, trips))
    return cost + (kind.km_cost or 0) * km + (kind.hour_cost or 0) * minutes / 60


def weekday_for(problem, weekday):
    """Where it makes no difference, all weekdays share their cached costs."""
    return weekday * any(customer.opening_hours for customer in problem.customers)


def choices(problem, customer):
    """Each set of days on which the customer may be served."""
    calendar = problem.calendar
    rhythms = [(days, 1, 1) for days in weekly_sets(calendar, customer)]
    if not (customer.day_sets or customer.visits_per_week):
        rhythms += [
            ((day,), every, first)
            for day, every in product(calendar.weekdays, calendar.every_weeks)
            for first in (range(1, every + 1) if calendar.stagger else [every])
        ]
    found = []
    for days, every, first in rhythms:
        dates = frozenset(product(range(first, 53, every), days))
        is_in_time = (customer.min_weeks or 1) <= every <= shelf_life(problem, customer)
        is_in_time &= all(is_open(customer, day) for day in days)
        quantity = customer.annual_demand / len(dates)
        if is_in_time and has_storage(calendar, customer, quantity, days):
            found.append(dates)
    return found


def _stock_cost(problem, customer, days):
    quantity = customer.annual_demand / len(days)
    holding = term(problem, customer, "holding_cost") * (
        quantity / 2 + swing(problem, "in_stock_level", customer, quantity)
    )
    return holding + problem.order_cost * len(days) + change_cost(problem, customer, days)


def _carrying(problem, customer, days):
    return len(days) * carrier_cost(problem, customer, customer.annual_demand / len(days))


def drive(problem, plan):
    """Drive the plan day by day, assert every rule, and return its annual cost."""
    customers, types = (
        {c.id: c for c in problem.customers},
        {t.name: t for t in problem.vehicle_types},
    )
    wanted, fleet = (
        defaultdict(list),
        {line.vehicle: line.vehicle_type for line in plan.assignments},
    )
    for line in plan.assignments:
        weeks = range(line.pattern.first_week, 53, line.pattern.every_weeks)
        wanted[line.customer] += product(weeks, line.pattern.weekdays, [line.vehicle])
    assert len(plan.assignments) == len(customers) or not problem.same_vehicle
    fleet.pop("carrier", None)
    cost = owning_cost(problem, fleet.values())
    for name, customer in customers.items():
        days = frozenset((week, day) for week, day, _ in wanted[name])
        assert len(days) == len(wanted[name]) and days in choices(problem, customer)
        cost += _stock_cost(problem, customer, days)
        if {vehicle for *_, vehicle in wanted[name]} == {"carrier"}:
            cost += _carrying(problem, customer, days)
            del wanted[name]
    driven, made = defaultdict(list), Counter()
    for trip in sorted(plan.trips, key=lambda trip: trip.number):
        drops = [
            (customers[n], customers[n].annual_demand / len(wanted[n])) for n in trip.customers
        ]
        for week, day in trip.days:
            driven[week, day, trip.vehicle].append(tuple(drops))
            made.update((name, (week, day, trip.vehicle)) for name in trip.customers)
    assert made == Counter((name, visit) for name in wanted for visit in wanted[name])
    days = Counter((fleet[name], tuple(trips), day) for (_, day, name), trips in driven.items())
    for (kind, trips, day), count in days.items():
        cost += count * day_cost(problem, types[kind], trips, weekday=day)
    assert cost < math.inf
    return cost


def least_cost(problem):
    """Over every pattern, fleet, split into trips and stop order; infinite if there is no plan."""
    customers, types = problem.customers, problem.vehicle_types

    @cache
    def best_day(kind, drops, weekday):
        costs = [0 if not drops else math.inf]
        for order in permutations((customers[i], quantity) for i, quantity in drops):
            for reloads in range(min(types[kind].max_trips or 1, len(order))):
                for cuts in combinations(range(1, len(order)), reloads):
                    trips = [order[a:b] for a, b in pairwise((0, *cuts, len(order)))]
                    costs.append(day_cost(problem, types[kind], trips, weekday=weekday))
        return min(costs)

    @cache
    def running(kind, served, weekdays):
        """`served` are pairs of a customer and its days. Weeks repeat after two."""
        return 26 * sum(
            best_day(
                kind,
                tuple((i, customers[i].annual_demand / len(d)) for i, d in served if day in d),
                weekday_for(problem, day[1]),
            )
            for day in product((1, 2), weekdays)
        )

    @cache
    def shared_out(served, fleet, weekdays):
        """The least cost of these weekdays, with each customer on one vehicle of the fleet."""
        if not served or not fleet:
            return math.inf if served else 0
        parts = (p for n in range(len(served) + 1) for p in combinations(served, n))
        return min(
            running(fleet[0], part, weekdays)
            + shared_out(tuple(s for s in served if s not in part), fleet[1:], weekdays)
            for part in parts
        )

    week, best = problem.calendar.weekdays, math.inf
    groups = [week] if problem.same_vehicle else [(day,) for day in week]
    limits = (len(customers) if kind.max_count is None else kind.max_count for kind in types)
    counts = product(*(range(limit + 1) for limit in limits))
    fleets = [tuple(np.repeat(range(len(types)), count).tolist()) for count in counts]
    owning = {fleet: owning_cost(problem, (types[k].name for k in fleet)) for fleet in fleets}
    fleets.sort(key=owning.get)

    def options(customer):
        """The days on which a vehicle comes, and all but its costs. By carrier there are none."""
        own = {days: _stock_cost(problem, customer, days) for days in choices(problem, customer)}
        carried = (cost + _carrying(problem, customer, days) for days, cost in own.items())
        own[frozenset()] = min(carried, default=math.inf)
        return [(days, cost) for days, cost in own.items() if cost < math.inf]

    for chosen in product(*map(options, customers)):
        days, stock = [own for own, _ in chosen], sum(cost for _, cost in chosen)
        served = [
            tuple((i, d) for i, d in enumerate(days) if {w for _, w in d} & {*g}) for g in groups
        ]
        for fleet in fleets:
            if (fixed := stock + owning[fleet]) >= best:
                break
            best = min(best, fixed + sum(map(shared_out, served, [fleet] * len(groups), groups)))
    return best
