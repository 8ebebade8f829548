import json

import pytest

import fleetx
from fleetx.io.stored.netcdf import write_solution
from tests.conftest import ROOT
from tests.files import PROBLEM_FILE, faults_in, read_files, write_problem
from tests.oracles import day_rules, seasons
from tests.oracles.today import keeping, with_today

STORED = ROOT / "tests" / "fixtures" / "version_2" / "today"
CUSTOMERS = "id,annual_demand\na,1200\nb,800\n"
WITH_COLUMN = "id,annual_demand,change_cost\na,1200,{}\nb,800,\n"
TODAY = "customer,vehicle,vehicle_type,weekdays,every_weeks\na,x,van,Mon,1\nb,y,van,Mon,1\n"


def test_a_customers_own_cost_stands_before_the_key(cli, tmp_path):
    read_files(tmp_path, "change_cost: 1e6", customers=WITH_COLUMN.format(10), today=TODAY)
    _, printed, _ = cli("solve", tmp_path / "problem.yaml", "--out", tmp_path / "out")
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["moved"], summary["costs"]["change"]) == (["a"], 10)
    assert summary["running_cost"] == pytest.approx(summary["total_cost"] - 10)
    assert "The days change for 1 of 2 customers." in printed
    assert "The change costs 10" in printed
    assert printed.index("Running costs") < printed.index("Changing days")
    assert cli("show", tmp_path / "out")[1] in printed


def test_the_baseline_flag_can_name_today(cli, tmp_path):
    path = write_problem(tmp_path, text=PROBLEM_FILE + "change_cost: 1e6")
    (tmp_path / "now.csv").write_text(TODAY)
    code, _, errors = cli("solve", path, "--out", tmp_path / "out")
    assert code == 2 and "change_cost needs the current plan" in errors
    printed = cli("solve", path, "--out", tmp_path / "out", "--baseline", tmp_path / "now.csv")[1]
    assert "The days change for 0 of 2 customers" in printed


def test_faults_name_their_place(tmp_path):
    today = TODAY.replace("b,y,van,Mon", "b,y,van,Someday")
    assert "today.csv, row 3" in faults_in(tmp_path, customers=CUSTOMERS, today=today)
    assert "gone.csv" in faults_in(tmp_path, "today: gone.csv", customers=CUSTOMERS)
    fault = faults_in(tmp_path, customers=WITH_COLUMN.format(-1), today=TODAY)
    assert "customers.csv, row 2" in fault and "change_cost" in fault


def test_results_never_overwrite_todays_plan(cli, tmp_path):
    (tmp_path / "plan.csv").write_text(TODAY)
    path = write_problem(tmp_path, text=PROBLEM_FILE + "today: plan.csv")
    assert "would overwrite" in cli("solve", path, "--out", tmp_path)[2]


@pytest.mark.parametrize(
    "problem", [seasons.seasonal_problem("plain", 2), day_rules.problem_with(["reloads"], 0, 3)]
)
def test_todays_plan_reads_back_whole(problem, tmp_path):
    careless = fleetx.solve(with_today(problem, 3, 50), time_limit=0.3)
    driven = keeping(problem, careless.plan, 50, today=careless.plan)
    for solution in (careless, fleetx.solve(driven, time_limit=0.3)):
        write_solution(solution, tmp_path / "solution.nc")
        assert fleetx.read_solution(tmp_path / "solution.nc") == solution


def test_stored_files_with_today_open_whole():
    problem = fleetx.read_problem(STORED / "problem.yaml")
    solution = fleetx.read_solution(STORED / "solution.nc")
    # The file states no calendar, and the stored one is what that meant then.
    calendar = problem.calendar.model_copy(update={"visits_per_week": ()})
    assert solution.problem == problem.model_copy(update={"calendar": calendar})
    assert solution.moved == ("a",)
    assert fleetx.read_plan(STORED / "plan.csv", problem).patterns == solution.plan.patterns
