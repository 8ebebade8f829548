"""Headers which say that demand is money, or is for another period."""

import pytest

from tests.files import read_files
from tests.questions import answered, demands, question_in

DATES = [f"2025-03-{day:02}" for day in (3, 10, 17, 24)]


def shops(title):
    return {"keys": f'columns: {{annual_demand: "{title}"}}\n', "customers": f"id,{title}\na,10"}


def orders(title):
    lines = "".join(f"{500 + n},a,{day},pc,10,95.5,9.55\n" for n, day in enumerate(DATES))
    return {
        "keys": f'orders: {{file: orders.csv, columns: {{quantity: "{title}"}}}}',
        "orders": f"Invoice,id,date,Unit,Count,{title},Unit price\n{lines}",
    }


@pytest.mark.parametrize(
    ("title", "periods"),
    [
        *(("Cases per week", 52), ("cases/wk", 52), ("WeeklyDemand", 52), ("Menge pro Woche", 52)),
        *(("Wochenbedarf", 52), ("units_a_day", 260), ("Monthly units", 12)),
    ],
)
def test_a_header_that_names_another_period(title, periods, tmp_path):
    question = question_in(tmp_path, **shops(title))
    assert (question.table, question.rows) == ("customers", (1,))
    assert [demands(problem)["a"] for problem in answered(tmp_path, question)] == [10 * periods, 10]


def test_a_yearly_header_that_is_read_by_the_week(tmp_path):
    keys = "demand_per: week\ncolumns: {demand: Cases a year}"
    question = question_in(tmp_path, keys, customers="id,Cases a year\na,10")
    assert [demands(problem)["a"] for problem in answered(tmp_path, question)] == [10, 520]


@pytest.mark.parametrize(
    "title",
    [
        *("Cases a year", "Last 12 months", "Cases in 52 weeks", "Annual (weekly x 52)", "Value"),
        *("Monday cases", "Amount", "Total", "EUR pallets", "Umsatz in kg", "Costa cups"),
    ],
)
def test_other_headers_get_no_question(title, tmp_path):
    assert demands(read_files(tmp_path, **shops(title))) == {"a": 10}


def test_a_scale_may_make_a_year_of_weeks(tmp_path):
    keys = "columns: {annual_demand: Per week}\ndemand_scale: 52"
    assert read_files(tmp_path, keys, customers="id,Per week\na,10").demand_scale == 52


def test_columns_by_product(tmp_path):
    keys = "products: [{name: Daily}, {name: Dry}]\n"
    assert read_files(tmp_path, keys, customers="id,Daily_demand,Dry_demand\na,1,2")
    keys += "columns: {Dry_demand: Dry per week}"
    question = question_in(tmp_path, keys, customers="id,Daily_demand,Dry per week\na,1,2")
    assert [demands(problem)["a"] for problem in answered(tmp_path, question)] == [156, 3]


@pytest.mark.parametrize(
    "title", ["Line total", "Value EUR", "Net value", "Nettoumsatz", "Sales (€)", "Price per case"]
)
def test_money_as_the_quantity(title, tmp_path):
    question = question_in(tmp_path, **orders(title))
    assert [p.orders.quantity.max() for p in answered(tmp_path, question)] == [10, 95.5]


def test_money_as_the_demand(tmp_path):
    keys = "columns: {annual_demand: Revenue}"
    question = question_in(tmp_path, keys, customers="id,Town,Revenue,Cases\na,Ede,900,30")
    assert [demands(problem)["a"] for problem in answered(tmp_path, question)] == [30, 900]
