"""No value of a solver option that could be a secret is stored."""

import json
from pathlib import Path

import pytest
import yaml

import fleetx
from fleetx.paper.solvers.registry import check_solver
from fleetx.problem.withholding import WITHHELD
from fleetx.study.jobs import Study
from tests.files import write_problem
from tests.oracles.steady import make_problem

SECRETS = {"WLSSecret": "hunter2", "unheard_of": "hunter3", "LicenseID": 987, "pin": 86427531}


def holders(folder, *secrets):
    files = (path for path in folder.rglob("*") if path.is_file())
    return [path for path in files if any(s.encode() in path.read_bytes() for s in secrets)]


def test_a_solve_stores_every_name_and_only_harmless_values(cli, tmp_path):
    harmless = {"presolve": "off", "mip_rel_gap": 0.01}
    flags = [f"--solver-option={name}={value}" for name, value in (SECRETS | harmless).items()]
    code, *printed = cli("solve", write_problem(tmp_path), "--out", tmp_path / "out", *flags)
    assert code == 0 and "hunter" not in str(printed)
    assert not holders(tmp_path, "hunter", "86427531")
    stored = fleetx.read_solution(tmp_path / "out/solution.nc").options.solver_options
    assert stored == dict.fromkeys(SECRETS, WITHHELD) | harmless


def test_a_mistyped_option_is_not_repeated(cli, capsys):
    with pytest.raises(SystemExit):
        cli("solve", "problem.yaml", "--out", "out", "--solver-option", "WLSSecret:hunter2")
    errors = capsys.readouterr().err
    assert "NAME=VALUE" in errors and "hunter2" not in errors


def test_a_large_number_is_stored_once_the_solver_has_taken_it():
    options = {"mip_max_nodes": 50_000}
    solution = fleetx.solve(make_problem(), "mip", solver_options=options)
    assert solution.options.solver_options == options


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("option", [{"WLSSecret": "86427531"}, {"WorkerPassword": 86427531}])
def test_a_refused_value_is_not_repeated(solver, option):
    if solver == "gurobi":
        pytest.importorskip("gurobipy")
    with pytest.raises(fleetx.FleetxError, match=next(iter(option))) as caught:
        check_solver(solver, option)
    assert "86427531" not in str(caught.value)


def test_gurobi_takes_no_licence_number():
    pytest.importorskip("gurobipy")
    with pytest.raises(fleetx.FleetxError, match="LicenseID"):
        check_solver("gurobi", {"LicenseID": 123456})


def test_a_comparison_keeps_no_case_whose_withheld_option_may_have_changed(tmp_path):
    out, news = tmp_path / "out", []
    for name in "hunter2", "hunter3":
        fleetx.compare(
            make_problem(),
            out=out,
            method="mip",
            solver_options={"solution_file": str(tmp_path / name)},
            progress=lambda *told: news.append(told),
        )
    assert "kept" not in str(news) and not holders(out, "hunter")


def study_with(solver_options):
    values = yaml.safe_load((Path(__file__).parents[2] / "config/config.yaml").read_text())
    return Study.checked_or_exit(values | {"solver_options": solver_options}, check_solver=False)


def test_a_studys_commands_hold_no_secret_but_change_with_one():
    first, same, other = (study_with({"WorkerPassword": f"hunter{n}"}) for n in (2, 2, 3))
    name = "Sc1-01-2022"
    assert "hunter" not in first.as_json() + "".join(first.options(name, run) for run in first.runs)
    assert first.options(name, "fo") == same.options(name, "fo") != other.options(name, "fo")
    assert first.options(name, "exact") == other.options(name, "exact")


@pytest.mark.parametrize("given", ["WLSSecret=hunter2", {"WLSSecret": ["hunter2"]}])
def test_a_studys_mistyped_option_is_not_repeated(given, capsys):
    with pytest.raises(SystemExit):
        study_with(given)
    errors = capsys.readouterr().err
    assert "solver_options" in errors and "hunter2" not in errors


def test_a_studys_job_gets_the_value_that_no_log_has(checkout, shell):
    options = {"output_flag": True, "log_file": "hunter2", "presolve": "off"}
    (checkout / "mine.json").write_text(json.dumps({"solver_options": options}))
    run = "results/test/highs/runs/Sc2-03-2022/fo.nc"
    flags = "-p --cores 1 --workflow-profile none --configfile config/test.yaml mine.json"
    done = shell(f"snakemake {run} {flags}", checkout)
    assert (checkout / "hunter2").exists() and "hunter" not in done.stdout + done.stderr
    assert not holders(checkout / "results", "hunter") + holders(checkout / ".snakemake", "hunter")
    stored = fleetx.read_solution(checkout / run).options.solver_options
    assert stored == options | {"log_file": WITHHELD}
