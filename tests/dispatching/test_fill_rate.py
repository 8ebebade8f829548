"""Sizing the fleet by dispatching the history."""

import json
import threading

import numpy as np
import pytest

import fleetx
from fleetx.api import prepared_of
from fleetx.dispatching.room import tolerated_factors, with_room
from fleetx.io.stored.netcdf import write_solution
from fleetx.plan.replay.service import service_of
from fleetx.problem.calendar import Pattern
from fleetx.problem.plan import Assignment, Plan
from fleetx.report.plan_report import solution_summary
from fleetx.report.summary_file import summary
from tests.files import faults_in, read_files
from tests.oracles import day_rules, seasons
from tests.oracles.real_days import audit, with_orders
from tests.oracles.steady import make_problem

MONDAYS = {"weekdays": ["Mon"], "every_weeks": [1], "daily": False}
METHODS = {"exact": {}, "mip": {}, "fo": {}, "pss": {"draws": 2}}
# By week. Each customer's mean is 3, so a small vehicle of 7 would do.
WEEKS = [(1, 1), (5, 4), (3, 3), (2, 3), (4, 4), (3, 3)]


def swinging(weeks=WEEKS, fill_rate=None, **changes):
    lines = [
        (n, 7 * week, units) for week, each in enumerate(weeks) for n, units in enumerate(each)
    ]
    demands = 52 * np.mean(weeks, axis=0)
    return with_orders(
        make_problem(demands, calendar=MONDAYS, **changes), lines, fill_rate=fill_rate
    )


@pytest.mark.parametrize("method", METHODS)
def test_each_method_buys_the_cheapest_fleet_that_reaches_the_rate(method):
    problem = swinging()
    solution = fleetx.solve(problem, method, **METHODS[method])
    assert solution.fleet == {"small": 0, "large": 1}
    result = fleetx.dispatch(problem, solution.plan)
    audit(problem, solution.plan, result)
    assert solution.replay.fill_rate == result.fill_rate == 1

    for_the_mean = fleetx.solve(swinging(fill_rate=0), method, **METHODS[method])
    assert for_the_mean.fleet == {"small": 1, "large": 0}
    # Two units are late in the second week, and one in the fifth.
    assert for_the_mean.replay.fill_rate <= 33 / 36
    assert solution.sizing.mean_cost == pytest.approx(for_the_mean.total_cost)
    assert solution.status == "feasible"
    assert (solution.lower_bound or 0) <= for_the_mean.total_cost


@pytest.mark.parametrize(
    "problem",
    [
        swinging(fill_rate=0.8),
        swinging(WEEKS[:3]),
        swinging(service_level=0.5, demand_cv=0.1),
    ],
    ids=["a low rate", "a short history", "a service level"],
)
def test_no_room_is_added_unless_it_is_asked_for_and_needed(problem):
    solution = fleetx.solve(problem)
    assert (solution.fleet["small"], solution.status, solution.sizing.room) == (1, "optimal", 0)
    assert solution.replay.fill_rate < 1
    assert "misses" not in solution_summary(solution)


def test_a_dear_carrier_is_no_free_reserve():
    assert fleetx.solve(swinging(carrier={"delivery_cost": 9000})).fleet["large"] == 1


def test_a_fleet_limit_that_is_in_the_way_is_named():
    van = {"name": "van", "capacity": 7, "ownership_cost": 900, "stop_cost": 1, "max_count": 1}
    solution = fleetx.solve(swinging(vehicle_types=[van]))
    assert solution.sizing.obstacle == "fleet"
    assert "misses the fill_rate of 99%. More room needs more vehicles" in solution_summary(
        solution
    )


def test_one_huge_order_is_named_and_buys_no_fleet_in_vain():
    problem = with_orders(
        make_problem([100, 100], calendar=MONDAYS), [(0, 0, 2), (1, 0, 2), (1, 35, 5000)]
    )
    solution = fleetx.solve(problem)
    assert solution.fleet == {"small": 1, "large": 0}
    assert "A few very large orders may be the cause. Most late units: c2 (100%)" in (
        solution_summary(solution)
    )


def test_a_stopped_run_says_what_its_plan_reaches():
    stop = threading.Event()

    def stop_at_the_first_trial(now, stage):
        if stage == "dispatching past orders":
            stop.set()

    solution = fleetx.solve(swinging(), stop=stop, progress=stop_at_the_first_trial)
    assert solution.interrupted and solution.replay.fill_rate < 0.99
    assert "misses the fill_rate of 99%. The run was stopped" in solution_summary(solution)


def test_an_extension_sees_the_true_capacity_whatever_the_room():
    def by_capacity(model, data):
        model.objective += (100 * data.capacity * model["V"]).sum()

    solution = fleetx.solve(swinging(), "mip", extend=by_capacity)
    assert (solution.fleet["large"], solution.costs["extension"]) == (1, 1000)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("rules", [("payload", "storage"), ("carrier", "barred"), ("seasons",)])
def test_any_room_leaves_a_plan_and_it_keeps_the_problems_own_rules(rules, seed):
    oracle = seasons if "seasons" in rules else day_rules
    if oracle is seasons:
        problem = seasons.seasonal_problem("plain", seed)
    else:
        problem = day_rules.problem_with(rules, seed, places=False)
    tolerated = tolerated_factors(prepared_of(problem))
    roomy = with_room(problem, 2 * max(tolerated.values(), default=2), tolerated)
    plan = fleetx.solve(roomy, "fo").plan
    assert oracle.drive(problem, plan) == pytest.approx(fleetx.evaluate(problem, plan).total_cost)


def test_a_long_history_is_sampled_and_says_so():
    problem = swinging(WEEKS * 40, fill_rate=0)
    solution = fleetx.solve(problem, time_limit=1)
    assert 10 <= solution.sizing.trial.days < 240
    assert "of the 240 working days" in solution_summary(solution)
    assert solution.replay.fill_rate == pytest.approx(
        fleetx.dispatch(problem, solution.plan).fill_rate, abs=0.1
    )


def test_a_history_with_no_working_day_has_nothing_late():
    problem = with_orders(make_problem([100], calendar={"weekdays": ["Fri"]}), [(0, 1, 5)])
    solution = fleetx.solve(problem, "fo")
    assert (solution.replay.fill_rate, solution.replay.stops) == (1, 0)
    assert "100% of the units" in solution_summary(solution)


def test_the_figures_are_stored(tmp_path):
    solution = fleetx.solve(swinging())
    write_solution(solution, tmp_path / "solution.nc")
    stored = fleetx.read_solution(tmp_path / "solution.nc")
    assert stored.sizing == solution.sizing
    replay = json.loads(json.dumps(summary(stored, None)))["replay"]
    assert (replay["fill_rate"], replay["stops"], replay["moved_stops"]) == (1, 12, 0)


def test_visits_and_waits_in_the_history_and_the_plan():
    # Four weeks of orders: on each Monday and Wednesday, of 1 and 3 units.
    lines = [(0, 7 * week + day, units) for week in range(4) for day, units in ((0, 1), (2, 3))]
    problem = with_orders(make_problem([200]), [*lines, (0, 25, 0)])
    plan = Plan((Assignment("c1", "v", "small", Pattern(("Tue",))),))
    assert service_of(problem, plan) == (104, 52, (1 * 1 + 3 * 6) / 4, 6)


def test_compare_borrows_no_plan_that_misses_a_cases_rate(tmp_path):
    cases = fleetx.compare(swinging(), {"fill_rate": [0, 0.99]}, out=tmp_path, time_limit=5)
    assert cases.total_cost[0] < cases.total_cost[1]
    assert "Units on their day" in (tmp_path / "compare.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("written", ["0.95", "95%", "95"])
def test_a_rate_may_be_a_percentage(tmp_path, written):
    orders = "id,date,quantity\na,2025-03-03,8\n"
    assert read_files(tmp_path, f"fill_rate: {written}\n", orders=orders).fill_rate == 0.95


def test_a_rate_needs_orders(tmp_path):
    faults = faults_in(tmp_path, "fill_rate: 0.9\n", customers="id,annual_demand\na,5\n")
    assert "fill_rate needs the orders of single days" in faults
