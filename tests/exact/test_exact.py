import math
import os
import signal
from functools import cache
from itertools import islice

import numpy as np
import pytest

import fleetx
from fleetx.exact import lp
from fleetx.exact.bounds.branch_and_price import aggregation, relaxation
from fleetx.exact.bounds.branch_and_price import tree as tree_module
from fleetx.exact.bounds.branch_and_price.enumeration.widening import Enumerator
from fleetx.exact.bounds.branch_and_price.tree import Tree
from fleetx.exact.bounds.target import Target
from fleetx.prepare.prepared import prepare
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InfeasibleError
from tests.exact.proofs import bounds_after, by_routes, empty_year, trees_of
from tests.oracles.steady import (
    KINDS,
    brute_force,
    cost_by_fleet,
    make_problem,
    optimum,
    random_problem,
    replay,
)


def study_like(size, seed=0, **changes):
    return make_problem(np.random.default_rng(seed).uniform(80, 120, size), **changes)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_the_proven_optimum_is_that_of_brute_force(kind, seed):
    problem, best = random_problem(kind, seed), optimum(kind, seed)
    if best == math.inf:
        with pytest.raises(InfeasibleError):
            fleetx.solve(problem)
        return
    solution = fleetx.solve(problem, threads=1 + seed)
    assert solution.status == "optimal"
    assert solution.lower_bound <= best * (1 + 1e-9)
    assert solution.total_cost == pytest.approx(best, rel=1e-4)
    assert solution.total_cost == pytest.approx(replay(problem, solution.plan))


@cache
def priced_by_fleet(kind, seed):
    """The variants share each problem's brute force."""
    return (problem := random_problem(kind, seed)), cost_by_fleet(problem)


@pytest.mark.parametrize("variant", ["as_is", "no_listing", "merged", "stalled"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_trees_own_bound_never_passes_the_optimum(kind, variant, monkeypatch):
    """With no plan in the pool, the bound cannot hide behind one."""
    if variant != "as_is":
        monkeypatch.setattr(tree_module, "can_table", lambda *_: False)
    if variant == "stalled":
        monkeypatch.setattr(lp, "ITERATIONS_PER_ROW", 0.4)
    if variant == "merged":
        tuning = aggregation.AGGREGATION._replace(most_exact_groups=1, merged_groups=2)
        monkeypatch.setattr(aggregation, "AGGREGATION", tuning)
    for seed in range(4):
        problem, cost_of = priced_by_fleet(kind, seed)
        fleet = [2 if own.max_count is None else own.max_count for own in problem.vehicle_types]
        owning = np.dot(fleet, [own.ownership_cost for own in problem.vehicle_types])
        if (best := cost_of(fleet)) < math.inf:
            for tree in trees_of(empty_year(problem), fleet, ceiling=best):
                for _ in zip(range(150), tree.explore(), strict=False):
                    pass
                assert tree.bound <= best * (1 + 1e-9) - owning
                assert tree.bound >= 0.5 * (best - owning) or variant == "stalled"


@pytest.mark.parametrize("chooser", ["tables", "mip"])
@pytest.mark.parametrize("kind", ["clusters", "daily_clusters", "daily_only", "twins"])
def test_listing_alone_finds_and_proves_the_optimum(kind, chooser, monkeypatch):
    if chooser == "tables":
        monkeypatch.setattr(Enumerator, "by_mip", lambda *_: iter(()))
    else:
        monkeypatch.setattr(tree_module, "can_table", lambda *_: False)
    monkeypatch.setattr(tree_module, "split_count", lambda *_: [])
    monkeypatch.setattr(Tree, "_dive", lambda *_, **__: iter(()))
    daily = 0
    for seed in range(4):
        problem, best = random_problem(kind, seed), optimum(kind, seed)
        year = empty_year(problem, keeps_plans=True)
        (prover,) = bounds_after(by_routes(year), 100_000)
        plan = year.plan(year.best)
        assert replay(problem, plan) == pytest.approx(best)
        assert prover.bound == pytest.approx(best, rel=2e-5)
        daily += any(len(line.pattern.weekdays) > 1 for line in plan.assignments)
    assert daily or "daily" not in kind


@pytest.mark.parametrize("kind", ["aligned", "clusters", "one_day", "customer_rules", "day_sets"])
def test_it_agrees_with_mip_beyond_the_reach_of_brute_force(kind):
    problem = random_problem(kind, 2, size=7)
    exact, mip = fleetx.solve(problem), fleetx.solve(problem, "mip")
    assert exact.status == mip.status == "optimal"
    assert exact.total_cost == pytest.approx(mip.total_cost, rel=2e-4)


def test_listing_and_branching_prove_the_same_optimum(monkeypatch):
    rows = [
        c.model_dump() | {"cluster": f"z{n % 3}"} for n, c in enumerate(study_like(18).customers)
    ]
    problem = make_problem(customers=rows)
    listed = fleetx.solve(problem)
    monkeypatch.setattr(tree_module, "can_table", lambda *_: False)
    branched = fleetx.solve(problem)
    assert listed.status == branched.status == "optimal"
    assert listed.total_cost == pytest.approx(branched.total_cost, rel=1e-4)


@pytest.mark.parametrize("kind", KINDS)
def test_the_clusters_own_bounds_add_up_to_no_more_than_the_optimum(kind, monkeypatch):
    monkeypatch.setattr(
        relaxation, "AGGREGATION", relaxation.AGGREGATION._replace(most_route_kinds=1)
    )
    for seed in range(3):
        problem = random_problem(kind, seed, size=4)
        rows = [c.model_dump() | {"cluster": f"z{n % 2}"} for n, c in enumerate(problem.customers)]
        problem = Problem.model_validate(problem.model_dump() | {"customers": rows})
        if (best := brute_force(problem)) == math.inf:
            continue
        prover = by_routes(year := empty_year(problem))
        before, target = prover.bound, Target(0, year.seasons.most_owned)
        target.aim(year, target.fleet[None], 0, prover.ceiling)
        list(prover.routes[0].jobs(target)[0])
        prover.renew()
        assert before <= prover.bound <= best * (1 + 1e-9)


def test_clusters_beyond_one_lp_are_proven_to_need_a_vehicle_each():
    rows = [
        {"id": f"c{n}", "annual_demand": 20 + n / 9, "cluster": f"z{n // 3}"} for n in range(150)
    ]
    calendar = {"weekdays": ["Mon"], "every_weeks": [1]}
    solution = fleetx.solve(make_problem(customers=rows, calendar=calendar))
    assert (solution.status, solution.fleet) == ("optimal", {"small": 50, "large": 0})


def test_the_tree_hands_back_control_at_every_node():
    problem = random_problem("staggered", 0)
    (tree,) = trees_of(empty_year(problem), [2, 2], ceiling=1e6)
    nodes = [tree.nodes for _ in islice(tree.explore(), 300)]
    assert set(nodes) == set(range(tree.nodes + 1))


def test_a_packing_that_max_count_rules_out_is_proven_infeasible():
    van = {"name": "van", "capacity": 10, "ownership_cost": 5, "stop_cost": 1, "max_count": 2}
    calendar = {"weekdays": ["Mon"], "every_weeks": [1]}
    problem = make_problem([6 * 52] * 3, vehicle_types=[van], calendar=calendar)
    prepare(problem)
    for method in ("exact", "mip", "fo"):
        with pytest.raises(InfeasibleError, match="2 van"):
            fleetx.solve(problem, method)


def test_a_problem_that_costs_nothing_is_solved():
    van = {"name": "van", "capacity": 10, "ownership_cost": 0, "stop_cost": 0}
    solution = fleetx.solve(
        make_problem(vehicle_types=[van], holding_cost=0, order_cost=0, trip_cost=0)
    )
    assert (solution.total_cost, solution.gap, solution.status) == (0, 0, "optimal")


@pytest.mark.parametrize("stagger", [False, True])
def test_a_large_problem_stopped_at_once_has_a_plan_and_a_bound(stagger):
    problem = study_like(600, calendar={"stagger": stagger})
    solution = fleetx.solve(problem, time_limit=0.01)
    assert solution.status == "feasible"
    assert (
        0
        < solution.lower_bound
        < solution.total_cost
        == pytest.approx(replay(problem, solution.plan))
    )


def test_ctrl_c_returns_the_best_plan_so_far(request):
    # A test runner started in the background ignores Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    sent = []

    def interrupt_once(now, stage):
        if now.cost and not sent:
            sent.append(True)
            os.kill(os.getpid(), signal.SIGINT)

    problem = study_like(200, calendar={"stagger": True})
    solution = fleetx.solve(problem, time_limit=300, progress=interrupt_once)
    assert solution.interrupted
    assert solution.total_cost == pytest.approx(replay(problem, solution.plan))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
