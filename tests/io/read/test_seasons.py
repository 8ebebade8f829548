import csv
import datetime
import json

import openpyxl
import pytest
import xarray as xr

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.plan.changeovers import bridges
from fleetx.problem.seasons import season_demand
from fleetx.report.outputs import write_outputs
from tests.conftest import ROOT
from tests.files import PROBLEM_FILE, faults_in, read_files
from tests.oracles.seasons import drive, seasonal_problem

FIXTURE = ROOT / "tests/fixtures/version_2/seasons"
TWO = "seasons: [{name: usual, first_week: 37}, {name: summer, first_week: 25, demand_factor: 3}]\n"
TABLE = "id,annual_demand\na,760\n"
RENTING = PROBLEM_FILE.replace("7.5}", "7.5, rental_cost: 200, max_rented: 1}")
HEADER = "customer,vehicle,vehicle_type,weekdays,every_weeks,first_week,season,rented\n"


def plan_of(folder, problem, rows, header=HEADER):
    (folder / "plan.csv").write_text(header + rows)
    return fleetx.read_plan(folder / "plan.csv", problem)


@pytest.mark.parametrize(
    ("keys", "header"),
    [("", "summer_factor"), ("", "SUMMER Factor"), ("columns: {summer_factor: Hot}\n", "Hot")],
)
def test_factors_give_the_shape_of_the_year(keys, header, tmp_path):
    table = f"id;annual_demand;{header}\na;760;\nb;460;0,5\nc;100;0\n"
    problem = read_files(tmp_path, TWO + keys, customers=table)
    assert season_demand(problem).ravel() == pytest.approx([360, 400, 60, 400, 0, 100])


@pytest.mark.parametrize(
    ("keys", "table", "cause"),
    [
        (TWO.replace("37", "25"), TABLE, "usual and summer both start in week 25"),
        (
            TWO.replace("37", "53"),
            TABLE,
            "seasons[1].first_week: should be less than or equal to 52",
        ),
        (TWO.replace("37", "0"), TABLE, "seasons[1].first_week: should be greater"),
        (TWO.replace("usual", "Summer"), TABLE, "season summer is given more than once"),
        (TWO, "id,annual_demand,sumer_factor\na,1,2\n", "sumer_factor names no season"),
        (
            TWO,
            "id,annual_demand,summer_factor\na,1,-2\n",
            "row 2, customer a: summer_factor should",
        ),
        (
            TWO,
            "id,annual_demand,summer_factor,usual_factor\na,1,0,0\n",
            "a has factors that are all zero",
        ),
        ("seasons: [{name: a, first_week: 1, demand_factor: 0}]", TABLE, "demand_factor is zero"),
        (
            "seasons: [{name: a, first_week: 1}]\ncolumns: {b_factor: id}",
            TABLE,
            "b_factor names no",
        ),
        ("season: [{name: a, first_week: 1}]", TABLE, "Did you mean seasons?"),
    ],
)
def test_faults_in_seasons_are_named(keys, table, cause, tmp_path):
    assert cause in faults_in(tmp_path, keys, customers=table)


def test_a_season_too_short_for_any_interval_is_named(tmp_path):
    text = PROBLEM_FILE.replace("stagger: false", "every_weeks: [4], daily: false")
    faults = faults_in(tmp_path, TWO.replace("37", "28"), text, customers=TABLE)
    assert "season summer has 3 of the year's weeks, too short" in faults


def test_with_no_seasons_a_factor_column_is_passed_over(tmp_path, caplog):
    assert not read_files(tmp_path, customers="id,annual_demand,load_factor\na,5,2\n").is_seasonal
    assert "not used: load_factor" in caplog.text


def orders(weeks):
    """a orders twice as much in summer, and b only then."""
    days = [datetime.date.fromisocalendar(2025, w, d) for w in weeks for d in range(1, 6)]
    lines = [f"a,{day},1\n" for day in days]
    lines += [
        f"{name},{day},1\n" for day in days if 25 <= day.isocalendar().week < 37 for name in "ab"
    ]
    return "id,date,quantity\n" + "".join(lines)


def test_a_year_of_orders_gives_the_factors_that_are_not_given(tmp_path):
    keys, year = TWO.replace(", demand_factor: 3", ""), orders(range(1, 53))
    keys += "\norders: {file: orders.csv, stopped: mean}"
    problem = read_files(tmp_path, keys, orders=year)
    assert season_demand(problem).ravel() == pytest.approx([120, 200, 60, 0])
    solution = fleetx.solve(problem)
    assert {a.pattern.season for a in solution.plan.assignments if a.customer == "b"} == {"summer"}
    assert 300 < solution.replay.units <= 380
    problem = read_files(tmp_path, keys, orders=year, customers="id,summer_factor\na,0\nb,\n")
    assert season_demand(problem).ravel() == pytest.approx([0, 320, 60, 0])


def test_less_than_a_year_of_orders_gives_none(tmp_path):
    keys = f"{TWO}\norders: {{file: orders.csv, stand_for: year, stopped: mean}}"
    demand = season_demand(read_files(tmp_path, keys, orders=orders(range(20, 40))))
    assert demand[:, 0] / demand[:, 1] == pytest.approx(36 / 40)


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("a,v,van,Mon,1,25,summer,\n", "in usual, customer a is not served"),
        ("a,v,van,Mon,1,25,summer,yes\na,v,van,Mon,1,37,usual,\n", "both owned and rented"),
        (
            "a,v,van,Mon,4,28,summer,\na,v,van,Mon,2,37,usual,\n",
            "in usual, customer a: the calendar",
        ),
        (
            "a,v,van,Mon,5,29,summer,\na,v,van,Mon,4,40,usual,\n",
            "waits 6 weeks from summer to usual",
        ),
        ("a,v,van,Mon,1,25,summer,yes\na,w,van,Tue,1,25,summer,TRUE\n", "max_rented is 1"),
    ],
)
def test_evaluate_names_what_a_plan_breaks_in_or_between_seasons(rows, fault, tmp_path):
    problem = read_files(tmp_path, TWO, RENTING, customers="id,annual_demand,max_weeks\na,76,5\n")
    assert fault in str(fleetx.evaluate(problem, plan_of(tmp_path, problem, rows)).violations)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,25,winter,", "column season, customer a: the problem has no season winter"),
        ("1,3,summer,", "week 3 is outside summer, weeks 25 to 36"),
        ("1,25,summer,maybe", "should be yes or empty"),
    ],
)
def test_faults_in_a_plans_seasons_are_named(row, cause, tmp_path):
    with pytest.raises(fleetx.FleetxError, match=cause):
        plan_of(tmp_path, read_files(tmp_path, TWO, customers=TABLE), f"a,v,van,Mon,{row}\n")


def test_a_plan_with_no_seasons_is_kept_up_through_them(tmp_path):
    text = PROBLEM_FILE.replace("false", "true")
    problem = read_files(
        tmp_path, TWO, text, customers="id,annual_demand,usual_factor\na,76,\nb,9,0\n"
    )
    rows, header = "a,v,van,Mon,4,2\nb,v,van,Tue,1,1\n", HEADER.replace(",season,rented", "")
    plan = plan_of(tmp_path, problem, rows, header)
    weeks = [week for a in plan.assignments if a.customer == "a" for week in a.pattern.weeks]
    assert sorted(weeks) == [*range(2, 53, 4)]
    assert fleetx.evaluate(problem, plan).total_cost == pytest.approx(drive(problem, plan))


def test_the_stock_to_bridge_is_what_a_daily_count_runs_short(tmp_path):
    problem = read_files(tmp_path, TWO, customers=TABLE)
    plan = plan_of(tmp_path, problem, "a,v,van,Thu,2,26,Summer,\na,v,van,Tue,3,39,usual,\n")
    found = {bridge.after: bridge.stock for bridge in bridges(problem, plan)}
    summer, usual = (line.pattern for line in plan.assignments)
    for last, first, lot in ((summer, usual, 360 / 6), (usual, summer, 400 / 13)):
        stock, day = lot, max(last.days, key=lambda day: last.span.offset(day.week)).number
        while day % 364 != first.days[0].number:
            stock -= 360 / 84 if 25 <= day % 364 // 7 + 1 < 37 else 400 / 280
            day += 1
        assert found.get(first.season, 0) == pytest.approx(max(-stock, 0))
    assert found


@pytest.mark.parametrize(
    ("variant", "rules"),
    [("factors", []), ("no_seasons", []), ("three", ["any_vehicle", "reloads", "windows"])],
)
def test_a_solution_and_its_plan_read_back_whole(variant, rules, tmp_path):
    problem = seasonal_problem(variant, 2, rules, places=bool(rules), by_km=True)
    write_outputs(tmp_path, solution := fleetx.solve(problem, time_limit=1))
    assert fleetx.read_solution(tmp_path / "solution.nc") == solution
    plan = fleetx.read_plan(tmp_path / "plan.csv", problem)
    assert plan.assignments == solution.plan.assignments
    assert fleetx.evaluate(problem, plan) == solution.evaluation


def test_plain_xarray_selects_by_season_and_renting(tmp_path):
    write_solution(solution := fleetx.read_solution(FIXTURE / "solution.nc"), tmp_path / "s.nc")
    with xr.open_dataset(tmp_path / "s.nc") as stored:
        x, lines = stored.X, solution.plan.assignments
        assert x.dims == ("i", "v", "f") and (x.sum("i") == stored.C).all()
        assert x.where(x.season == "summer").sum() == sum(
            a.pattern.season == "summer" for a in lines
        )
        assert x.where(x.rented).sum() == sum(a.rented for a in lines) > 0
        assert stored.R.sum() == sum(len(shift.days) for shift in solution.plan.shifts)


@pytest.mark.lowest
def test_seasons_of_format_version_2_open_whole():
    problem, solution = (
        fleetx.read_problem(FIXTURE / "problem.yaml"),
        fleetx.read_solution(FIXTURE / "solution.nc"),
    )
    plan = fleetx.read_plan(FIXTURE / "plan.csv", problem)
    assert solution.problem == problem and plan.assignments == solution.plan.assignments
    assert drive(problem, solution.plan) == pytest.approx(
        xr.load_dataset(FIXTURE / "solution.nc").total_cost
    )


def test_the_command_says_what_to_own_and_to_rent(cli, tmp_path):
    problem, today = FIXTURE / "problem.yaml", FIXTURE / "today.csv"
    _, printed, _ = cli("solve", problem, "--out", tmp_path, "--baseline", today, "--quiet")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["fleet"], summary["rented"]) == (
        {"van": 1},
        {"summer": {"van": 1}, "usual": {"van": 0}},
    )
    saving = summary["cost_without_renting"] - summary["total_cost"]
    assert (
        "1 × van in weeks 25 to 36 (summer)" in printed and f"saves {saving:,.0f} a year" in printed
    )
    assert f"{len(summary['baseline']['changed_customers'])} of 6 customers change" in printed
    with (tmp_path / "changes.csv").open(encoding="utf-8-sig") as file:
        assert "summer" in {row["season"] for row in csv.DictReader(file)}
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book["Summary"]["A1"].value.startswith("Own 1 × van, and rent 1 × van in weeks 25 to 36")
    plan = fleetx.read_solution(tmp_path / "solution.nc").plan
    (rented,) = {line.vehicle for line in plan.assignments if line.rented}
    assert book["Changeovers"].max_row > 1 and book[rented]["B2"].value == "summer"
    code, printed, _ = cli("evaluate", problem, tmp_path / "plan.csv")
    assert code == 0 and f"{summary['total_cost']:,.0f}" in printed
