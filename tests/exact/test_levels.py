"""Plans and bounds with a level, against brute force."""

import math

import numpy as np
import pytest

import fleetx
from fleetx.prepare.resources import effective_size
from tests.exact.proofs import bounds_of, check
from tests.oracles import day_rules, seasons
from tests.oracles.day_rules import least_cost, mix, problem_with

BOTH = ["service", "stock"]


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_the_optimum_is_proven_on_the_papers_calendar(seed):
    problem = problem_with(BOTH[: 1 + seed % 4 // 2], seed, size=5, places=False)
    assert check(problem).status == "optimal"
    assert bounds_of(problem)[0] == pytest.approx(least_cost(problem), rel=1e-4)


@pytest.mark.parametrize("rule", BOTH)
def test_each_level_raises_the_optimum(rule):
    plain, ruled = (least_cost(problem_with(rules, 0, places=False)) for rules in ([], [rule]))
    assert ruled > plain * 1.001


@pytest.mark.parametrize("seed", range(16))
def test_mixes_with_other_rules(seed):
    rules = [*mix(seed), *[["payload"], ["hours"], ["reloads"], ["clusters"]][seed % 4]]
    check(problem_with([*rules, *BOTH[: 1 + seed % 2]], seed, 4 - seed % 2, by_km=seed % 3 > 0))


@pytest.mark.parametrize("seed", range(8))
def test_mixes_with_seasons(seed):
    variant = ("plain", "factors", "three", "short")[seed % 4]
    rules = [*BOTH, *[["payload"], ["hours"], ["payload", "hours"]][seed % 3]]
    check(seasons.seasonal_problem(variant, seed, rules, places=seed > 5, by_km=seed > 5), seasons)


@pytest.mark.parametrize("truth", [day_rules, seasons])
def test_safety_stock_is_in_every_method(truth):
    problem = problem_with(["stock"], 2, places=False)
    problem = seasons.seasonal_problem("plain", 2, ["stock"]) if truth is seasons else problem
    best = truth.least_cost(problem)
    for solver, formulation in (("gurobi", "tight"), ("highs", "printed")):
        solution = fleetx.solve(problem, "mip", solver=solver, formulation=formulation)
        assert solution.status == "optimal" and solution.costs["safety_stock"] > 0
        assert truth.drive(problem, solution.plan) == pytest.approx(best, rel=2e-4)
    for method in ("fo", "pss"):
        solution = fleetx.solve(problem, method, groups=1, draws=2)
        assert truth.drive(problem, solution.plan) == pytest.approx(solution.total_cost)


@pytest.mark.parametrize("method", ["mip", "fo", "pss"])
def test_the_linopy_methods_refuse_a_service_level(method):
    steady = problem_with(["service"], 0, places=False)
    for problem in steady, seasons.seasonal_problem("plain", 0, ["service"]):
        with pytest.raises(fleetx.FleetxError, match="cannot plan with service_level"):
            fleetx.solve(problem, method)
    with pytest.raises(fleetx.FleetxError, match="service_level"):
        fleetx.LiveModel(steady)


def test_effective_sizes_never_overfill_a_trip_that_fits():
    random = np.random.default_rng(0)
    for stops in random.integers(2, 9, 500):
        mean, spread = random.lognormal(0, 1.5, (2, stops))
        room = mean.sum() + math.hypot(*spread)
        assert mean.sum() <= effective_size(mean, spread, room).sum() <= room * (1 + 1e-12)
    assert 4 * effective_size(2.0, 1.0, 10.0) == pytest.approx(10), "four alike fill it exactly"
    assert effective_size(np.array([9.0, 11.0]), 5.0, 10.0).tolist() == [10, 11]
