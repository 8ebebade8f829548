"""The search of one large day, on problems that are small enough to check."""

import numpy as np
import pytest

import fleetx
from fleetx.exact.search import large_day
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.plans import plan_of
from fleetx.exact.search.savings import by_savings
from fleetx.exact.solve import first_plans
from fleetx.prepare.prepared import prepare
from fleetx.prepare.seasons import Seasons
from fleetx.problem.problem import Problem
from fleetx.runtime.clock import Clock
from fleetx.runtime.progress import Progress
from tests.oracles.day_rules import clock, drive, mix, problem_with
from tests.oracles.one_day import MONDAYS, best_partition, one_day
from tests.oracles.steady import solve_down_to

RULES = ("payload", "barred", "wages", "depots", "tables", "carrier", "max_km", "breaks")


@pytest.fixture(autouse=True)
def any_day_is_large(monkeypatch):
    monkeypatch.setattr(
        large_day, "LARGE", large_day.LARGE._replace(least_customers=0, least_mixed=0)
    )


def long_trips(seed, rules):
    """Trips of about 15 and 25 stops."""
    fields = problem_with(rules, seed, 80).model_dump()
    fields |= {"calendar": MONDAYS, "service_minutes": 3, "minutes_per_unit": 0, "trip_cost": 0}
    random = np.random.default_rng(seed)
    for customer in fields["customers"]:
        customer["annual_demand"] /= 7
        if seed % 2 and random.random() < 0.4:
            opens = random.uniform(480, 720)
            customer |= {"opens": clock(opens), "closes": clock(opens + 90)}
    for kind in fields["vehicle_types"]:
        kind |= {"max_trips": 1 + (seed % 3 == 0), "max_km": kind["max_km"] and 150}
    return Problem.model_validate(fields)


@pytest.mark.parametrize("seed", range(12))
def test_the_running_cost_of_long_trips_is_the_driven_cost(seed):
    prepared = prepare(problem := long_trips(seed, mix(800 + seed, RULES)))
    (pool,) = first_plans(Seasons.steady(prepared), seed, Progress(Clock())).pools
    assert pool.scales.is_large
    found = [*pool.table.found]
    first = min(found, key=lambda each: each.cost)
    list(pool.new_annealer().cool(first.arrays, 15_000, 1, found.append, free_fleet=True))
    assert found[-1].cost < first.cost
    assert max(len(trip.customers) for trip in pool.plan(found[-1]).trips) > 9
    for each in (*found[:3], *found[-3:]):
        result = fleetx.evaluate(problem, plan := pool.plan(each))
        assert result.feasible and result.total_cost == pytest.approx(each.cost)
        # Trying every set of breaks would take too long.
        assert problem.door_rules or drive(problem, plan) == pytest.approx(each.cost)


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_optimum_of_brute_force(seed):
    problem = one_day(seed, 6, windows=seed % 2 == 1)
    best = best_partition(problem)
    assert solve_down_to(best, problem, time_limit=10).total_cost == pytest.approx(best)


@pytest.mark.parametrize("rules", [[], ["payload"], ["hours"], ["depot_hours"], ["clusters"]])
def test_savings_keep_loads_hours_and_clusters(rules):
    prepared = prepare(problem := long_trips(2, rules))
    instance = instance_of(prepared)
    arrays = by_savings(prepared, instance, kind=1)
    assert fleetx.evaluate(problem, plan_of(prepared, instance, arrays)).feasible
    assert len(arrays.kind) <= (41 if rules == ["clusters"] else 8)


def test_savings_leave_out_the_trips_that_the_fleet_lacks():
    prepared = prepare(one_day(0, 40, max_count=5))
    arrays = by_savings(prepared, instance_of(prepared), kind=0)
    assert arrays.kind.tolist() == [0] * 5
    assert 10 < arrays.served.sum() < 40


def test_neighbours_are_those_whose_windows_allow_it():
    hours = [("8:00", "8:10"), ("8:00", "8:10"), ("16:00", "16:10"), ("8:20", "8:50")]
    shops = [
        {"id": f"c{n}", "annual_demand": 52, "x": x, "y": 0, "opens": opens, "closes": closes}
        for n, (x, (opens, closes)) in enumerate(zip((0, 1, 2, 4), hours, strict=True))
    ]
    fields = one_day(0, 4, windows=True).model_dump() | {"depot": {"x": 0, "y": 0}}
    problem = Problem.model_validate(fields | {"customers": shops})
    assert instance_of(prepare(problem)).roads.neighbours[0].tolist() == [0, 3, 1, 2]
