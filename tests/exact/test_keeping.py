"""Today's vehicles: their stated price, the hidden preference, and `keep`."""

import csv
import json
import threading
from dataclasses import replace

import numpy as np
import pytest

import fleetx
from benchmarks.problems import synthetic
from fleetx.io.stored.netcdf import write_solution
from fleetx.problem.calendar import Pattern
from fleetx.problem.plan import Assignment, Plan
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError
from tests.files import faults_in, read_files
from tests.oracles import day_rules, seasons
from tests.oracles.steady import brute_force, located_problem, make_problem, replay
from tests.oracles.today import every_plan_with, strangers

TWO_DAYS = {"weekdays": ["Mon", "Tue"], "every_weeks": [1], "daily": False}
RULES = (["any_vehicle", "visits"], ["reloads", "hours", "depots"], ["carrier", "windows"])
VAN = {"name": "van", "capacity": 10, "ownership_cost": 900, "stop_cost": 1}


def changed(problem, **keys):
    return Problem.model_validate(dict(problem) | keys)


def plan_of(vehicles, day="Mon"):
    lines = (Assignment(f"c{n}", v, "van", Pattern((day,))) for n, v in enumerate(vehicles, 1))
    return Plan(tuple(lines))


def with_drivers(plan):
    """Other names than fleetx would give, and in another order."""
    names = {vehicle: f"driver {99 - n}" for n, vehicle in enumerate(plan.vehicles)}
    lines = (replace(a, vehicle=names.get(a.vehicle, a.vehicle)) for a in plan.assignments)
    days = tuple(day._replace(vehicle=names[day.vehicle]) for day in plan.itineraries)
    return Plan(tuple(lines), plan.routes, days)


def running_costs(problem, plans, drive):
    """Each plan that keeps the rules, with its cost."""
    for plan in plans:
        try:
            yield plan, drive(problem, plan)
        except AssertionError:
            continue


def small_case(seed, size=4, **keys):
    """A careless plan of today, with three vans where fewer would do."""
    random = np.random.default_rng(seed)
    demands = 52 * random.integers(3, 8, size)
    problem = make_problem(demands.tolist(), vehicle_types=[VAN], calendar=TWO_DAYS, **keys)
    return problem, plan_of(random.choice(["Ann", "Bob", "Cy"], size).tolist())


@pytest.mark.parametrize(
    ("seed", "price", "keys"),
    [
        (0, 100, {}),
        (1, 700, {}),
        (2, 5000, {}),
        (3, 500, {"size": 3, "carrier": {"delivery_cost": 12}}),
        (4, 900, {"size": 3, "carrier": {"delivery_cost": 9}}),
    ],
)
def test_brute_force_agrees_on_the_cost_of_another_vehicle(seed, price, keys):
    free, today = small_case(seed, **keys)
    if keys:
        carried = Assignment.carried("c1", Pattern(("Mon",)))
        today = Plan((carried, *today.assignments[1:]))
    plans = every_plan_with(free, dict.fromkeys(["Ann", "Bob", "Cy"], "van"))
    costs = running_costs(free, plans, day_rules.drive)
    best = min(cost + price * len(strangers(today, plan)) for plan, cost in costs)
    solution = fleetx.solve(changed(free, today=today, vehicle_change_cost=price), time_limit=5)
    assert solution.total_cost == pytest.approx(best)
    assert solution.costs["change"] == price * len(strangers(today, solution.plan))
    assert solution.evaluation.running_cost == pytest.approx(day_rules.drive(free, solution.plan))
    assert solution.lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_the_preference_only_breaks_ties_where_the_optimum_is_proven(seed):
    free, today = small_case(seed)
    plans = every_plan_with(free, dict.fromkeys(["Ann", "Bob", "Cy"], "van"))
    least = brute_force(free)
    optima = (plan for plan, cost in running_costs(free, plans, replay) if cost < least + 1e-6)
    solution = fleetx.solve(changed(free, today=today), time_limit=15)
    assert solution.status == "optimal" and solution.total_cost == pytest.approx(least)
    assert "change" not in solution.costs
    assert len(solution.reassigned) == min(len(strangers(today, plan)) for plan in optima)


@pytest.mark.parametrize("method", ["exact", "mip", "fo", "pss"])
def test_every_method_names_its_vehicles_after_todays(method):
    """Each customer fills a van, and the new one needs a third."""
    calendar = TWO_DAYS | {"weekdays": ["Mon"]}
    problem = make_problem([500] * 3, vehicle_types=[VAN], calendar=calendar)
    solution = fleetx.solve(changed(problem, today=plan_of(["Zoe", "van-1"])), method, draws=2)
    assert [line.vehicle for line in solution.plan.assignments] == ["Zoe", "van-1", "van-2"]


@pytest.mark.parametrize("method", ["mip", "fo", "pss"])
def test_only_exact_takes_a_price_or_keeps_a_plan(method):
    free, today = small_case(0)
    with pytest.raises(InputError, match="cannot plan with vehicle_change_cost"):
        fleetx.solve(changed(free, today=today, vehicle_change_cost=5), method)
    with pytest.raises(InputError, match="cannot keep a plan"):
        fleetx.solve(free, method, start=today, keep=True)


@pytest.mark.parametrize("keep", [-1, float("nan"), "yes"])
def test_keep_is_a_flag_or_a_cost_and_needs_a_start(keep):
    free, today = small_case(0)
    with pytest.raises(InputError, match="should be True, False or a cost"):
        fleetx.solve(free, start=today, keep=keep)
    with pytest.raises(InputError, match="give the plan to keep as start"):
        fleetx.solve(free, keep=True)


@pytest.mark.parametrize(
    ("problem", "drive"),
    [
        *((seasons.seasonal_problem(v, 1), seasons.drive) for v in ("plain", "shelf_life")),
        *((day_rules.problem_with(rules, 1), day_rules.drive) for rules in RULES),
    ],
)
def test_a_prohibitive_price_keeps_each_vehicle_under_any_rules(problem, drive, tmp_path):
    """The plan to keep is a dear one: it was made as if stock cost ten times as much."""
    dear = changed(problem, holding_cost=10 * problem.holding_cost)
    today = with_drivers(fleetx.solve(dear, time_limit=0.5).plan)
    priced = fleetx.solve(changed(problem, today=today, vehicle_change_cost=1e8), time_limit=1)
    assert not strangers(today, priced.plan)
    assert drive(problem, priced.plan) == pytest.approx(priced.total_cost)
    write_solution(priced, tmp_path / "solution.nc")
    assert fleetx.read_solution(tmp_path / "solution.nc") == priced

    kept = fleetx.solve(problem, start=today, keep=1e8, time_limit=1)
    assert set(kept.plan.assignments) == set(today.assignments)
    assert drive(problem, kept.plan) == pytest.approx(kept.total_cost)
    assert kept.lower_bound <= priced.total_cost * (1 + 1e-9)


def test_each_season_on_another_vehicle_is_charged_at_the_customers_own_price():
    halves = [{"name": "a", "first_week": 1}, {"name": "b", "first_week": 27}]
    customers = [{"id": f"c{n}", "annual_demand": 52} for n in (1, 2, 3, 4)]
    customers[0]["vehicle_change_cost"] = 7
    keys = {"today": plan_of(["Ann", "Ann", "Bob"]), "vehicle_change_cost": 100, "seasons": halves}
    problem = make_problem(customers=customers, vehicle_types=[VAN], calendar=TWO_DAYS, **keys)
    year = fleetx.solve(problem, time_limit=0.5).plan
    with_bob = Plan(tuple(replace(line, vehicle="Bob") for line in year.assignments))
    assert fleetx.evaluate(problem, with_bob).costs["change"] == 2 * (7 + 100)


@pytest.mark.parametrize(("keep", "vans"), [(880, 1), (920, 2)])
def test_a_customer_moves_only_to_save_more_than_keep(keep, vans):
    """A van costs 900. Today's plan has a price of its own, and is not the one that is kept."""
    keys = {"today": plan_of(["x", "y", "z"], "Tue"), "change_cost": 1, "trip_cost": 0}
    problem = make_problem([52] * 3, vehicle_types=[VAN], calendar=TWO_DAYS, **keys)
    solution = fleetx.solve(problem, start=plan_of(["Ann", "Ann", "Bob"]), keep=keep, time_limit=5)
    assert list(solution.plan.vehicles) == ["Ann", "Bob"][:vans]
    assert solution.problem == problem and solution.costs["change"] == 3
    assert solution.total_cost == pytest.approx(replay(problem, solution.plan))
    assert solution.lower_bound <= brute_force(problem) * (1 + 1e-9)


@pytest.mark.parametrize("by_km", [True, False])
def test_a_pin_moves_few_others(by_km):
    problem = located_problem(0, 40)
    if not by_km:
        prices = {"km_cost": None, "stop_cost": 7}
        types = [kind.model_copy(update=prices) for kind in problem.vehicle_types]
        problem = changed(problem, vehicle_types=types)
    start = with_drivers(fleetx.solve(problem, time_limit=1).plan)
    first, *others = problem.customers
    old = start.patterns[first.id]
    day = next(day for day in problem.calendar.weekdays if day not in old.weekdays)
    pinned = first.model_copy(update={"pinned_days": replace(old, weekdays=(day,)).label})
    problem = changed(problem, customers=(pinned, *others))
    solution = fleetx.solve(problem, start=start, keep=True, time_limit=2)
    assert len(set(start.assignments) - set(solution.plan.assignments)) <= 8


def test_the_results_name_everyone_with_another_vehicle(cli, tmp_path):
    """The two share a van, and b would rather keep its own."""
    customers = "id,annual_demand,vehicle_change_cost\na,1200,\nb,800,20\n"
    today = "customer,vehicle,vehicle_type,weekdays,every_weeks\na,x,van,Mon,1\nb,y,van,Mon,1\n"
    assert "vehicle_change_cost needs the current plan" in faults_in(tmp_path, customers=customers)
    keys = "change_cost: 1e6\nvehicle_change_cost: 10"
    read_files(tmp_path, keys, customers=customers, today=today)
    printed = cli("solve", tmp_path / "problem.yaml", "--out", tmp_path / "out")[1]
    assert "The vehicle changes for 1. The change costs 10" in printed
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["reassigned"], summary["moved"], summary["costs"]["change"]) == (["a"], [], 10)
    text = (tmp_path / "out/changes.csv").read_text(encoding="utf-8-sig")
    (row,) = csv.DictReader(text.splitlines())
    assert list(row.items())[-2:] == [("old_vehicle", "x"), ("new_vehicle", "y")]


def test_the_plan_to_keep_is_shown_while_the_free_search_runs():
    problem = synthetic(300, stagger=True, routed=True)
    known = fleetx.solve(problem, time_limit=1).plan
    stop = threading.Event()
    stages = []

    def hear(_, stage):
        if not stop.is_set():
            stages.append(stage)

    listeners = {"progress": hear, "on_plan": lambda _: stop.set(), "stop": stop}
    solution = fleetx.solve(problem, time_limit=200, start=known, keep=True, **listeners)
    assert solution.interrupted and stages[-1] == "searching and proving"
    kept = set(solution.plan.assignments) & set(known.assignments)
    assert len(kept) >= 0.9 * len(known.assignments)
