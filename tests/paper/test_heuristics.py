import math
from dataclasses import replace

import numpy as np
import pytest

import fleetx
from fleetx.paper.fix_and_optimize import masks_of, model_for, phase_one, phase_two
from fleetx.paper.groups import customer_groups
from fleetx.paper.model import subproblems
from fleetx.paper.model.costs import Costs
from fleetx.paper.model.sizing import plain_blueprint
from fleetx.paper.model.subproblems import SubproblemModel
from fleetx.paper.problem_space_search import perturbed
from fleetx.prepare.prepared import prepare
from fleetx.problem.options import Options
from fleetx.runtime.clock import Clock
from fleetx.runtime.progress import Progress
from tests.oracles.steady import (
    KINDS,
    TWO_DAYS,
    brute_force,
    make_problem,
    optimum,
    random_problem,
    replay,
)


def equal_groups(model, count):
    return masks_of(model, customer_groups(model.blueprint.prepared, count))


@pytest.mark.parametrize("kind", KINDS)
def test_fo_and_pss_keep_every_rule_and_claim_no_bound(kind):
    problem, best = random_problem(kind, 0, 4), optimum(kind, 0, 4)
    for method, solver in (("fo", "gurobi"), ("pss", "highs")):
        solution = fleetx.solve(problem, method, solver=solver, groups=2, draws=2, threads=1)
        assert best * (1 - 1e-9) <= replay(problem, solution.plan) < math.inf
        assert (solution.lower_bound, solution.status) == (None, "feasible")


@pytest.mark.parametrize("formulation", ["tight", "printed"])
@pytest.mark.parametrize("kind", ["clusters", "three_types"])
def test_with_one_group_fo_is_the_whole_model(kind, formulation):
    solution = fleetx.solve(random_problem(kind, 0, 4), "fo", groups=1, formulation=formulation)
    assert solution.total_cost == pytest.approx(optimum(kind, 0, 4), rel=0.01)


@pytest.mark.parametrize("kind", ["aligned", "staggered", "daily_clusters", "no_stop_limit"])
def test_shared_trips_cost_a_plan_what_a_replay_does_once_it_is_placed(kind):
    blueprint = plain_blueprint(prepare(problem := random_problem(kind, 0, 4)))
    model, plan = SubproblemModel(blueprint, Options()), blueprint.known_plan
    values = blueprint.values_from(plan)
    for variable in "LR":
        values[blueprint.select(variable, None)] = 0
    unplaced, placed = (model._cost_given(given) @ values for given in (0 * values, values))
    assert unplaced < placed == pytest.approx(replay(problem, plan))


@pytest.mark.parametrize(("capacity", "max_stops"), [(4, 6), (40, 2)])
def test_the_stops_of_a_full_trip_share_its_whole_cost(capacity, max_stops):
    van = {"name": "van", "capacity": capacity, "ownership_cost": 1000, "stop_cost": 1}
    calendar = {"weekdays": ["Mon"], "every_weeks": [1]}
    problem = make_problem([104] * 2, vehicle_types=[van], max_stops=max_stops, calendar=calendar)
    blueprint = plain_blueprint(prepare(problem))
    values = blueprint.values_from(blueprint.known_plan)
    for variable in "LR":
        values[blueprint.select(variable, None)] = 0
    estimate = SubproblemModel(blueprint, Options())._cost_given(0 * values) @ values
    assert estimate == pytest.approx(replay(problem, blueprint.known_plan))


@pytest.mark.parametrize("most_listed", [0, 400])
def test_the_last_group_pays_for_whole_trips(most_listed, monkeypatch):
    """By their shares of a trip, deliveries would be frequent and spread over the days."""
    tuning = subproblems.SUBPROBLEMS._replace(most_listed=most_listed)
    monkeypatch.setattr(subproblems, "SUBPROBLEMS", tuning)
    problem = make_problem([60, 150, 260], trip_cost=900, max_stops=None, calendar=TWO_DAYS)
    model = SubproblemModel(plain_blueprint(prepare(problem)), Options())
    plan = phase_one(model, equal_groups(model, 1), lambda _: True)
    assert replay(problem, plan) == pytest.approx(brute_force(problem), rel=0.01)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_subproblems_can_go_straight_to_the_solver(solver, monkeypatch):
    monkeypatch.delattr(subproblems, "Dive")
    problem, best = random_problem("clusters", 0, 4), optimum("clusters", 0, 4)
    options = {"solver": solver, "subproblems": "solver", "draws": 2}
    assert fleetx.solve(problem, "fo", groups=1, **options).total_cost == pytest.approx(best, 1e-4)
    solution = fleetx.solve(problem, "pss", groups=2, **options)
    assert best * (1 - 1e-9) <= replay(problem, solution.plan) == pytest.approx(solution.total_cost)
    hurried = fleetx.solve(problem, "fo", time_limit=1e-3, **options)
    assert replay(problem, hurried.plan) == pytest.approx(hurried.total_cost)


def test_phase_one_leaves_the_last_group_room_where_capacity_is_tight():
    """Counting on gaps that no customer fits would cost a fourth vehicle, and 10% more."""
    problem = make_problem(1.5 * np.random.default_rng(2022).integers(80, 121, 40))
    solution = fleetx.solve(problem, "pss", draws=6, threads=1)
    assert sum(solution.fleet.values()) == 3


def test_a_pool_too_large_to_list_is_searched_by_ranges(monkeypatch):
    monkeypatch.setattr(subproblems, "SUBPROBLEMS", subproblems.SUBPROBLEMS._replace(most_listed=0))
    problem, best = random_problem("three_types", 0, 4), optimum("three_types", 0, 4)
    assert fleetx.solve(problem, "fo", groups=1).total_cost == pytest.approx(best, rel=0.01)
    blueprint = plain_blueprint(prepare(problem))
    model, wasteful = SubproblemModel(blueprint, Options()), blueprint.known_plan
    groups = equal_groups(model, 1)
    improved = phase_two(model, groups, wasteful, Progress(Clock()))
    assert replay(problem, improved) == pytest.approx(best, rel=1e-3)


def test_phase_one_fixes_earlier_groups_and_relaxes_later_ones():
    problem = make_problem(np.linspace(80, 120, 9))
    model = SubproblemModel(plain_blueprint(prepare(problem)), Options())
    groups, seen = equal_groups(model, 3), []
    solve = model.solve_subproblem

    def recording(*arguments):
        columns, x = model._columns, model._x
        movable = (x >= 0) & (columns.lower < columns.upper)[x]
        whole = (movable & columns.integer[x]).any(axis=(1, 2))
        seen.append("".join(np.where(whole, "B", np.where(movable.any(axis=(1, 2)), "r", "-"))))
        return solve(*arguments)

    model.solve_subproblem = recording
    replay(problem, phase_one(model, groups, lambda _: True))
    assert seen == ["BBBrrrrrr", "---BBBrrr", "------BBB"]


def test_phase_one_finds_its_way_out_of_a_dead_end():
    """Only 5+5 and 4+6 fit, and each first choice looks as good as any."""
    van = {"name": "van", "capacity": 10, "ownership_cost": 5, "stop_cost": 1, "max_count": 1}
    calendar = {"weekdays": ["Mon", "Tue"], "every_weeks": [1], "daily": False}
    for demands in ([4, 5, 5, 6], [5, 5, 4, 6], [5, 4, 6, 5]):
        problem = make_problem(52 * np.array(demands), vehicle_types=[van], calendar=calendar)
        for way in ("quick", "solver"):
            assert fleetx.solve(problem, "fo", groups=4, subproblems=way).fleet == {"van": 1}


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_a_seed_gives_one_plan_at_any_thread_count(solver):
    problem = make_problem(np.linspace(80, 120, 20 if solver == "highs" else 6))
    one, three = (
        fleetx.solve(problem, "pss", solver=solver, groups=2, draws=6, seed=5, threads=n)
        for n in (1, 3)
    )
    assert one.plan == three.plan


def test_a_time_limit_that_ends_phase_one_early_still_gives_a_plan():
    problem = make_problem(np.linspace(80, 120, 12))
    for method in ("fo", "pss", "mip"):
        solution = fleetx.solve(problem, method, time_limit=1e-3)
        assert replay(problem, solution.plan) == pytest.approx(solution.total_cost)


@pytest.mark.parametrize("way", ["quick", "solver"])
def test_a_subproblem_starts_no_solve_once_the_run_must_stop(way):
    blueprint, clock = plain_blueprint(prepare(make_problem())), Clock()
    with model_for(blueprint, Options(subproblems=way), clock) as model:
        assert model.solve_subproblem(0.01, 20)
        clock.interrupt()
        assert not model.solve_subproblem(0.01, 20)


def test_costs_are_drawn_as_the_paper_says():
    costs = replace(Costs.of(prepare(make_problem())), minute=np.ones(2), carrier=1.0)
    drawn = perturbed(costs, 0.2, np.random.default_rng(0))
    ratios = {name: np.ravel(getattr(drawn, name) / getattr(costs, name)) for name in vars(costs)}
    assert all((abs(ratio - 1) <= 0.2).all() for ratio in ratios.values())
    distinct = {name: len(set(ratio.round(12))) for name, ratio in ratios.items()}
    assert distinct == {"ownership": 2, "stop": 2, "ordering": 3 * 21, "holding": 1, "trip": 1} | {
        "minute": 2,
        "carrier": 1,
    }
