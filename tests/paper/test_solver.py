"""Where a solver's habits and tolerances could give a wrong answer."""

import gc
import time

import gurobipy
import numpy as np
import pytest
import yaml
from scipy.sparse import csr_array

import fleetx
from fleetx.paper.solvers.adapter import Columns, Limits, Rows
from fleetx.paper.solvers.highs import Highs
from fleetx.paper.solvers.registry import adapter_for, check_solver
from fleetx.plan.solution import Outcome
from fleetx.problem.plan import Plan
from fleetx.runtime.errors import InfeasibleError, NoPlanError
from fleetx.study.config import Config
from tests.conftest import ROOT
from tests.oracles.steady import (
    TWO_DAYS,
    brute_force,
    make_problem,
    optimum,
    random_problem,
    replay,
)

MONDAYS = {"weekdays": ["Mon"], "every_weeks": [1], "daily": False}


@pytest.mark.parametrize(
    ("method", "solver", "formulation"),
    [
        ("fo", "highs", "tight"),
        ("pss", "highs", "tight"),
        ("mip", "highs", "tight"),
        ("mip", "highs", "printed"),
        ("mip", "gurobi", "tight"),
        ("fo", "gurobi", "tight"),
    ],
)
def test_a_load_just_over_capacity_takes_another_vehicle(method, solver, formulation):
    van = {"name": "van", "capacity": 36, "ownership_cost": 900, "stop_cost": 2}
    loads = np.array([10 * (1 + 1.2e-7), 12, 14, 15, 21])
    problem = make_problem(52 * loads, vehicle_types=[van], calendar=MONDAYS)
    solution = fleetx.solve(problem, method, solver=solver, formulation=formulation, draws=2)
    assert solution.fleet == {"van": 3}
    assert replay(problem, solution.plan) == pytest.approx(brute_force(problem))
    assert method != "mip" or solution.status == "optimal"


@pytest.mark.parametrize(
    ("solver", "factor"), [("highs", 1e-10), ("gurobi", 1e-12), ("highs", 1e7)]
)
def test_the_unit_of_money_does_not_change_the_optimum(solver, factor):
    fields = random_problem("aligned", 0, 4).model_dump()
    for record in (fields, *fields["vehicle_types"]):
        record |= {k: v * factor for k, v in record.items() if k.endswith("_cost") and v}
    solution = fleetx.solve(fleetx.Problem.model_validate(fields), "mip", solver=solver)
    assert solution.status == "optimal"
    assert solution.total_cost / factor == pytest.approx(optimum("aligned", 0, 4), rel=1e-4)


@pytest.mark.parametrize(("above", "is_kept"), [(1e-9, True), (1e-3, False)])
def test_a_bound_above_the_cost_is_rounding_or_a_reported_fault(above, is_kept, caplog):
    checked = Outcome(Plan(()), 100 * (1 + above)).with_checked_bounds(100, "mip")
    assert checked.lower_bound == (100 if is_kept else None)
    assert ("the bound is false" in caplog.text) != is_kept


@pytest.mark.parametrize(
    ("method", "solver", "limit"),
    [("fo", "highs", "time_limit"), ("pss", "highs", "time_limit"), ("fo", "gurobi", "TimeLimit")],
)
def test_a_stopped_solver_is_not_taken_for_proof(method, solver, limit):
    with pytest.raises(NoPlanError, match="the solver stopped") as caught:
        fleetx.solve(make_problem(), method, solver=solver, solver_options={limit: 0.0}, draws=1)
    assert not isinstance(caught.value, InfeasibleError)


def test_an_lps_time_limit_counts_from_its_own_start():
    random, size = np.random.default_rng(0), 60
    rows = Rows(csr_array(random.random((size, size))), np.ones(size), np.full(size, np.inf))
    highs, limit = Highs(rows, 1, False, {}), 0.3
    highs.set_columns(Columns(np.zeros(size), np.ones(size), np.ones(size), np.zeros(size, bool)))
    until, ends = time.process_time() + 3 * limit, set()
    while time.process_time() < until:
        highs.forget()
        ends.add(highs.solve(Limits(0, None, limit), None, None).status)
    assert ends == {"optimal"}


@pytest.mark.lowest
@pytest.mark.parametrize("seed", range(3))
def test_solving_parts_of_a_model_gives_what_the_other_solver_gives_on_the_whole(seed):
    random, size = np.random.default_rng(seed), 24
    matrix = random.integers(1, 4, (8, size)) * (random.random((8, size)) < 0.3)
    rows = Rows(csr_array(matrix * 1.0), np.ones(8), np.full(8, np.inf))
    adapters = [adapter_for(name)(rows, 1, name == "highs", {}) for name in ("highs", "gurobi")]
    statuses = set()
    for step in range(60):
        upper = (random.random(size) < random.choice([0, 0.3, 0.6, 0.9])) * 1.0
        lower, whole = upper * (random.random(size) < 0.2), np.full(size, step % 4 == 0)
        columns = Columns(lower, upper, random.random(size), whole).for_solver()
        floors, answers = random.choice([-np.inf, 0, 1, 2], 2), []
        for adapter in adapters:
            adapter.set_row_floors(np.array([2, 5]), floors)
            adapter.set_columns(columns)
            answers.append(adapter.solve(Limits(0, None, None), None, None))
        ours, theirs = answers
        statuses.add(ours.status)
        assert ours.status == theirs.status
        if ours.values is not None:
            cost = pytest.approx(columns.cost @ theirs.values)
            assert columns.cost @ ours.values == cost and ours.bound == cost
    assert statuses == {"optimal", "infeasible"}
    for adapter in adapters:
        adapter.close()


def test_every_gurobi_environment_is_closed(monkeypatch):
    made, real = [], gurobipy.Env

    def is_open(environment):
        try:
            gurobipy.Model(env=environment).dispose()
        except gurobipy.GurobiError:
            return False
        return True

    monkeypatch.setattr(gurobipy, "Env", lambda **keys: made.append(real(**keys)) or made[-1])
    problem = make_problem(calendar=TWO_DAYS)
    check_solver("gurobi", {})
    for method in ("mip", "fo", "pss"):
        fleetx.solve(problem, method, solver="gurobi", draws=2)
    with fleetx.LiveModel(problem, solver="gurobi") as model:
        assert model.solve().found and is_open(made[-1])
    with pytest.raises(fleetx.FleetxError, match="closed"):
        model.solve()
    assert model.plan().assignments and len(made) >= 6 and not any(map(is_open, made))
    fleetx.LiveModel(problem, solver="gurobi")
    gc.collect()
    assert not is_open(made[-1])


@pytest.mark.parametrize(
    ("solver", "text", "name"),
    [
        (
            "highs",
            "{mip_rel_gap: 1e-6, presolve: off, mip_max_nodes: 1e3, threads: 1}",
            "mip_rel_gap",
        ),
        ("gurobi", "{MIPGap: 1e-6, Presolve: off, TimeLimit: 1e3}", "MIPGap"),
    ],
)
def test_the_studys_solver_options_mean_what_they_say_in_yaml_1_1(solver, text, name):
    values = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
    options = Config.model_validate(
        values | {"solver_options": yaml.safe_load(text)}
    ).solver_options
    check_solver(solver, options)
    assert options[name] == 1e-6
