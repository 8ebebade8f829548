import json

import numpy as np
import pytest
import yaml

import fleetx
from fleetx.study.instances import problem_of, write_instance
from tests.conftest import ROOT
from tests.study.studies import study

PEAK = {"first_week": 48, "weeks": 8, "peaks": [6], "rental_prices": [1, 9]}


def options_by_file(chosen):
    return {
        chosen.run_file(name, run): (chosen.recipe(name), chosen.options(name, run))
        for name in chosen.cells
        for run in chosen.runs_on(name)
    }


def test_the_full_study_is_four_scenarios_of_24_settings():
    full = study()
    assert len(full.cells) == 96
    problem = problem_of(json.loads(full.recipe("Sc4-17-2022")))
    demands = 1.5 * np.random.default_rng(2022).integers(80, 121, 40)
    assert [customer.annual_demand for customer in problem.customers] == demands.tolist()
    assert [customer.cluster for customer in problem.customers[9:11]] == ["z1", "z2"]
    large = problem.vehicle_types[1]
    assert (problem.holding_cost, large.ownership_cost, large.stop_cost, large.capacity) == (
        600,
        36000,
        9.8,
        20,
    )
    assert len(problem.calendar.patterns) == 21


@pytest.mark.parametrize(
    ("capacities", "prices"),
    [
        ([7], {"small": 30_000}),
        ([10, 15, 30], {"small": 30_000, "medium": 31_500, "large": 36_000}),
        ([1, 2, 3, 4], {"small": 30_000, "medium1": 32_000, "medium2": 34_000, "large": 36_000}),
    ],
)
def test_a_types_premium_goes_with_its_capacity(capacities, prices):
    types = study(instances={"capacities": [capacities]}).problem_of("Sc1-01-2022").vehicle_types
    assert {kind.name: kind.ownership_cost for kind in types} == prices
    assert [kind.capacity for kind in types] == capacities


def test_an_instances_files_read_back(tmp_path):
    recipe = json.loads(study().recipe("Sc2-01-2022"))
    write_instance(recipe, *(tmp_path / name for name in ("a.yaml", "s.yaml", "c.csv")))
    assert fleetx.read_problem(tmp_path / "a.yaml") == problem_of(recipe)
    assert fleetx.read_problem(tmp_path / "s.yaml") == problem_of(recipe, stagger=True)


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.stem)
def test_each_shipped_config_is_a_study(path):
    assert study(**yaml.safe_load(path.read_text(encoding="utf-8"))).run_files()


@pytest.mark.parametrize(
    ("changes", "more"),
    [
        ({"seed": [0, 1, 2]}, 2 * 2),
        ({"pss": {"draws": [50, 5]}}, 2),
        ({"fo": {"groups": [4, "json:dumps"]}}, 3),
        ({"subproblems": ["quick", "solver"]}, 3),
        ({"extend": [None, "json:dumps"]}, 4),
        ({"instances": {"customers": [40, 20]}}, 6),
        ({"instances": {"demand_seeds": [2022, 1]}}, 6),
    ],
)
def test_a_further_level_adds_only_the_runs_that_it_can_change(changes, more):
    before, after = options_by_file(study()), options_by_file(study(**changes))
    assert before.items() <= after.items()
    assert len(after) - len(before) == 96 * more


def test_no_two_repeats_share_a_seed_of_pss():
    repeated = study(seed=[0, 1], instances={"demand_seeds": [5, 6, 7]})
    seeds = {
        json.loads(repeated.options(f"Sc1-01-{demands}", run))["seed"]
        for demands in (5, 6, 7)
        for run in ("pss-0.1", "pss-0.1-seed1")
    }
    assert len(seeds) == 6 and {0, 1} < seeds


def test_only_the_chosen_methods_run():
    chosen = study(methods=["exact", "pss"], pss={"alphas": [0.1], "settings": [2]})
    assert [*chosen.runs_on("Sc3-02-2022")] == ["pss-0.1", "exact"]
    assert [*chosen.runs_on("Sc3-03-2022")] == ["exact"]


def test_the_text_that_snakemake_makes_of_a_flag_means_the_same():
    typed = study(seed=["0", "1"], extend=["null", "json:dumps"], fo={"groups": ["2", "null"]})
    clean = study(seed=[0, 1], extend=[None, "json:dumps"], fo={"groups": [2, None]})
    assert typed.config == clean.config


def test_results_are_kept_apart(checkout):
    others = [study(solver="gurobi"), study(name="quick"), study(problems=str(checkout / "data"))]
    others.append(study(extend="json:dumps"))
    assert len({each.folder for each in [study(), *others]}) == 5


def test_a_misspelt_key_is_an_error(capsys):
    with pytest.raises(SystemExit, match="2"):
        study(pss={"draw": 5})
    assert capsys.readouterr().err == "error: config, pss.draw: unknown key. Did you mean draws?\n"


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"pss": {"heuristics": ["greedy", "absent:f"]}}, "the heuristic absent:f"),
        ({"extend": [None, "absent:f"]}, "the extension absent:f cannot be loaded"),
        ({"fo": {"groups": "absent:f"}}, "the grouping absent:f cannot be loaded"),
        ({"fo": {"groups": 0}}, "fo.groups: should be a number of at least 1, or module:function"),
        ({"extend": "json:dumps", "seasons": PEAK}, "exact, which takes no extension"),
        ({"extend": "json:dumps", "methods": ["exact"]}, "none of the methods suits"),
        ({"methods": ["fo", "staggered"]}, "is set against exact"),
        ({"methods": ["fo", "ps"]}, "methods[2]: should be 'fo', 'pss', 'mip', 'exact' or"),
        ({"seed": [1, 1]}, "seed: a value is given twice"),
        ({"seed": []}, "seed: should not be empty"),
        ({"instances": {"customers": [10, "many"]}}, "instances.customers[2]: should be a whole"),
        ({"subproblems": "fast"}, "subproblems: should be 'quick' or 'solver', not 'fast'"),
        ({"instances": {"capacities": [[7, 20, 10]]}}, "capacities should rise"),
        ({"pss": {"settings": [25]}}, "pss.settings has a setting that"),
    ],
)
def test_a_fault_in_the_config_is_said_once_before_any_job(changes, said, capsys):
    with pytest.raises(SystemExit, match="2"):
        study(**changes)
    (error,) = capsys.readouterr().err.splitlines()
    assert said in error


@pytest.mark.parametrize(("batch", "size"), [(True, 4), (False, 1)])
def test_each_instance_is_in_one_batch(batch, size):
    chosen = study(batch=batch, instances={"demand_seeds": [1, 2], "customers": [9, 10]})
    batched = [name for names in chosen.batches.values() for name in names]
    assert sorted(batched) == sorted(chosen.cells)
    for names in chosen.batches.values():
        assert len(names) == size and len({chosen.cells[name][1:] for name in names}) == 1
