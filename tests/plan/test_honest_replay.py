"""Weight, hours, and a replay on other dates than those that made the plan."""

import datetime
import shutil
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import fleetx
from fleetx.problem.plan import Itinerary, Plan
from tests.files import PROBLEM_FILE, read_files
from tests.oracles.histories import MONDAY, VAN, as_table, lumpy, problem_of


@pytest.mark.parametrize("seed", range(4))
def test_weight_and_hours_are_those_of_driving_each_date(seed):
    daily, random = lumpy(seed, 20, count=8), np.random.default_rng(seed)
    kind = VAN | {
        "capacity": 170,
        "payload": 330,
        "max_hours": 3,
        "max_trips": 2,
        "reload_minutes": 15,
    }
    weight, problem = random.uniform(1, 3, 8), problem_of(daily)
    shops = [c.model_dump() | {"unit_weight": weight[n]} for n, c in enumerate(problem.customers)]
    shops[1]["opens"], shops[0]["closes"] = "9:30", "8:00"
    times = {"service_minutes": 10, "minutes_per_unit": 0.5, "depot": {"opens": "8:00"}}
    problem = problem_of(daily, customers=shops, vehicle_types=[kind], **times)
    plan = Plan.from_indices(problem, [0] * 4 + [1] * 4, [0] * 8, [1] * 4 + [2] * 4)
    days = (Itinerary(s.vehicle, (s.customers[:2], s.customers[2:])) for s in plan.shifts)
    plan, found, waiting = replace(plan, itineraries=tuple(days)), Counter(), np.zeros(8)
    for day, ordered in enumerate(daily.T):
        waiting += ordered
        if day % 7 < 2:
            clock = 480 - 15
            for stops in 4 * (day % 7) + np.array([[0, 1], [2, 3]]):
                clock += 15
                for stop in stops:
                    clock = max(clock, 570 * (stop == 1)) + 10 + waiting[stop] / 2
                is_heavy = waiting[stops] @ weight[stops] > 330
                found.update(
                    overweight_trips=int(is_heavy),
                    overloaded_trips=int(is_heavy or waiting[stops].sum() > 170),
                )
                waiting[stops] = 0
            found.update(days=1, overtime_days=int(clock > 480 + 180))
    replay = fleetx.evaluate(problem, plan).replay
    assert {key: getattr(replay, key) for key in found} == found
    assert 0 < found["overtime_days"] < found["days"] and found["overweight_trips"]


def test_those_who_went_leave_the_others_their_trips():
    problem = problem_of(lumpy(0, 8, count=4), vehicle_types=[VAN | {"max_trips": 2}])
    plan = Plan.from_indices(problem, [0] * 4, [0] * 4, [1] * 4)
    plan = replace(plan, itineraries=(Itinerary("van-1", (("c0", "c3"), ("c1", "c2"))),))
    replay = fleetx.evaluate(
        problem_of(lumpy(0, 8, count=3), vehicle_types=problem.vehicle_types), plan
    ).replay
    assert (replay.trips, replay.went.names, replay.hindsight) == (16, ("c3",), None)


def test_a_plan_is_replayed_on_other_dates(cli, tmp_path):
    daily = np.tile(np.arange(7 * 12) % 7 < 5, (4, 1)) * np.array([[1.0], [2], [1], [1]])
    daily[2, : 7 * 8] = daily[3, 7 * 8 :] = 0
    daily[0, 7 * 10] = 900
    (tmp_path / "orders.csv").write_text(as_table(daily))
    path, plan = tmp_path / "problem.yaml", tmp_path / "out" / "plan.csv"

    def between(first, last):
        start, end = (MONDAY + datetime.timedelta(day) for day in (7 * first, 7 * last - 1))
        keys = f"orders: {{file: orders.csv, from: {start}, to: {end}}}"
        return read_files(tmp_path, keys, PROBLEM_FILE.replace("cost: 30", "cost: 3000"))

    between(0, 8)
    assert "made from these orders" in cli("solve", path, "--out", plan.parent)[1]
    (tmp_path / "copy").mkdir()
    copy = shutil.copy(plan, tmp_path / "copy")
    assert "made from these orders" in cli("evaluate", path, copy)[1]
    between(4, 12)
    assert "made from some of these orders" in cli("evaluate", path, plan)[1]
    later = between(8, 12)
    for file in plan, copy:
        printed = cli("evaluate", path, file)[1]
        assert "flatters" not in printed and "1 of " in printed
        assert f"not serve 1 customer, with {20 / 980:.1%} of these orders: c2." in printed
        assert "from 1 customer, with 25% of the plan's demand: c3." in printed
    replay = fleetx.evaluate(later, fleetx.read_solution(plan.with_name("solution.nc")).plan).replay
    assert (replay.hindsight, replay.went.share) == ("none", pytest.approx(0.25))


def test_a_plans_quantities_may_be_anything(tmp_path):
    problem = read_files(tmp_path, orders=as_table(lumpy(0, 8, count=2) / 10))
    (tmp_path / "plan.csv").write_text(
        "customer,vehicle,vehicle_type,weekdays,every_weeks,Quantity\n"
        "c0,v,van,Mon,1,a lot\nc1,v,van,Mon,1,\ngone,v,van,Tue,1,#N/A\n,,,,,12\n"
    )
    replay = fleetx.evaluate(problem, fleetx.read_plan(tmp_path / "plan.csv", problem)).replay
    assert replay.went == (("gone",), None) and replay.hindsight is None
