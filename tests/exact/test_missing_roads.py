import math
from itertools import pairwise, permutations, product

import numpy as np
import pytest

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.problem.plan import Plan
from fleetx.problem.records import Durations, RoadDistances
from fleetx.runtime.errors import InfeasibleError, NoPlanError
from tests.oracles.steady import make_problem, solve_down_to

MONDAYS = {"weekdays": ["Mon"], "every_weeks": [1]}


def on_roads(km, travel="km_cost", table="distances", capacity=4):
    van = {"name": "van", "capacity": capacity, "ownership_cost": 900, travel: 1}
    roads = {table: (RoadDistances if table == "distances" else Durations)(km)}
    keys = {"holding_cost": 0, "order_cost": 0, "trip_cost": 0, "max_stops": None}
    return make_problem(
        [52] * (len(km) - 1), vehicle_types=[van], calendar=MONDAYS, **keys, **roads
    )


def length(km, stops):
    return sum(km[leg] for leg in pairwise((0, *stops, 0)))


def brute_force(km, by_km, capacity=4):
    """Every order of all the customers, cut into trips in every way."""
    best, count = math.inf, len(km) - 1
    for order, cuts in product(permutations(range(1, count + 1)), np.ndindex(*[2] * (count - 1))):
        ends = [0, *(n + 1 for n, cut in enumerate(cuts) if cut), count]
        trips = [order[a:b] for a, b in pairwise(ends)]
        driven = sum(length(km, trip) for trip in trips)
        if max(map(len, trips)) <= capacity and driven < math.inf:
            best = min(best, 900 * len(trips) + 52 * (driven if by_km else count))
    return best


def driven(km, plan):
    return sum(length(km, [int(name[1:]) for name in trip.customers]) for trip in plan.trips)


@pytest.mark.parametrize(
    ("travel", "table"),
    [("km_cost", "distances"), ("stop_cost", "distances"), ("stop_cost", "durations")],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_best_plan_on_the_roads_that_there_are(seed, travel, table):
    random, best = np.random.default_rng(seed), math.inf
    while best == math.inf:
        km = np.where(random.random((6, 6)) < 0.5, np.inf, random.uniform(1, 30, (6, 6)))
        best = brute_force(km, travel == "km_cost")
    solution = solve_down_to(best, on_roads(km, travel, table), time_limit=5, threads=1)
    assert driven(km, solution.plan) < math.inf
    assert solution.total_cost == pytest.approx(best) and (solution.lower_bound or 0) <= best


def test_customers_with_no_road_from_the_depot_find_room_between_others():
    random = np.random.default_rng(0)
    km = np.where(random.random((61, 61)) < 0.3, np.inf, random.uniform(1, 30, (61, 61)))
    assert driven(km, fleetx.solve(on_roads(km), time_limit=0.2).plan) < math.inf


RING = np.where(np.roll(np.eye(4), 1, axis=0), 5.0, np.inf)


@pytest.mark.parametrize("method", ["exact", "mip", "fo"])
def test_a_one_way_ring_is_driven_its_way(method, tmp_path):
    solution = fleetx.solve(on_roads(RING, "stop_cost"), method, time_limit=5)
    assert [trip.customers for trip in solution.plan.trips] == [("c3", "c2", "c1")]
    write_solution(solution, tmp_path / "solution.nc")
    assert fleetx.read_solution(tmp_path / "solution.nc") == solution


@pytest.mark.parametrize(
    ("method", "cause"), [("exact", "keeps to the roads"), ("fo", "Use the default")]
)
def test_no_plan_is_better_than_one_that_cannot_be_driven(method, cause):
    with pytest.raises(NoPlanError, match=cause):
        fleetx.solve(on_roads(RING, capacity=2), method, time_limit=0.3)


def test_a_customer_with_no_way_back_is_named():
    km = np.ones((4, 4))
    km[2] = np.inf
    with pytest.raises(
        InfeasibleError, match=r"^no roads lead from the depot to c2 and back[^\n]*$"
    ):
        fleetx.solve(on_roads(km))


def test_the_check_names_each_missing_road():
    problem = on_roads(RING)
    plan = Plan.from_indices(problem, [0, 0, 1], [0] * 3, [0] * 3)
    assert [fault.split(": ")[1] for fault in fleetx.evaluate(problem, plan).violations] == [
        "drives from the depot to c2, where there is no road",
        "drives from c3 to the depot, where there is no road",
    ]
