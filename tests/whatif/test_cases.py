import pytest

from fleetx.runtime.errors import InputError
from fleetx.whatif.cases import grid_of
from fleetx.whatif.keys import parse_variations
from tests.files import PROBLEM_FILE, write_problem
from tests.oracles.steady import make_problem


def cases_of(path, *flags):
    return {case.name: case.read() for case in grid_of([path], parse_variations(flags)).cases}


def test_several_keys_give_every_combination(tmp_path):
    flags = "demand_scale=1,1.2", "vehicle_types.van.max_count=2,null"
    cases = cases_of(write_problem(tmp_path), *flags)
    assert {
        name: (own.demand_scale, own.vehicle_types[0].max_count) for name, own in cases.items()
    } == {
        "demand_scale=1_van.max_count=2": (1, 2),
        "demand_scale=1_van.max_count=none": (1, None),
        "demand_scale=1.2_van.max_count=2": (1.2, 2),
        "demand_scale=1.2_van.max_count=none": (1.2, None),
    }


def test_a_value_may_be_a_list_or_a_table(tmp_path):
    (tmp_path / "later.csv").write_text("id,annual_demand\nz,5\n")
    flags = "calendar.every_weeks=[1],[1,2]", "customers=later.csv"
    cases = cases_of(write_problem(tmp_path), *flags).values()
    assert [own.calendar.every_weeks for own in cases] == [(1,), (1, 2)]
    assert all(own.customers[0].id == "z" and not own.calendar.stagger for own in cases)


def test_a_star_reaches_every_type_of_a_table(tmp_path):
    (tmp_path / "types.csv").write_text(
        "name,capacity,ownership_cost,stop_cost\nvan,1.125,5,1\n7.5 t,90,8,1\n"
    )
    text = "customers: customers.csv\nvehicle_types: types.csv\nholding_cost: 1\norder_cost: 1"
    flags = "vehicle_types.*.max_count=3", "vehicle_types.7.5 t.ownership_cost=9"
    (problem,) = cases_of(write_problem(tmp_path, text=text), *flags).values()
    found = [(own.capacity, own.ownership_cost, own.max_count) for own in problem.vehicle_types]
    assert found == [(1.125, 5, 3), (90, 9, 3)]


def test_a_problem_in_memory_is_varied_and_left_as_it_is():
    problem = make_problem()
    cases = grid_of([problem], {"vehicle_types.large.capacity": [11, 12]}).cases
    assert [case.read().vehicle_types[1].capacity for case in cases] == [11, 12]
    assert problem == make_problem()


def test_case_names_are_distinct_and_stay_in_the_folder(tmp_path):
    varied = {"vehicle_types.van.name": ["../../x", "A", "a", "a/", "a?"]}
    names = [case.name for case in grid_of([write_problem(tmp_path)], varied).cases]
    assert len({name.casefold() for name in names}) == 5 and "/" not in "".join(names)


@pytest.mark.parametrize(
    "values", ["0,0.5", "37.50, 42.75", "1.125,10", "[1,2], [1]", "7:00,08:00"]
)
def test_plain_values_are_not_taken_for_decimal_commas(values):
    assert len(parse_variations([f"key={values}"])["key"]) == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["demand_scal=1,2"], "Did you mean demand_scale?"),
        (["vehicle_types.vna.capacity=1,2"], "Did you mean vehicle_types.van.capacity?"),
        (["max_hours=8,9"], "Did you mean vehicle_types.*.max_hours?"),
        (["customers.a.annual_demand=1,2"], "the customers come from a table"),
        (["seasons.summer.demand_factor=1,2"], "the problem has no seasons"),
        (["demand_scale"], "expected KEY=V1,V2"),
        (["demand_scale=1,[2"], "expected values parted by commas"),
        (["order_cost=30,000"], "write 30000"),
        (["order_cost=37,50; 42,75"], "write decimals with a point"),
        (["order_cost=37,50, 42,75"], "write decimals with a point"),
        (["order_cost=37,50 42,75"], "write decimals with a point"),
        (["demand_scale=1,05"], "write decimals with a point"),
        (["order_cost=14.000,16.000"], "write 14000 or 14 for 14.000"),
        (["order_cost=1,1.0"], "repeat"),
        (["order_cost=1", "order_cost=2"], "given twice"),
        (["calendar={}", "calendar.daily=true"], "a part of it"),
        ([f"order_cost={','.join(map(str, range(201)))}"], "201 cases, and the limit is 200"),
    ],
)
def test_a_bad_variation_names_its_cause(flags, message, tmp_path):
    with pytest.raises(InputError) as caught:
        cases_of(write_problem(tmp_path, text=PROBLEM_FILE), *flags)
    assert message in str(caught.value)
