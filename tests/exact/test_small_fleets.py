import re

import pytest

import fleetx
from fleetx.prepare.prepared import prepare
from fleetx.runtime.errors import InfeasibleError
from tests.oracles.steady import located_problem, make_problem, replay

VAN = {"name": "van", "capacity": 10, "ownership_cost": 9000, "stop_cost": 5}
BIKE = {"name": "bike", "capacity": 4, "ownership_cost": 2000, "stop_cost": 5}
PEAK = [{"name": "low", "first_week": 1}, {"name": "high", "first_week": 41, "demand_factor": 3}]


def plain(van=1, bike=1):
    types = [VAN | {"max_count": van}, BIKE | {"max_count": bike}]
    return make_problem([400] * 16, vehicle_types=types)


def barred(van=1, bike=1):
    rows = [
        {"id": f"c{n}", "annual_demand": 400 if n % 2 else 200, "vehicle_types": kind}
        for n, kind in enumerate(["bike", "van"] * 8)
    ]
    types = [VAN | {"max_count": van}, BIKE | {"max_count": bike}]
    return make_problem(customers=rows, vehicle_types=types)


def seasonal(van=1):
    types = [VAN | {"max_count": van, "rental_cost": 300, "max_rented": 1}]
    return make_problem([200] * 16, vehicle_types=types, seasons=PEAK)


def short_days(van=1):
    """The stops alone fit into one van's days, and with the driving they do not."""
    rows = [c.model_dump() | {"max_weeks": 1} for c in located_problem(0, 30).customers]
    kind = VAN | {"capacity": 500, "km_cost": 1, "max_hours": 4, "max_count": van}
    fields = {"speed": 60, "service_minutes": 35, "max_stops": None}
    return located_problem(0, customers=rows, vehicle_types=[kind], **fields)


@pytest.mark.parametrize(
    ("make", "method"),
    [
        (plain, "exact"),
        (plain, "fo"),
        (barred, "exact"),
        (seasonal, "exact"),
        (short_days, "exact"),
    ],
)
def test_the_limit_that_the_message_names_is_until(make, method):
    with pytest.raises(InfeasibleError, match="would be enough") as error:
        fleetx.solve(make(), method)
    remedy = str(error.value).split("A max_count of")[1]
    limits = {name: int(count) for count, name in re.findall(r"(\d+) for (van|bike)", remedy)}
    solution = fleetx.solve(make(**limits), time_limit=1)
    assert all(1 < count <= 4 for count in limits.values())
    assert solution.evaluation.feasible


def test_driving_time_alone_can_prove_a_fleet_too_small():
    prepare(problem := short_days())
    with pytest.raises(InfeasibleError, match="cannot all be fitted"):
        fleetx.solve(problem)


def test_a_fleet_that_is_just_enough_is_not_refused():
    calendar = {"weekdays": ["Mon"], "every_weeks": [1, 2, 3], "stagger": True}
    problem = make_problem([52 * 5] * 4, vehicle_types=[VAN | {"max_count": 2}], calendar=calendar)
    solution = fleetx.solve(problem)
    assert replay(problem, solution.plan) == pytest.approx(solution.total_cost)
