"""Totals by month or by week, in rows or in columns."""

import datetime

import pytest

from tests.files import faults_in, read_files
from tests.io.read.orders.exports import as_csv
from tests.questions import answered, demands, question_in

HEADER = ("Customer", "Date", "Quantity")
TOTALS = {"Deli": [30, 10, 20, 60, 15, 45], "Market": [8, 0, 4, 12, 6, 6]}
# Both run over the turn of a year.
MONTHS = [datetime.date(2024 + (n > 2), (n + 9) % 12 + 1, 1) for n in range(6)]
WEEKS = [datetime.date(2024, 12, 9) + datetime.timedelta(weeks=n) for n in range(6)]


def in_rows(periods):
    rows = [
        (shop, period, quantity)
        for shop, quantities in TOTALS.items()
        for period, quantity in zip(periods, quantities, strict=True)
    ]
    return as_csv(rows, HEADER)


def in_columns(periods):
    rows = [(shop, *quantities, sum(quantities)) for shop, quantities in TOTALS.items()]
    return as_csv(rows, ("Customer", *periods, "Total"))


def a_year(periods):
    return pytest.approx({shop: sum(totals) * periods / 6 for shop, totals in TOTALS.items()})


@pytest.mark.parametrize("layout", [in_rows, in_columns])
@pytest.mark.parametrize(
    ("starts", "form", "periods"),
    [
        (MONTHS, "%Y-%m", 12),
        (MONTHS, "%m/%Y", 12),
        (MONTHS, "%b %Y", 12),
        (MONTHS, "%B %Y", 12),
        (MONTHS, "%b-%y", 12),
        (MONTHS, "%Y%m", 12),
        (WEEKS, "%G-W%V", 52),
        (WEEKS, "%GW%V", 52),
        (WEEKS, "%G%V", 52),
    ],
)
def test_totals_give_demand_and_no_orders(starts, form, periods, layout, tmp_path):
    problem = read_files(tmp_path, orders=layout([start.strftime(form) for start in starts]))
    assert demands(problem) == a_year(periods) and problem.orders is None


def test_a_number_that_may_be_a_month_or_a_week(tmp_path):
    question = question_in(tmp_path, orders=in_rows(range(202501, 202507)))
    assert [demands(problem) for problem in answered(tmp_path, question)] == [
        a_year(12),
        a_year(52),
    ]


def test_a_period_that_the_dates_contradict(tmp_path):
    orders = in_rows([f"{month:%b %Y}" for month in MONTHS])
    keys = "orders: {file: orders.csv, period: week}"
    assert "the dates are months" in faults_in(tmp_path, keys, orders=orders)


def test_a_slip_among_the_months_is_named(tmp_path):
    orders = in_rows([f"{month:%Y-%m}" for month in MONTHS]) + "Deli,Spring,5\n"
    assert "row 14, column Date: 'Spring' is not a month" in faults_in(tmp_path, orders=orders)
