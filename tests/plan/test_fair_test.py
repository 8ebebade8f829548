"""A replay from a later date carries the orders that were still waiting then."""

import datetime
import random
from collections import Counter

import pytest

import fleetx
from fleetx.io.stored.netcdf import write_solution
from tests.files import PROBLEM_FILE, read_files
from tests.io.read.orders.exports import MONDAY, as_csv

DAYS, SHOPS = 7 * 16, [f"s{n}" for n in range(12)]
PATTERNS = [("Mon", 1, 1), ("Wed", 2, 1), ("Wed", 2, 2), ("Thu", 4, 3)]
TEXT = PROBLEM_FILE.replace("stagger: false", "stagger: true").replace("90", "30")


def history(seed):
    """Some order so seldom that a week has none of their orders, and the first stops."""
    draw = random.Random(seed)
    return [
        (shop, MONDAY + datetime.timedelta(day), draw.randint(1, 9))
        for day in range(DAYS)
        for n, shop in enumerate(SHOPS)
        if day % 7 < 5 and draw.random() < (0.9, 0.3, 0.1)[n % 3] and (n or day < 7 * 12)
    ]


def driven(lines, first):
    """The load of each trip from that date on, by walking through all the days."""
    waiting, loads = Counter(), []
    for date in (MONDAY + datetime.timedelta(day) for day in range(DAYS - 2)):
        waiting.update({shop: units for shop, day, units in lines if day == date})
        for n, (weekday, every, start) in enumerate(PATTERNS):
            if f"{date:%a}" == weekday and (date.isocalendar().week - start) % every == 0:
                load = sum(waiting.pop(shop, 0) for shop in SHOPS[n :: len(PATTERNS)])
                loads += [load] if date >= first else []
    return loads


@pytest.mark.parametrize("weeks", [9, 15])
@pytest.mark.parametrize("seed", range(3))
def test_the_replay_from_a_date_is_the_end_of_the_whole_one(seed, weeks, tmp_path):
    lines, first = history(seed), MONDAY + datetime.timedelta(weeks=weeks)
    orders = as_csv(
        [*lines, ("s1", MONDAY + datetime.timedelta(DAYS - 3), 0)], ("id", "date", "quantity")
    )
    problem = read_files(
        tmp_path, f"orders: {{file: orders.csv, from: {first}}}", TEXT, orders=orders
    )
    rows = [(shop, "v", "van", *PATTERNS[n % 4]) for n, shop in enumerate(SHOPS)]
    header = "customer", "vehicle", "vehicle_type", "weekdays", "every_weeks", "first_week"
    (tmp_path / "plan.csv").write_text(as_csv(rows, header))
    replay = fleetx.evaluate(problem, fleetx.read_plan(tmp_path / "plan.csv", problem)).replay
    loads = driven(lines, first)
    assert len(problem.customers) < len(SHOPS)
    assert (replay.trips, replay.units) == (len(loads), sum(loads))
    assert replay.overloaded_trips == sum(load > 30 for load in loads)
    assert replay.excess_units == pytest.approx(sum(max(load - 30, 0) for load in loads))


def test_waiting_orders_are_shared_among_parts_and_stored(tmp_path):
    lines = [("a", MONDAY + datetime.timedelta(day), 2) for day in range(26) if day % 7 < 5]
    keys = f"orders: {{file: orders.csv, from: {MONDAY + datetime.timedelta(14)}}}"
    tables = {"orders": as_csv(lines, ("id", "date", "quantity"))}
    tables["customers"] = "id,split_into,weekdays,max_weeks\na,2,Mon,1"
    solution = fleetx.solve(read_files(tmp_path, keys, **tables))
    assert solution.replay.units == 20
    write_solution(solution, tmp_path / "solution.nc")
    stored = fleetx.read_solution(tmp_path / "solution.nc")
    assert stored == solution and stored.replay == solution.replay
