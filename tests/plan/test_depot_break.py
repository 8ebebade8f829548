"""A break at the depot, before a reload."""

import csv
import math

import numpy as np
import openpyxl
import pytest

import fleetx
from fleetx.plan.rules import day_faults
from fleetx.plan.timetable import Driver
from fleetx.problem.plan import Plan
from fleetx.report.sections.days import timeline_data
from tests.exact.proofs import check
from tests.oracles.day_rules import day_cost
from tests.oracles.steady import make_problem


def full_loads(*shops, van=(), **more):
    """Each shop fills the van. A minute is a kilometre, and costs 1."""
    kind = {"name": "van", "capacity": 1, "ownership_cost": 1e5, "hour_cost": 60, "max_trips": 3}
    kind |= {"break_minutes": 30, "break_after_hours": 4.5, "reload_minutes": 20} | dict(van)
    customers = [
        {"id": f"c{n}", "annual_demand": 52, "y": 0} | shop for n, shop in enumerate(shops)
    ]
    fields = {
        "customers": customers,
        "vehicle_types": [kind],
        "depot": {"x": 0, "y": 0, "opens": "6:00"},
        "calendar": {"weekdays": ["Mon"], "every_weeks": [1]},
    }
    return make_problem(**fields | {"speed": 60, "service_minutes": 10, "holding_cost": 0} | more)


def test_it_saves_a_van_and_reaches_every_result(tmp_path, cli):
    (tmp_path / "problem.yaml").write_text(
        full_loads({"x": 120}, {"x": -120}, van={"max_hours": 9.25}).model_dump_json(
            exclude_defaults=True
        ),
        encoding="utf-8",
    )
    out = tmp_path / "out"
    assert cli("solve", tmp_path / "problem.yaml", "--out", out, "--time-limit", 5)[0] == 0
    solution = fleetx.read_solution(out / "solution.nc")
    assert solution.fleet == {"van": 1}
    assert solution.costs["hours"] == pytest.approx(52 * (2 * 250 + 30 + 20))
    rows = [*csv.DictReader((out / "schedule.csv").read_text(encoding="utf-8-sig").splitlines())]
    assert [(row["arrives"], row["leaves"], row["break"]) for row in rows[:2]] == [
        ("08:00:00", "08:10:00", "depot"),
        ("13:00:00", "13:10:00", ""),
    ]
    header, *sheet = openpyxl.load_workbook(out / "plan.xlsx")["van-1"].values
    assert [row[header.index("break")] or "" for row in sheet] == ["depot", ""]
    (shift,) = timeline_data(solution)["shifts"]
    assert shift["calls"][1] == (None, 610, 640, 660, 0, 30, 0)


def test_the_reload_counts_as_work_after_it():
    problem = full_loads({"x": 115}, {"x": -130})
    driver = Driver(problem, Plan.from_indices(problem, [0] * 2, [0] * 2, [0] * 2))
    day = driver.drive("van", [["c0"], ["c1"]], "Mon")
    # A break after the reload would have been enough.
    assert day.minutes == 240 + 20 + 270 + 2 * 30 and day.longest_work <= 270


def random_shops(random, count):
    shops = [{"x": random.uniform(-110, 110), "y": random.uniform(-60, 60)} for _ in range(count)]
    if random.random() < 0.5:
        opens = random.integers(8, 14)
        shops[0] |= {"opens": f"{opens}:00", "closes": f"{opens + 1}:00"}
    return shops


def test_the_check_finds_the_shortest_day_that_trial_finds():
    at_the_depot = 0
    for random in map(np.random.default_rng, range(40)):
        depot = {"x": 0, "y": 0, "opens": "6:00", "closes": "21:00"}
        problem = full_loads(*random_shops(random, 3), depot=depot)
        driver = Driver(problem, Plan.from_indices(problem, [0] * 3, [0] * 3, [0] * 3))
        stops = [problem.customers[n] for n in random.permutation(3)]
        names = [[stop.id] for stop in stops]
        day = driver.drive("van", names, "Mon")
        truth = day_cost(problem, problem.vehicle_types[0], [[(stop, 1)] for stop in stops])
        assert any(day_faults(driver, "van", names, day)) == (truth == math.inf)
        if truth < math.inf:
            assert 3 * problem.trip_cost + day.minutes == pytest.approx(truth)
            at_the_depot += any(call.leg.break_before for call in day.calls if not call.customer)
        assert not day.calls[-1].leg.break_before
    assert at_the_depot > 10


@pytest.mark.parametrize("seed", range(6))
def test_plans_and_bounds_against_brute_force(seed):
    shops = random_shops(np.random.default_rng(seed), 3)
    assert check(full_loads(*shops, van={"max_hours": 9 + seed}))
