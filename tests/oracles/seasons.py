"""Small random problems with seasons, and truth about them by brute force.

Nothing here uses the product's check, nor its split of the year.
"""

import math
from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np

from fleetx.problem.problem import Problem
from tests.oracles.day_rules import (
    carrier_cost,
    day_cost,
    owning_cost,
    problem_with,
    swing,
    weekday_for,
)
from tests.oracles.gaps import has_storage, is_open, weekly_sets
from tests.oracles.products import shelf_life, term
from tests.oracles.today import change_cost

VARIANTS = ("plain", "limits", "factors", "shelf_life", "three", "short", "no_seasons")


def seasonal_problem(variant, seed, rules=(), renting=True, size=3, places=False, by_km=False):
    rng = np.random.default_rng([VARIANTS.index(variant), seed])
    fields = dict(problem_with(rules, seed, size, places, by_km))
    customers, types = (
        [record.model_dump(exclude_none=True) for record in fields[key]]
        for key in ("customers", "vehicle_types")
    )
    start, length = int(rng.integers(1, 53)), int(rng.integers(5, 16))
    length = 1 if variant == "short" else length
    seasons = [
        {"name": "peak", "first_week": start, "demand_factor": rng.uniform(1.5, 3)},
        {"name": "usual", "first_week": (start + length - 1) % 52 + 1},
    ]
    fields["demand_scale"] = 0.6
    for kind in types if renting else ():
        kind["rental_cost"] = kind["ownership_cost"] / 52 * rng.uniform(0.9, 2.5)
    if variant in ("limits", "no_seasons"):
        types[0]["max_count"], types[1]["max_count"] = [(1, 0), (0, 1), (1, 1)][seed % 3]
        for kind in types:
            kind["max_count"] = max(kind["max_count"], kind.get("min_count", 0))
        types[seed % 2] |= {"max_rented": seed % 3} if renting else {}
    if variant == "factors":
        customers[0]["usual_factor"], customers[0]["annual_demand"] = 0, 40
        customers[1]["peak_factor"] = 0 if seed % 2 else 0.5
    if variant in ("three", "shelf_life"):
        quiet = {
            "name": "quiet",
            "first_week": (start + 30) % 52 + 1,
            "demand_factor": seed % 3 / 3,
        }
        seasons += [quiet] * (variant == "three" or seed % 2)
    if variant == "shelf_life":
        fields["calendar"] = fields["calendar"].model_copy(update={"every_weeks": (1, 2, 3)})
        fields["holding_cost"] /= 30
        fields["demand_scale"] = 1
        for customer in customers:
            customer |= {"max_weeks": int(rng.integers(2, 5)), "annual_demand": rng.uniform(30, 90)}
    fields |= {"customers": customers, "vehicle_types": types}
    return Problem.model_validate(
        fields | {"seasons": None if variant == "no_seasons" else seasons}
    )


def weeks_by_season(problem):
    """In the order of the year."""
    starts = {season.first_week: season.name for season in problem.seasons or ()} or {1: ""}
    weeks, name = defaultdict(list), None
    for step in range(52):
        week = (min(starts) + step - 1) % 52 + 1
        weeks[name := starts.get(week, name)].append(week)
    return weeks


def demand_in(problem, customer, name):
    factors = {season.name: season.demand_factor for season in problem.seasons or ()}
    factors |= dict(customer.season_factors or ())
    weights = {
        own: len(weeks) * (1 if factors.get(own) is None else factors[own])
        for own, weeks in weeks_by_season(problem).items()
    }
    return problem.demand_scale * customer.annual_demand * weights[name] / sum(weights.values())


def _weekly(problem, name):
    weeks = len(weeks_by_season(problem)[name])
    return cache(lambda customer: demand_in(problem, customer, name) / weeks)


def _sizes(problem, name):
    weeks = weeks_by_season(problem)[name]

    @cache
    def sizes(customer):
        return [
            demand_in(problem, customer, name) / len(days)
            for days in choices(problem, customer, weeks)
            if change_cost(problem, customer, days, weeks) < math.inf
        ]

    return sizes


def choices(problem, customer, weeks):
    """Each list of days on which the customer may be served in these weeks."""
    calendar = problem.calendar
    rhythms = [(days, 1, 0) for days in weekly_sets(calendar, customer)]
    if not (customer.day_sets or customer.visits_per_week):
        rhythms += [
            ((day,), every, first)
            for day, every in product(calendar.weekdays, calendar.every_weeks)
            for first in (range(every) if calendar.stagger else [every - 1])
        ]
    (name,) = (name for name, its in weeks_by_season(problem).items() if its == weeks)
    demand, found = demand_in(problem, customer, name), []
    for days, every, first in rhythms:
        dates = tuple(product(weeks[first::every], days))
        if (
            (customer.min_weeks or 1) <= every <= min(shelf_life(problem, customer), len(weeks))
            and all(is_open(customer, day) for day in days)
            and has_storage(calendar, customer, demand / len(dates), days)
        ):
            found.append(dates)
    return found


def _stock_cost(problem, customer, quantity, days, weeks):
    safety = swing(problem, "in_stock_level", customer, quantity, quantity * len(days) / len(weeks))
    holding = term(problem, customer, "holding_cost") * (quantity / 2 + safety) * len(weeks) / 52
    return holding + problem.order_cost * len(days) + change_cost(problem, customer, days, weeks)


def _keeps_fresh(problem, ends):
    """`ends` has the first and last week by customer, for each season in turn."""
    longest = {customer.id: shelf_life(problem, customer) for customer in problem.customers}
    return len(ends) == 1 or all(
        (after[name][0] - before[name][1] - 1) % 52 + 1 <= longest[name]
        for before, after in pairwise([*ends, ends[0]])
        for name in before.keys() & after.keys()
    )


def drive(problem, plan):
    """Drive the plan day by day, assert every rule, and return its annual cost."""
    types, seasons = {t.name: t for t in problem.vehicle_types}, weeks_by_season(problem)
    cost, drops, ends = 0, {}, []
    for name, weeks in seasons.items():
        lines, spans = [a for a in plan.assignments if a.pattern.season == name], {}
        for customer in problem.customers:
            visits = [
                (week, day, a.vehicle)
                for a in lines
                if a.customer == customer.id
                for week in weeks[weeks.index(a.pattern.first_week) :: a.pattern.every_weeks]
                for day in a.pattern.weekdays
            ]
            if not (demand := demand_in(problem, customer, name)):
                assert not visits
                continue
            days = sorted((week, day) for week, day, _ in visits)
            (own,) = {o for o in choices(problem, customer, weeks) if sorted(o) == days}
            assert len({vehicle for *_, vehicle in visits}) == 1 or not problem.same_vehicle
            cost += _stock_cost(problem, customer, demand / len(days), days, weeks)
            if {vehicle for *_, vehicle in visits} == {"carrier"}:
                cost, visits = (
                    cost + len(days) * carrier_cost(problem, customer, demand / len(days)),
                    [],
                )
            drops |= {(*visit, customer.id): (customer, demand / len(days)) for visit in visits}
            spans[customer.id] = own[0][0], own[-1][0]
        ends.append(spans)
        rented = Counter({a.vehicle: types[a.vehicle_type] for a in lines if a.rented}.values())
        assert all(kind.max_rented is None or n <= kind.max_rented for kind, n in rented.items())
        cost += sum(kind.rental_cost * len(weeks) * n for kind, n in rented.items())
    owned = {a.vehicle: a.vehicle_type for a in plan.assignments if not a.rented}
    owned.pop("carrier", None)
    for kind, count in Counter(owned.values()).items():
        assert types[kind].max_count is None or count <= types[kind].max_count
    cost += owning_cost(problem, owned.values())
    driven = defaultdict(list)
    for trip in sorted(plan.trips, key=lambda trip: trip.number):
        for day in trip.days:
            stops = tuple(drops.pop((*day, trip.vehicle, name)) for name in trip.customers)
            driven[day, trip.vehicle, trip.season, trip.vehicle_type].append(stops)
    days = Counter((n, kind, tuple(own), day[1]) for (day, _, n, kind), own in driven.items())
    for (name, kind, trips, day), count in days.items():
        weekly, sizes = _weekly(problem, name), _sizes(problem, name)
        cost += count * day_cost(problem, types[kind], trips, weekly, day, sizes)
    assert not drops and cost < math.inf and _keeps_fresh(problem, ends)
    return cost


def least_cost(problem):
    """Over every fleet and each season's plans, with one vehicle a customer. Infinite if none."""
    seasons, types, best = weeks_by_season(problem), problem.vehicle_types, math.inf
    tables = [_season_costs(problem, name, weeks) for name, weeks in seasons.items()]
    most = [len(problem.customers) if t.max_count is None else t.max_count for t in types]
    for owned in product(
        *(range(t.min_count or 0, n + 1) for t, n in zip(types, most, strict=True))
    ):
        by_ends = [defaultdict(lambda: math.inf) for _ in seasons]
        for least, table, weeks in zip(by_ends, tables, seasons.values(), strict=True):
            for (fleet, ends), cost in table.items():
                rent = sum(map(_rent, types, np.subtract(fleet, owned))) * len(weeks)
                least[ends] = min(least[ends], cost + rent)
        owning = sum(kind.ownership_cost * n for kind, n in zip(types, owned, strict=True))
        best = min(best, owning + _cheapest_year(problem, by_ends, best - owning))
    return best


def _rent(kind, count):
    allowed = kind.rental_cost is not None and (kind.max_rented is None or count <= kind.max_rented)
    return 0 if count <= 0 else kind.rental_cost * count if allowed else math.inf


def _cheapest_year(problem, by_ends, best):
    options = [sorted((cost, ends) for ends, cost in own.items()) for own in by_ends]
    floors = [own[0][0] if own else math.inf for own in options]

    def extend(spent, ends):
        nonlocal best
        if len(ends) == len(options):
            best = spent if _keeps_fresh(problem, ends) else best
            return
        for cost, own in options[len(ends)]:
            if spent + cost + sum(floors[len(ends) + 1 :]) >= best:
                break
            extend(spent + cost, [*ends, dict(own)])

    extend(0, [])
    return best


def _season_costs(problem, name, weeks):
    """The least cost without vehicles, by fleet and by the end weeks of those with `max_weeks`."""
    demand = {n: demand_in(problem, c, name) for n, c in enumerate(problem.customers)}
    customers, types, weekly = problem.customers, problem.vehicle_types, _weekly(problem, name)
    sizes = _sizes(problem, name)

    @cache
    def best_day(kind, drops, weekday):
        return min(
            day_cost(
                problem,
                types[kind],
                [order[a:b] for a, b in pairwise((0, *cuts, len(order)))],
                weekly,
                weekday,
                sizes,
            )
            for order in permutations((customers[n], quantity) for n, quantity in drops)
            for reloads in range(min(types[kind].max_trips or 1, len(order)))
            for cuts in combinations(range(1, len(order)), reloads)
        )

    @cache
    def one_vehicle(kind, group):
        least = defaultdict(lambda: math.inf)
        for patterns in product(*(choices(problem, customers[n], weeks) for n in group)):
            cost, drops, ends = 0, defaultdict(tuple), ()
            for n, days in zip(group, patterns, strict=True):
                cost += _stock_cost(problem, customers[n], demand[n] / len(days), days, weeks)
                for day in days:
                    drops[day] += ((n, demand[n] / len(days)),)
                if shelf_life(problem, customers[n]) < 52:
                    ends += ((customers[n].id, (days[0][0], days[-1][0])),)
            cost += sum(
                best_day(kind, own, weekday_for(problem, d)) for (_, d), own in drops.items()
            )
            least[ends] = min(least[ends], cost)
        return least

    @cache
    def all_vehicles(left):
        least = defaultdict(lambda: math.inf, {} if left else {((0,) * len(types), ()): 0})
        for days in choices(problem, customer := customers[left[0]], weeks) if left else ():
            cost = _stock_cost(problem, customer, demand[left[0]] / len(days), days, weeks)
            cost += len(days) * carrier_cost(problem, customer, demand[left[0]] / len(days))
            own = ((customer.id, (days[0][0], days[-1][0])),) * (shelf_life(problem, customer) < 52)
            for (fleet, ends), rest in all_vehicles(left[1:]).items() if cost < math.inf else ():
                key = fleet, tuple(sorted(ends + own))
                least[key] = min(least[key], cost + rest)
        groups = ((left[0], *g) for n in range(len(left)) for g in combinations(left[1:], n))
        for group, kind in product(groups, range(len(types))):
            rest = all_vehicles(tuple(n for n in left if n not in group)).items()
            for ((fleet, ends), cost), (own, more) in product(
                rest, one_vehicle(kind, group).items()
            ):
                grown = tuple(count + (t == kind) for t, count in enumerate(fleet))
                key = grown, tuple(sorted(ends + own))
                least[key] = min(least[key], cost + more)
        return least

    return all_vehicles(tuple(n for n in demand if demand[n]))
