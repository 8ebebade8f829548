"""Each method keeps a user's rows and costs, as brute force says that they are to be kept."""

from functools import cache

import pytest

import fleetx
from tests.oracles.every_plan import Plans
from tests.paper.extensions import EXTENSIONS, small_problem


@cache
def every_plan(seed):
    return Plans(small_problem(seed))


def optimum(name, seed):
    plans = every_plan(seed)
    return (plans.cost + EXTENSIONS[name][1](plans)).min()


def true_costs(problem, plan, name):
    """Without the extension, and of it."""
    only = Plans.only(problem, plan)
    return only.cost.item(), EXTENSIONS[name][1](only).item()


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("name", EXTENSIONS)
def test_each_method_keeps_the_rows_and_mip_proves_the_optimum(name, seed):
    problem, best = small_problem(seed), optimum(name, seed)
    for method, options in (("mip", {}), ("fo", {"groups": 3}), ("pss", {"groups": 2, "draws": 2})):
        solution = fleetx.solve(problem, method, extend=EXTENSIONS[name][0], **options)
        usual, added = true_costs(problem, solution.plan, name)
        assert solution.costs["extension"] == pytest.approx(added, abs=1e-6)
        assert solution.total_cost == pytest.approx(usual + added)
        assert solution.total_cost <= best + 0.1 * every_plan(seed).cost.min()
        if method == "mip":
            assert solution.status == "optimal" and solution.lower_bound <= best + 1e-6 * abs(best)
            assert solution.total_cost == pytest.approx(best, rel=1e-4)
