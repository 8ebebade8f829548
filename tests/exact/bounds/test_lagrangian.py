import math
from functools import partial
from itertools import pairwise, product

import numpy as np
import pytest

import fleetx
from fleetx.exact.bounds.lagrangian import needs, trips
from fleetx.exact.bounds.lagrangian.forest import span
from fleetx.exact.bounds.lagrangian.ng_routes import cheapest_routes
from fleetx.exact.bounds.lagrangian.walks import Visits, empty_labels, empty_walks, extend, join
from fleetx.exact.search.kernel.loops import anneal
from fleetx.problem.problem import Problem
from fleetx.problem.records import RoadDistances
from tests.exact.proofs import lagrangian_bound
from tests.oracles import seasons
from tests.oracles.day_rules import least_cost, mix, problem_with
from tests.oracles.steady import (
    KINDS,
    brute_force,
    located_problem,
    make_problem,
    optimum,
    random_problem,
)

bound_of = partial(lagrangian_bound, turns=200)


@pytest.mark.parametrize("seed", range(6))
def test_the_cheapest_walk_through_each_stop_is_that_of_brute_force(seed):
    rng, count, capacity = np.random.default_rng(seed), 4, 5
    km = rng.uniform(1, 9, (count + 1, count + 1)).astype(np.float32)
    visits = Visits(rng.uniform(-14, 0, (count, 2)), rng.integers(1, 4, (count, 2)))
    legs = np.where(np.eye(count, dtype=bool), np.inf, km[1:, 1:])
    out, home = empty_labels(capacity, count), empty_labels(capacity, count)
    extend(legs, km[0, 1:].copy(), visits, out)
    extend(legs.T.copy(), km[1:, 0].copy(), visits, home)
    join(visits, out, home, 3.0, walks := empty_walks(visits, capacity))

    def cost(walk):
        places = [0, *(stop + 1 for stop, _ in walk), 0]
        return 3 + sum(km[leg] for leg in pairwise(places)) + sum(visits.cost[v] for v in walk)

    def weight(walk):
        return sum(visits.weight[visit] for visit in walk)

    every = [()]
    for walk in every:
        fresh = (v for v in product(range(count), range(2)) if all(v[0] != s for s, _ in walk[-2:]))
        every += [(*walk, visit) for visit in fresh if weight((*walk, visit)) <= capacity]
    for stop, length in enumerate(walks.length):
        found = [*zip(walks.stops[stop, :length], walks.options[stop, :length], strict=True)]
        through = [walk for walk in every if stop in dict(walk)]
        assert weight(found) <= capacity
        assert cost(found) == pytest.approx(min(map(cost, through)), abs=1e-4)
        for walk in through:
            assert walks.rate[stop, dict(walk)[stop]] * weight(walk) <= cost(walk) + 1e-4


@pytest.mark.parametrize("seed", range(16))
def test_no_bound_passes_the_optimum_under_mixes_of_rules(seed, monkeypatch):
    if seed % 4 == 0:
        # So coarse that some visits weigh nothing.
        monkeypatch.setattr(trips, "WALKS", trips.WALKS._replace(coarsest=2, finest=2))
    problem = problem_with(mix(300 + seed), seed, 3, by_km=seed % 5 > 0)
    if seed % 3 == 0:
        types = tuple(kind.model_copy(update={"max_count": 1}) for kind in problem.vehicle_types)
        problem = problem.model_copy(update={"vehicle_types": types})
    if (best := least_cost(problem)) < math.inf:
        assert 0.5 * best < bound_of(problem) <= best * (1 + 1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_passes_the_optimum_by_the_stop(kind):
    assert 0 < bound_of(random_problem(kind, 0)) <= optimum(kind, 0) * (1 + 1e-7)


@pytest.mark.parametrize("variant", ["plain", "three", "limits"])
def test_no_bound_passes_the_optimum_of_a_year_by_the_kilometre(variant):
    problem = seasons.seasonal_problem(variant, 2, ["tables"], places=True, by_km=True)
    best = seasons.least_cost(problem)
    assert 0.7 * best < bound_of(problem) <= best * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_lanes_raise_the_bound_of_small_clusters_but_not_past_the_optimum(seed, monkeypatch):
    fields = random_problem("staggered_clusters", seed).model_dump()
    fields["holding_cost"] *= 1 + 9 * (seed > 1)
    by_lanes = bound_of(problem := Problem.model_validate(fields))
    monkeypatch.setattr(needs, "LANES", needs.LANES._replace(largest=0))
    assert bound_of(problem) < by_lanes <= brute_force(problem) * (1 + 1e-7)


def test_a_shortcut_through_another_stop_is_no_way_round_the_bound():
    km = np.full((5, 5), 500.0) * (1 - np.eye(5))
    km[range(5), [1, 2, 3, 4, 0]] = 1
    calendar = {"weekdays": ["Mon"], "every_weeks": [1]}
    problem = located_problem(0, 4, calendar=calendar, distances=RoadDistances(km))
    assert bound_of(problem) <= brute_force(problem) * (1 + 1e-7)


def test_a_plan_by_the_kilometre_has_a_bound_and_other_fleets():
    solution = fleetx.solve(located_problem(0, 30), time_limit=2)
    assert 0.8 * solution.total_cost < solution.lower_bound < solution.total_cost
    assert solution.other_fleets
    kernels = extend, join, cheapest_routes, span
    assert {len(kernel.signatures) for kernel in kernels} == {1}, "compiled late"
    # The search has one version with doors, and one without.
    doors = [instance[instance.fields.index("doors")] for instance, *_ in anneal.signatures]
    assert len(doors) == len({str(kind) == "none" for kind in doors}), "compiled late"


def test_intervals_that_never_all_meet_get_a_bound_that_counts_their_vehicles():
    calendar = {"every_weeks": [1, 2, 3, 4, 5, 6], "stagger": False}
    demands = np.random.default_rng(0).uniform(20, 120, 60)
    solution = fleetx.solve(make_problem(demands, calendar=calendar, holding_cost=60), time_limit=1)
    assert 0.85 * solution.total_cost < bound_of(solution.problem) <= solution.total_cost
