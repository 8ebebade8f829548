import math
from functools import partial
from itertools import product

import numpy as np
import pytest

from fleetx.exact.bounds.lagrangian import needs, routes
from fleetx.exact.bounds.lagrangian.ng_routes import LABEL, Network, bits_of, cheapest_routes
from fleetx.exact.bounds.lagrangian.walks import Visits, empty_walks
from fleetx.problem.problem import Problem
from tests.exact.proofs import lagrangian_bound
from tests.oracles.day_rules import least_cost, mix, problem_with
from tests.oracles.one_day import best_partition, one_day

COUNT, STEPS, LOADS = 5, 24, 9


def random_network(seed):
    rng = np.random.default_rng(seed)
    opens = rng.uniform(0, 12, COUNT)
    window = np.vstack([np.column_stack([opens, opens + rng.uniform(2, 14, COUNT)]), [0, STEPS]])
    others = [rng.permutation(np.delete(range(COUNT), n % COUNT)) for n in range(COUNT + 1)]
    near = np.array(others)[:, : seed % 4].copy()
    cost, drive = rng.uniform(1, 9, (COUNT + 1,) * 2), rng.uniform(1, 2, (COUNT + 1,) * 2)
    stay, cutoff = rng.uniform(1, 4, (COUNT, 2)), np.full((STEPS + 1, COUNT), np.inf)
    visits = Visits(rng.uniform(-14, 0, (COUNT, 2)), rng.integers(1, 4, (COUNT, 2)))
    return Network(cost, drive, window, stay, near, bits_of(near), cutoff), visits


def every_route(network, visits):
    """The cost of each, by its visits."""
    found, waiting = {}, [((), COUNT, 0, 0, 0, set())]
    for route, at, time, load, cost, memory in waiting:
        found[route] = cost + network.cost[at, COUNT]
        for visit in product(set(range(COUNT)) - memory, range(2)):
            to = visit[0]
            starts = max(time + network.drive[at, to], network.window[to, 0])
            leaves, loaded = starts + network.stay[visit], load + visits.weight[visit]
            is_timely = starts <= network.window[to, 1]
            if is_timely and leaves + network.drive[to, COUNT] <= STEPS and loaded <= LOADS:
                kept = memory & {*network.neighbours[to]} | {to}
                more = cost + network.cost[at, to] + visits.cost[visit]
                waiting.append(((*route, visit), to, math.floor(leaves), loaded, more, kept))
    del found[()]
    return found


def priced(network, visits, labels=10_000, work=10**9):
    table = np.full((COUNT, LOADS + 1, 1 << network.neighbours.shape[1]), np.inf)
    walks = empty_walks(visits, STEPS + 1)
    return cheapest_routes(network, visits, table, np.zeros(labels, LABEL), work, walks), walks


@pytest.mark.parametrize("seed", range(12))
def test_the_cheapest_route_to_each_stop_is_that_of_brute_force(seed):
    network, visits = random_network(seed)
    (least, walks), costs = priced(network, visits), every_route(network, visits)
    assert least == pytest.approx(min(costs.values()))
    for stop, length in enumerate(walks.length):
        found = (*zip(walks.stops[stop, :length], walks.options[stop, :length], strict=True),)
        ending = [cost for route, cost in costs.items() if route[-1][0] == stop]
        assert costs.get(found) == pytest.approx(min(ending, default=None))


@pytest.mark.parametrize("limit", [{"labels": 12}, {"work": 50}])
def test_a_pricing_that_is_cut_short_proves_nothing(limit):
    assert priced(*random_network(1), **limit)[0] == -np.inf


bound_of = partial(lagrangian_bound, turns=600)


@pytest.mark.parametrize("windows", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_routes_raise_the_bound_but_not_past_the_optimum(seed, windows, monkeypatch):
    problem = one_day(seed, 6, windows)
    by_routes, best = bound_of(problem), best_partition(problem)
    monkeypatch.setattr(needs, "NG", needs.NG._replace(most_customers=0))
    # Within the master's tolerance of the optimum, the clock decides which of the two ends higher.
    assert min(bound_of(problem), best * (1 - 5e-4)) < by_routes <= best * (1 + 1e-7)
    assert by_routes > 0.9 * best


@pytest.mark.parametrize("seed", range(8))
def test_no_bound_by_windows_passes_the_optimum_under_mixes_of_rules(seed, monkeypatch):
    if seed % 4 == 0:
        # So coarse that some visits take no step.
        monkeypatch.setattr(routes, "NG", routes.NG._replace(steps=6, loads=2))
    problem = problem_with([*mix(500 + seed), "windows"], seed, 3)
    if (best := least_cost(problem)) < math.inf:
        assert 0.5 * best < bound_of(problem, turns=400) <= best * (1 + 1e-7)


def test_a_depot_that_opens_after_every_window_still_serves_those_without_one():
    fields = one_day(0, 4).model_dump() | {"speed": 50, "service_minutes": 10}
    fields["customers"][0].update({"opens": "6:00", "closes": "7:00"})
    depots = [{"name": "early", "x": 30, "y": 30}, {"name": "late", "x": 30, "y": 30}]
    depots[1]["opens"] = "14:00"
    fields["vehicle_types"][0].update({"depot": "early", "ownership_cost": 20_000, "km_cost": 9})
    fields["vehicle_types"][1].update({"depot": "late", "max_hours": 4})
    problem = Problem.model_validate(fields | {"depot": None, "depots": depots})
    assert 0.5 * (best := best_partition(problem)) < bound_of(problem) <= best * (1 + 1e-7)
