import contextlib
import random

import pytest

import fleetx
from fleetx.io.read.orders.sums import FIRST_ROWS
from tests.files import read_files
from tests.io.read.orders.exports import (
    HEADER,
    MONDAY,
    Line,
    as_csv,
    demand_in,
    grouped,
    order_lines,
    read_export,
    total,
    true_demand,
)
from tests.questions import answered, demands, question_in

EMPTY = Line("", "", "", "", "")


def once(lines, field, *blanked):
    """These fields are given only on the first line of each group."""
    blanks = dict.fromkeys(blanked, "")
    groups = grouped(lines, field)
    return [
        line._replace(**blanks) if n else line for _, own in groups for n, line in enumerate(own)
    ]


def by_shop(lines):
    return sorted(lines, key=lambda line: line.customer)


def framed(lines, field, above=None, inner=list, below=None):
    """`above` and `below` give the fields of a row, from a group's name and its lines."""
    rows = []
    for name, own in grouped(lines, field):
        rows += [EMPTY._replace(**above(name, own))] if above else []
        rows += inner(own)
        rows += [EMPTY._replace(**below(name, own))] if below else []
    return rows


def without(*fields):
    return lambda lines: [line._replace(**dict.fromkeys(fields, "")) for line in lines]


def bare_sum(_, own):
    return {"quantity": total(own)}


def counted_sum(name, own):
    return {"customer": f"{name} ({len(own)})", "quantity": total(own)}


def order_head(_, own):
    return own[0]._asdict() | {"product": "", "quantity": ""}


def order_sum(name, own):
    return order_head(name, own) | bare_sum(name, own)


def first_only(lines):
    return once(lines, "order", "order", "date", "customer")


LAYOUTS = {
    "lines below their order": first_only,
    "customer once an order": lambda lines: once(lines, "order", "customer"),
    "date once an order": lambda lines: once(lines, "order", "date"),
    "date once a day": lambda lines: once(lines, "date", "date"),
    "customer once": lambda lines: once(by_shop(lines), "customer", "customer"),
    "pivot table": lambda lines: [
        row._replace(date=other.date)
        for row, other in zip(
            once(by_shop(lines), "customer", "customer"),
            once(by_shop(lines), "order", "date"),
            strict=True,
        )
    ],
    "order as a heading": lambda lines: framed(
        lines, "order", order_head, without("order", "date", "customer")
    ),
    "order with its sum as a heading": lambda lines: framed(
        lines, "order", order_sum, without("order", "date", "customer")
    ),
    "order with its sum above whole lines": lambda lines: framed(lines, "order", order_sum),
    "order with its sum below whole lines": lambda lines: framed(
        lines, "order", below=lambda *own: order_sum(*own) | {"product": "Order total"}
    ),
    "bare sum below each order": lambda lines: framed(lines, "order", below=bare_sum),
    "bare sum above each order": lambda lines: framed(lines, "order", bare_sum),
    "bare sums among bare lines": lambda lines: [
        *framed(lines, "order", inner=first_only, below=bare_sum),
        EMPTY._replace(quantity=total(lines)),
    ],
    "bare sums for long orders only": lambda lines: [
        row
        for _, own in grouped(lines, "order")
        for row in [*own, EMPTY._replace(quantity=total(own))][: len(own) + (len(own) > 1)]
    ],
    "customer as a heading": lambda lines: framed(
        by_shop(lines),
        "customer",
        lambda name, _: {"customer": f"Customer: {name}"},
        without("customer"),
        lambda name, own: {"customer": f"Total for {name}", "quantity": total(own)},
    ),
    "heading and bare sum": lambda lines: framed(
        by_shop(lines), "customer", lambda n, _: {"customer": n}, without("customer"), bare_sum
    ),
    "heading with its sum": lambda lines: framed(
        by_shop(lines),
        "customer",
        lambda name, own: {"customer": name, "quantity": total(own)},
        without("customer"),
    ),
    "heading with its count and sum": lambda lines: framed(
        by_shop(lines), "customer", counted_sum, without("customer")
    ),
    "group rows": lambda lines: framed(by_shop(lines), "customer", counted_sum),
    "group rows in two levels": lambda lines: framed(
        by_shop(lines), "customer", counted_sum, lambda own: framed(own, "date", counted_sum)
    ),
    "group rows in the column of dates": lambda lines: framed(
        by_shop(lines), "customer", lambda n, own: {"date": f"{n} (9)", "quantity": total(own)}
    ),
    "date as a heading": lambda lines: framed(
        lines,
        "date",
        lambda day, _: {"date": day},
        without("date"),
        lambda _, own: {"customer": "Day total", "quantity": total(own)},
    ),
    "date with its sum as a heading": lambda lines: framed(
        lines, "date", lambda day, own: {"date": day, "quantity": total(own)}, without("date")
    ),
    "a grand total in other words": lambda lines: [
        *first_only(lines),
        EMPTY._replace(product="Tổng cộng", quantity=total(lines)),
    ],
    "page breaks": lambda lines: [
        row
        for n, line in enumerate(first_only(lines), 1)
        for row in [line, EMPTY._replace(customer="Page 2"), HEADER][: 1 if n % 20 else 3]
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("fields", [(0, 1, 2, 3, 4), (1, 2, 3, 4), (1, 2, 4)])
def test_each_layout_gives_the_orders_of_the_plain_table(layout, fields, tmp_path):
    for seed, largest in enumerate((2, 4, 4, 500)):
        lines = order_lines(seed, largest=largest)
        rows = [[row[n] for n in fields] for row in LAYOUTS[layout](lines)]
        problem = read_export(tmp_path, rows, header=[HEADER[n] for n in fields])
        found = {customer.id: customer.annual_demand for customer in problem.customers}
        assert found == pytest.approx(true_demand(lines))
        listed = f"customers: {[{'id': name} for name in found]}"
        assert problem.orders == read_export(tmp_path, lines, more=listed).orders


@pytest.mark.parametrize("layout", ["lines below their order", "bare sums among bare lines"])
def test_a_long_export_is_read_as_a_short_one(layout, tmp_path):
    lines = order_lines(0, shops=[f"s{n}" for n in range(500)])
    assert len(lines) > FIRST_ROWS
    assert demand_in(tmp_path, LAYOUTS[layout](lines)) == pytest.approx(true_demand(lines))


@pytest.mark.parametrize("quantities", [(4, 4), (2, 2, 4), (4, 1, 3), (1, 1, 1, 1, 1, 1)])
def test_a_line_that_equals_its_neighbours_is_no_total(quantities, tmp_path):
    lines = [Line("S1", MONDAY, "a", f"Item {n}", q) for n, q in enumerate(quantities)]
    for rows in (lines, first_only(lines)):
        assert demand_in(tmp_path, rows) == {"a": 260 * sum(quantities)}


@pytest.mark.parametrize("fields", [(0, 1, 2, 3, 4), (1, 2, 4)])
def test_a_sale_to_a_passer_by_is_nobodys_order(fields, tmp_path, caplog):
    lines = order_lines(0)
    rows = [line._replace(customer="") if line.customer == "007" else line for line in lines]
    found = demand_in(
        tmp_path, [[r[n] for n in fields] for r in rows], header=[HEADER[n] for n in fields]
    )
    assert found == pytest.approx(true_demand(line for line in lines if line.customer != "007"))
    assert "name no customer, and are left out" in caplog.text


def test_an_order_with_no_customer_takes_its_lines_along(tmp_path):
    lines = order_lines(0)
    rows = [r._replace(customer="") if r.customer == "007" else r for r in first_only(lines)]
    expected = true_demand(line for line in lines if line.customer != "007")
    assert demand_in(tmp_path, rows) == pytest.approx(expected)


def test_a_number_in_a_heading_stays_unless_it_counts_the_lines(tmp_path):
    lines = order_lines(0, shops=["Shop (101)", "Shop (102)"])
    assert demand_in(tmp_path, LAYOUTS["heading with its sum"](lines)) == pytest.approx(
        true_demand(lines)
    )


def test_a_sum_that_is_off_is_pointed_out(tmp_path, caplog):
    rows = LAYOUTS["group rows"](lines := order_lines(0))
    rows[0] = rows[0]._replace(quantity=rows[0].quantity + 1000)
    assert demand_in(tmp_path, rows) == pytest.approx(true_demand(lines))
    assert "though they do not add up: row 2\n" in caplog.text


def test_rows_that_add_up_too_often_for_orders_and_too_seldom_for_totals(tmp_path):
    rows = []
    for n, (_, lines) in enumerate(grouped(order_lines(0), "order")):
        slip = 1 if n % 4 == 0 else 0
        rows += [*lines, lines[0]._replace(product="", quantity=total(lines) + slip)]
    question = question_in(tmp_path, orders=as_csv(rows))
    assert "as totals would" in question.text
    skipped, confirmed = answered(tmp_path, question)
    assert demands(skipped) == pytest.approx(true_demand(order_lines(0)))
    assert demands(confirmed) == pytest.approx(true_demand(rows))


def test_group_rows_that_sum_nothing_are_refused(tmp_path):
    rows = framed(by_shop(order_lines(0)), "customer", lambda n, _: {"customer": n, "quantity": 7})
    with pytest.raises(fleetx.FleetxError, match="row 2, column Date: a date is needed"):
        read_export(tmp_path, rows)


def test_the_notice_gives_the_share_that_was_filled_down(tmp_path, caplog):
    read_export(tmp_path, [Line("S1", MONDAY, "a", "x", 3), Line("", "", "", "y", 1)])
    assert "from a row above for 1 line, with 25.0% of the units, first in row 3" in caplog.text


def test_a_column_for_each_date_may_have_groups_too(tmp_path):
    rows = [
        ["a", "x", 1, 2],
        ["", "y", 3, ""],
        ["", "Total", 4, 2],
        ["b", "x", 5, 5],
        ["", "y", 1, 1],
    ]
    rows += [["", "", 10, 8]]
    problem = read_files(tmp_path, orders=as_csv(rows, ["id", "Item", "2025-03-03", "2025-03-04"]))
    assert {c.id: c.annual_demand / 130 for c in problem.customers} == {"a": 6, "b": 12}


def placed(lines, place):
    return [(*line, *place(n, line)) for n, line in enumerate(lines)]


def read_places(folder, rows, titles=("lat", "lon")):
    keys = "customers: orders.csv\ncolumns: {id: Customer}\ndepot: {lat: 52, lon: 5}"
    return read_export(folder, rows, header=(*HEADER, *titles), more=keys)


def home(line):
    return 52 + len(line.customer) / 100, 5.1


@pytest.mark.parametrize("odd", [("", ""), ("n/a", "n/a"), (0, 0), 2e-6, 5e-4])
@pytest.mark.parametrize("titles", [("lat", "lon"), ("GPS",)])
def test_a_place_may_drift_or_be_missing_on_some_lines(odd, titles, tmp_path, caplog):
    def place(n, line):
        lat, lon = home(line)
        pair = (lat, lon) if n % 5 else odd if isinstance(odd, tuple) else (lat + odd, lon)
        return (
            pair
            if len(titles) == 2
            else [
                ", ".join(dict.fromkeys(map(str, pair)))
                if pair[0] in ("", "n/a")
                else "{}, {}".format(*pair)
            ]
        )

    lines = order_lines(0)
    problem = read_places(tmp_path, placed(lines, place), titles)
    assert {c.id: (c.lat, c.lon) for c in problem.customers} == {
        line.customer: home(line) for line in lines
    }
    assert ("the place differs between rows" in caplog.text) == (odd == 5e-4)


@pytest.mark.parametrize("layout", ["lines below their order", "heading with its sum"])
def test_a_grouped_export_can_be_the_customers_too(layout, tmp_path):
    lines = order_lines(0)
    places = iter(map(home, by_shop(lines) if "heading" in layout else lines))
    rows = placed(LAYOUTS[layout](lines), lambda _, row: next(places) if row.product else ("", ""))
    found = {c.id: (c.lat, c.lon) for c in read_places(tmp_path, rows).customers}
    assert found == {line.customer: home(line) for line in lines}


def test_two_addresses_under_one_id_are_refused(tmp_path):
    rows = placed(order_lines(0), lambda n, line: home(line) if n else (52.5, 5.1))
    with pytest.raises(fleetx.FleetxError, match=r"row 2, customer Deli: its place is 51\.1 km"):
        read_places(tmp_path, rows)


def test_rules_are_taken_from_any_line_and_must_agree(tmp_path):
    def rules(first):
        return placed(order_lines(0), lambda n, line: (*home(line), {0: first, 9: ""}.get(n, 2)))

    titles = ("lat", "lon", "max_weeks")
    assert {c.max_weeks for c in read_places(tmp_path, rules(""), titles).customers} == {2}
    with pytest.raises(fleetx.FleetxError, match="customer Deli: already given as 3 in row 2"):
        read_places(tmp_path, rules(3), titles)


@pytest.mark.filterwarnings("error")
def test_any_mix_of_blanks_and_labels_is_read_or_explained(tmp_path):
    draw, read = random.Random(0), 0
    keys = ["", "skip: {Product: [Flour]}", "only: {Order: [S0-0, '']}, repeats: drop"]
    for _ in range(150):
        rows = [[*row] for row in draw.choice([*LAYOUTS.values()])(order_lines(0, weeks=1))]
        rows = rows[: draw.randint(1, len(rows))]
        for _ in range(draw.randint(0, 6)):
            draw.choice(rows)[draw.randrange(5)] = draw.choice(["", "", "", "Total", "0", "-4"])
        with contextlib.suppress(fleetx.FleetxError):
            read += bool(read_export(tmp_path, rows, draw.choice(keys)).customers)
    assert read > 50
