from itertools import combinations

import numpy as np
import pytest

import fleetx
from fleetx.exact.search.plans import arrays_as_driven
from fleetx.exact.search.pool import SolutionPool
from fleetx.exact.search.routes.partition import Columns, cheapest_partition
from fleetx.exact.search.scales import Scales
from fleetx.prepare.prepared import prepare
from fleetx.problem.plan import Assignment, Plan
from tests.oracles.day_rules import drive
from tests.oracles.one_day import best_partition, one_day
from tests.oracles.steady import solve_down_to


@pytest.mark.parametrize("seed", range(10))
def test_the_cheapest_partition_is_that_of_brute_force(seed):
    rng, rows, count, stock = np.random.default_rng(seed), 6, 24, np.array([1, 3])
    covers = np.vstack([rng.random((count, rows)) < 0.35, np.eye(rows, dtype=bool)])
    covers = covers[covers.any(axis=1)]
    cost, kind = np.sort(rng.uniform(1, 9, len(covers))), rng.integers(2, size=len(covers))
    starts, bits = np.r_[0, covers.sum(axis=1).cumsum()], covers @ 2 ** np.arange(rows)[:, None]
    columns = Columns(cost, cost, kind.astype(np.int32), covers.nonzero()[1].copy(), starts, bits)
    chosen = cheapest_partition(columns, rows, stock.copy(), 0.0, np.inf, 10**8)

    def is_allowed(some):
        is_in_stock = (np.bincount(kind[some], minlength=2) <= stock).all()
        return (covers[some].sum(axis=0) == 1).all() and is_in_stock

    every = ([*some] for n in range(1, 5) for some in combinations(range(len(cost)), n))
    partitions = [some for some in every if bits[some].sum() == 2**rows - 1 and is_allowed(some)]
    assert is_allowed(chosen := chosen[chosen >= 0])
    assert cost[chosen].sum() == pytest.approx(min(cost[some].sum() for some in partitions))


def test_the_good_halves_of_two_plans_make_a_better_one():
    corners = [(0, 0), (0, 1), (0, 60), (1, 60), (60, 0), (60, 1), (60, 60), (59, 60)]
    rows = [
        {"id": f"c{n}", "annual_demand": 312, "x": x, "y": y} for n, (x, y) in enumerate(corners)
    ]
    fields = one_day(0, 8).model_dump()
    problem = fleetx.Problem(
        **fields | {"customers": rows, "vehicle_types": fields["vehicle_types"][:1]}
    )
    pool = SolutionPool(prepared := prepare(problem), Scales(300.0, 200.0, 2.0), seed=0)

    def plan(*pairs):
        lines = [(f"c{n}", pair) for pair in pairs for n in pair]
        return Plan(tuple(Assignment(*line, "small", problem.patterns[0]) for line in lines))

    for given in plan("01", "23", "46", "57"), plan("02", "13", "45", "67"):
        pool.post(pool.new_annealer().complete(arrays_as_driven(prepared, pool.instance, given), 0))
    before = pool.table.found[0].cost
    pool.recombine(seconds=5)
    (found,) = pool.table.found
    assert found.cost < before
    assert pool.routes.recombined(np.inf, 5) and not pool.routes.samples
    assert pool.routes.recombined(np.inf, 5), "another thread may have taken all the samples"
    assert drive(problem, pool.plan(found)) == pytest.approx(found.cost)
    assert found.cost == pytest.approx(
        fleetx.evaluate(problem, plan("01", "23", "45", "67")).total_cost
    )


@pytest.mark.parametrize("windows", [False, True])
def test_a_day_of_routes_reaches_its_optimum(windows):
    best = best_partition(problem := one_day(5, 6, windows))
    assert solve_down_to(best, problem).total_cost == pytest.approx(best)
    assert len(cheapest_partition.signatures) == 1, "compiled late"
