import sys

import pytest
import xarray as xr

import fleetx
from fleetx.problem.calendar import Pattern
from fleetx.problem.plan import Assignment, Plan
from fleetx.runtime.errors import InputError, NoPlanError, SolverError
from tests.oracles.steady import TWO_DAYS, make_problem, optimum, random_problem, replay


@pytest.fixture(params=["highs", "gurobi"])
def solver(request):
    return request.param


def test_masks_fix_relax_and_free_by_label(solver):
    problem = random_problem("aligned", 0, 4)
    model = fleetx.LiveModel(problem, solver=solver)
    model.fix(model.mask(i=["c2"]) & ~model.mask(f=["Tue/1/1"]), value=0)
    forced = model.solve()
    assert model.plan().assignments[2].pattern == Pattern(("Tue",))
    assert model.values().sel(i="c2", f="Tue/1/1").sum() == pytest.approx(1)

    for variable in model.variables:
        model.relax(variable=variable)
    relaxed = model.solve()
    for variable in model.variables:
        model.free(variable=variable)
    best = model.solve()
    assert best.objective == pytest.approx(optimum("aligned", 0, 4), rel=1e-4)
    assert relaxed.objective < best.objective <= forced.objective * (1 + 1e-4)
    assert replay(problem, model.plan()) == pytest.approx(best.objective, rel=1e-4)


def test_a_mask_is_matched_by_label_not_by_position():
    model = fleetx.LiveModel(make_problem(calendar=TWO_DAYS))
    model.fix(xr.DataArray([False, True], {"i": ["c3", "c1"]}) & ~model.mask(f="Mon/1/1"), value=0)
    model.solve()
    weekly = [line.pattern.every_weeks == 1 for line in model.plan().assignments]
    assert weekly == [True, False, False]


def test_fixing_a_later_vehicle_does_not_force_an_empty_earlier_one(solver):
    model = fleetx.LiveModel(
        make_problem([50, 50], calendar=TWO_DAYS), solver=solver, vehicles={"small": 2}
    )
    mondays = Pattern(("Mon",))
    model.load(
        Plan(
            (
                Assignment("c1", "small-1", "small", mondays),
                Assignment("c2", "small-2", "small", mondays),
            )
        )
    )
    model.fix(model.mask(i=["c2"]))
    assert model.solve(warm=True).objective < 40_000
    assert list(model.plan().vehicles) == ["small-2"]


def test_a_failed_solve_says_so_and_keeps_the_last_solution(solver):
    model = fleetx.LiveModel(make_problem(calendar=TWO_DAYS), solver=solver)
    with pytest.raises(NoPlanError, match="no solution yet"):
        model.plan()
    model.solve()
    plan = model.plan()
    model.fix(variable="V", value=0)
    result = model.solve()
    assert (result.status, result.found, model.plan()) == ("infeasible", False, plan)


@pytest.mark.parametrize(
    ("mask", "message"),
    [
        (xr.DataArray([True], {"i": ["nobody"]}), "label 'nobody'"),
        (xr.DataArray([True], {"h": [1]}), "X has no dimension h"),
        (xr.DataArray([True] * 3, dims="i"), "no labels"),
        (xr.DataArray([1], {"i": ["c1"]}), "booleans"),
    ],
)
def test_a_wrong_mask_is_refused(mask, message):
    with pytest.raises(InputError, match=message):
        fleetx.LiveModel(make_problem()).relax(mask)


def test_solver_options_reach_the_solver(solver, tmp_path):
    log = tmp_path / "solver.log"
    options = {
        "highs": {"output_flag": True, "log_to_console": False, "log_file": str(log)},
        "gurobi": {"OutputFlag": 1, "LogToConsole": 0, "LogFile": str(log)},
    }
    fleetx.solve(
        make_problem(calendar=TWO_DAYS), "mip", solver=solver, solver_options=options[solver]
    )
    assert solver in log.read_text().lower()
    with pytest.raises(InputError, match="no_such_option"):
        fleetx.solve(make_problem(), "mip", solver=solver, solver_options={"no_such_option": 1})


def test_a_missing_gurobi_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    monkeypatch.delitem(sys.modules, "fleetx.paper.solvers.gurobi", raising=False)
    with pytest.raises(SolverError, match="Gurobi is not installed"):
        fleetx.solve(make_problem(), "fo", solver="gurobi")
