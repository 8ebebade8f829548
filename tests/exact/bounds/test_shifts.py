"""The bound by listed shifts, alone and against brute force."""

import math

import numpy as np
import pytest

import fleetx
from fleetx.exact.bounds.fleet_choice import Floors, cheapest_choice
from fleetx.exact.bounds.pooled import ceiling_of
from fleetx.exact.bounds.shifts import season
from fleetx.exact.bounds.shifts.needs import customers_to_list
from fleetx.exact.bounds.tuning import SHIFTS
from fleetx.prepare.prepared import prepare
from fleetx.problem.problem import Problem
from tests.exact.proofs import empty_year
from tests.oracles import seasons as seasonal
from tests.oracles.day_rules import DECISIONS, DOORS, RULES, least_cost, mix, problem_with

EVERY_RULE = (*RULES, *DECISIONS, *DOORS, "service", "stock", "products")


def bound_by_shifts(problem):
    """With no other bound and no plan."""
    seasons = empty_year(problem).seasons
    floors = [Floors(len(part.types)) for part in seasons.parts]
    ceiling = sum(map(ceiling_of, seasons.parts)) + seasons.dearest_fleet
    bounds = [
        season.ShiftBound(part, known, unit=1000, ceiling=ceiling, seconds=math.inf)
        for part, known in zip(seasons.parts, floors, strict=True)
    ]
    while True:
        bound, on_hand = cheapest_choice(seasons, floors, unit=1000)
        pairs = zip(bounds, on_hand, strict=True)
        if not (jobs := [job for shifts, fleet in pairs for job in shifts.open_jobs(fleet)]):
            return bound
        for job in jobs:
            list(job)


def with_windows(seed):
    rules = mix(seed, EVERY_RULE)
    if "opening_hours" not in rules:
        rules.append("windows")
    return problem_with(rules, seed, by_km=seed % 5 > 0)


def shops(hours, **keys):
    """In a ring, ten minutes from the depot. Each takes half an hour."""
    angles = np.linspace(0, 2 * np.pi, len(hours), endpoint=False)
    customers = [
        {"id": f"c{n}", "annual_demand": 520, "x": 10 * np.cos(angle), "y": 10 * np.sin(angle)}
        | ({"opening_hours": open_at} if open_at else {})
        for n, (angle, open_at) in enumerate(zip(angles, hours, strict=True))
    ]
    van = {"name": "van", "capacity": 200, "ownership_cost": 9000, "km_cost": 0.4, "hour_cost": 18}
    fields = {
        "customers": customers,
        "vehicle_types": [van],
        "depot": {"x": 0, "y": 0},
        "calendar": {"every_weeks": [1], "daily": False},
        "speed": 60,
        "service_minutes": 30,
        "holding_cost": 5,
        "order_cost": 2,
    }
    return Problem.model_validate(fields | keys)


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_costs_less(seed, monkeypatch):
    problem = with_windows(seed)
    if (best := least_cost(problem)) == math.inf:
        return
    assert 0.7 * best < bound_by_shifts(problem) <= best * (1 + 1e-7)
    with monkeypatch.context() as patch:
        patch.setattr(season, "SHIFTS", SHIFTS._replace(quick_branches=1, branches=2))
        assert bound_by_shifts(problem) <= best * (1 + 1e-7)
    some = np.random.default_rng(seed).permutation(4)[: 2 + seed % 2]
    monkeypatch.setattr(season, "customers_to_list", lambda prepared: [some])
    assert bound_by_shifts(problem) <= best * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_no_year_of_seasons_costs_less(seed):
    rules = ["windows", *mix(seed, ("reloads", "wages", "tables", "depots", "carrier"))]
    variant = seasonal.VARIANTS[seed % len(seasonal.VARIANTS)]
    problem = seasonal.seasonal_problem(variant, seed, rules, places=True, by_km=True)
    if (best := seasonal.least_cost(problem)) < math.inf:
        assert 0.7 * best < bound_by_shifts(problem) <= best * (1 + 1e-7)


def test_larger_deliveries_may_need_a_trip_more_than_the_smallest():
    van = {"name": "van", "capacity": 10, "ownership_cost": 9000, "km_cost": 0.4, "max_trips": 2}
    calendar = {"weekdays": ["Mon", "Tue"], "every_weeks": [1]}
    hours = ["Mo 08:00-10:00; Tu 08:00-10:00"] * 4
    problem = shops(hours, vehicle_types=[van], calendar=calendar, order_cost=50)
    assert bound_by_shifts(problem) == pytest.approx(least_cost(problem), rel=1e-4)


def test_a_wait_between_two_slots_is_paid():
    problem = shops(["Mo 00:30-00:35", "Mo 00:30-00:35,08:00-08:10"])
    best = least_cost(problem)
    assert bound_by_shifts(problem) == pytest.approx(best, rel=1e-4)
    assert best - 9000 < ceiling_of(prepare(problem))


def test_one_morning_sets_the_fleet():
    solution = fleetx.solve(shops(["Tu 08:00-08:45"] * 12), time_limit=10)
    assert solution.evaluation.fleet == {"van": 6}
    assert solution.lower_bound == pytest.approx(solution.total_cost, rel=1e-3)


def test_a_few_appointments_among_many_customers_set_the_fleet():
    problem = shops(["We 10:00-10:20"] * 5 + [None] * 40)
    assert bound_by_shifts(problem) > 5 * 9000


@pytest.mark.parametrize("hours", [[None] * 5, ["Mo-Fr 08:00-18:00"] * 40])
def test_nothing_is_listed_without_windows_or_with_many_wide_ones(hours):
    assert not customers_to_list(prepare(shops(hours)))
