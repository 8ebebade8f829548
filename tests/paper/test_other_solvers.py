"""Solvers that linopy calls give what brute force gives, and are refused in plain words."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing, suppress
from functools import cache
from importlib.util import find_spec

import numpy as np
import pandas as pd
import psutil
import pytest
import yaml
from scipy.sparse import csr_array

import fleetx
from fleetx.paper.licence import has_size_limit
from fleetx.paper.solvers.adapter import Columns, Limits, Rows, Watcher
from fleetx.paper.solvers.registry import adapter_for, check_solver
from fleetx.runtime.clock import Clock
from fleetx.runtime.errors import InputError, LicenceError, SolverError
from fleetx.study.jobs import Study
from tests.conftest import ROOT
from tests.files import write_problem
from tests.oracles.every_plan import Plans
from tests.paper.extensions import EXTENSIONS, small_problem

needs_cplex = pytest.mark.skipif(not find_spec("cplex"), reason="CPLEX has no wheel here")
CPLEX = pytest.param("cplex", marks=needs_cplex)
CBC = pytest.param("cbc", marks=pytest.mark.skipif(not shutil.which("cbc"), reason="needs cbc"))
TO_THE_END = Limits(gap=0, nodes=None, seconds=None)


@cache
def every_plan():
    return Plans(small_problem(0))


def costs_of(plans, name):
    return plans.cost + (EXTENSIONS[name][1](plans) if name else 0)


def extension(name):
    return EXTENSIONS[name][0] if name else None


def market_split(may_miss):
    """Halve six sums at once. No solver ends this, and none finds a solution unless it may miss."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    halves = weights.sum(axis=1) // 2 * 1.0
    matrix = csr_array(np.hstack([weights, np.eye(6), -np.eye(6)]))
    is_choice = np.arange(62) < 50
    upper = np.where(is_choice, 1.0, 1e4 if may_miss else 0)
    cost = np.where(is_choice, 1.0, 100)
    return Rows(matrix, halves, halves), Columns(np.zeros(62), upper, cost, is_choice)


def answer_of(solver, model, limits, watcher=None, start=None, seed=0, options=None):
    rows, columns = model
    with closing(adapter_for(solver, seed)(rows, 1, False, options or {})) as adapter:
        adapter.set_columns(columns)
        return adapter.solve(limits, start, watcher)


def is_a_solution(model, values):
    rows, _ = model
    return np.allclose(rows.matrix @ values.round(), rows.lower)


@pytest.mark.parametrize("name", [None, "new_variable", "negative_total"])
@pytest.mark.parametrize("solver", ["highs", "gurobi", "scip", CPLEX, CBC])
def test_each_solver_proves_the_optimum_of_brute_force(solver, name):
    best = costs_of(every_plan(), name).min()
    problem = small_problem(0)
    solution = fleetx.solve(problem, "mip", solver=solver, extend=extension(name))
    assert solution.status == "optimal"
    assert solution.lower_bound <= best + 1e-6 * abs(best)
    assert solution.total_cost == pytest.approx(best, rel=1e-4)
    assert costs_of(Plans.only(problem, solution.plan), name) == pytest.approx(solution.total_cost)


@pytest.mark.lowest
@pytest.mark.parametrize(("method", "name"), [("fo", None), ("pss", "no_fridays")])
@pytest.mark.parametrize("solver", ["scip", CPLEX])
def test_fo_and_pss_run_in_silence_and_leave_no_file(
    solver, method, name, tmp_path, monkeypatch, capfd
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    problem = small_problem(0)
    options = {"groups": 2, "draws": 2, "threads": 2, "extend": extension(name)}
    solution = fleetx.solve(problem, method, solver=solver, **options)
    assert costs_of(Plans.only(problem, solution.plan), name) == pytest.approx(solution.total_cost)
    assert solution.total_cost <= 1.05 * costs_of(every_plan(), name).min()
    assert solution.lower_bound is None
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())


def test_the_way_with_subproblems_is_said_and_stored(cli, tmp_path):
    flags = ["--method", "fo", "--solver", "scip", "--subproblems", "quick"]
    code, _, said = cli("solve", write_problem(tmp_path), *flags, "--out", tmp_path / "out")
    assert code == 0
    assert said.count("subproblems: solver") == 1
    stored = fleetx.read_solution(tmp_path / "out/solution.nc").options
    assert (stored.solver, stored.subproblems) == ("scip", "solver")


def test_a_live_model_follows_its_masks():
    plans = every_plan()
    with fleetx.LiveModel(small_problem(0), solver="scip") as model:
        assert model.solve(gap=0).bound == pytest.approx(plans.cost.min())
        model.fix()
        assert model.solve().objective == pytest.approx(plans.cost.min())
        for variable in model.variables:
            model.relax(variable=variable)
        assert model.solve().bound < plans.cost.min()
        model.fix(model.mask(i="c1"), value=0)
        assert model.solve().status == "infeasible"


@pytest.mark.parametrize("solver", ["scip", CPLEX, CBC])
def test_a_limit_is_kept_and_proves_nothing(solver):
    """linopy calls CPLEX's time limit infeasible, and fails on SCIP's."""
    check_solver(solver, {})
    assert answer_of(solver, market_split(False), Limits(0, None, 0.5)).status == "unknown"
    model = market_split(True)
    answer = answer_of(solver, model, Limits(0, 5, None))
    assert answer.status == "feasible"
    assert is_a_solution(model, answer.values)
    assert answer.bound is None or answer.bound < 30


def test_a_wide_gap_ends_the_solve_with_its_own_bound_and_an_option_goes_first():
    model = market_split(True)
    answer = answer_of("scip", model, Limits(1000, None, None))
    assert answer.status == "optimal"
    assert answer.bound < 30 < model[1].cost @ answer.values
    answer = answer_of("scip", model, Limits(1000, 5, None), options={"limits/gap": 0})
    assert answer.status == "feasible"


def test_the_seed_decides_and_a_better_start_is_kept():
    model = market_split(True)
    cost = model[1].cost
    few_nodes = Limits(0, 300, None)
    found = [answer_of("scip", model, few_nodes, seed=seed).values for seed in (0, 0, 1, 2)]
    assert np.array_equal(found[0], found[1])
    assert len({cost @ values for values in found}) > 1
    best = min(found, key=lambda values: cost @ values)
    assert cost @ answer_of("scip", model, Limits(0, 1, None), start=best).values <= cost @ best


@pytest.mark.parametrize("solver", ["scip", CPLEX, CBC])
def test_a_stopped_solver_hands_over_its_best_solution_and_its_time_counts(solver):
    check_solver(solver, {})
    model = market_split(True)
    clock = Clock()
    started = time.process_time()
    watcher = Watcher(lambda values: None, lambda bound: clock.seconds > 1.5)
    answer = answer_of(solver, model, TO_THE_END, watcher)
    assert answer.status == "feasible"
    assert is_a_solution(model, answer.values)
    assert clock.cpu_seconds > time.process_time() - started + 0.05


def test_ctrl_c_ends_a_solve_and_the_next_one_runs():
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
            answer_of("scip", market_split(True), TO_THE_END)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert answer_of("scip", market_split(True), Limits(0, 1, None)).status == "feasible"


def test_a_solver_does_not_outlive_a_killed_run(tmp_path):
    code = """
import os, signal, time, psutil
from fleetx.paper.solvers.adapter import Watcher
from tests.paper.test_other_solvers import TO_THE_END, answer_of, check_solver, market_split

def die(bound):
    time.sleep(1)
    print(*(child.pid for child in psutil.Process().children()), flush=True)
    os.kill(os.getpid(), signal.SIGKILL)

check_solver("scip", {})
answer_of("scip", market_split(True), TO_THE_END, Watcher(print, die))
"""
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    pids = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, env=environment, capture_output=True, timeout=60
    ).stdout.split()
    assert pids
    time.sleep(0.5)
    for pid in pids:
        with suppress(psutil.NoSuchProcess):
            assert psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE


def test_an_unknown_or_missing_solver_is_named_with_those_installed(cli, tmp_path):
    flags = ["solve", write_problem(tmp_path), "--out", tmp_path / "out", "--solver"]
    code, _, said = cli(*flags, "skip")
    assert code == 2
    assert re.search(r"no MIP solver skip. Installed: [a-z, ]*highs, [a-z, ]*scip", said)
    assert not (tmp_path / "out").exists()
    if not find_spec("mosek"):
        with pytest.raises(SolverError, match=r"pip install mosek`, or use one that is: .*highs"):
            fleetx.LiveModel(small_problem(0), solver="mosek")


@pytest.mark.parametrize("solver", ["scip", CPLEX])
def test_a_wrong_option_is_named_without_its_value(solver):
    known = {"scip": "limits/time", "cplex": "timelimit"}[solver]
    for options, name in (({known: 5, "nope": "sesame"}, "nope"), ({known: "sesame"}, known)):
        with pytest.raises(InputError, match=f"has no option {name} ") as caught:
            fleetx.solve(small_problem(0), "mip", solver=solver, solver_options=options)
        assert "sesame" not in str(caught.value)


def many_variables(model, data):
    spare = model.add_variables(0, 1, [pd.RangeIndex(2000, name="n")], name="spare")
    model.add_constraints(spare.sum() - model["V"].sum() >= 0)


def skip_with_a_full_licence(solver):
    if not has_size_limit(solver):
        pytest.skip(f"{solver} has a full licence")


@pytest.mark.parametrize("method", ["mip", "pss"])
@pytest.mark.parametrize("solver", ["gurobi", CPLEX])
def test_a_licence_that_an_extension_outgrows_is_named(solver, method):
    skip_with_a_full_licence(solver)
    words = r"licence stops at [12],000 .* the model has 2,\d+ variables .* highs or scip"
    with pytest.raises(LicenceError, match=words):
        fleetx.solve(small_problem(0), method, solver=solver, extend=many_variables)


@needs_cplex
def test_a_study_counts_its_extension_against_the_licence(capsys):
    skip_with_a_full_licence("cplex")
    values = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
    scenarios = values["instances"]["scenarios"][:1]
    values["instances"] |= {"customers": 4, "settings": [3], "scenarios": scenarios}
    values["solver"] = "cplex"
    study = Study.checked_or_exit(values, check_solver=True)
    assert "subproblems: solver" in capsys.readouterr().err
    assert json.loads(study.as_json())["subproblems"] == "solver"
    values["extend"] = "tests.paper.test_other_solvers:many_variables"
    with pytest.raises(SystemExit):
        Study.checked_or_exit(values, check_solver=True)
    said = capsys.readouterr().err
    assert "licence stops at 1,000" in said
    assert "study fits" not in said
