"""Plans and bounds with products, compartments and consignments, against brute force."""

import math

import pytest

import fleetx
from fleetx.api import prepared_of
from fleetx.problem.problem import Problem
from tests.exact.proofs import bounds_of, check
from tests.oracles import day_rules, seasons
from tests.oracles.day_rules import DECISIONS, least_cost, mix, problem_with
from tests.oracles.products import APART, written_out
from tests.oracles.steady import solve_down_to


def changed(problem, **keys):
    return Problem.model_validate(dict(problem) | keys)


@pytest.mark.parametrize("seed", range(6))
def test_compartments_alone_are_proven(seed):
    assert check(problem_with(["products"], seed, places=False)).status == "optimal"


@pytest.mark.parametrize("seed", range(3))
def test_the_walls_of_these_problems_change_the_optimum(seed):
    problem = problem_with(["products"], seed, places=False)
    small, large = problem.vehicle_types
    unwalled = changed(
        problem, vehicle_types=[small, large.model_copy(update={"compartments": None})]
    )
    assert least_cost(unwalled) < 0.999 * least_cost(problem)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "rules",
    [
        ("payload",),
        ("fill",),
        ("hours", "wages"),
        ("reloads", "hours"),
        ("service",),
        ("stock",),
        ("erratic",),
        ("carrier",),
        ("payload", "hours", "service", "stock", "carrier"),
    ],
    ids="+".join,
)
def test_with_another_rule(rules, seed):
    assert check(problem_with([*rules, "products"], seed, 4 - seed % 2, places=seed > 0))


@pytest.mark.parametrize("seed", range(10))
def test_mixes_with_other_rules(seed):
    rules = [*mix(700 + seed), *mix(seed, [*DECISIONS, "service", "stock"]), "products"]
    check(problem_with(rules, seed, 4 - seed % 2, by_km=seed % 3 > 0))


@pytest.mark.parametrize("seed", range(len(seasons.VARIANTS)))
def test_with_seasons(seed):
    rules = ["products", *mix(seed, ["payload", "carrier", "service"])]
    check(seasons.seasonal_problem(seasons.VARIANTS[seed], seed, rules), seasons)


@pytest.mark.parametrize("seed", range(4))
def test_each_consignment_is_planned_as_a_customer(seed):
    rules = ["products", *mix(seed, ["payload", "hours", "carrier"])]
    problem = changed(problem_with(rules, seed, size=3, places=False), consignments=APART)
    by_hand = written_out(problem)
    assert len(by_hand.customers) == 5
    best = least_cost(by_hand)
    solution = solve_down_to(best, problem, time_limit=10)
    assert day_rules.drive(by_hand, solution.plan) == pytest.approx(solution.total_cost)
    assert solution.total_cost == pytest.approx(best, rel=1e-4)
    assert max(bounds_of(solution.problem)) <= best * (1 + 1e-6)


@pytest.mark.parametrize(
    ("truth", "rules", "seed"),
    [(day_rules, [], 0), (day_rules, ["payload", "carrier"], 1), (seasons, [], 2)],
)
def test_they_are_in_every_method(truth, rules, seed):
    if truth is seasons:
        problem = seasons.seasonal_problem("plain", seed, [*rules, "products"])
    else:
        problem = problem_with([*rules, "products"], seed, places=False)
    best = truth.least_cost(problem)
    assert best < math.inf
    for options in ({}, {"formulation": "printed"}):
        solution = fleetx.solve(problem, "mip", **options)
        assert solution.status == "optimal"
        assert truth.drive(problem, solution.plan) == pytest.approx(best, rel=1e-4)
    for method in ("fo", "pss"):
        solution = fleetx.solve(problem, method, groups=2, draws=2)
        assert truth.drive(problem, solution.plan) == pytest.approx(solution.total_cost)
        assert solution.total_cost >= best * (1 - 1e-6)


def test_an_extension_sees_each_customers_products_and_each_vehicles_compartments():
    problem = problem_with(["products"], 1, places=False)

    def little_chilled_on_small_vehicles(model, data):
        assert data.compartment.sel(v="small-1").values.tolist() == [4.5, 3, 0]
        is_banned = (data.product_share.sel(product="Chilled") > 0) & (data.type == "small")
        model.add_constraints((model["X"] * is_banned).sum() == 0, name="ban")

    small, large = problem.vehicle_types
    dry_only = small.model_copy(update={"compartments": {"Dry": 4.5}})
    solution = fleetx.solve(problem, "mip", extend=little_chilled_on_small_vehicles)
    best = least_cost(changed(problem, vehicle_types=[dry_only, large]))
    assert solution.total_cost == pytest.approx(best, rel=1e-4)


def test_separate_fleets_leave_the_proof_no_further_limit_to_relax():
    problem = problem_with(["products"], 0, places=False)
    small, large = problem.vehicle_types
    cold = large.model_copy(update={"compartments": {"Chilled": 15, "Frozen": 15}})
    apart = fleetx.solve(changed(problem, vehicle_types=[small, cold], consignments=APART))
    assert not prepared_of(apart.problem).resources.has_further
    assert apart.status == "optimal"
    for line in apart.plan.assignments:
        assert line.customer.endswith("(Dry)") == (line.vehicle_type == "small")
