"""Levels in problem files, and in all that a solve writes."""

import csv
import json
import math

import pytest
import xarray as xr

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.problem.swings import estimator
from tests.conftest import ROOT
from tests.files import PROBLEM_FILE, faults_in, read_files
from tests.oracles.histories import as_table, lumpy, problem_of

SHOPS = "id,annual_demand\na,1200\nb,800\n"
VANS = PROBLEM_FILE.replace("capacity: 90", "capacity: 250")


@pytest.mark.parametrize(
    ("written", "level"),
    [
        ("0.95", 0.95),
        ("95", 0.95),
        ("95%", 0.95),
        ("'99,9 %'", 0.999),
        ("99.9", 0.999),
        ("0.5", 0.5),
    ],
)
def test_a_level_is_read_as_people_write_it(written, level, tmp_path):
    keys = f"service_level: {written}\nin_stock_level: {written}\ndemand_cv: 30%"
    problem = read_files(tmp_path, keys, customers=SHOPS)
    assert (problem.service_level, problem.in_stock_level, problem.demand_cv) == (level, level, 0.3)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("service_level: 1\ndemand_cv: 1", "service_level: should be a chance from 0.5 to 0.999"),
        ("service_level: 100%\ndemand_cv: 1", "such as 0.95 or 95%, not 1"),
        ("in_stock_level: 0.05\ndemand_cv: 1", "in_stock_level: should be a chance"),
        ("service_level: high\ndemand_cv: 1", "service_level: should be a number"),
        ("service_level: 0.9\ndemand_cv: 30", "such as 0.3 or 30%, not 30"),
        ("service_level: 0.9", "service_level needs to know how demand swings: give orders, or"),
        ("in_stock_level: 0.9", "in_stock_level needs to know how demand swings"),
    ],
)
def test_a_level_that_cannot_be_used_is_refused(keys, cause, tmp_path):
    assert cause in faults_in(tmp_path, keys, customers=SHOPS)


def test_a_short_history_is_refused_or_doubted(tmp_path, caplog):
    three, five = (as_table(lumpy(0, weeks, count=9)) for weeks in (3, 5))
    assert "at least four weeks of orders" in faults_in(
        tmp_path, "service_level: 0.9", orders=three
    )
    assert read_files(tmp_path, "service_level: 0.9\ndemand_cv: 0.3", orders=three).orders
    assert "estimated from only" not in caplog.text
    read_files(tmp_path, "service_level: 0.9", orders=five)
    assert "estimated from only" in caplog.text


def test_the_column_takes_shares(tmp_path):
    table = "id;annual_demand;Demand CV\na;5;0,25\nb;5;12,5 %\nc;5;\nd;5;5\n"
    problem = read_files(tmp_path, customers=table)
    assert [c.demand_cv for c in problem.customers] == [0.25, 0.125, None, 5]


def test_the_levels_reach_every_output(cli, tmp_path):
    keys = "service_level: 0.9\nin_stock_level: 0.95\ndemand_cv: 0.4\ntrip_cost: 300"
    read_files(tmp_path, keys, VANS, orders=as_table(lumpy(0, 8, count=9)))
    path, out = tmp_path / "problem.yaml", tmp_path / "out"
    printed = cli("solve", path, "--out", out, "--time-limit", 2)[1]
    rows = [*csv.DictReader((out / "plan.csv").read_text().splitlines())]
    sds = [float(row["quantity_sd"]) for row in rows]
    for row, sd in zip(rows, sds, strict=True):
        weeks = 52 / (52 // int(row["every_weeks"])) / len(row["weekdays"].split("+"))
        assert sd == pytest.approx(0.4 * float(row["quantity"]) / math.sqrt(weeks))
    summary = json.loads((out / "summary.json").read_text())
    assert summary["costs"]["safety_stock"] == pytest.approx(30 * 1.644854 * sum(sds))
    assert xr.load_dataset(out / "solution.nc").quantity_sd.values == pytest.approx(sds)
    report = (out / "report.html").read_text(encoding="utf-8")
    fitted = f"asked for is 90%, and {summary['replay']['service_level']:.1%} of the trips fit"
    for text in printed, cli("show", out)[1], cli("evaluate", path, out / "plan.csv")[1], report:
        assert "Safety stock" in text and fitted in text and "flatters" in text
        assert "max_fill" not in text and "in_stock_level asked for is 95%" in text
    assert "van-1" in report.split('id="risks"')[1].split("</table>")[0]


def test_evaluate_names_a_trip_with_too_little_room(tmp_path):
    read_files(tmp_path, "service_level: 0.95\ndemand_cv: 0.5", customers=SHOPS)
    (tmp_path / "plan.csv").write_text(
        "customer,vehicle,vehicle_type,weekdays,every_weeks\na,v,van,Mon,2\nb,v,van,Mon,2\n"
    )
    problem = fleetx.read_problem(tmp_path / "problem.yaml")
    (fault,) = fleetx.evaluate(problem, fleetx.read_plan(tmp_path / "plan.csv", problem)).violations
    assert "carries 76.92" in fault and "needs 32.25" in fault and "service_level" in fault


@pytest.mark.parametrize(
    "seasons", [None, [{"name": n, "first_week": 9 * len(n)} for n in ("a", "bb")]]
)
def test_a_stored_plan_outlives_the_estimator(seasons, tmp_path, monkeypatch):
    problem = problem_of(lumpy(0, 10, 30), service_level=0.9, in_stock_level=0.9, seasons=seasons)
    write_solution(solution := fleetx.solve(problem, time_limit=1), tmp_path / "solution.nc")
    monkeypatch.setattr(estimator, "_calibration", lambda *_: 3.0)
    again = fleetx.read_solution(tmp_path / "solution.nc")
    assert again == solution and again.total_cost == pytest.approx(solution.total_cost)
    anew = fleetx.Problem(**dict(again.problem) | {"service_level": 0.91})
    assert not fleetx.evaluate(anew, again.plan).feasible


def test_a_stored_plan_with_levels_opens_whole():
    folder = ROOT / "tests/fixtures/version_3/swings"
    problem, solution = (
        fleetx.read_problem(folder / "problem.yaml"),
        fleetx.read_solution(folder / "solution.nc"),
    )
    assert solution.problem == problem and problem.levels
    assert fleetx.read_plan(folder / "plan.csv", problem).assignments == solution.plan.assignments
    assert solution.total_cost == pytest.approx(xr.load_dataset(folder / "solution.nc").total_cost)


def test_compare_draws_cost_against_reliability(cli, tmp_path):
    read_files(tmp_path, "trip_cost: 300", VANS, orders=as_table(lumpy(0, 12, count=9)))
    flags = "--vary", "service_level=0.5,99", "--time-limit", 1, "--threads", 1
    assert cli("compare", tmp_path / "problem.yaml", "--out", tmp_path / "out", *flags)[0] == 0
    low, high = csv.DictReader((tmp_path / "out/compare.csv").read_text().splitlines())
    assert float(low["total_cost"]) < float(high["total_cost"])
    assert int(low["overloaded_trips"]) > int(high["overloaded_trips"])
    assert "Trips that fit on past orders" in (tmp_path / "out/compare.html").read_text("utf-8")
