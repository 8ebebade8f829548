import math

import pytest

import fleetx
from fleetx.paper.model.costs import Costs
from fleetx.paper.model.pool import fleet_bounds, pool_size
from fleetx.paper.model.sizing import plain_blueprint
from fleetx.prepare.prepared import prepare
from fleetx.runtime.errors import InfeasibleError, SolverError
from tests.oracles.steady import KINDS, brute_force, make_problem, optimum, random_problem, replay


@pytest.mark.parametrize("formulation", ["tight", "printed"])
@pytest.mark.parametrize("kind", KINDS)
def test_both_solvers_find_the_optimum_of_brute_force(kind, formulation):
    # Three customers keep the printed model within Gurobi's free licence.
    size = 4 if formulation == "tight" else 3
    problem, best = random_problem(kind, 0, size), optimum(kind, 0, size)
    assert best < math.inf
    for solver in ("highs", "gurobi"):
        solution = fleetx.solve(problem, "mip", solver=solver, formulation=formulation)
        assert solution.status == "optimal"
        assert solution.lower_bound <= best * (1 + 1e-7)
        assert replay(problem, solution.plan) == pytest.approx(best, rel=1e-4)


def test_only_daily_delivery_serves_a_customer_too_large_for_a_weekly_one():
    plan = fleetx.solve(random_problem("daily_only", 0, 3), "mip").plan
    assert plan.assignments[0].pattern.weekdays == ("Mon", "Tue")


@pytest.mark.parametrize("formulation", ["tight", "printed"])
@pytest.mark.parametrize("kind", ["staggered_clusters", "daily_only", "day_sets"])
def test_a_plan_keeps_every_row_and_its_objective_is_its_cost(kind, formulation):
    blueprint = plain_blueprint(prepare(random_problem(kind, 1)), formulation)
    values, rows = blueprint.values_from(blueprint.known_plan), blueprint.rows
    activity = rows.matrix @ values
    assert (rows.lower - 1e-6 <= activity).all() and (activity <= rows.upper + 1e-6).all()
    assert blueprint.columns().cost @ values == pytest.approx(
        replay(blueprint.prepared.problem, blueprint.known_plan)
    )
    assert blueprint.cost_vector(blueprint.costs) == pytest.approx(blueprint.columns().cost)


@pytest.mark.parametrize("kind", KINDS)
def test_the_pool_holds_the_optimum_and_its_fleet_bounds_hold(kind):
    problem, best = random_problem(kind, 0, 4), optimum(kind, 0, 4)
    prepared = prepare(problem)
    pool = pool_size(prepared, known_cost=best)
    types = [
        t.model_copy(update={"max_count": int(n)})
        for t, n in zip(problem.vehicle_types, pool, strict=True)
    ]
    assert brute_force(problem.model_copy(update={"vehicle_types": tuple(types)})) == pytest.approx(
        best
    )
    assert fleet_bounds(prepared, Costs.of(prepared), pool)[1].min() <= best * (1 + 1e-9)


def test_the_variables_carry_the_papers_labels():
    variables = fleetx.LiveModel(make_problem()).linopy.variables
    dims = {name: "".join(variables[name].dims) for name in "XCLRV"}
    assert dims == {"X": "ivf", "C": "vf", "L": "vf", "R": "dvh", "V": "v"}


@pytest.mark.parametrize("method", ["mip", "fo", "pss"])
def test_a_model_too_large_is_refused_with_a_pointer_to_exact(method):
    with pytest.raises(SolverError, match="Use the method exact"):
        fleetx.solve(make_problem([100] * 3000), method)


def test_an_infeasible_problem_is_refused_before_the_model_is_built():
    with pytest.raises(InfeasibleError, match="largest vehicle carries 10"):
        fleetx.LiveModel(make_problem([9000]))
