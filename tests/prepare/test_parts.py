import re

import numpy as np
import pytest

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.runtime.errors import InfeasibleError
from tests.conftest import ROOT
from tests.files import PROBLEM_FILE, faults_in, read_files
from tests.oracles.steady import brute_force, make_problem

VAN = {"name": "van", "capacity": 40, "ownership_cost": 900, "stop_cost": 2}
WEEKLY = {"weekdays": ["Mon", "Thu"], "every_weeks": [1]}


def with_large(**fields):
    customers = [{"id": "A", "annual_demand": 9360, **fields}, {"id": "b", "annual_demand": 520}]
    return make_problem(customers=customers, vehicle_types=[VAN], calendar=WEEKLY)


@pytest.mark.parametrize("method", ["exact", "mip"])
def test_parts_are_planned_as_customers_written_out_would_be(method, tmp_path):
    solution = fleetx.solve(with_large(split_into=3, max_quantity=105, order_cost=4), method=method)
    part = {"annual_demand": 3120, "max_quantity": 35, "order_cost": 4}
    customers = [{"id": f"A #{n}", **part} for n in (1, 2, 3)] + [{"id": "b", "annual_demand": 520}]
    by_hand = make_problem(customers=customers, vehicle_types=[VAN], calendar=WEEKLY)
    assert solution.status == "optimal"
    assert solution.total_cost == pytest.approx(brute_force(by_hand))
    assert fleetx.evaluate(by_hand, solution.plan).total_cost == solution.total_cost
    write_solution(solution, tmp_path / "solution.nc")
    assert fleetx.read_solution(tmp_path / "solution.nc") == solution


def test_a_problem_keeps_its_customer_whole_and_every_way_in_splits_it(tmp_path):
    problem = with_large(split_into=3)
    assert [(c.id, c.split_into) for c in problem.customers] == [("A", 3), ("b", None)]
    assert fleetx.Problem.model_validate(problem.model_dump()) == problem

    solution = fleetx.solve(problem)
    assert [c.part_of for c in solution.problem.customers] == ["A", "A", "A", None]
    cases = fleetx.compare(problem, {"trip_cost": [15]}, out=tmp_path / "cases")
    assert cases.total_cost.item() == pytest.approx(solution.total_cost)
    (table,) = tmp_path.glob("cases/*/plan.csv")
    priced = fleetx.evaluate(problem, fleetx.read_plan(table, problem))
    assert priced.feasible and priced.total_cost == pytest.approx(solution.total_cost)
    with fleetx.LiveModel(problem) as model:
        assert model.mask(i=["A #2"]).i.values.tolist() == ["A #1", "A #2", "A #3", "b"]


@pytest.mark.parametrize(
    ("fields", "van"),
    [
        ({}, {}),
        ({"split_into": 2}, {}),
        ({"annual_demand": 3 * 40 * 104}, {}),
        ({"weekdays": "Mon"}, {}),
        ({"unit_weight": 3}, {"payload": 50}),
        ({"minutes_per_unit": 3, "service_minutes": 30}, {"max_hours": 1}),
    ],
)
def test_the_refusal_gives_the_fewest_parts_that_do(fields, van):
    def solved(**more):
        problem = dict(with_large(**fields | more)) | {"vehicle_types": [VAN | van]}
        return fleetx.solve(fleetx.Problem(**problem), time_limit=0.5)

    with pytest.raises(InfeasibleError) as caught:
        solved()
    (cause,) = caught.value.causes
    count = int(re.search(r"give A split_into (\d+)$", cause)[1])
    assert len(solved(split_into=count).plan.assignments) == count + 1
    with pytest.raises(InfeasibleError):
        solved(split_into=count - 1)


def test_splitting_is_not_advised_where_storage_is_the_limit():
    with pytest.raises(InfeasibleError) as caught:
        fleetx.solve(with_large(max_quantity=50))
    assert "split_into" not in str(caught.value)


def test_parts_share_their_customers_orders_and_roads(tmp_path):
    problem = read_files(
        tmp_path,
        text=PROBLEM_FILE.replace("stop_cost", "km_cost"),
        customers="id,split_into\nb,1\nA,2\nc,\n",
        orders="id,date,quantity\nA,2025-03-03,8\nc,2025-03-03,1\nA,2025-03-04,2\nb,2025-03-04,3\n",
        distances="from,to,km\ndepot,A,5\ndepot,b,6\ndepot,c,7\nA,b,2\nA,c,3\nb,c,4\n",
    )
    found = [(c.id, c.part_of, c.annual_demand / 130) for c in problem.customers]
    assert found == [("b", None, 3), ("A #1", "A", 5), ("A #2", "A", 5), ("c", None, 1)]
    assert np.array_equal(problem.distances.km[2:4], [[5, 2, 0, 0, 3]] * 2)
    orders = problem.orders
    lines = [*zip(orders.customer, orders.day, orders.quantity, strict=True)]
    assert lines == [(0, 1, 3), (1, 0, 4), (1, 1, 1), (2, 0, 4), (2, 1, 1), (3, 0, 1)]


@pytest.mark.parametrize(
    ("customers", "cause"),
    [
        ("{id: a, annual_demand: 5, split_into: 0}", "split_into: should be greater than or"),
        ("{id: a, annual_demand: 5, split_into: 2}, {id: 'a #2', annual_demand: 5}", "second"),
        (", ".join(f"{{id: {n}, annual_demand: 5, split_into: 999}}" for n in range(101)), "limit"),
    ],
    ids=["none", "taken", "many"],
)
def test_a_split_that_cannot_be_made_is_refused(customers, cause, tmp_path):
    assert cause in faults_in(tmp_path, f"customers: [{customers}]")


def test_files_of_format_version_3_open_whole():
    folder = ROOT / "tests/fixtures/version_3"
    problem = fleetx.read_problem(folder / "problem.yaml")
    solution = fleetx.read_solution(folder / "solution.nc")
    assert solution.problem == problem and problem.customers[0].part_of == "Hall"
    assert problem.customers[-1].opens == "25:00" and str(problem.orders.last) == "2025-03-28"
    plan = fleetx.read_plan(folder / "plan.csv", problem)
    assert fleetx.evaluate(problem, plan) == solution.evaluation


def test_a_mask_takes_the_id_of_a_split_customer_for_all_its_parts():
    customers = [{"id": "a", "annual_demand": 9, "split_into": 2}, {"id": "b", "annual_demand": 9}]
    with fleetx.LiveModel(make_problem(customers=customers)) as model:
        whole, part = (model.mask(i=name).to_series().to_dict() for name in ("a", "a #2"))
    assert whole == {"a #1": True, "a #2": True, "b": False}
    assert part == {"a #1": False, "a #2": True, "b": False}
