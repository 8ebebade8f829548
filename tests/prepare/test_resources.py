"""A further resource is stated by its builder and by the check, and no method is told of it."""

import math

import pytest

import fleetx
from fleetx.exact.warm_up import warm_up
from fleetx.plan import rules
from fleetx.prepare import prepared, resources
from fleetx.problem.distances import Distances
from fleetx.runtime.clock import Clock
from fleetx.runtime.errors import InfeasibleError
from tests.exact.proofs import bounds_after, by_routes, empty_year
from tests.oracles import steady
from tests.oracles.steady import TWO_DAYS, brute_force, located_problem, random_problem, replay

# Crates take floor space, and each delivery a gap beside it. The larger type has less of it.
GAP = 40.0
FLOOR = {"t0": 700.0, "t1": 520.0, "small": 900.0, "large": 700.0}


def per_unit(customer):
    return (30.0, 160.0, 90.0)[int(customer.id[1:]) % 3]


def floor_used(drops):
    return sum(GAP + per_unit(customer) * quantity for customer, quantity in drops)


@pytest.fixture
def add_floor(monkeypatch):
    stated, faults, holds = resources.stated_resources, rules.trip_faults, steady._trip_holds

    def with_floor(problem):
        limit = [FLOOR[kind.name] for kind in problem.vehicle_types]
        yield from stated(problem)
        yield resources.Resource("floor", limit, list(map(per_unit, problem.customers)), GAP)

    def checked(driver, kind, names):
        yield from faults(driver, kind, names)
        drops = ((driver.customers[name], driver.quantity[name]) for name in names)
        if floor_used(drops) > FLOOR[kind.name] * (1 + 1e-8):
            yield "has no floor left"

    def also_holds(problem, kind, drops):
        return holds(problem, kind, drops) and floor_used(drops) <= FLOOR[kind.name] * (1 + 1e-8)

    def add():
        warm_up(Clock())  # Its own problem has no floor.
        monkeypatch.setattr(resources, "stated_resources", with_floor)
        monkeypatch.setattr(rules, "trip_faults", checked)
        monkeypatch.setattr(steady, "_trip_holds", also_holds)

    return add


@pytest.mark.parametrize("kind", ["aligned", "clusters", "staggered"])
def test_every_method_keeps_it_and_the_proofs_agree_with_brute_force(kind, add_floor):
    problem = random_problem(kind, 0, size=4)
    without = brute_force(problem)
    add_floor()
    best = brute_force(problem)
    assert without * 1.001 < best < math.inf
    for options in ({}, {"method": "mip"}, {"method": "mip", "formulation": "printed"}):
        solution = fleetx.solve(problem, **options)
        assert solution.status == "optimal"
        assert replay(problem, solution.plan) == pytest.approx(best, rel=1e-4)
    for method, solver in (("fo", "gurobi"), ("pss", "highs")):
        solution = fleetx.solve(problem, method, solver=solver, groups=2, draws=2)
        assert replay(problem, solution.plan) >= best * (1 - 1e-9)


@pytest.mark.parametrize("kind", ["aligned", "clusters", "staggered", "twins"])
def test_the_bounds_stay_valid_with_no_plan_to_hide_behind(kind, add_floor):
    add_floor()
    problem = random_problem(kind, 1, size=4)
    (prover,) = bounds_after(by_routes(empty_year(problem)), 150)
    assert 0 < prover.bound <= brute_force(problem) * (1 + 1e-9)


def test_it_holds_by_the_kilometre(add_floor):
    problem = located_problem(0, 4, calendar=TWO_DAYS)
    without = brute_force(problem)
    add_floor()
    best = brute_force(problem)
    assert (
        without * 1.001
        < best
        == pytest.approx(replay(problem, steady.solve_down_to(best, problem).plan))
    )


@pytest.mark.parametrize("km_cost", [False, True])
def test_the_search_and_compacting_keep_it_among_many_customers(km_cost, add_floor):
    add_floor()
    problem = located_problem(0, 60, km_cost)
    solution = fleetx.solve(problem, time_limit=1)
    assert replay(problem, solution.plan) == pytest.approx(solution.total_cost)


def test_too_little_of_it_is_refused_by_name(add_floor):
    add_floor()
    with pytest.raises(InfeasibleError, match=r"c1 is 6, and its floor is 1000, where no .* 900"):
        fleetx.solve(steady.make_problem([6 * 260]))
    van = {"name": "small", "capacity": 99, "ownership_cost": 1, "stop_cost": 1, "max_count": 1}
    with pytest.raises(InfeasibleError, match=r"need a floor of .* max_count allows 234,000"):
        fleetx.solve(steady.make_problem([1000] * 3, vehicle_types=[van]))


@pytest.mark.parametrize("method", ["exact", "fo"])
@pytest.mark.parametrize("km_cost", [False, True])
def test_a_solve_builds_its_services_and_distances_once(method, km_cost, monkeypatch):
    problem, built = located_problem(0, 5, km_cost, calendar=TWO_DAYS), []
    services_of, init = prepared.services_of, Distances.__init__
    monkeypatch.setattr(prepared, "services_of", lambda p: built.append(p) or services_of(p))
    monkeypatch.setattr(Distances, "__init__", lambda self, p: built.append(p) or init(self, p))
    fleetx.solve(problem, method, time_limit=1)
    assert [p for p in built if p.depot] == [problem, problem]
