"""Products, compartments and demand by product, in problem files and their tables."""

import pytest

import fleetx
from fleetx.problem.problem import Problem
from tests.files import faults_in, read_files, workbook_of
from tests.questions import answered, question_in, settled

REST = "holding_cost: 30\norder_cost: 50\ncalendar: {stagger: false}\n"
PRODUCTS = "products: [{name: Dry}, {name: Chilled, max_weeks: 1}]\n"
REEFER = "{name: reefer, capacity: 90, ownership_cost: 9000, stop_cost: 7"
TYPES = f"vehicle_types: [{REEFER}, compartments: {{Dry: 60, Chilled: 40}}}}]\n"
ANY_MIX = f"vehicle_types: [{REEFER}}}]\n"
KEYS = PRODUCTS + TYPES + REST
CUSTOMERS = "id,Dry_demand,Chilled_demand\na,1200,400\nb,800,\n"
DEMANDS = {("a", "Dry"): 1200, ("a", "Chilled"): 400, ("b", "Dry"): 800}


def by_product(problem):
    return pytest.approx(
        {(c.id, name): share * c.annual_demand for c in problem.customers for name, share in c.mix}
    )


@pytest.mark.parametrize(
    ("keys", "table"),
    [
        ("", CUSTOMERS),
        ("", "id;DEMAND DRY;chilled demand\na;1200;400\nb;800;-\nc;0;0\nTotal;2000;400\n"),
        ("", "id,Dry_demand,Chilled_demand,Total demand\na,1200,400,1600\nb,800,0,800\n"),
        (
            "columns: {Dry_demand: Trocken, Chilled_demand: Kalt}\n",
            "id,Trocken,Kalt\na,1200,400\nb,800\n",
        ),
        ("", workbook_of([["id", "Dry_demand", "Chilled_demand"], ["a", 1200, 400], ["b", 800]])),
    ],
    ids=["plain", "as typed", "with totals", "own headers", "workbook"],
)
def test_a_table_has_a_column_of_demand_for_each_product(keys, table, tmp_path):
    assert by_product(read_files(tmp_path, keys, KEYS, customers=table)) == DEMANDS


def test_a_list_takes_the_same_keys_in_any_case_and_for_any_period(tmp_path):
    listed = "customers: [{id: a, dry_demand: 100, Chilled_demand: '33,5'}]\ndemand_per: month\n"
    problem = read_files(tmp_path, listed, KEYS.replace("Chilled: 40", "chilled: '40,5'"))
    assert by_product(problem) == {("a", "Dry"): 1200, ("a", "Chilled"): 402}
    assert problem.vehicle_types[0].compartments == {"Dry": 60, "Chilled": 40.5}
    assert Problem.model_validate(problem.model_dump()) == problem


@pytest.mark.parametrize(
    ("table", "named", "demands"),
    [
        ("id,Dry_demand,Chiled_demand\na,1200,400\n", "no column Chilled_demand", [1600, 1200]),
        ("id,Dry_demand,Chilled\na,1200,400\n", "it is called Chilled", [1600, 1200]),
        ("id,Dry_demand,annual_demand\na,1200,1600\n", "nobody orders Chilled", [1200]),
        ("id,Dry_demand,Chilled_demand,Wine_demand\na,1,2,4\n", "Wine_demand names no", [7, 3]),
    ],
)
def test_a_product_with_no_column_or_a_column_with_no_product_is_a_question(
    table, named, demands, tmp_path
):
    question = question_in(tmp_path, text=PRODUCTS + ANY_MIX + REST, customers=table)
    assert named in str(question)
    assert [p.customers[0].annual_demand for p in answered(tmp_path, question)] == demands


@pytest.mark.parametrize(
    ("text", "table", "fault"),
    [
        (KEYS, "id,annual_demand\na,5\n", "needs the columns Dry_demand, Chilled_demand"),
        (KEYS, "id,Dry,Chilled\na,5,1\n", "`columns: {Dry_demand: Dry, Chilled_demand: Chilled}`"),
        (KEYS, CUSTOMERS + "c,many,1\n", "row 4, column Dry_demand, customer c"),
        (
            KEYS,
            CUSTOMERS + "c,5,-1\n",
            "row 4, customer c: Chilled_demand should be a number from 0",
        ),
        (KEYS, "id,Dry_demand,Chilled_demand,annual_demand\na,5,1,9\n", "add up to 6 a year"),
        (KEYS, "id,Dry_demand,Chilled_demand,annual_demand\na,,,9\n", "a needs its demand by"),
        (ANY_MIX + REST, CUSTOMERS, "name those under `products`"),
        (TYPES + REST, "id,annual_demand\na,5\n", "the problem has no key products"),
        (KEYS.replace("Chilled: 40", "Cold: 40"), CUSTOMERS, "compartment Cold names no product"),
        (KEYS.replace("Dry: 60", "Dry: 2,160"), CUSTOMERS, "A comma ends a value"),
        (KEYS.replace("Dry: 60", "Dry: 80%"), CUSTOMERS, "compartments.Dry: should be a number"),
        (f"products: [Dry, Chilled]\n{TYPES}{REST}", CUSTOMERS, "write it as {name: Dry}"),
        (KEYS.replace("max_weeks", "max_week"), CUSTOMERS, "Did you mean max_weeks?"),
        (KEYS + "consignments: [[Dry]]", CUSTOMERS, "must have every product, and lacks Chilled"),
        (KEYS + "consignments: [[Dry], [Chilled, Dry]]", CUSTOMERS, "Dry is given more than once"),
        (KEYS + "consignments: [[Dry], [Cold]]", CUSTOMERS, "Cold names no product"),
        (KEYS + "consignments: [Dry, Chilled]", CUSTOMERS, "should be a list"),
        (KEYS + "columns: {Dri_demand: Dry_demand}", CUSTOMERS, "Did you mean Dry_demand?"),
    ],
)
def test_faults_have_their_place(text, table, fault, tmp_path):
    assert fault in faults_in(tmp_path, text=text, customers=table)


def test_without_products_their_columns_mean_what_they_did(tmp_path):
    customers = "id,annual_demand,Dry_demand,mix,consignment\na,5,3,x,y\n"
    types = "name,capacity,ownership_cost,stop_cost,compartments\nvan,9,1,1,3\n"
    problem = read_files(tmp_path, text=REST, customers=customers, vehicle_types=types)
    assert problem.customers[0].mix is problem.vehicle_types[0].compartments is None
    assert "not used: Dry_demand, mix, consignment" in settled(problem)


TYPE_TABLE = (
    "name,capacity,ownership_cost,stop_cost,{}\nbox,90,1,1,90,\nreefer,90,2,1,60,40\nvan,9,1,1\n"
)


def test_a_table_of_types_has_a_column_for_each_compartment(tmp_path):
    def tables(headers):
        return {"customers": CUSTOMERS, "vehicle_types": TYPE_TABLE.format(headers)}

    problem = read_files(tmp_path, text=PRODUCTS + REST, **tables("Dry_capacity,Capacity chilled"))
    sizes = [{"Dry": 90}, {"Dry": 60, "Chilled": 40}, None]
    assert [kind.compartments for kind in problem.vehicle_types] == sizes

    question = question_in(tmp_path, text=PRODUCTS + REST, **tables("Dry_capacity,Chilled"))
    meant, _ = answered(tmp_path, question)
    assert meant.vehicle_types == problem.vehicle_types
    question = question_in(tmp_path, text=PRODUCTS + REST, **tables("compartments,remarks"))
    assert "a column for each product, such as Dry_capacity" in question.text

    negative = tables("Dry_capacity,Chilled_capacity")
    negative["vehicle_types"] = negative["vehicle_types"].replace("40", "-4")
    assert "row 3, column Chilled_capacity" in faults_in(tmp_path, text=PRODUCTS + REST, **negative)


@pytest.mark.parametrize("carrier", ["", "carrier: {delivery_cost: 9}\n"])
def test_a_product_that_no_type_can_carry_is_a_question(carrier, tmp_path):
    text = KEYS.replace(", Chilled: 40", "") + carrier
    question = question_in(tmp_path, text=text, customers=CUSTOMERS)
    assert "has a compartment for Chilled, which is ordered by a" in question.text
    left_out, *carried = answered(tmp_path, question)
    assert by_product(left_out) == {("a", "Dry"): 1200, ("b", "Dry"): 800}
    assert [fleetx.solve(problem).by_carrier[0] for problem in carried] == ["a"] * bool(carrier)


def test_a_payload_takes_the_weights_of_products_and_asks_about_those_with_none(tmp_path):
    text = KEYS.replace("capacity: 90", "capacity: 90, payload: 900")
    text = text.replace("max_weeks: 1", "unit_weight: 8")
    question = question_in(tmp_path, text=text, customers=CUSTOMERS)
    assert "these products, which have no unit_weight: Dry" in question.text
    assert [p.each("unit_weight") for p in answered(tmp_path, question)] == [[8, 8], [2, 0]]


def test_a_consignment_shares_its_customers_row_of_a_road_table(tmp_path):
    roads = ",depot,a,b\ndepot,0,5,7\na,5,0,3\nb,7,3,0\n"
    keys = "consignments: [[dry], [Chilled]]\ndistance_unit: km\n"
    problem = read_files(tmp_path, keys, KEYS, customers=CUSTOMERS, distances=roads)
    assert [(c.id, c.part_of) for c in problem.customers] == [
        ("a (Dry)", "a"),
        ("a (Chilled)", "a"),
        ("b (Dry)", "b"),
    ]
    assert problem.distances.km[1].tolist() == [5, 0, 0, 3]
    assert [problem.shelf_life(customer) for customer in problem.customers] == [None, 1, None]
