"""Customers whose products fit no vehicle, and plans that break a product's rules."""

import pytest

import fleetx
from fleetx.problem.calendar import Pattern
from fleetx.problem.plan import Assignment, Plan
from fleetx.runtime.errors import InfeasibleError
from tests.oracles.products import APART

BOX = {"name": "box", "capacity": 50, "ownership_cost": 9, "stop_cost": 1}
TYPES = {
    "box": BOX | {"compartments": {"Dry": 50}},
    "cold": BOX | {"name": "cold", "compartments": {"Chilled": 30, "Frozen": 10}},
    "reefer": BOX | {"name": "reefer", "compartments": {"Dry": 30, "Chilled": 10, "Frozen": 4}},
}


def problem_of(types, customer, **keys):
    fields = {
        "customers": [{"id": "A", "Dry_demand": 520, **customer}],
        "products": [{"name": "Dry"}, {"name": "Chilled", "max_weeks": 1}, {"name": "Frozen"}],
        "vehicle_types": [TYPES[name] for name in types],
        "holding_cost": 1,
        "order_cost": 1,
        "calendar": {"weekdays": ["Mon"], "every_weeks": [1, 2]},
    }
    return fleetx.Problem(**fields | keys)


def cause_of(problem):
    with pytest.raises(InfeasibleError) as caught:
        fleetx.solve(problem)
    (cause,) = caught.value.causes
    return cause


def test_products_that_no_one_type_takes_together_are_named_with_a_remedy_that_works():
    customer = {"Frozen_demand": 52}
    cause = cause_of(problem_of(["box", "cold"], customer))
    assert cause.startswith("A gets Dry and Frozen together")
    assert "`consignments: [[Dry], [Chilled], [Frozen]]`" in cause
    apart = problem_of(["box", "cold"], customer, consignments=[["Dry"], ["Chilled"], ["Frozen"]])
    assert fleetx.solve(apart).fleet == {"box": 1, "cold": 1}


def test_a_product_that_none_of_its_types_takes_is_named():
    problem = problem_of(TYPES, {"Frozen_demand": 52, "vehicle_types": "box"}, consignments=APART)
    assert cause_of(problem).startswith(
        "A (Chilled+Frozen) takes Frozen, for which none of its vehicle_types box"
    )


@pytest.mark.parametrize("consignments", [None, APART])
def test_a_consignment_that_is_too_large_for_its_compartment_is_told_its_parts(consignments):
    def problem(**customer):
        return problem_of(["reefer"], {"Frozen_demand": 520, **customer}, consignments=consignments)

    for customer in ({}, {"split_into": 2}):
        cause = cause_of(problem(**customer))
        assert "of Frozen, where the largest compartment for that takes 4" in cause
        assert cause.endswith("give A split_into 3")
    assert fleetx.solve(problem(split_into=3)).fleet == {"reefer": 3}


def test_a_products_shelf_life_is_named_where_it_leaves_no_pattern():
    problem = problem_of(["reefer"], {"Chilled_demand": 52, "min_weeks": 2})
    assert "with min_weeks 2 and max_weeks 1" in cause_of(problem)


def test_too_few_compartments_are_named_though_other_vehicles_have_room():
    customers = [{"id": f"c{n}", "Dry_demand": 52, "Frozen_demand": 156} for n in range(2)]
    types = [TYPES["box"], TYPES["reefer"] | {"max_count": 1}]
    cause = cause_of(problem_of([], {}, customers=customers, vehicle_types=types))
    assert "312 units of Frozen a year" in cause and "at most 208" in cause


@pytest.mark.parametrize(
    ("kind", "every", "faults"),
    [
        ("reefer", 1, []),
        ("box", 1, ["carries 6 of Chilled, and has no compartment for that"]),
        ("reefer", 2, ["max_weeks is 1", "carries 12 of Chilled, and its compartment is 10"]),
    ],
)
def test_the_check_names_what_a_plan_breaks(kind, every, faults):
    plan = Plan((Assignment("A", "v", kind, Pattern(("Mon",), every, 1)),))
    violations = fleetx.evaluate(problem_of(TYPES, {"Chilled_demand": 312}), plan).violations
    assert len(violations) == len(faults)
    assert all(map(str.endswith, violations, faults))


def test_one_who_misses_the_level_rides_on_the_largest_type_that_carries_its_products():
    types = [TYPES["box"] | {"capacity": 99}, TYPES["reefer"]]
    keys = {"vehicle_types": types, "service_level": 0.99, "demand_cv": 2}
    solution = fleetx.solve(problem_of([], {"Frozen_demand": 156}, **keys))
    assert (solution.fleet["reefer"], solution.below_level) == (1, ("A",))
