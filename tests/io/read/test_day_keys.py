import csv
import datetime
import json

import openpyxl
import pytest
import xarray as xr

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.problem.times import parse_time
from fleetx.runtime.errors import InfeasibleError, InputError
from tests.conftest import ROOT
from tests.files import PROBLEM_FILE, write_problem
from tests.oracles.day_rules import OF_THE_DAY, drive, problem_with

VERSION_2 = ROOT / "tests/fixtures/version_2"


@pytest.mark.parametrize(
    ("written", "time"),
    [
        *(
            (text, "08:00")
            for text in ("8:00", "08:00:00", "8am", "8 A.M.", "8h", datetime.time(8))
        ),
        *((text, "14:30") for text in ("2:30 PM", "2.30pm", "14h30", "2:30:00\u202fPM")),
        ("12am", "00:00"),
        ("12:15 pm", "12:15"),
        ("26:00", "26:00"),
        ("9:59:59.7", "10:00"),
        ("0:00:30", "00:00:30"),
    ],
)
def test_times_are_read_as_people_write_them(written, time):
    assert parse_time(written) == time


@pytest.mark.parametrize(
    "written", ["8", 480, "8.30", "0.5", "8:60", "13pm", "8:", "-1:00", "noon"]
)
def test_what_could_be_another_time_is_refused(written):
    with pytest.raises(ValueError, match="write it as 8:00"):
        parse_time(written)


def test_a_workbooks_time_cells_are_times(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "annual_demand", "opens", "closes"])
    book.active.append(["a", 5, datetime.time(8, 15), datetime.timedelta(hours=26)])
    book.active.append(["b", 5, datetime.time(0, 0), 25.5 / 24])
    book.active["D3"].number_format = "h:mm"
    book.save(tmp_path / "shops.xlsx")
    path = write_problem(
        tmp_path, text=PROBLEM_FILE.replace("customers.csv", "shops.xlsx") + "service_minutes: 5"
    )
    read = [(c.opens, c.closes) for c in fleetx.read_problem(path).customers]
    assert read == [("08:15", "26:00"), ("00:00", "25:30")]


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("opens", "early", "row 2, column opens, customer a: 'early' is not a time"),
        ("vehicle_types", "lorry", "customer a, vehicle_types: no type is called lorry"),
        ("day_sets", "Mon+Thu/Tue+Fri", "column day_sets, customer a: .* is unclear"),
        ("day_sets", "Mon+Sun", "customer a, day_sets: Sun is not among"),
        ("visits_per_week", "6", "customer a, visits_per_week: the calendar has only 5"),
        ("day_sets,visits_per_week", "Mon,2", "disagree"),
    ],
)
def test_a_faulty_new_column_is_named(column, value, cause, tmp_path):
    table = f"id,annual_demand,{column}\na,5,{value}\n"
    with pytest.raises(InputError, match=cause):
        fleetx.read_problem(write_problem(tmp_path, table, PROBLEM_FILE + "max_fill: 0.9\n"))


@pytest.mark.parametrize(
    ("keys", "van", "cause"),
    [
        ("depot: {x: 0, y: 0}", "max_hours: 8", "max_hours needs the driving times: give speed"),
        ("", "max_km: 80", "max_km needs a depot with coordinates"),
        ("depots: [{name: A, x: 0, y: 0}, {name: B, x: 1, y: 0}]", "", "names no depot: give one"),
        ("depots: [{name: A, x: 0, y: 0}]", "depot: B", "van names the depot B"),
        ("depots: [{x: 0, y: 0}, {x: 1, y: 0}]", "", "each of several depots needs a name"),
        ("depots: [{x: 0, y: 0}]\ndepot: {x: 0, y: 0}", "", "not both"),
        ("depots: 5", "", "depots: should be a list"),
        ("depot: {x: 0, y: 0, opens: 480}", "", "line 7, depot.opens: '480' is not a time"),
        ("max_fill: 90", "", "max_fill: should be less than or equal to 1"),
    ],
)
def test_faulty_new_keys_are_named(keys, van, cause, tmp_path):
    text = PROBLEM_FILE.replace("7.5}", f"7.5, {van}}}") + keys
    with pytest.raises(InputError, match=cause):
        fleetx.read_problem(write_problem(tmp_path, "id,annual_demand,x,y\na,5,1,1\n", text))


def test_they_are_faults_once_another_new_column_is_in_use(tmp_path):
    with pytest.raises(InputError, match="'daily' is not a time"):
        fleetx.read_problem(write_problem(tmp_path, "id,annual_demand,opens,closes\na,1,daily,9am"))


@pytest.mark.lowest
def test_files_of_format_version_2_open_whole():
    problem = fleetx.read_problem(VERSION_2 / "problem.yaml")
    solution, plan = (
        fleetx.read_solution(VERSION_2 / "solution.nc"),
        fleetx.read_plan(VERSION_2 / "plan.csv", problem),
    )
    assert solution.problem == problem and problem.depots[0].opens == "06:00"
    assert plan.shifts == solution.plan.shifts and len(plan.assignments) > len(problem.customers)
    stored = xr.load_dataset(VERSION_2 / "solution.nc").total_cost.item()
    assert solution.total_cost == pytest.approx(stored) == fleetx.evaluate(problem, plan).total_cost


def test_orders_units_and_missing_roads_of_format_version_2_open_whole():
    problem = fleetx.read_problem(VERSION_2 / "orders/problem.yaml")
    solution = fleetx.read_solution(VERSION_2 / "orders/solution.nc")
    assert solution.problem == problem and problem.lacks_roads and problem.demand_scale == 1.5
    plan = fleetx.read_plan(VERSION_2 / "orders/plan.csv", problem)
    assert fleetx.evaluate(problem, plan) == solution.evaluation and solution.replay.units > 0


@pytest.mark.parametrize(
    "rules", [OF_THE_DAY, ["barred", "day_sets", "visits", "payload", "wages"]]
)
def test_a_solution_reads_back_whole(rules, tmp_path):
    solution = fleetx.solve(problem_with(rules, 1), time_limit=1)
    write_solution(solution, tmp_path / "solution.nc")
    assert fleetx.read_solution(tmp_path / "solution.nc") == solution
    with xr.open_dataset(tmp_path / "solution.nc") as stored:
        assert (
            stored.X.sum() == len(solution.plan.assignments)
            and (stored.X.sum("i") == stored.C).all()
        )


@pytest.mark.lowest
def test_the_outputs_give_trips_times_and_every_depot(cli, tmp_path):
    code, printed, _ = cli(
        "solve", VERSION_2 / "problem.yaml", "--out", tmp_path, "--time-limit", 2
    )
    assert code == 0 and "Hours" in printed and "no limit" not in printed
    with (tmp_path / "schedule.csv").open() as file:
        stops = list(csv.DictReader(file))
    assert {stop["trip"] for stop in stops} == {"1", "2"}
    assert all(stop["arrives"] <= "11:00:30" for stop in stops if stop["customer"] == "b")
    assert all(stop["leaves"] > "13:25:00" for stop in stops if stop["customer"] == "c")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets[-1]
    assert [cell.value for cell in sheet[1]][-3:] == ["trip", "arrives", "leaves"]
    features = json.loads((tmp_path / "routes.geojson").read_text())["features"]
    depots = {f["properties"]["name"]: f["geometry"]["coordinates"] for f in features[:2]}
    for trip in (f for f in features if f["properties"]["kind"] == "trip"):
        home = depots["North" if trip["properties"]["vehicle"].startswith("van") else "South"]
        assert trip["geometry"]["coordinates"][0] == trip["geometry"]["coordinates"][-1] == home
    assert cli("evaluate", VERSION_2 / "problem.yaml", tmp_path / "plan.csv")[0] == 0


def test_a_plan_with_no_schedule_gets_an_order_that_keeps_the_rules():
    problem = problem_with(["windows", "reloads", "clusters"], 2, size=8)
    plan = fleetx.solve(problem, time_limit=1).plan
    assert any(trip.number > 1 for trip in plan.trips)
    result = fleetx.evaluate(problem, type(plan)(plan.assignments))
    assert result.feasible and result.total_cost == pytest.approx(drive(problem, plan), rel=0.01)


@pytest.mark.parametrize(
    ("keys", "said"),
    [("", "the longest drives 60 km. To keep"), ("speed: 20", "takes 3.0 hours. To set one")],
)
def test_a_day_with_no_limit_is_pointed_out(keys, said, cli, tmp_path):
    text = f"{PROBLEM_FILE}depot: {{x: 0, y: 0}}\n{keys}"
    path = write_problem(tmp_path, "id,annual_demand,x,y\na,5,30,0\n", text)
    assert said in cli("solve", path, "--out", tmp_path / "out")[1]
    assert "Days have no limit" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_windows_in_minutes_get_one_message_with_the_remedy(tmp_path):
    rows = "".join(f"s{n},5,{n % 600},{n % 600 + 120}\n" for n in range(3000))
    table = f"id,annual_demand,opens,closes\n{rows}late,5,8:00,soon\n"
    with pytest.raises(InputError) as caught:
        fleetx.read_problem(write_problem(tmp_path, table, PROBLEM_FILE + "max_fill: 0.9\n"))
    many, other = caught.value.causes
    assert "row 2, column opens" in many and "minutes after midnight" in many
    assert "5,999 more: row 3, row 4" in many and "'soon' is not a time" in other


def test_many_customers_that_are_too_large_get_one_message(tmp_path):
    table = "id,annual_demand\n" + "".join(f"s{n},{30_000 * n}\n" for n in range(1, 200))
    with pytest.raises(InfeasibleError) as caught:
        fleetx.solve(fleetx.read_problem(write_problem(tmp_path, table)))
    (cause,) = caught.value.causes
    assert "give s1 split_into 2. The same goes for 198 more: s2 (split_into 3)" in cause
