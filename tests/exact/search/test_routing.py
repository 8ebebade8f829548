import numpy as np
import pytest

import fleetx
from fleetx.exact.search.annealer import Annealer
from fleetx.exact.search.compaction import compact_trips
from fleetx.exact.search.kernel import instance, roads
from fleetx.exact.search.kernel.plan_arrays import empty_arrays
from fleetx.exact.search.nested_intervals import NestedIntervals, nested_patterns
from fleetx.exact.search.plans import plan_of
from fleetx.exact.search.scales import Scales
from fleetx.exact.search.stop_order import order_stops
from fleetx.exact.search.tours import shortest_order
from fleetx.plan.timetable import Driver
from fleetx.prepare.prepared import prepare
from fleetx.problem.distances import Distances
from fleetx.problem.plan import Plan
from fleetx.problem.records import RoadDistances
from fleetx.runtime.clock import Clock
from tests.oracles.day_rules import drive
from tests.oracles.steady import TWO_DAYS, brute_force, located_problem, replay, solve_down_to


def kilometres(problem, plan):
    return sum(
        Distances(problem).legs(trip.customers).sum() * len(trip.days) for trip in plan.trips
    )


@pytest.mark.parametrize("one_way_roads", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_the_default_method_reaches_the_true_optimum_of_small_problems(seed, one_way_roads):
    roads = (
        RoadDistances(np.random.default_rng(seed).uniform(5, 90, (5, 5))) if one_way_roads else None
    )
    calendar = TWO_DAYS | {"stagger": bool(seed), "every_weeks": [1, 2]}
    problem = located_problem(seed, 4, calendar=calendar, distances=roads, max_stops=3)
    solution = solve_down_to(best := brute_force(problem), problem)
    assert solution.total_cost == pytest.approx(best)
    assert solution.total_cost == pytest.approx(replay(problem, solution.plan))
    assert 0.7 * solution.total_cost < solution.lower_bound <= solution.total_cost


def alone(prepared):
    """An estimate in which the intervals hardly differ."""
    return 1e6 + prepared.services.least(prepared.services.cost).sum()


@pytest.mark.parametrize("keys", [{}, {"same_vehicle": False}])
def test_a_plan_keeps_its_cost_from_nested_intervals_to_all_and_back(keys):
    prepared = prepare(problem := located_problem(0, 20, calendar={"stagger": True}, **keys))
    whole = instance.instance_of(prepared)
    patterns = nested_patterns(prepared, alone)
    assert {problem.patterns[n].every_weeks for n in patterns} in ({1, 3}, {1, 2, 4})
    nested = NestedIntervals(prepared, whole, patterns)
    annealer = Annealer(nested.instance, Scales(300.0, 200.0, 2.0), np.random.default_rng(0))
    found = annealer.complete(empty_arrays(nested.instance, np.zeros(2, int)), favourite=0)
    widened = nested.widened(found.arrays)
    assert drive(problem, plan_of(prepared, whole, widened)) == pytest.approx(found.cost)
    assert annealer.complete(nested.narrowed(widened), 0).cost == pytest.approx(found.cost)


def test_intervals_do_not_nest_where_a_customer_needs_each():
    rules = [{"min_weeks": weeks, "max_weeks": weeks, "annual_demand": 20} for weeks in (2, 3)]
    rows = [c.model_dump() | rules[n] for n, c in enumerate(located_problem(0, 2).customers)]
    prepared = prepare(located_problem(0, customers=rows))
    assert nested_patterns(prepared, alone) is None


@pytest.mark.parametrize("method", ["mip", "fo", "pss"])
def test_the_papers_methods_report_the_true_cost_and_no_bound(method):
    problem = located_problem(0, 5, calendar=TWO_DAYS)
    solution = fleetx.solve(problem, method, draws=2)
    assert solution.total_cost == pytest.approx(replay(problem, solution.plan))
    assert solution.costs["kilometres"] > 0
    assert {entry.lower_bound for entry in solution.history} == {None}
    assert {entry.cost for entry in solution.history} == {solution.total_cost}


def test_customers_rules_hold_with_kilometres(monkeypatch):
    monkeypatch.setattr(roads, "RECREATE", roads.RECREATE._replace(largest_table=0))
    rules = [{"weekdays": "Tue"}, {"max_weeks": 1}, {"max_quantity": 1}, {"cluster": "far"}, {}]
    rows = [c.model_dump() | rules[n % 5] for n, c in enumerate(located_problem(1, 25).customers)]
    problem = located_problem(1, customers=rows, calendar={"day_sets": [["Mon", "Thu"]]})
    solution = fleetx.solve(problem, time_limit=1)
    assert solution.total_cost == pytest.approx(replay(problem, solution.plan))


@pytest.mark.parametrize("stops", [6, 14])
@pytest.mark.lowest
def test_stops_on_a_circle_are_visited_around_it(stops):
    angles = (
        np.concatenate([[0], np.random.default_rng(0).permutation(stops) + 1])
        * 2
        * np.pi
        / (stops + 1)
    )
    km = np.abs(np.exp(1j * angles)[:, None] - np.exp(1j * angles))
    visited = angles[shortest_order(km)].tolist()
    assert visited in (sorted(visited), sorted(visited, reverse=True))


def test_one_way_roads_set_the_direction():
    km = np.where(np.roll(np.eye(12), -1, axis=1), 1.0, 9.0) * (1 - np.eye(12))
    assert shortest_order(km).tolist() == list(range(11, 0, -1))


def test_compacting_shortens_trips_at_no_cost():
    problem = located_problem(0, 30, km_cost=False)
    scattered = Plan.from_indices(problem, [0] * 30, [1] * 30, [1 + n % 5 for n in range(30)])
    compact = compact_trips(prepare(problem), scattered, 0, Clock())
    assert replay(problem, compact) == pytest.approx(replay(problem, scattered))
    assert kilometres(problem, compact) < 0.75 * kilometres(
        problem, order_stops(Driver(problem, scattered), scattered)
    )
    assert compact == compact_trips(prepare(problem), scattered, 0, Clock())


def test_with_per_stop_costs_coordinates_leave_the_proof_alone():
    problem = located_problem(0, 8, km_cost=False)
    placed, bare = fleetx.solve(problem), fleetx.solve(problem.model_copy(update={"depot": None}))
    assert placed.status == "optimal"
    assert placed.total_cost == pytest.approx(bare.total_cost, rel=1e-4)
    assert placed.plan.routes and not bare.plan.routes


def test_evaluate_keeps_a_given_stop_order_and_finds_a_missing_one():
    problem = located_problem(0, 5)
    bare = Plan.from_indices(problem, [0] * 5, [1] * 5, [1] * 5)
    given = Plan(bare.assignments, (("c0", "c1", "c2", "c3", "c4"),))
    assert fleetx.evaluate(problem, given).total_cost == pytest.approx(replay(problem, given))
    assert fleetx.evaluate(problem, bare).total_cost < replay(problem, given)
