"""The problems that are measured."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from fleetx.problem.plan import Assignment, Plan
from fleetx.problem.problem import Problem
from fleetx.study.config import Config
from fleetx.study.instances import problem_of, recipe_of

CONFIG = Path(__file__).parent.parent / "config" / "config.yaml"


def study_problems(seed: int | None = None, stagger: bool = False) -> dict[str, Problem]:
    """The study's instances, under names such as `Sc1-02`, with its demands or another seed's."""
    instances = Config.model_validate(yaml.safe_load(CONFIG.read_text(encoding="utf-8"))).instances
    seed = instances.demand_seeds[0] if seed is None else seed
    return {
        f"{scenario.name}-{number:02}": problem_of(
            recipe_of(instances, scenario, setting, seed, instances.customers), stagger
        )
        for scenario in instances.scenarios
        for number, setting in instances.chosen_settings().items()
    }


def synthetic(
    customers: int, stagger: bool, routed: bool = False, cluster_size: int | None = None
) -> Problem:
    """The study's setting 2 with skewed real-valued demands, scattered over 100 by 100 km."""
    random = np.random.default_rng(customers)
    demands = random.lognormal(4.4, 0.6, customers).clip(5, 1000)
    places = random.uniform(0, 100, (customers, 2))
    fields = study_problems(stagger=stagger)["Sc1-02"].model_dump()
    fields["customers"] = [
        {"id": f"c{n}", "annual_demand": demand} | ({"x": x, "y": y} if routed else {})
        for n, (demand, (x, y)) in enumerate(zip(demands, places, strict=True))
    ]
    if cluster_size:
        for n, customer in enumerate(fields["customers"]):
            customer["cluster"] = f"z{n // cluster_size}"
    if routed:
        fields["depot"] = {"x": 50, "y": 50}
        for kind in fields["vehicle_types"]:
            kind["km_cost"], kind["stop_cost"] = kind["stop_cost"] / 10, None
    return Problem.model_validate(fields)


def with_days(customers: int) -> Problem:
    """The same by the kilometre, with nine-hour days, and windows for two customers in three."""
    fields = synthetic(customers, stagger=True, routed=True).model_dump()
    windows = [("8:00", "12:00"), ("12:00", "17:00"), (None, None)]
    for n, customer in enumerate(fields["customers"]):
        customer["opens"], customer["closes"] = windows[n % 3]
    for kind in fields["vehicle_types"]:
        kind |= {"max_hours": 9, "max_trips": 2, "reload_minutes": 30}
    return Problem.model_validate(fields | {"speed": 50, "service_minutes": 20})


def periodic(customers: int) -> Problem:
    """One, two or four visits in a week of four days, by any vehicle of a fleet that is free."""
    problem, days = synthetic(customers, False, routed=True), ["Mon", "Tue", "Wed", "Thu"]
    sets = [" or ".join(days), "Mon+Wed or Tue+Thu", " or ".join(days), "+".join(days)]
    own = [c.model_dump() | {"day_sets": sets[n % 4]} for n, c in enumerate(problem.customers)]
    types = [problem.vehicle_types[-1].model_copy(update={"ownership_cost": 0})]
    calendar = {"weekdays": days, "every_weeks": [1], "daily": False}
    return changed(
        problem, customers=own, vehicle_types=types, calendar=calendar, same_vehicle=False
    )


def with_doors(problem: Problem) -> Problem:
    """Breaks and setup, and two windows a day in place of one."""
    hours = ["Mo-Fr 8-12,14-18", "Mo,We,Fr 7-10,15-17; Tu,Th 9-13", None]
    customers = [
        own.model_dump() | {"opens": None, "closes": None, "opening_hours": hours[n % 3]}
        for n, own in enumerate(problem.customers)
    ]
    breaks = {"break_minutes": 45, "break_after_hours": 4.5}
    types = [kind.model_copy(update=breaks) for kind in problem.vehicle_types]
    return changed(problem, customers=customers, vehicle_types=types, setup_minutes=5)


def changed(problem: Problem, **fields: Any) -> Problem:
    return Problem.model_validate(dict(problem) | fields)


def with_summer(problem: Problem) -> Problem:
    """Twelve weeks of threefold demand, and vehicles for rent at 1.25 times the cost of owning."""
    types = [
        kind.model_copy(update={"rental_cost": 1.25 * kind.ownership_cost / 52})
        for kind in problem.vehicle_types
    ]
    summer = {"name": "summer", "first_week": 25, "demand_factor": 3}
    calendar = {"every_weeks": [1, 2, 4], "stagger": False}
    seasons = [{"name": "usual", "first_week": 37}, summer]
    return changed(problem, vehicle_types=types, calendar=calendar, seasons=seasons)


def with_today(problem: Problem, change_cost: float) -> Problem:
    """Today each customer has a random weekday, weekly or fortnightly, on a vehicle of its own."""
    random, kind = np.random.default_rng(0), problem.vehicle_types[-1].name
    patterns = [p for p in problem.patterns if p.every_weeks <= 2 and len(p.weekdays) == 1]
    lines = (
        Assignment(customer.id, customer.id, kind, patterns[random.integers(len(patterns))])
        for customer in problem.customers
    )
    return changed(problem, today=Plan(tuple(lines)), change_cost=change_cost)


def with_capacity(problem: Problem, factor: float) -> Problem:
    types = [k.model_copy(update={"capacity": factor * k.capacity}) for k in problem.vehicle_types]
    return changed(problem, vehicle_types=types, max_stops=None)


def on_one_day(problem: Problem) -> Problem:
    calendar = {"weekdays": ["Mon"], "every_weeks": [1], "daily": False}
    types = [
        k.model_copy(update={"ownership_cost": k.ownership_cost / 5}) for k in problem.vehicle_types
    ]
    return changed(problem, calendar=calendar, vehicle_types=types, holding_cost=0, order_cost=0)


def with_long_trips(problem: Problem) -> Problem:
    """So that hours size the fleet."""
    return changed(with_capacity(problem, 4), calendar={"every_weeks": [1, 2], "stagger": True})


def parcels(customers: int) -> Problem:
    """One day of trips of about 60 stops, with vans that cost nothing to own."""
    problem = on_one_day(synthetic(customers, stagger=False, routed=True))
    load = 60 * np.mean([customer.annual_demand for customer in problem.customers]) / 52
    van = problem.vehicle_types[-1].model_copy(update={"capacity": load, "ownership_cost": 0})
    return changed(problem, vehicle_types=[van], max_stops=None, trip_cost=0)


def villages(delivery_cost: float) -> Problem:
    """150 shops in 12 villages, with a carrier that is cheaper for any one shop alone."""
    random = np.random.default_rng(0)
    places = np.resize(random.uniform(-60, 60, (12, 2)), (150, 2)) + random.normal(0, 2, (150, 2))
    shops = [
        {"id": f"c{n}", "annual_demand": random.uniform(200, 900), "x": x, "y": y}
        for n, (x, y) in enumerate(places)
    ]
    van = {"name": "van", "capacity": 250, "ownership_cost": 8000, "km_cost": 0.8}
    fields = {"customers": shops, "vehicle_types": [van], "holding_cost": 20, "order_cost": 2}
    fields |= {"depot": {"x": 0, "y": 0}, "calendar": {"every_weeks": [1, 2]}}
    return Problem.model_validate(fields | {"carrier": {"delivery_cost": delivery_cost}})


@cache
def of_each_kind() -> dict[str, list[Problem]]:
    """The study, and synthetic problems that call on the other parts of `exact`."""
    study, sizes = study_problems(), (80, 300)
    short = {"weekdays": ["Mon", "Thu"], "every_weeks": [1, 2, 3]}
    long = {"every_weeks": [1, 2, 3, 4, 5, 6], "stagger": False}
    return {
        "study": [*study.values()],
        "staggered-study": [*study_problems(stagger=True).values()][13::12],
        "tiny": [changed(synthetic(n, True), calendar=short) for n in (4, 5, 6, 7)],
        "daily": [changed(synthetic(n, False), demand_scale=5) for n in range(14, 22)],
        "aligned": [synthetic(n, stagger=False) for n in sizes],
        "staggered": [synthetic(n, stagger=True) for n in sizes],
        "large": [synthetic(3000, stagger) for stagger in (False, True)],
        "long-routes": [with_capacity(synthetic(n, stagger=False), 8) for n in (300, 900)],
        "long-intervals": [changed(synthetic(n, False), calendar=long) for n in sizes],
        "clusters": [synthetic(n, stagger=False, cluster_size=10) for n in (300, 900)],
        "small-clusters": [synthetic(n, stagger=True, cluster_size=5) for n in sizes],
        "routed": [synthetic(n, stagger=True, routed=True) for n in (60, 100, 200, 300)],
        "days": [with_days(n) for n in (40, 80)],
        "one-day": [on_one_day(with_days(n)) for n in (80, 100, 120, 150)],
        "long-trips": [parcels(n) for n in (600, 4000)],
        "periodic": [periodic(n) for n in (60, 80)],
        "city": [with_long_trips(with_days(n)) for n in (800, 1200)],
        "villages": [villages(price) for price in (15, 22)],
        "today": [
            with_today(synthetic(n, True, by_km), 300) for n in sizes for by_km in (False, True)
        ],
        "seasons": [with_summer(study[name]) for name in ("Sc1-01", "Sc2-13", "Sc3-14", "Sc4-05")],
    }
