import math
from functools import partial
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from fleetx.exact.bounds.lagrangian import forest, needs, trips
from fleetx.exact.bounds.lagrangian.forest_driving import ForestAscent
from fleetx.exact.bounds.lagrangian.rows import RelaxedRows
from fleetx.prepare.estimate import without_doors
from fleetx.prepare.prepared import prepare
from fleetx.problem.problem import Problem
from tests.exact.proofs import lagrangian_bound
from tests.oracles.day_rules import day_cost, mix, problem_with
from tests.oracles.one_day import MONDAYS, best_partition, one_day

RULES = ("payload", "windows", "depot_hours", "depots", "tables", "clusters", "setup", "service")


def result_of(job):
    while True:
        try:
            next(job)
        except StopIteration as end:
            return end.value


bound_of = partial(lagrangian_bound, turns=2000)


@pytest.fixture
def no_trips(monkeypatch):
    monkeypatch.setattr(needs, "LAGRANGIAN", needs.LAGRANGIAN._replace(most_customers=0))


@pytest.mark.parametrize("seed", range(4))
def test_the_forest_gains_what_scipys_does(seed):
    random = np.random.default_rng(seed)
    count = 70
    figures = np.zeros((forest.ROWS, count), np.float32)
    figures[forest.X :] = random.uniform(0, 10, (3, count))
    figures[[forest.LEAVING, forest.ARRIVING]] = random.uniform(0, 1.5, (2, count))
    points = figures[forest.X :].T
    km = np.linalg.norm(points[:, None] - points, axis=2)
    table = np.zeros((2, 0, 0), np.float32)
    if seed % 2:
        km = random.uniform(1, 9, km.shape)
        table = np.array([km, km.T], np.float32)
    found = forest.empty_forest(count)
    forest.span(forest.Legs(table, np.float32(0)), figures, found)

    gains = figures[forest.LEAVING, :, None] + figures[forest.ARRIVING] - km
    either_way = np.triu(np.maximum(gains, gains.T).clip(0), 1)
    assert found.gain.sum() == pytest.approx(-minimum_spanning_tree(-either_way).sum(), rel=1e-5)
    for child in np.flatnonzero(found.parent != forest.ROOT):
        leg = (found.parent[child], child)[:: 1 if found.is_outward[child] else -1]
        assert found.gain[child] == pytest.approx(gains[leg], abs=1e-4)


@pytest.mark.parametrize("seed", range(24))
def test_no_trip_is_shorter_than_its_stops_are_charged(seed):
    fields = problem_with(mix(900 + seed, RULES), seed, size=6).model_dump()
    for customer in fields["customers"]:
        customer["annual_demand"] /= 1.5
    problem = Problem.model_validate(fields | {"calendar": MONDAYS})
    relaxed = RelaxedRows(without_doors(prepare(problem)))
    random = np.random.default_rng(seed)
    ascent = ForestAscent(relaxed, relaxed.share[1, :, 0], random.uniform(1, 2, 6))
    tried = [ascent.charges(random.uniform(0, most, (3, 6))) for most in (3, 10, 10, 40)]
    tried.append(result_of(ascent.ascend(math.inf)))
    charged = np.array([charges.of(relaxed.share)[..., 0] for charges in tried])

    spare = []
    for number, kind in enumerate(problem.vehicle_types):
        for stops in (order for size in range(1, 5) for order in permutations(range(6), size)):
            trip = [(problem.customers[n], problem.customers[n].annual_demand / 52) for n in stops]
            free = kind.model_copy(update={"km_cost": 1, "hour_cost": None})
            km = day_cost(problem, free, [trip], weekday="Mon") - problem.trip_cost
            spare.append(km - charged[:, number, stops].sum(axis=1).max())
    assert 0 <= min(spare) < 10


def test_no_trip_on_the_globe_is_shorter_than_its_stops_are_charged():
    fields = one_day(0, 6).model_dump() | {"detour_factor": 1.3}
    for place in (fields["depot"], *fields["customers"]):
        place |= {"lon": place["x"] / 5, "lat": 45 + place["y"] / 5, "x": None, "y": None}
    relaxed = RelaxedRows(prepared := prepare(Problem.model_validate(fields)))
    share = relaxed.share[1, :, 0]
    charges = result_of(ForestAscent(relaxed, share, np.ones(6)).ascend(math.inf))
    charged = charges.of(relaxed.share)[1, :, 0]
    for stops in (list(order) for size in range(1, 7) for order in permutations(range(6), size)):
        legs = np.array([*pairwise([0, *np.add(stops, 1), 0])])
        if share[stops].sum() <= 1:
            assert charged[stops].sum() <= prepared.distances.between(*legs.T).sum()


@pytest.mark.parametrize("seed", range(6))
def test_the_forest_alone_stays_under_the_optimum(seed, no_trips):
    problem = one_day(seed, 6, windows=seed % 2 == 1)
    best = best_partition(problem)
    assert 0.6 * best < bound_of(problem) <= best * (1 + 1e-7)


def test_it_closes_most_of_the_gap_of_a_long_trip(no_trips, monkeypatch):
    """Two rows of shops that one van serves, out along one row and back along the other."""
    places = [(x, y) for y in (0, 5) for x in (*range(1, 11), *range(21, 31), *range(41, 51))]
    shops = [{"id": f"{x},{y}", "annual_demand": 52, "x": x, "y": y} for x, y in places]
    van = {"name": "van", "capacity": 1000, "ownership_cost": 0, "km_cost": 1}
    fields = {"customers": shops, "vehicle_types": [van], "depot": {"x": 0, "y": 0}}
    problem = Problem(holding_cost=0, order_cost=0, calendar=MONDAYS, **fields)
    tour = 52 * (50 + 5 + 49 + math.hypot(1, 5))
    assert 0.85 * tour < bound_of(problem) <= tour
    monkeypatch.setattr(needs, "FOREST", needs.FOREST._replace(most_customers=0))
    assert bound_of(problem) < 0.7 * tour


@pytest.mark.parametrize("crates", [7, 25, 131])
def test_whole_crates_lose_nothing_to_rounding(crates):
    sizes = np.arange(1, 8)
    shares = sizes / (crates * (1 + 1e-8))
    assert trips.best_capacity(shares, finest=256) == crates
    assert (trips.weights_of(shares, crates) == sizes).all()


def test_the_weights_of_a_full_trip_fit():
    random = np.random.default_rng(0)
    for capacity in range(1, 60):
        shares = [*random.dirichlet(np.ones(3), 20), np.full(capacity + 1, 1 / (capacity + 1))]
        assert max(trips.weights_of(trip, capacity).sum() for trip in shares) <= capacity
