import math
from dataclasses import replace

import numpy as np
import pytest

import fleetx
from fleetx.problem.calendar import Pattern
from fleetx.problem.plan import Assignment, Plan
from fleetx.runtime.errors import NoPlanError
from tests.oracles import day_rules, seasons
from tests.oracles.steady import (
    KINDS,
    brute_force,
    located_problem,
    make_problem,
    random_problem,
    replay,
    solve_down_to,
)
from tests.oracles.today import keeping, with_today

METHODS = ("exact", "mip", "fo", "pss")


def check_against(best, drive, problem, **options):
    if best == math.inf:
        with pytest.raises(NoPlanError):
            fleetx.solve(problem, time_limit=1, **options)
        return
    solution = solve_down_to(best, problem, **options)
    assert drive(problem, solution.plan) == pytest.approx(solution.total_cost)
    assert solution.total_cost == pytest.approx(best, rel=1e-4)
    assert solution.lower_bound <= best * (1 + 1e-9)


def weekly(days):
    """One vehicle takes each customer on its weekday."""
    lines = (Assignment(f"c{n}", "v", "large", Pattern((day,))) for n, day in enumerate(days, 1))
    return Plan(tuple(lines))


@pytest.mark.parametrize(("seed", "kind"), [*enumerate(KINDS), (71, "day_sets")])
def test_brute_force_agrees_on_the_cost_of_change(seed, kind):
    problem = with_today(random_problem(kind, seed, 4), seed, (150, 600, 5000)[seed % 3])
    best = brute_force(problem)
    check_against(best, replay, problem, threads=1)
    if seed % 4 == 0 and best < math.inf:
        check_against(best, replay, problem, method="mip", solver="gurobi")
        for method in ("fo", "pss"):
            solution = fleetx.solve(problem, method, groups=2, draws=2, threads=1)
            assert best * (1 - 1e-9) <= replay(problem, solution.plan)
            assert replay(problem, solution.plan) == pytest.approx(solution.total_cost)


@pytest.mark.parametrize("seed", range(4))
def test_so_it_does_under_the_rules_of_the_day(seed):
    problem = day_rules.problem_with(day_rules.mix(seed), seed, 3, by_km=seed < 3)
    problem = with_today(problem, seed, 400)
    check_against(day_rules.least_cost(problem), day_rules.drive, problem)


@pytest.mark.parametrize("method", ["exact", "mip"])
def test_each_season_in_which_a_customer_moves_is_charged(method):
    problem = with_today(seasons.seasonal_problem("plain", 2), 2, 300)
    check_against(seasons.least_cost(problem), seasons.drive, problem, method=method)


@pytest.mark.parametrize("method", METHODS)
def test_a_prohibitive_cost_keeps_every_customers_days(method):
    free = make_problem(np.linspace(80, 120, 8))
    today = weekly(["Mon"] * 6 + ["Tue", "Fri"])
    options = {"method": method, "draws": 2, "time_limit": 20}
    solution = fleetx.solve(keeping(free, today, 1e9), **options)
    assert solution.plan.patterns == today.patterns and solution.moved == ()
    assert solution.costs["change"] == 0 and sum(solution.fleet.values()) == 2
    assert sum(fleetx.solve(keeping(free, today, 1), **options).fleet.values()) == 1


@pytest.mark.parametrize("method", METHODS)
def test_a_broken_plan_is_told_of_and_mended_with_the_fewest_changes(method, caplog):
    """Monday holds 12 units, and the one vehicle 10. c7 is new, and c6 is closed on its day."""
    large = {"name": "large", "capacity": 10, "ownership_cost": 9, "stop_cost": 1, "max_count": 1}
    customers = [{"id": f"c{n}", "annual_demand": 52 * 3} for n in range(1, 8)]
    customers[5]["weekdays"] = ["Wed"]
    problem = make_problem(customers=customers, vehicle_types=[large])
    problem = keeping(problem, weekly(["Mon"] * 4 + ["Tue"] * 2), 1e6)
    solution = fleetx.solve(problem, method, draws=2)
    assert "today's plan must be mended" in caplog.text
    assert len(solution.moved) == 2 and solution.moved[0] < "c5" and solution.moved[1] == "c6"
    assert replay(problem, solution.plan) == pytest.approx(solution.total_cost)
    assert solution.costs["change"] == 2e6


@pytest.mark.parametrize("method", ["exact", "fo", "pss"])
def test_with_no_time_the_plan_is_no_worse_than_todays(method):
    problem = make_problem(np.linspace(80, 120, 20))
    good = fleetx.solve(problem, time_limit=2)
    hurried = fleetx.solve(keeping(problem, good.plan, 0), method, time_limit=1e-3)
    assert hurried.total_cost <= good.total_cost * (1 + 1e-9)


def test_another_vehicle_is_no_change_and_another_start_week_is_one():
    problem = located_problem(0, 3, calendar={"stagger": True})
    lines = [Assignment(f"c{n}", "a", "small", Pattern(("Mon",), 2, 1)) for n in range(3)]
    problem = keeping(problem, Plan(tuple(lines)), 70)
    lines[0] = replace(lines[0], vehicle="b", vehicle_type="large")
    assert fleetx.evaluate(problem, Plan(tuple(lines))).costs["change"] == 0
    lines[1] = replace(lines[1], pattern=Pattern(("Mon",), 2, 2))
    assert fleetx.evaluate(problem, Plan(tuple(lines))).costs["change"] == 70
