"""Swaps of tails, and moves within one weekday: each plan on the way must cost what it says."""

import numpy as np
import pytest

from fleetx.exact.search.annealer import Annealer
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.kernel.plan_arrays import empty_arrays
from fleetx.exact.search.plans import plan_of
from fleetx.exact.search.scales import Scales
from fleetx.prepare.prepared import prepare
from fleetx.problem.problem import Problem
from tests.oracles.day_rules import drive, mix, problem_with
from tests.oracles.one_day import MONDAYS

RULES = ("payload", "barred", "hours", "wages", "windows", "depots", "tables", "clusters")
CALENDARS = {
    "one day": MONDAYS,
    "odd and even weeks": MONDAYS | {"every_weeks": [2], "stagger": True},
    "any vehicle": MONDAYS | {"weekdays": ["Mon", "Tue"], "daily": True},
}


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("seed", range(8))
def test_the_running_cost_is_the_driven_cost(seed, calendar):
    rules = [*mix(700 + seed, RULES), *["reloads"] * (seed % 2)]
    fields = problem_with(rules, seed, 16).model_dump() | {"max_stops": 3 + seed}
    for customer in fields["customers"]:
        customer["annual_demand"] /= 2.5
    fields |= {"calendar": CALENDARS[calendar], "same_vehicle": calendar != "any vehicle"}
    instance = instance_of(prepared := prepare(problem := Problem.model_validate(fields)))
    annealer = Annealer(instance, Scales(300.0, 2000.0, 20.0, 0.01), np.random.default_rng(seed))
    found = [annealer.complete(empty_arrays(instance, 0 * instance.fleet.max_count), favourite=0)]
    list(annealer.cool(found[0].arrays, 4000, 1, found.append, free_fleet=True))
    assert len(found) > 1
    for each in found:
        cost = drive(problem, plan_of(prepared, instance, each.arrays))
        assert cost == pytest.approx(each.cost)
