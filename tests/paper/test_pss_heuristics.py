import json
import math
import sys
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.problem.plan import Plan
from tests.files import faults_in, write_problem
from tests.oracles import seasons
from tests.oracles.steady import located_problem, make_problem, optimum, random_problem, replay


def whole_model(problem, model, random):
    return model.plan() if model.solve().found else None


def raises_in_the_second(problem, model, random):
    if random.bit_generator.seed_seq.entropy[1] == 1:
        return {}["van"]


@pytest.mark.parametrize("heuristic", ["greedy", "rounding"])
def test_the_cheap_heuristics_keep_every_rule(heuristic):
    options = {"heuristic": heuristic, "draws": 4, "groups": 2}
    for kind in ("staggered_clusters", "customer_rules", "max_count"):
        solution = fleetx.solve(problem := random_problem(kind, 0, 4), "pss", **options)
        assert optimum(kind, 0, 4) * (1 - 1e-9) <= replay(problem, solution.plan) < math.inf
    solution = fleetx.solve(problem := seasons.seasonal_problem("shelf_life", 2), "pss", **options)
    assert seasons.drive(problem, solution.plan) == pytest.approx(solution.total_cost)


def test_each_draw_gets_a_clean_model_with_its_own_costs_and_is_priced_on_the_true_ones():
    problem, seen, reported = make_problem(), [], []

    def spoiler(given, model, random):
        with pytest.raises(fleetx.FleetxError, match="no solution yet"):
            model.values()
        plan = whole_model(given, model, random)
        seen.append((model.costs("V").sel(v="small-1").item(), replay(problem, plan)))
        model.fix(value=0)
        if len(seen) == 2:
            model.close()
        return plan

    def listen(now, stage):
        reported.append(now.cost)

    options = {"alpha": 0.5, "draws": 4, "threads": 1, "progress": listen}
    solution = fleetx.solve(problem, "pss", heuristic=spoiler, **options)
    ownership, costs = zip(*seen, strict=True)
    assert len({*ownership}) == 4 and all(15000 <= cost <= 45000 for cost in ownership)
    assert next(filter(None, reported)) == pytest.approx(costs[0])
    assert solution.total_cost <= min(costs) + 1e-6
    assert solution.draw_costs == pytest.approx(costs)


def test_each_draws_cost_is_stored_in_its_place(tmp_path):
    problem, plans = make_problem(), []

    def passes_the_second(given, model, random):
        plans.append(None if len(plans) == 1 else whole_model(given, model, random))
        return plans[-1]

    solution = fleetx.solve(problem, "pss", heuristic=passes_the_second, draws=3, threads=1)
    write_solution(solution, path := tmp_path / "solution.nc")
    stored = xr.load_dataset(path).draw_cost
    assert stored.sel(draw=3).item() == pytest.approx(replay(problem, plans[2]))
    assert stored.isnull().values.tolist() == [False, True, False]
    assert fleetx.read_solution(path) == solution


@pytest.mark.parametrize("heuristic", ["greedy", "rounding", whole_model])
def test_a_seed_gives_one_plan_at_any_thread_count(heuristic):
    problem = make_problem(np.linspace(80, 120, 4 if callable(heuristic) else 20))
    one, three = (
        fleetx.solve(problem, "pss", heuristic=heuristic, draws=4, seed=5, threads=n)
        for n in (1, 3)
    )
    assert one.plan == three.plan


@pytest.mark.parametrize(
    ("heuristic", "message"),
    [
        (raises_in_the_second, r":raises_in_the_second, in draw 2, raised KeyError at line \d+ of"),
        (lambda *_: [], "<lambda>, in draw 1, returned a list"),
        (
            lambda *own: replace(plan := whole_model(*own), assignments=plan.assignments[1:]),
            "in draw 1, returned a plan that breaks a rule: customer c1 is not served",
        ),
        (lambda *_: None, "found no plan in any draw"),
        ("gredy", "expected phase-one, greedy, rounding or module:function"),
        ("absent:f", "No module named 'absent'"),
        ("math:pi", "is not a function"),
    ],
)
def test_a_faulty_heuristic_is_named(heuristic, message):
    with pytest.raises(fleetx.FleetxError, match=message):
        fleetx.solve(make_problem(), "pss", heuristic=heuristic, draws=3)


def test_a_plan_beyond_the_pool_gives_way_to_a_cheaper_one():
    problem = make_problem([60] * 9)
    lavish = Plan.from_indices(problem, range(9), [1] * 9, [1] * 9)
    solution = fleetx.solve(problem, "pss", heuristic=lambda *_: lavish, draws=1)
    assert replay(problem, solution.plan) < replay(problem, lavish)


def test_by_the_kilometre_a_heuristic_gets_the_estimate():
    problem = located_problem(0, 3)
    solution = fleetx.solve(problem, "pss", heuristic=whole_model, draws=1)
    assert replay(problem, solution.plan) == pytest.approx(solution.total_cost)
    assert solution.draw_costs == ()


def test_the_time_limit_ends_a_heuristic_that_would_go_on():
    def endless(problem, model, random):
        assert model.solve(gap=0).status == "optimal"

    problem = make_problem(np.linspace(80, 120, 40))
    solution = fleetx.solve(problem, "pss", heuristic=endless, time_limit=1)
    assert replay(problem, solution.plan) == pytest.approx(solution.total_cost)


def test_no_file_makes_code_run(tmp_path):
    write_problem(tmp_path)
    assert "heuristic: unknown key" in faults_in(
        tmp_path, "customers: customers.csv\nheuristic: a:b"
    )
    solution = fleetx.solve(make_problem(), "pss", heuristic=whole_model, draws=1)
    write_solution(solution, path := tmp_path / "solution.nc")
    assert json.loads(xr.load_dataset(path).options)["heuristic"].endswith(":whole_model")
    options = solution.options.model_copy(update={"heuristic": "absent:f"})
    write_solution(stored := replace(solution, options=options), path)
    assert fleetx.read_solution(path) == stored


def test_the_command_finds_a_module_in_the_working_folder(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", [*sys.path])
    (tmp_path / "quitter.py").write_text("def f(problem, model, random):\n    raise SystemExit\n")
    flags = "--out", "out", "--method", "pss", "--heuristic", "quitter:f", "--quiet"
    message = "error: the heuristic quitter:f, in draw 1, raised SystemExit at line 2 of quitter.py"
    assert cli("solve", write_problem(tmp_path), *flags) == (2, "", message + "\n")
