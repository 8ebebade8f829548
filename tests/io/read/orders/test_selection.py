import datetime

import pytest

import fleetx
from tests.files import read_files, workbook_of
from tests.io.read.orders.exports import (
    HEADER,
    MONDAY,
    Line,
    demand_in,
    grouped,
    order_lines,
    read_export,
    true_demand,
)

LINES = order_lines(0)
MIDWAY = MONDAY + datetime.timedelta(weeks=6)


def with_column(lines, value):
    return [(*line, value(line)) for line in lines]


@pytest.mark.parametrize(
    ("keys", "kept"),
    [
        ("only: {Product: [Flour]}", lambda line: line.product == "Flour"),
        ("only: {product: FLOUR}", lambda line: line.product == "Flour"),
        ("skip: {Product: [Flour, Salt]}", lambda line: line.product != "Flour"),
        ("skip: {Customer: [7, Deli]}", lambda line: line.customer not in ("007", "Deli")),
        (
            "only: {id: [Deli, Market]}, skip: {Product: [Flour]}",
            lambda line: line.customer in ("Deli", "Market") and line.product != "Flour",
        ),
    ],
)
def test_only_and_skip_choose_lines_and_keep_the_span(keys, kept, tmp_path):
    assert demand_in(tmp_path, LINES, keys) == pytest.approx(true_demand(filter(kept, LINES)))


def test_from_and_to_include_both_ends_and_never_widen_the_span(tmp_path):
    later, earlier = ([x for x in LINES if (x.date >= MIDWAY) == side] for side in (True, False))
    for keys, lines in (
        (f"from: {MIDWAY}, to: 2030-01-01", later),
        (f"from: 2020-01-01, to: {earlier[-1].date}", earlier),
        (f"to: {earlier[-1].date:%d %B %Y}", earlier),
    ):
        found, expected = read_export(tmp_path, LINES, keys), read_export(tmp_path, lines)
        found.orders.further = None  # The orders that were waiting at `from`.
        assert found == expected
    # A span that starts on a Tuesday has three more working days than its orders show.
    orders = read_export(tmp_path, LINES, "from: 2025-03-04").orders
    assert (str(orders.first), orders.day.min()) == ("2025-03-04", 3)


def test_lines_that_are_left_out_may_be_faulty(tmp_path):
    rows = [*LINES, Line("Q", "soon", "a", "Quote", "some"), Line("Z", "2026-01-05", "a", "x", "?")]
    found = demand_in(tmp_path, rows, f"skip: {{Product: [Quote]}}, to: {LINES[-1].date}")
    assert found == pytest.approx(true_demand(LINES))


@pytest.mark.parametrize("blanked", [(), ("customer",), ("order", "date", "customer")])
def test_a_status_given_once_holds_for_its_order(blanked, tmp_path):
    for usual in ("Paid", "") if blanked else ("Paid",):
        rows, kept = [], []
        for n, (_, (first, *rest)) in enumerate(grouped(LINES, "order")):
            rows += [(*first, usual if n % 7 else "Void")]
            rows += [(*line._replace(**dict.fromkeys(blanked, "")), "") for line in rest]
            kept += [first, *rest] if n % 7 else []
        for keys in ("skip: {Status: [void]}", f"only: {{Status: ['{usual}']}}"):
            found = demand_in(tmp_path, rows, keys, (*HEADER, "Status"))
            assert found == pytest.approx(true_demand(kept))


def test_a_flag_on_one_line_is_that_lines_alone(tmp_path):
    rows = with_column(
        LINES, lambda line: "x" * (line.product == "Colgate Total" and line.quantity > 3)
    )
    kept = [Line(*row[:-1]) for row in rows if not row[-1]]
    found = demand_in(tmp_path, rows, "skip: {Void: [x]}", (*HEADER, "Void"))
    assert found == pytest.approx(true_demand(kept))


def test_a_workbooks_numbers_and_booleans_can_be_chosen(tmp_path):
    rows = [["id", "date", "quantity", "Branch", "Void"], ["a", MONDAY, 1, 10, False]]
    rows += [["a", MONDAY, 2, 10, True], ["a", MONDAY, 4, 20, False]]
    keys = "orders: {file: orders.csv, only: {Branch: [10]}, skip: {Void: [true]}}"
    assert read_files(tmp_path, keys, orders=workbook_of(rows)).customers[0].annual_demand == 260


def test_a_column_for_each_date_takes_the_same_keys(tmp_path):
    header = ["id", "Branch", "2025-03-03", "2025-03-04", "2025-03-05"]
    rows = [["a", "North", 1, 2, 4], ["b", "South", 8, 16, 32]]
    found = demand_in(tmp_path, rows, "only: {Branch: [North]}, from: 2025-03-04", header)
    assert found == {"a": 6 * 130}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (
            "only: {Prodct: [Flour]}",
            "no column Prodct, which the rule 'only' names. Did you mean Product",
        ),
        ("only: {Product: [Flower]}", "no line has Flower, which the rule 'only' names. .*Flour"),
        ("only: {Product: []}", "orders.only.Product: should not be empty"),
        ("only: [Flour]", "orders.only: should be a set of keys"),
        ("only: {id: [Deli]}, skip: {id: [Deli]}", "leave no line"),
        ("skip: {Date: [2025-03-03]}", "give `from` and `to`"),
        ("form: 2025-03-03", "unknown key. Did you mean from"),
        ("from: 03/04/2025", "orders.from: '03/04/2025' is not one clear date"),
        ("from: 2025-04-01, to: 2025-03-01", "from 2025-04-01 is after to 2025-03-01"),
        ("from: 2026-01-01", "the orders run from 2025-03-03 to 2025-05-23"),
        ("from: 2025-03-04, to: 2025-03-05", "none of the chosen lines lies from"),
        ("units: {Product: {Flour: 2}}", "no size is given for Colgate Total"),
        ("units: {Product: {Flour: SIZE}}", "orders.units.Product.Flour: should be a number"),
        ("stopped: yes", "orders.stopped: should be 'mean' or 'skip'"),
    ],
)
def test_a_wrong_key_is_explained(keys, cause, tmp_path):
    with pytest.raises(fleetx.FleetxError, match=cause) as caught:
        read_export(tmp_path, LINES, keys)
    assert len(caught.value.causes) == 1
