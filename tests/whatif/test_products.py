"""Comparing walls, shelf lives and consignments."""

import pytest

import fleetx
from tests.files import read_files
from tests.io.read.test_products import CUSTOMERS, PRODUCTS, REST

TYPES = """\
name,capacity,ownership_cost,stop_cost,Dry_capacity,Chilled_capacity
box,90,1000,7,90,
reefer,90,9000,7,30,10
"""
VARIED = {
    "consignments": [None, [["Dry"], ["Chilled"]]],
    "vehicle_types.*.compartments.Chilled": [4, 10],
    "products.Chilled.max_weeks": [1, 2],
}


@pytest.mark.parametrize("by_path", [True, False])
def test_each_case_costs_what_its_own_problem_does(by_path, tmp_path):
    problem = read_files(tmp_path, text=PRODUCTS + REST, customers=CUSTOMERS, vehicle_types=TYPES)
    cases = fleetx.compare(tmp_path / "problem.yaml" if by_path else problem, VARIED)
    assert cases.consignments.values.tolist() == ["none", "Dry and Chilled"]
    assert len(set(cases.total_cost.values.round().flat)) > 2

    keys = PRODUCTS.replace("max_weeks: 1", "max_weeks: 2") + "consignments: [[Dry], [Chilled]]\n"
    types = TYPES.replace("30,10", "30,4")
    alone = read_files(tmp_path, text=keys + REST, customers=CUSTOMERS, vehicle_types=types)
    assert cases.total_cost[1, 0, 1] == pytest.approx(fleetx.solve(alone).total_cost, rel=1e-4)


def test_a_problem_that_was_read_in_consignments_cannot_be_given_others(tmp_path):
    keys = "consignments: [[Dry], [Chilled]]\n"
    problem = read_files(tmp_path, keys, PRODUCTS + REST, customers=CUSTOMERS, vehicle_types=TYPES)
    with pytest.raises(fleetx.FleetxError, match="made for other consignments"):
        fleetx.compare(problem, {"consignments": [None]})
