import json
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

import fleetx
from fleetx.report.charts import as_svg, new_axes
from fleetx.study.__main__ import main
from fleetx.study.findings import verdict
from fleetx.study.formats import Table
from fleetx.study.gather import write_study
from fleetx.study.instances import problem_of, write_instance
from fleetx.study.jobs import Study
from fleetx.study.publish import publish
from tests.conftest import ROOT

FULL = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
PEAK = {"first_week": 48, "weeks": 8, "peaks": [6], "rental_prices": [1, 9]}


def study(**changes):
    return Study.checked_or_exit(FULL | changes, check_solver=False)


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


def test_an_instances_files_read_back(tmp_path):
    recipe = json.loads(study().recipe("Sc2-01-2022"))
    write_instance(recipe, *(tmp_path / name for name in ("a.yaml", "s.yaml", "c.csv")))
    assert fleetx.read_problem(tmp_path / "a.yaml") == problem_of(recipe)
    assert fleetx.read_problem(tmp_path / "s.yaml") == problem_of(recipe, stagger=True)


def test_results_are_kept_apart(checkout):
    others = [study(solver="gurobi"), study(name="quick"), study(problems=str(checkout / "data"))]
    others.append(study(extend="json:dumps"))
    assert len({each.folder for each in [study(), *others]}) == 5


def test_a_misspelt_key_is_an_error(capsys):
    with pytest.raises(SystemExit, match="2"):
        study(pss={"draw": 5, "alphas": [0.1]})
    assert capsys.readouterr().err == "error: config, pss.draw: unknown key. Did you mean draws?\n"


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"pss": FULL["pss"] | {"heuristics": ["greedy", "absent:f"]}}, "the heuristic absent:f"),
        ({"extend": "absent:f"}, "the extension absent:f cannot be loaded"),
        ({"fo": {"groups": "absent:f"}}, "the grouping absent:f cannot be loaded"),
        ({"fo": {"groups": 0}}, "fo.groups: should be a number of at least 1, or module:function"),
        ({"extend": "json:dumps", "seasons": PEAK}, "exact, which takes no extension"),
    ],
)
def test_a_function_that_cannot_be_used_is_an_error_before_any_job(changes, said, capsys):
    with pytest.raises(SystemExit, match="2"):
        study(**changes)
    assert said in capsys.readouterr().err


@pytest.mark.parametrize("methods", [5, 12])
def test_a_wide_table_is_cut_into_blocks_for_the_terminal(methods):
    columns = [(f"Sc{s}", f"PSS(α{m})") for s in range(4) for m in range(methods)]
    cells = [f"{n}.00%" for n in range(len(columns))]
    text = Table("T", "a note " * 30, [("", "No."), *columns], [["17", *cells]]).for_terminal()
    assert max(map(len, text.splitlines())) <= 80
    rows = [line.replace("|", "").split() for line in text.splitlines() if "%" in line]
    assert {row[0] for row in rows} == {"17"} and [c for row in rows for c in row[1:]] == cells
    assert methods > 5 or len(rows) == 4


def test_intervals_are_those_of_a_paired_t_test():
    differences = np.array([0.5, 1.5, 2.0, 0.7, np.nan])
    low, high = stats.ttest_1samp(differences[:4], 0).confidence_interval()
    assert verdict(differences) == ["4", "1.18", f"{low:.2f} to {high:.2f}", "holds"]
    assert verdict(-differences)[-1] == "the opposite holds"
    assert verdict(differences - 1)[-1] == "not shown"


@pytest.mark.lowest
def test_a_chart_is_inline_svg_with_its_text():
    (axes := new_axes()).set_xlabel("Seconds")
    assert (svg := as_svg(axes)).startswith("<svg") and ">Seconds<" in svg


@pytest.mark.parametrize(("batch", "size"), [(True, 4), (False, 1)])
def test_each_instance_is_in_one_batch(batch, size):
    own = study(batch=batch, instances=FULL["instances"] | {"demand_seeds": [1, 2]})
    assert sorted(name for names in own.batches.values() for name in names) == sorted(own.cells)
    for names in own.batches.values():
        assert len(names) == size and len({own.cells[name][1:] for name in names}) == 1


def test_tables_escape_their_text():
    table = Table(
        "T", "n", [("", "No."), ("Sc1", "FO"), ("Sc1", "PSS(α₁)")], [["a_b|c", "1%", "2%*"]]
    )
    assert r"\multicolumn{2}{c}{Sc1}" in table.as_latex() and r"PSS($\alpha_1$)" in table.as_latex()
    assert r"a\_b|c & 1\% & 2\%* \\" in table.as_latex()
    assert r"a_b\|c" in table.as_markdown()


def test_the_study_of_seasons_gives_what_is_owned_and_rented(tmp_path):
    scenario = {"name": "Sc1", "demand_factor": 3, "clusters": 1}
    instances = FULL["instances"] | {"customers": 4, "settings": [1], "scenarios": [scenario]}
    pss = {"draws": 1, "alphas": [0.1]}
    own = study(results=str(tmp_path), seasons=PEAK, instances=instances, pss=pss)
    for name, method in product(own.cells, own.methods):
        problem, table = map(Path, own.problem_files(name, method))
        write_instance(json.loads(own.recipe(name)), problem, tmp_path / "unused.yaml", table)
        assert main("solve", str(problem), own.options(method), own.run_file(name, method)) == 0
    write_study(own, tmp_path / "study.nc")
    publish(tmp_path / "study.nc", ROOT / "data/paper_averages.csv", tmp_path / "report.html")
    assert {path.stem for path in (tmp_path / "tables").iterdir()} == {*own.table_names()}
    table = pd.read_csv(tmp_path / "tables/seasons.csv", index_col="Rent")
    cheap, dear = (table.filter(like="Rented").sum(axis=1)[price] for price in (1, 9))
    assert cheap > dear == 0 and table["Saving"][9] == "0.0%"
