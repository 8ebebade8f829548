import datetime
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import fleetx
from fleetx.problem.orders import Orders
from fleetx.problem.plan import Itinerary, Plan
from tests.files import read_files
from tests.oracles.steady import make_problem

KEYS = ("trips", "overloaded_trips", "units", "excess_units")


def day_by_day(problem, plan, lines, first, last):
    capacity = {kind.name: kind.capacity for kind in problem.vehicle_types}
    waiting, found, by_vehicle = Counter(), Counter(), Counter()
    for date in (first + datetime.timedelta(n) for n in range((last - first).days + 1)):
        for name, when, quantity in lines:
            waiting[name] += quantity * problem.demand_scale * (when == date)
        week = date.isocalendar().week
        for trip in plan.trips:
            if (1 if week == 53 else week, f"{date:%a}") in trip.days:
                load = sum(waiting.pop(name, 0) for name in trip.customers)
                excess = max(load - capacity[trip.vehicle_type], 0)
                found.update(
                    trips=1, overloaded_trips=int(excess > 0), units=load, excess_units=excess
                )
                by_vehicle[trip.vehicle] += excess
    return found, +by_vehicle


@pytest.mark.parametrize("seed", range(8))
def test_the_replay_is_that_of_driving_each_date(seed):
    random, count = np.random.default_rng(seed), 7
    # 2020 has a week 53, and the longest histories meet the same week twice.
    first = datetime.date(2020, 11, 1) + datetime.timedelta(int(random.integers(40)))
    last = first + datetime.timedelta(length := int(random.integers(20, 500)))
    who, day = random.integers(count, size=length), random.integers(length + 1, size=length)
    quantity = random.integers(-2, 9, length).astype(float)
    orders = Orders(first, last, who, day, quantity)
    problem = make_problem(
        [90] * count, orders=orders, demand_scale=1 + seed % 2, max_fill=0.8, calendar={}
    )
    vehicle = random.integers(3, size=count)
    plan = Plan.from_indices(problem, vehicle, vehicle % 2, random.integers(12, size=count))
    if seed % 3 == 0:
        days = (Itinerary(s.vehicle, tuple((c,) for c in s.customers)) for s in plan.shifts)
        plan = replace(plan, itineraries=tuple(days))
    dates = (first + datetime.timedelta(int(n)) for n in day)
    lines = list(zip((problem.customers[n].id for n in who), dates, quantity, strict=True))
    expected, by_vehicle = day_by_day(problem, plan, lines, first, last)
    found = fleetx.evaluate(problem, plan).replay
    assert [getattr(found, key) for key in KEYS] == pytest.approx([expected[key] for key in KEYS])
    assert {own.name: own.excess_units for own in found.vehicles} == pytest.approx(by_vehicle)
    assert sum(own.excess_units for own in found.customers) == pytest.approx(found.excess_units)


def test_the_replay_reaches_every_output(cli, tmp_path):
    mondays = [datetime.date(2025, 3, 3) + datetime.timedelta(7 * n) for n in range(8)]
    lines = [
        f"steady,{day},40\nwild,{day},{70 if n % 4 == 1 else 10}\n" for n, day in enumerate(mondays)
    ]
    text = """vehicle_types: [{name: van, capacity: 90, ownership_cost: 9000, stop_cost: 1}]
holding_cost: 30
order_cost: 1
fill_rate: 0
calendar: {weekdays: [Mon], every_weeks: [1]}"""
    problem = read_files(tmp_path, "", text, orders="id,date,quantity\n" + "".join(lines))
    (today := tmp_path / "today.csv").write_text(
        "customer,vehicle,vehicle_type,weekdays,every_weeks\nsteady,a,van,Mon,1\nwild,b,van,Mon,1\n"
    )
    path, out = tmp_path / "problem.yaml", tmp_path / "out"
    printed = cli("solve", path, "--out", out, "--baseline", today)[1]
    summary = json.loads((out / "summary.json").read_text())
    dispatched = {"fill_rate": pytest.approx(480 / 520), "stops": 16, "moved_stops": 0}
    assert summary["replay"] == dict(zip(KEYS, (8, 2, 520, 40), strict=True)) | dispatched
    assert summary["baseline"]["replay"] == dict(zip(KEYS, (16, 0, 520, 0), strict=True))
    assert fleetx.read_solution(out / "solution.nc").problem == problem
    sheet = openpyxl.load_workbook(out / "plan.xlsx")["Summary"]
    texts = [
        printed,
        cli("show", out)[1],
        cli("evaluate", path, out / "plan.csv")[1],
        str([*sheet.values]),
    ]
    for text in texts:
        assert "2 of 8 trips (25%) would have overflowed" in text and "give a service_level" in text
        assert "a (100%)" in text and "customer: wild (100%)." in text
    report = (out / "report.html").read_text(encoding="utf-8")
    assert "2 of 8 trips (25%)" in report and "service_level" in report and "flatters" in report
    assert "wild" in report.split("overflowing-customers")[1].split("</table>")[0]
    assert "none of 16 trips" in cli("evaluate", path, today)[1]
