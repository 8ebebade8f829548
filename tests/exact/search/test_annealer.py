from collections import deque
from itertools import islice

import numpy as np
import pytest

import fleetx
from benchmarks.problems import periodic
from fleetx.exact.search.annealer import Annealer
from fleetx.exact.search.fleet_search import Explorer
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.kernel.plan_arrays import empty_arrays, fleet_of, refitted
from fleetx.exact.search.plans import plan_of
from fleetx.exact.search.scales import Scales
from fleetx.exact.solve import first_plans
from fleetx.prepare.prepared import prepare
from fleetx.prepare.seasons import Seasons
from fleetx.runtime.clock import Clock
from fleetx.runtime.jobs import run_jobs
from fleetx.runtime.progress import Progress
from tests.oracles.one_day import one_day
from tests.oracles.steady import KINDS, located_problem, random_problem, replay


def has_one_order(routes):
    """A mirror image is as long."""
    return len({*map(frozenset, routes)}) == len({min(route, route[::-1]) for route in routes})


def check_every_plan_found(problem, free_fleet):
    prepared = prepare(problem)
    instance = instance_of(prepared)
    annealer = Annealer(instance, Scales(300.0, 200.0, 2.0), np.random.default_rng(0))
    found = [annealer.complete(empty_arrays(instance, 0 * instance.fleet.max_count), favourite=0)]
    start = refitted(instance, found[0].arrays, np.minimum(instance.fleet.max_count, 4))
    for _ in annealer.cool(start, 8000, 1, found.append, free_fleet=free_fleet):
        pass
    plans = [(plan_of(prepared, instance, each.arrays), each.cost) for each in found]
    # Two days with the same stops may have two orders in the search, and have one in a plan.
    plans = [pair for pair in plans if has_one_order(pair[0].routes)]
    assert len(found) > 1 and plans
    for plan, cost in plans:
        assert replay(problem, plan) == pytest.approx(cost)


@pytest.mark.parametrize("free_fleet", [False, True])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "max_count"])
def test_the_running_cost_is_the_replayed_cost(kind, free_fleet):
    check_every_plan_found(random_problem(kind, 1, size=10), free_fleet)


@pytest.mark.parametrize("free_fleet", [False, True])
def test_the_running_cost_holds_with_kilometres(free_fleet):
    calendar = {"day_sets": [["Mon", "Thu"]]}
    check_every_plan_found(located_problem(0, 40, calendar=calendar, holding_cost=2000), free_fleet)


def test_a_hot_run_with_a_free_fleet_keeps_about_enough_vehicles():
    problem = one_day(0, 200, max_count=None)
    pool = first_plans(Seasons.steady(prepare(problem)), 0, Progress(Clock())).pools[0]
    start, samples = pool.table.found[0].arrays, deque()
    annealer = Annealer(pool.instance, pool.scales, np.random.default_rng(0), samples)
    list(annealer.cool(start, 10_000, 1, lambda found: None, free_fleet=True))
    room = [pool.instance.load.limit[0] @ fleet_of(pool.instance, plan) for plan, _ in samples]
    assert min(room) > 0.9 * pool.instance.load.quantity.sum()


def test_a_run_may_start_with_most_of_its_time_gone():
    pool = first_plans(Seasons.steady(prepare(one_day(0, 10))), 0, Progress(Clock())).pools[0]
    start, found = pool.table.found[0], []
    list(pool.new_annealer().cool(start.arrays, 1000, 1, found.append, urgency=lambda: 0.7))
    assert found[-1].cost <= start.cost * (1 + 1e-9)


def test_the_explorer_hands_back_control_after_its_deadline():
    class Late(Clock):
        readings = iter(range(1000))
        seconds = property(lambda self: next(self.readings))

    year = first_plans(Seasons.steady(prepare(random_problem("aligned", 0))), 0, Progress(Clock()))
    year.progress = Progress(Late())
    explorer = Explorer(year, lambda on_hand: 0 * on_hand.sum(axis=(-2, -1)), until=0, threads=1)
    assert len(list(islice(explorer.explore(), 3))) == 3


def test_restarts_of_a_periodic_problem_post_true_costs():
    prepared = prepare(problem := periodic(16))
    year = first_plans(Seasons.steady(prepared), 0, Progress(Clock()))
    greedy, explorer = year.cost, Explorer(year, lambda fleets: 0, until=600, threads=1)
    for _ in explorer.explore():
        if explorer._spent["restart"] > explorer._restart_run:
            break
    result = fleetx.evaluate(problem, year.plan(year.best))
    assert result.feasible and result.total_cost == pytest.approx(year.cost) and year.cost < greedy


def test_a_failing_job_stops_the_others_and_is_raised():
    def failing():
        yield
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        run_jobs([iter(lambda: None, 0), failing()], is_done=lambda: False, tick=lambda: None)
