"""Synthetic orders in the forms that shops, databases and pivot tables save."""

import datetime
import io
import lzma
import zipfile

import pandas as pd
import pytest

from tests.files import faults_in, read_files
from tests.io.read.orders.exports import (
    HEADER,
    MONDAY,
    as_csv,
    demand_in,
    grouped,
    order_lines,
    total,
    true_demand,
)
from tests.questions import answered, demands, question_in

LINES = order_lines(3, largest=30)
DEMAND = pytest.approx(true_demand(LINES))
ORDERS = [lines for _, lines in grouped(LINES, "order")]
ODD = {lines[0].order for lines in ORDERS[7:-7:11]}
WITHOUT_ODD = pytest.approx(true_demand([line for line in LINES if line.order not in ODD]))
TABLE = pd.DataFrame(LINES, columns=HEADER).assign(Week=[f"{x.date:%G-W%V}" for x in LINES])


def marked(sound, odd):
    return [(*line, odd if line.order in ODD else sound) for line in LINES]


def pivot(rows, table=TABLE, values="Quantity", **more):
    return table.pivot_table(values, rows, "Week", aggfunc="sum", **more)


def first_answer(folder, orders):
    return demands(answered(folder, question_in(folder, orders=orders))[0])


def archive_of(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_empty_cells_beyond_the_header_shift_no_column(tmp_path):
    assert demand_in(tmp_path, [(*line, "", "") for line in LINES]) == DEMAND


def test_a_line_of_dashes_below_the_header(tmp_path):
    assert demand_in(tmp_path, [["-----"] * len(HEADER), *LINES]) == DEMAND


def test_no_table_in_an_archive_gets_lost(tmp_path):
    early = as_csv(LINES[:200])
    late = as_csv(LINES[200:]).encode()
    packed = archive_of({"a.csv": early, "b.csv.xz": lzma.compress(late)})
    assert demands(read_files(tmp_path, orders=packed)) == DEMAND
    nested = archive_of({"a.csv": early, "b.zip": archive_of({"b.csv": late})})
    assert "file b.zip: an archive inside another" in faults_in(tmp_path, orders=nested)


@pytest.mark.parametrize("null", ["NULL", "\\N", "nan", "(blank)"])
def test_null_is_no_customer(null, tmp_path):
    rows = [line._replace(customer=null) if line.order in ODD else line for line in LINES]
    assert demand_in(tmp_path, rows) == WITHOUT_ODD


@pytest.mark.parametrize("empty", ["1900-01-01", "1753-01-01 00:00:00.000", "31.12.9999"])
def test_a_databases_empty_date(empty, tmp_path):
    rows = [line._replace(date=empty) if line.order in ODD else line for line in LINES]
    assert first_answer(tmp_path, as_csv(rows)) == WITHOUT_ODD


@pytest.mark.parametrize(
    ("title", "sound", "odd"),
    [
        ("Status", "wc-completed", "wc-cancelled"),
        ("is_cancelled", "f", "t"),
        ("cancelled_at", "NaT", "2025-06-01"),
        ("cancelled_at", "0001-01-01T00:00:00", "2025-06-01"),
        ("Reason for Rejection", "", "Z1"),
        ("Transaction Type", "Invoice", "Estimate"),
    ],
)
def test_lines_that_were_never_delivered(title, sound, odd, tmp_path):
    assert demand_in(tmp_path, marked(sound, odd), header=(*HEADER, title)) == WITHOUT_ODD


@pytest.mark.parametrize("odd", ["Closed - Cancelled", "Not cancelled", "wc-failed"])
def test_a_status_that_only_hints_is_asked_about(odd, tmp_path):
    question = question_in(tmp_path, orders=as_csv(marked("Done", odd), (*HEADER, "Status")))
    assert [demands(problem) for problem in answered(tmp_path, question)] == [WITHOUT_ODD, DEMAND]


def test_a_kind_of_document_that_mentions_a_credit(tmp_path):
    orders = as_csv(marked("Invoice", "Posted Sales Credit Memo"), (*HEADER, "Type"))
    assert demands(answered(tmp_path, question_in(tmp_path, orders=orders))[1]) == WITHOUT_ODD


def test_a_cancelling_on_an_orders_first_line_holds_for_all_of_it(tmp_path):
    rows = []
    for first, *others in ORDERS:
        rows.append((*first, "paid", first.date if first.order in ODD else ""))
        rows += [(*line, "", "") for line in others]
    header = (*HEADER, "Financial Status", "Cancelled at")
    assert demand_in(tmp_path, rows, header=header) == WITHOUT_ODD


def test_a_cash_sale_under_its_own_heading(tmp_path):
    rows = []
    for lines in ORDERS:
        order, date, customer, *_ = lines[0]
        rows.append((order, date, "" if order in ODD else customer, "", ""))
        rows += [("", "", "", line.product, line.quantity) for line in lines]
        rows.append((f"Total {order}", "", "", "", total(lines)))
    assert demand_in(tmp_path, [*rows, ("", "", "", "", total(LINES))]) == WITHOUT_ODD


def test_a_cash_sale_and_a_shop_called_total_under_a_date(tmp_path):
    rows = []
    for date, lines in grouped(LINES, "date"):
        rows.append(("", date, "", "", ""))
        for line in sorted(lines, key=lambda line: line.customer != "Total Wine"):
            customer = "" if line.order in ODD else line.customer
            rows.append(line._replace(date="", customer=customer))
    assert demand_in(tmp_path, rows) == WITHOUT_ODD


def test_to_skip_cash_sales_keeps_the_later_lines_of_other_orders(tmp_path):
    rows = []
    for first, *others in ORDERS:
        rows.append(first._replace(customer="") if first.order in ODD else first)
        rows += [line._replace(order="", date="", customer="") for line in others]
    assert demand_in(tmp_path, rows, "unnamed: skip") == WITHOUT_ODD


def test_rows_that_may_be_totals_can_be_left_out(tmp_path):
    lines = [lines[0] for lines in ORDERS]
    rows = [row for line in lines for row in (line[1:3] + line[4:], ("", "", line.quantity))]
    orders = as_csv(rows, ("Date", "Customer", "Quantity"))
    assert first_answer(tmp_path, orders) == pytest.approx(true_demand(lines))


def test_the_totals_of_a_pivot_table(tmp_path):
    margins = pivot("Customer", margins=True).to_csv()
    assert demands(read_files(tmp_path, orders=margins)) == DEMAND
    subtotals = TABLE.assign(Customer=TABLE["Customer"] + " Total", Product="")
    shops = ["Deli", "Market", "Deli Total", "Market Total"]
    table = pd.concat([TABLE, subtotals])
    tabular = pivot(["Customer", "Product"], table).loc[shops].to_csv()
    expected = {shop: true_demand(LINES)[shop] for shop in shops[:2]}
    assert demands(read_files(tmp_path, orders=tabular)) == pytest.approx(expected)


def test_a_shop_whose_name_adds_total_to_anothers(tmp_path):
    lines = [x._replace(customer="Deli Total") if x.customer == "Market" else x for x in LINES]
    question = question_in(tmp_path, orders=as_csv(lines))
    as_a_total, as_a_shop = map(demands, answered(tmp_path, question))
    assert as_a_shop == pytest.approx(true_demand(lines))
    assert as_a_total == pytest.approx(true_demand([x for x in LINES if x.customer != "Market"]))


@pytest.mark.parametrize("label", ["{} Total", "Total {}"])
def test_subtotals_of_a_pivot_table_that_names_each_customer_once(label, tmp_path):
    by_product = pivot(["Customer", "Product"]).fillna(0)
    rows = []
    for shop, totals in pivot("Customer").fillna(0).iterrows():
        first, *others = by_product.loc[shop].itertuples()
        rows += [(shop, *first), *(("", *row) for row in others)]
        rows.append((label.format(shop), "", *totals))
    orders = as_csv(rows, ("Customer", "Product", *by_product.columns))
    assert demands(read_files(tmp_path, orders=orders)) == DEMAND


def test_the_numbers_of_rows_are_no_customers(tmp_path):
    orders = pivot("Customer").rename_axis("Shop").reset_index().to_csv()
    assert demands(read_files(tmp_path, orders=orders)) == DEMAND


def test_a_pivot_table_with_products_below_its_customers(tmp_path):
    by_product = pivot(["Customer", "Product"])
    levels = [
        level
        for shop, totals in pivot("Customer").iterrows()
        for level in (totals.to_frame().T, by_product.loc[shop])
    ]
    question = question_in(tmp_path, orders=pd.concat(levels).to_csv(index_label="Row Labels"))
    assert question.rows == (2, 6, 10, 14, 18, 22)


def test_a_pivot_table_with_two_measures(tmp_path):
    cases = pivot("Customer")
    both = {"Sum of Cases": cases, "Sum of Sales": 2 * cases}
    assert first_answer(tmp_path, pd.concat(both, names=["Values"]).to_csv()) == DEMAND
    side_by_side = pd.concat(both.values(), axis="columns").to_csv()
    assert "several columns have the same date" in faults_in(tmp_path, orders=side_by_side)


def test_a_line_with_two_dates_is_no_header(tmp_path):
    rows = [(x.customer, f"{x.date:%Y%m%d}", f"{x.date:%Y%m%d}", x.quantity) for x in LINES]
    orders = as_csv(rows, ("Kunde", "Von", "Bis", "Menge"))
    assert "no column id" in faults_in(tmp_path, orders=orders)


def test_days_with_no_year_are_no_months(tmp_path):
    rows = [line._replace(date=f"{line.date:%b %d}") for line in order_lines(0, weeks=52)]
    assert "'Mar 03' is not a date" in faults_in(tmp_path, orders=as_csv(rows))


@pytest.mark.parametrize("thin", [{"2025-W09": 1}, {"2025-W22": 1}, {"2025-W22": 0, "2025-W23": 0}])
def test_totals_for_weeks_that_the_export_hardly_reaches(thin, tmp_path):
    orders = pivot("Customer").assign(**thin).to_csv()
    assert first_answer(tmp_path, orders) == DEMAND


def test_a_few_advance_orders_do_not_thin_out_the_demand(tmp_path):
    ahead = [
        lines[0]._replace(date=MONDAY + datetime.timedelta(weeks=12 + n))
        for n, lines in enumerate(ORDERS[:15])
    ]
    assert first_answer(tmp_path, as_csv(LINES + ahead)) == DEMAND


def test_an_empty_column_is_a_missing_month(tmp_path):
    orders = "id,2025-01,2025-02,2025-03,2025-04\nDeli,5,6,,7\nMarket,4,3,0,4\n"
    question = question_in(tmp_path, orders=orders)
    assert "no orders between 2025-02-01 and 2025-04-01" in question.text


def test_totals_of_quarters_and_of_one_month(tmp_path):
    quarters = "".join(f"Deli,2025-{month:02}-01,100\n" for month in (1, 4, 7, 10))
    problem = read_files(tmp_path, orders=f"id,date,quantity\n{quarters}")
    assert demands(problem) == {"Deli": pytest.approx(400, rel=0.01)}
    question = question_in(tmp_path, orders="id,date,quantity\nDeli,2025-01-31,10\n")
    assert [demands(problem)["Deli"] for problem in answered(tmp_path, question)] == [120, 2600]
