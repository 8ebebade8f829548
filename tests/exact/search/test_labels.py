"""The search's timing of long days with breaks and windows, against the check's."""

import numpy as np
import pytest

from fleetx.exact.search.annealer import Annealer
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.kernel.plan_arrays import empty_arrays
from fleetx.exact.search.scales import Scales
from fleetx.plan.rules import day_faults
from fleetx.plan.timetable import Driver
from fleetx.prepare.prepared import prepare
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from tests.oracles.day_rules import clock
from tests.oracles.one_day import MONDAYS


def a_long_day(seed, stops, hour_cost):
    """Each shop is open at about its turn, and many also at other times."""
    random = np.random.default_rng(seed)
    shops = []
    for n, turn in enumerate(np.linspace(7 * 60, 17 * 60, stops)):
        x, y = random.uniform(0, 150 / stops, 2)
        shops.append({"id": f"c{n}", "annual_demand": 52, "x": x, "y": y})
        if random.random() < 0.5:
            opens = turn + random.uniform(-130, 0)
            ends = opens + np.cumsum([0, *random.uniform([40, 10, 30], [140, 90, 120])])
            shops[-1]["opening_hours"] = "Mo {}-{},{}-{}".format(*(clock(t).zfill(5) for t in ends))
    van = {"name": "van", "capacity": 99, "ownership_cost": 1, "km_cost": 1, "max_trips": 2}
    van |= {"reload_minutes": 15, "hour_cost": hour_cost, "max_hours": random.uniform(8.5, 11)}
    van |= {"max_hours": None} if seed % 5 == 0 else {}
    van |= {"break_minutes": 30, "break_after_hours": random.uniform(2, 5)}
    fields = {"customers": shops, "vehicle_types": [van], "depot": {"x": 0, "y": 0}}
    fields |= {"speed": 30, "service_minutes": 270 / stops, "calendar": MONDAYS}
    return Problem(holding_cost=0, order_cost=0, **fields)


@pytest.mark.parametrize("hour_cost", [None, 30])
@pytest.mark.parametrize("stops", [8, 20, 60])
def test_a_day_is_kept_and_paid_as_the_check_has_it(stops, hour_cost):
    kept = 0
    for seed in range(40):
        problem = a_long_day(seed, stops, hour_cost)
        instance = instance_of(prepare(problem))
        reload_after = stops // 2 if seed % 2 else stops
        arrays = empty_arrays(instance, np.ones(1, int))
        arrays.vehicle[:] = arrays.pattern[:] = 0
        arrays.position[:, 0] = range(stops)
        arrays.trip[reload_after:] = 1
        annealer = Annealer(instance, Scales(1.0, 1.0, 1.0), np.random.default_rng(0))
        shift = annealer.filled(arrays, favourite=-1)[0].shifts[0, 0]

        names = [customer.id for customer in problem.customers]
        trips = [trip for trip in (names[:reload_after], names[reload_after:]) if trip]
        driver = Driver(problem, Plan.from_indices(problem, *[[0] * stops] * 2, [0] * stops))
        day = driver.drive("van", trips, "Mon")
        is_sound = not any(day_faults(driver, "van", trips, day))
        assert (shift["kept_fault"] == 0) == is_sound, seed
        if is_sound and hour_cost:
            assert shift["minutes"] == pytest.approx(day.minutes), seed
        kept += is_sound
    assert 4 < kept < 36
