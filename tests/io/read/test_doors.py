"""Breaks, opening hours and setup, from the problem file to the results."""

import csv

import openpyxl
import pytest

import fleetx
from tests.conftest import ROOT
from tests.files import PROBLEM_FILE, faults_in, read_files

DAY = """\
vehicle_types:
  - {name: van, capacity: 90, ownership_cost: 9000, hour_cost: 60, max_hours: 10,
     break_minutes: 30, break_after_hours: 3}
depot: {x: 0, y: 0, opens: 6:00}
calendar: {weekdays: [Mon], every_weeks: [1]}
speed: 60
service_minutes: 60
setup_minutes: 10
holding_cost: 0
order_cost: 0
"""
SHOPS = """\
id,annual_demand,x,y,opening_hours
a,52,30,0,Mo 8-8:05
b,52,30.01,0,"Mo 9-9:10"
c,52,60,0,"Mon-Fri 7-8, 11:45-1pm"
"""


def test_a_day_with_a_wait_a_break_and_a_shared_door_reaches_every_result(tmp_path, cli):
    problem, out = read_files(tmp_path, "", DAY, customers=SHOPS), tmp_path / "out"
    assert cli("solve", tmp_path / "problem.yaml", "--out", out, "--time-limit", 5)[0] == 0
    rows = [*csv.DictReader((out / "schedule.csv").read_text(encoding="utf-8-sig").splitlines())]
    times = [[row[key][:5] for key in ("arrives", "starts", "leaves")] for row in rows[:3]]
    # It parks once for a and b, and its break takes the place of half an hour of waiting.
    assert times == [
        ["07:55", "08:05", "09:05"],
        ["09:05"] * 2 + ["10:35"],
        ["11:05", "11:45", "12:45"],
    ]
    assert [(row["customer"], row["break"]) for row in rows[:3]] == [
        ("a", ""),
        ("b", "after"),
        ("c", ""),
    ]
    header, *sheet = openpyxl.load_workbook(out / "plan.xlsx")["van-1"].values
    assert [row[header.index("wait_minutes")] for row in sheet] == [None, None, 30]
    stored = fleetx.read_solution(out / "solution.nc")
    assert stored.problem == problem and stored.costs["hours"] == pytest.approx(52 * 380)
    again = fleetx.evaluate(problem, fleetx.read_plan(out / "plan.csv", problem))
    assert again.feasible and again.total_cost == pytest.approx(stored.total_cost)
    assert "Most hours with no break" in (out / "report.html").read_text(encoding="utf-8")


def test_the_check_names_a_closed_day_a_missed_window_and_a_missing_break(tmp_path):
    shops = "id,annual_demand,x,y,opening_hours\na,52,200,0,Mo 6-7\nb,52,1,0,Tu 8-12\n"
    today = "customer,vehicle,vehicle_type,weekdays,every_weeks\na,v,van,Mon,1\nb,w,van,Mon,1\n"
    problem = read_files(tmp_path, "", DAY, customers=shops, today=today)
    faults = " ".join(fleetx.evaluate(problem, problem.today).violations)
    assert "b: served on Mon, and its opening_hours are Tu 8-12" in faults
    assert "late at a, which closes at 07:00" in faults
    assert "works 210 minutes with no break, and its break_after_hours is 3" in faults


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (DAY.replace(", break_after_hours: 3", ""), "give both break_minutes and break_after"),
        (DAY.replace("speed: 60\n", ""), "needs the driving times"),
        (f"{PROBLEM_FILE}setup_minutes: 5\n", "setup_minutes needs places"),
        (f"{DAY}columns: {{opening_hours: Open}}\n", "row 2, column Open, customer a: 'PH off'"),
    ],
)
def test_bad_input_is_named(tmp_path, text, fault):
    shops = "id,annual_demand,x,y,Open\na,52,1,0,PH off\n"
    assert fault in faults_in(tmp_path, "", text, customers=shops)


def test_stored_files_with_doors_and_decisions_open_whole():
    folder = ROOT / "tests/fixtures/version_3/doors"
    problem = fleetx.read_problem(folder / "problem.yaml")
    solution = fleetx.read_solution(folder / "solution.nc")
    assert solution.problem == problem and problem.pinned == {"a"}
    assert (solution.by_carrier, solution.idle) == (("far",), {"van": 1})
    assert solution.total_cost == pytest.approx(2 * 9000 + 52 * (380 + 25))
    plan = fleetx.read_plan(folder / "plan.csv", problem)
    assert fleetx.evaluate(problem, plan) == solution.evaluation
