import math

import numpy as np
import pytest

import fleetx
from fleetx.exact.search import annealer as annealing
from fleetx.exact.search.annealer import Annealer
from fleetx.exact.search.kernel import roads
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.kernel.plan_arrays import empty_arrays, refitted
from fleetx.exact.search.plans import plan_of
from fleetx.exact.search.scales import Scales
from fleetx.prepare.prepared import prepare
from fleetx.problem.records import Durations
from fleetx.runtime.errors import InfeasibleError, InputError, NoPlanError
from tests.exact.proofs import bounds_after, by_routes, empty_year
from tests.oracles.day_rules import LINEAR, RULES, drive, least_cost, mix, problem_with
from tests.oracles.steady import make_problem, solve_down_to


def check_against_brute_force(problem, **options):
    if (best := least_cost(problem)) == math.inf:
        with pytest.raises(NoPlanError):
            fleetx.solve(problem, time_limit=1, **options)
        return None
    solution = solve_down_to(best, problem, **options)
    assert drive(problem, solution.plan) == pytest.approx(solution.total_cost)
    assert solution.total_cost == pytest.approx(best, rel=1e-4)
    return solution


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone_gives_the_optimum_of_brute_force(rule):
    for seed in range(2):
        check_against_brute_force(problem_with([rule], seed, size=4 - seed), threads=1)


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "any_vehicle"])
def test_each_rule_changes_some_optimum(rule):
    def changes(seed):
        plain, ruled = (problem_with(rules, seed, size=4 - seed) for rules in ([], [rule]))
        return least_cost(plain) != pytest.approx(least_cost(ruled))

    assert changes(1) or changes(0)


@pytest.mark.parametrize("seed", range(16))
def test_mixes_of_rules_give_the_optimum_of_brute_force(seed):
    check_against_brute_force(problem_with(mix(seed), seed, 4 - seed % 2, by_km=seed % 4 < 3))


@pytest.mark.parametrize("rules", [["windows"], ["reloads", "hours"], ["depot_hours", "wages"]])
def test_the_rules_of_the_day_hold_with_no_places(rules):
    check_against_brute_force(problem_with(rules, 0, places=False))


@pytest.mark.parametrize("rules", [*([rule] for rule in LINEAR), LINEAR, LINEAR[::2], LINEAR[1::2]])
def test_the_linear_rules_are_in_every_method(rules):
    problem = problem_with(rules, len(rules[0]), places=False)
    best = check_against_brute_force(problem)
    assert best.status == "optimal"
    for solver, formulation in (("highs", "tight"), ("gurobi", "printed")):
        solution = fleetx.solve(problem, "mip", solver=solver, formulation=formulation)
        assert solution.status == "optimal"
        assert drive(problem, solution.plan) == pytest.approx(best.total_cost, rel=2e-4)
    for method in ("fo", "pss"):
        solution = fleetx.solve(problem, method, groups=2, draws=2)
        assert drive(problem, solution.plan) >= best.total_cost * (1 - 1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_no_bound_passes_the_optimum_with_no_plan_to_hide_behind(seed):
    has_places = seed % 3 > 0
    rules = mix(
        100 + seed, RULES if has_places else [*LINEAR, "reloads", "any_vehicle", "clusters"]
    )
    problem = problem_with(rules, seed, 3, has_places, by_km=False)
    if (best := least_cost(problem)) == math.inf:
        return
    (prover,) = bounds_after(by_routes(empty_year(problem)), 150)
    assert 0 < prover.bound <= best * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_running_cost_of_shifts_is_the_driven_cost(seed, monkeypatch):
    # Batches of one size, so that the clock has no say.
    monkeypatch.setattr(annealing, "ANNEALING", annealing.ANNEALING._replace(batch_seconds=9))
    if seed % 2:
        monkeypatch.setattr(roads, "RECREATE", roads.RECREATE._replace(largest_table=0))
    rules = [rule for rule in mix(200 + seed) if rule not in ("max_km", "fill", "depot_hours")]
    problem = problem_with([*rules, "wages", "reloads"], seed, size=14)
    instance = instance_of(prepared := prepare(problem))
    annealer = Annealer(instance, Scales(300.0, 200.0, 2.0), np.random.default_rng(0))
    found = [annealer.complete(empty_arrays(instance, 0 * instance.fleet.max_count), favourite=0)]
    start = refitted(instance, found[0].arrays, np.array([9, 4]))
    for _ in annealer.cool(start, 3000, 1, found.append, free_fleet=seed % 3 > 0):
        pass
    compared = 0
    for each in found:
        plan = plan_of(prepared, instance, each.arrays)
        cost = drive(problem, plan)
        # Two days with the same stops may have two orders in the search, and have one in a plan.
        if len({day.key for day in plan.itineraries}) == len(plan.itineraries):
            assert cost == pytest.approx(each.cost)
            compared += 1
    assert len(found) > 1 and compared


@pytest.mark.parametrize(
    ("rule", "key"),
    [
        ("hours", "max_hours with places"),
        ("wages", "hour_cost with places"),
        ("windows", "opens"),
        ("max_km", "max_km"),
        ("reloads", "max_trips"),
        ("depots", "depots"),
        ("any_vehicle", "same_vehicle: false"),
    ],
)
def test_the_papers_methods_refuse_the_rules_of_the_day_by_name(rule, key):
    problem = problem_with([rule], 0, by_km=False)
    for method in ("mip", "fo", "pss"):
        with pytest.raises(InputError, match=f"{key}.*default method"):
            fleetx.solve(problem, method)
    with pytest.raises(InputError, match=key):
        fleetx.LiveModel(problem)


def far_shop(shop=(), van=(), depot=(), **more):
    kind = {"name": "van", "capacity": 9, "ownership_cost": 1, "km_cost": 1}
    fields = {
        "customers": [{"id": "far", "annual_demand": 52, "x": 90, "y": 0, **dict(shop)}],
        "vehicle_types": [kind | dict(van), kind | {"name": "bike", "capacity": 0.1}],
        "depot": {"x": 0, "y": 0, **dict(depot)},
    }
    return make_problem(**fields | {"speed": 30, "service_minutes": 30} | more)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"van": {"max_hours": 6}}, "out for 6.5 hours. Raise max_hours"),
        ({"van": {"max_km": 100}}, "drives 180 km. Raise max_km"),
        (
            {"shop": {"closes": "8:00"}, "depot": {"opens": "6am"}},
            "09:00:00, and it closes at 08:00",
        ),
        ({"shop": {"opens": "15:00"}, "depot": {"closes": "18:00"}}, "back at 18:30:00, after"),
        ({"shop": {"vehicle_types": "bike"}}, "carries 0.1 among its vehicle_types bike. Allow"),
        ({"van": {"payload": 1}, "unit_weight": 10}, "no one type keeps all of its limits"),
        ({"shop": {"min_weeks": 2, "visits_per_week": 2}}, "visits_per_week 2 and min_weeks 2"),
    ],
)
def test_an_impossible_customer_is_refused_with_its_cause(changes, cause):
    with pytest.raises(InfeasibleError, match=cause):
        fleetx.solve(far_shop(**changes))


def test_a_customer_in_time_only_by_way_of_another_is_not_refused():
    rows = [{"id": "a", "annual_demand": 52}, {"id": "b", "annual_demand": 52, "closes": "0:30"}]
    minutes = Durations(np.array([[0, 10, 90], [10, 0, 10], [90, 10, 0]]))
    plan = fleetx.solve(make_problem(customers=rows, durations=minutes)).plan
    assert ("a", "b") in [trip.customers for trip in plan.trips]
