"""The column of products in a table of orders."""

from datetime import date, timedelta

import pytest

import fleetx
from tests.files import faults_in, read_files
from tests.io.read.test_products import ANY_MIX, KEYS, PRODUCTS, REST, by_product
from tests.questions import answered, question_in, settled

DAYS = [date(2025, 1, 6) + timedelta(weeks=week) for week in range(3)] + [date(2025, 1, 31)]
WEEK = [("a", "Dry", 6), ("a", "Chilled", 2), ("b", "Dry", 5)]
DEMANDS = {(name, product): 52 * units for name, product, units in WEEK}
FREE = PRODUCTS + ANY_MIX + REST


def table(header="id,date,quantity,product", spelt=str, more=""):
    lines = (f"{n},{day},{units},{spelt(product)}\n" for day in DAYS for n, product, units in WEEK)
    return f"{header}\n{''.join(lines)}{more}"


def as_a_report():
    rows = (f"a,{day},6,Dry\n,,2,Chilled\nb,{day},5,Dry\n" for day in DAYS)
    return f"id,date,quantity,product\n{''.join(rows)}"


def with_a_column_for_each_date():
    rows = (f"{name},{product}{f',{units}' * 4}\n" for name, product, units in WEEK)
    return f"id,product,{','.join(map(str, DAYS))}\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("keys", "orders"),
    [
        ("", table()),
        ("", table("id,date,quantity,Product", lambda name: f" {name.upper()} ")),
        ("columns: {product: Temp}\n", table("id,date,quantity,Temp")),
        ("", table("id,date,quantity,Storage")),
        ("orders: {file: orders.csv, product_of: {D: Dry, c: chilled}}\n", table(spelt=min)),
        ("", as_a_report()),
        ("", with_a_column_for_each_date()),
        ("", table(more=f"a,{DAYS[0]},3,Chilled\na,{DAYS[1]},-3,Chilled\nb,{DAYS[1]},0,Wine\n")),
    ],
    ids=["plain", "case", "own header", "by content", "codes", "report", "pivot", "returns"],
)
def test_each_product_has_its_own_demand_and_orders(keys, orders, tmp_path):
    problem = read_files(tmp_path, keys, KEYS, orders=orders)
    assert by_product(problem) == DEMANDS
    assert problem.orders.goods.sum(axis=0).tolist() == [44, 8]
    assert len(problem.orders.quantity) == 8


def test_without_the_key_the_column_is_only_a_remark(tmp_path):
    problem = read_files(tmp_path, "columns: {product: Temp}\n", ANY_MIX + REST, orders=table())
    assert [(c.annual_demand, c.mix) for c in problem.customers] == [(416, None), (260, None)]


def test_like_lines_of_two_products_in_two_files_are_no_copies(tmp_path):
    for name in ("Dry", "Chilled"):
        (tmp_path / f"{name}.csv").write_text(table(spelt=lambda _, name=name: name))
    problem = read_files(tmp_path, "orders: [Dry.csv, Chilled.csv]\n", KEYS)
    assert problem.orders.goods.sum(axis=0).tolist() == [52, 52]


@pytest.mark.parametrize(
    ("cell", "shares"),
    [
        ("Wine", [["Dry", "Wine"], ["Dry"], ["Chilled", "Dry"], ["Dry"]]),
        ("Chiled", [["Chilled", "Dry"], ["Chiled", "Dry"], ["Dry"]]),
        ("", [["Dry"], ["Chilled", "Dry"], ["Dry"]]),
    ],
)
def test_a_product_that_the_problem_lacks_is_a_question_however_small(cell, shares, tmp_path):
    orders = table(more=f"b,{DAYS[1]},0.01,{cell}\n")
    question = question_in(tmp_path, text=FREE, orders=orders)
    assert (question.table, question.rows) == ("orders", (14,))
    problems = answered(tmp_path, question)
    assert [[name for name, _ in p.customers[1].mix] for p in problems] == shares


def test_a_column_of_articles_beside_one_of_products_is_a_question(tmp_path):
    orders = table("id,date,quantity,product,Zone", lambda name: f"SKU-{len(name)},{name}")
    question = question_in(tmp_path, text=KEYS, orders=orders)
    assert question.answers[0].value == {"product": "Zone"}
    problem = read_files(tmp_path, "columns: {product: Zone}\n", KEYS, orders=orders)
    assert by_product(problem) == DEMANDS


def test_many_strange_products_make_one_question(tmp_path):
    more = "".join(f"b,{DAYS[1]},{n + 1},SKU {n}\n" for n in range(9))
    question = question_in(tmp_path, text=KEYS, orders=table(more=more))
    assert "with `product_of`" in question.hint
    assert [by_product(problem) for problem in answered(tmp_path, question)] == [DEMANDS]


def test_orders_of_a_product_that_no_type_can_carry_may_be_left_out(tmp_path):
    question = question_in(tmp_path, text=KEYS.replace(", Chilled: 40", ""), orders=table())
    (problem,) = answered(tmp_path, question)
    assert problem.orders.goods.sum(axis=0).tolist() == [44, 0]
    assert "nobody orders Chilled" in settled(problem)


@pytest.mark.parametrize(
    ("keys", "orders", "fault"),
    [
        ("", table("id,date,quantity,Productgroup", len), "put `columns: {product: Productgroup}`"),
        ("columns: {product: Tmp}\n", table("id,date,quantity,Temp"), "Did you mean Temp?"),
        ("", table("id,date,quantity,product,Product"), "two columns are called product"),
        ("orders: {file: orders.csv, product_of: {D: Wet}}\n", table(), "Wet names no product"),
    ],
)
def test_faults(keys, orders, fault, tmp_path):
    assert fault in faults_in(tmp_path, keys, KEYS, orders=orders)


def test_consignments_are_planned_on_some_dates_and_dispatched_on_others(tmp_path):
    """b starts to buy chilled goods after the history, and c is new."""
    later = "a,2025-02-03,4,Chilled\nb,2025-02-04,3,Chilled\nc,2025-02-05,1,Dry\n"
    keys = "consignments: [[Dry], [Chilled]]\nfill_rate: 0\n"
    keys += "orders: {file: orders.csv, from: 2025-01-13, to: 2025-01-31}\n"
    problem = read_files(tmp_path, keys, KEYS, orders=table(more=later))
    assert problem.orders.further.names == ("a (Dry)", "a (Chilled)", "b (Dry)")
    assert problem.orders.further.orders.goods.tolist() == [[6, 0], [0, 2], [5, 0]]

    plan = fleetx.solve(problem).plan
    result = fleetx.dispatch(tmp_path / "problem.yaml", plan, first="2025-01-06", last="2025-03-07")
    delivered = {}
    for drop in (drop for route in result.routes for drop in route.drops):
        delivered[drop.customer] = delivered.get(drop.customer, 0) + drop.units
    assert delivered == {
        "a (Dry)": 24,
        "a (Chilled)": 12,
        "b (Dry)": 20,
        "b (Chilled)": 3,
        "c (Dry)": 1,
    }
    assert result.unplanned == ("b (Chilled)", "c (Dry)")
