"""Each bound by itself against brute force, fleet by fleet, and the check of all bounds."""

import math
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
import xarray as xr

import fleetx
from fleetx.exact.bounds import pooled
from fleetx.exact.bounds.fleet_choice import Floors
from fleetx.exact.bounds.prover import Prover
from fleetx.plan.solution import Solution
from fleetx.report.outputs import write_outputs
from fleetx.runtime.clock import Clock
from fleetx.study.results import without_false_bounds
from fleetx.whatif.steps import borrow
from tests.exact.proofs import bounds_after, by_lagrangian, by_routes, empty_year
from tests.oracles import day_rules, seasons
from tests.oracles.steady import KINDS, cost_by_fleet, located_problem, make_problem, random_problem

ROUNDING = 1 + 1e-7


def fleets_of(problem, most=3):
    limits = (most if kind.max_count is None else kind.max_count for kind in problem.vehicle_types)
    return [*product(*(range(min(limit, most) + 1) for limit in limits))]


def cost_owning(least_cost, problem):
    """By any brute force: with a fleet paid for, its vehicles are free and there are no others."""

    @cache
    def cost(fleet):
        pairs = [*zip(problem.vehicle_types, fleet, strict=True)]
        free = [kind.model_copy(update={"ownership_cost": 0, "max_count": n}) for kind, n in pairs]
        running = least_cost(problem.model_copy(update={"vehicle_types": tuple(free)}))
        return running + sum(kind.ownership_cost * n for kind, n in pairs)

    return cost


@cache
def by_the_stop(kind, seed):
    problem = random_problem(kind, seed, size=4)
    cost = cost_by_fleet(problem)
    return problem, {fleet: cost(fleet) for fleet in fleets_of(problem, most=4)}


def check(bound_of, costs):
    """Returns how near the bounds come, so that a test can tell that they say something."""
    shares = {fleet: bound_of(np.array(fleet)) / cost for fleet, cost in costs.items() if cost}
    assert {fleet: share for fleet, share in shares.items() if share > ROUNDING} == {}
    return max(shares.values(), default=1)


@pytest.mark.parametrize("has_plan", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_the_trees_bound_each_fleet_at_every_stage(kind, has_plan):
    for seed in range(3):
        problem, costs = by_the_stop(kind, seed)
        if min(costs.values()) == math.inf:
            continue
        year = empty_year(problem, keeps_plans=has_plan)
        year.pools[0].post_first_plans(year.seasons.most_owned, Clock())
        stages = bounds_after(by_routes(year), 0, 3, 10, 30, 100)
        assert max(check(prover.bound_owning, costs) for prover in stages) > 0.5


def check_the_lagrangian(problem, costs):
    stages = bounds_after(by_lagrangian(problem), 0, 10, 140)
    assert max(check(prover.bound_owning, costs) for prover in stages) > 0.7


@pytest.mark.parametrize("kind", KINDS)
def test_the_lagrangian_bounds_each_fleet_by_the_stop(kind):
    check_the_lagrangian(*by_the_stop(kind, 0))


@pytest.mark.parametrize("seed", [0, 1, 2, 5, 7, 8])
def test_the_lagrangian_bounds_each_fleet_under_mixes_of_rules(seed):
    problem = day_rules.problem_with(day_rules.mix(300 + seed), seed, 3, by_km=seed > 0)
    cost = cost_owning(day_rules.least_cost, problem)
    check_the_lagrangian(problem, {fleet: cost(fleet) for fleet in fleets_of(problem, most=2)})


@pytest.mark.parametrize("variant", ["plain", "limits", "factors"])
def test_the_years_trees_and_lagrangian_bound_each_owned_fleet(variant):
    problem = seasons.seasonal_problem(variant, 2)
    cost = cost_owning(seasons.least_cost, problem)
    costs = {fleet: cost(fleet) for fleet in fleets_of(problem, most=1)}
    check_the_lagrangian(problem, costs)

    stages = bounds_after(by_routes(empty_year(problem)), 0, 20, 280)
    assert max(check(prover.bound_owning, costs) for prover in stages) > 0.7


def reported_case(name):
    if name == "seasons":
        problem = seasons.seasonal_problem("factors", 0)
        return problem, cost_owning(seasons.least_cost, problem)
    calendar = {"weekdays": ["Mon"], "every_weeks": [1, 2]}
    problem = located_problem(0, 4, calendar=calendar) if name == "km" else by_the_stop(name, 0)[0]
    return problem, cost_by_fleet(problem)


@pytest.mark.parametrize("name", ["aligned", "staggered", "three_types", "km", "seasons"])
def test_the_reports_other_fleets_lie_on_either_side_of_brute_force(name):
    problem, cost = reported_case(name)
    solution = fleetx.solve(problem, threads=1, time_limit=2)
    assert solution.other_fleets
    for other in solution.other_fleets:
        best = cost(tuple(other.fleet.values()))
        assert other.fleet != solution.fleet and 0 < other.lower_bound <= best * ROUNDING
        assert other.cost is None or best <= other.cost * ROUNDING


SUMMER = [{"name": "usual", "first_week": 37}, {"name": "summer", "first_week": 25}]


@pytest.mark.parametrize("name", ["by the stop", "by the kilometre", "seasons"])
def test_a_bound_that_is_raised_by_half_is_no_proof(name, monkeypatch, caplog):
    true_bound, add_cut = pooled.pooled_bound, Floors.add_cut

    def raised(*arguments):
        found = true_bound(*arguments)
        return replace(found, bound=1.5 * found.bound)

    demands, staggered = np.random.default_rng(0).uniform(80, 120, 40), {"stagger": True}
    problem = make_problem(
        demands, calendar=staggered, seasons=SUMMER if name == "seasons" else None
    )
    if name == "by the stop":
        monkeypatch.setattr(pooled, "pooled_bound", raised)
    else:
        problem = problem if name == "seasons" else located_problem(0, 30)
        monkeypatch.setattr(Floors, "add_cut", lambda self, at, by: add_cut(self, 1.5 * at, by))
    solution = fleetx.solve(problem, time_limit=2)
    assert (solution.status, solution.lower_bound) == ("feasible", None)
    assert "the bound is false" in caplog.text
    assert {entry.lower_bound for entry in (*solution.history, *solution.other_fleets)} == {None}


def test_a_false_bound_on_another_fleet_is_caught_too(monkeypatch, caplog):
    monkeypatch.setattr(Prover, "bound_owning", lambda *_: 1e9)
    solution = fleetx.solve(random_problem("aligned", 0))
    assert solution.lower_bound is None and "the bound is false" in caplog.text


def test_a_plan_from_another_case_exposes_a_false_bound(tmp_path, caplog):
    problem = make_problem(range(80, 200, 10))
    good, poor = fleetx.solve(problem), fleetx.solve(problem.model_copy(update={"max_stops": 1}))
    cost = fleetx.evaluate(problem, poor.plan).total_cost
    write_outputs(tmp_path, Solution(problem, poor.plan, good.options, 1, lower_bound=cost))
    borrow(tmp_path, [good.plan])
    stored = fleetx.read_solution(tmp_path / "solution.nc")
    assert (stored.total_cost, stored.lower_bound) == (good.total_cost, None)
    assert "the bound is false" in caplog.text


def test_a_study_sets_each_bound_against_the_other_methods_plans(caplog):
    costs, bounds = [[100, 99], [100, 100]], [[100, 90], [100, 95]]
    dims, labels = ("setting", "variant"), {"setting": [1, 2], "variant": ["Exact", "MIP"]}
    runs = xr.Dataset({"total_cost": (dims, costs), "lower_bound": (dims, bounds)}, labels)
    checked = without_false_bounds(runs.expand_dims(method_seed=[0]))["lower_bound"]
    assert checked.max(["variant", "method_seed"]).values.tolist() == [90, 100]
    assert "1, 'Exact'), so that is false" in caplog.text
