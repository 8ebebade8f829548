"""What is settled about an export, and what is asked. Each answer gives the true demand."""

import datetime
import random

import pytest

import fleetx
from fleetx.io.read.orders.export import MOST_KINDS
from fleetx.io.read.orders.sums import FIRST_ROWS
from fleetx.problem.seasons import season_demand
from tests.io.read.orders.exports import (
    HEADER,
    MONDAY,
    Line,
    as_csv,
    grouped,
    order_lines,
    read_export,
    total,
    true_demand,
)
from tests.questions import answered, demands, only_question, settled

LINES = order_lines(0)
DEMAND = pytest.approx(true_demand(LINES))
MIDWAY = MONDAY + datetime.timedelta(weeks=6)
EXTRA = [line._replace(order=f"X{n}") for n, line in enumerate(LINES[::6])]


def with_column(lines, value):
    return [(*line, value(line) if callable(value) else value) for line in lines]


def share(some, lines):
    return f"{total(some) / total(lines):.1%}"


def asked(folder, *arguments, **more):
    with pytest.raises(fleetx.FleetxError) as caught:
        read_export(folder, *arguments, **more)
    question = only_question(caught.value)
    assert question.table == "orders"
    return question


def answers_in(folder, question, **more):
    return [demands(problem) for problem in answered(folder, question, **more)]


@pytest.mark.parametrize(
    ("title", "sound", "odd"),
    [
        ("Status", "Shipped", "Cancelled"),
        ("Order state", "done", lambda line: ["draft", "CANCELED: no stock"][line.quantity % 2]),
        ("Vorgang", "Geliefert", "Storniert"),
        ("Is cancelled", "FALSE", "TRUE"),
        ("Void", "0.00", "1"),
        ("Cancelled at", "", lambda line: line.date),
    ],
)
def test_cancelled_lines_are_left_out_unless_the_user_insists(title, sound, odd, tmp_path):
    rows, header = with_column(LINES, sound) + with_column(EXTRA, odd), (*HEADER, title)
    problem = read_export(tmp_path, rows, header=header)
    (finding,) = problem.findings
    assert demands(problem) == DEMAND
    assert f"with {share(EXTRA, LINES + EXTRA)} of the units. They are left out" in finding.text
    assert (finding.table, finding.rows) == ("orders", tuple(range(len(LINES) + 2, len(rows) + 2)))
    kept = read_export(tmp_path, rows, header=header, more=f"confirmed: {{lines: {title}}}")
    assert demands(kept) == pytest.approx(true_demand(LINES + EXTRA))


def test_a_cancelled_line_may_be_faulty(tmp_path):
    rows = [*with_column(LINES, "Sent"), ("X", "NULL", "Deli", "Flour", "?", "Void")]
    assert demands(read_export(tmp_path, rows, header=(*HEADER, "Status"))) == DEMAND


def test_a_line_that_reverses_another_stays(tmp_path):
    reversals = [line._replace(quantity=-line.quantity) for line in EXTRA]
    rows = with_column(LINES + EXTRA, "") + with_column(reversals, "Cancelled")
    assert demands(read_export(tmp_path, rows, header=(*HEADER, "Status"))) == DEMAND


@pytest.mark.parametrize(
    ("title", "sound", "odd"),
    [("Payment status", "paid", "declined"), ("Cancelled", "0", "2"), ("Belegart", "RE", "Storno")],
)
def test_a_word_that_may_not_cancel_its_line_is_asked_about(title, sound, odd, tmp_path):
    rows = with_column(LINES, sound) + with_column(EXTRA, odd)
    question = asked(tmp_path, rows, header=(*HEADER, title))
    assert answers_in(tmp_path, question) == [DEMAND, pytest.approx(true_demand(LINES + EXTRA))]


def test_most_lines_are_not_left_out_unasked(tmp_path):
    """In much of Latin America, a paid invoice is `cancelado`."""
    question = asked(tmp_path, with_column(LINES, "Cancelado"), header=(*HEADER, "Estado"))
    assert answers_in(tmp_path, question) == [DEMAND]


@pytest.mark.parametrize("title", ["Status", "Vorgang"])
def test_cancelled_lines_are_seen_at_the_end_of_a_long_export(title, tmp_path, monkeypatch):
    monkeypatch.setattr("fleetx.io.tables.delimited.CELLS_AT_A_TIME", 20_000)
    lines = order_lines(0, shops=[f"s{n}" for n in range(500)])
    rows = [*with_column(lines, "Sent"), (*lines[0], "Cancelled")]
    problem = read_export(tmp_path, rows, header=(*HEADER, title))
    assert len(lines) > FIRST_ROWS and demands(problem) == pytest.approx(true_demand(lines))


def test_a_column_of_many_different_cells_counts_if_its_header_or_a_key_says_so(tmp_path):
    lines = order_lines(0, shops=[f"s{n}" for n in range(500)])
    cancelled = [(*line, f"reason {n}") for n, line in enumerate(lines[: MOST_KINDS + 1])]
    rows = [*with_column(lines, ""), *cancelled, (*lines[0]._replace(order="X"), "")]
    problem = read_export(tmp_path, rows, "skip: {Order: [X]}", (*HEADER, "Cancelled"))
    assert demands(problem) == pytest.approx(true_demand(lines))


@pytest.mark.parametrize(
    ("title", "sale", "credit"),
    [
        ("Document Type", "Invoice", "Credit Note"),
        ("Belegart", "Rechnung", "Gutschrift"),
        ("Type", "INV", "CN"),
        ("Is return", "no", "yes"),
    ],
)
def test_credit_notes_with_no_sign(title, sale, credit, tmp_path):
    header, back = (*HEADER, title), [x._replace(quantity=-x.quantity) for x in EXTRA]
    question = asked(tmp_path, with_column(LINES, sale) + with_column(EXTRA, credit), header=header)
    net, gross = (pytest.approx(true_demand(LINES + more)) for more in (back, EXTRA))
    assert answers_in(tmp_path, question) == [net, DEMAND, gross]
    signed = with_column(LINES, sale) + with_column(back, credit)
    assert demands(read_export(tmp_path, signed, header=header)) == net


def test_a_sale_on_credit_is_no_credit_note(tmp_path):
    rows = with_column(LINES, lambda line: ["Cash", "Credit"][line.quantity % 2])
    assert not read_export(tmp_path, rows, header=(*HEADER, "Payment type")).findings


def test_a_ledger_whose_sales_are_negative(tmp_path):
    rows = [line._replace(quantity=-line.quantity) for line in LINES]
    assert answers_in(tmp_path, asked(tmp_path, rows)) == [DEMAND]
    returned = [x._replace(customer="Kiosk 9", order=f"R{x.order}") for x in LINES[::25]]
    question = asked(tmp_path, rows + returned)
    assert answers_in(tmp_path, question) == [DEMAND, pytest.approx(true_demand(returned))]


def test_mixed_units(tmp_path):
    flour = [line for line in LINES if line.product == "Flour"]
    rows = with_column(LINES, lambda x: "PAL" if x in flour else ["case", "Cases"][x.quantity % 2])
    question = asked(tmp_path, rows, header=(*HEADER, "Packed in"))
    assert f"{share(flour, LINES)} in PAL" in question.text
    sized = true_demand(x._replace(quantity=4.5 * x.quantity) if x in flour else x for x in LINES)
    assert answers_in(tmp_path, question, size="'4,5'") == [pytest.approx(sized), DEMAND]


@pytest.mark.parametrize("form", ["appended", "sorted", "three columns", "numbered", "scattered"])
def test_repeated_lines(form, tmp_path):
    twice = [line for line in LINES if 0 <= (line.date - MIDWAY).days < 14]
    twice = LINES[::40] if form == "scattered" else twice
    rows, header = sorted(LINES + twice) if form == "sorted" else LINES + twice, HEADER
    if form == "three columns":
        rows, header = [(x.customer, x.date, x.quantity) for x in rows], ("id", "date", "quantity")
    elif form == "numbered":
        rows, header = [(n, *line) for n, line in enumerate(rows)], ("Line", *HEADER)
    question = asked(tmp_path, rows, header=header)
    assert f"{len(twice)} lines, with {share(twice, LINES + twice)} of the units" in question.text
    assert answers_in(tmp_path, question) == [DEMAND, pytest.approx(true_demand(LINES + twice))]


@pytest.mark.parametrize("title", ["Ship-to Name", "Delivery address", "Lieferadresse", "Store"])
def test_one_payer_with_several_addresses(title, tmp_path):
    paid = [x._replace(customer="Chain") if x.customer in ("Deli", "Market") else x for x in LINES]
    rows = [(*line, shop.customer) for line, shop in zip(paid, LINES, strict=True)]
    question = asked(tmp_path, rows, header=(*HEADER, title))
    assert "Chain (2)" in question.text
    assert answers_in(tmp_path, question) == [DEMAND, pytest.approx(true_demand(paid))]
    one_each = with_column(LINES, lambda line: f"{line.customer} Street")
    assert not read_export(tmp_path, one_each, header=(*HEADER, title)).findings


@pytest.mark.parametrize("title", ["Branch", "Email address", "Ship-to date"])
def test_other_columns_that_vary_within_a_customer_are_no_addresses(title, tmp_path):
    rows = with_column(LINES, lambda line: ["North", "South"][line.quantity % 2])
    assert not read_export(tmp_path, rows, header=(*HEADER, title)).findings


def test_addresses_that_are_numbered_within_each_payer_cannot_name_the_stops(tmp_path):
    rows = with_column(LINES, lambda line: line.quantity % 2)
    question = asked(tmp_path, rows, header=(*HEADER, "Ship-to code"))
    assert "an id of its own" in question.text and answers_in(tmp_path, question) == [DEMAND]


@pytest.mark.parametrize("days", [-3650, -20, 102, 500])
def test_a_stray_date(days, tmp_path):
    stray = Line("Z", MONDAY + datetime.timedelta(days), "Deli", "Flour", 1)
    question = asked(tmp_path, [*LINES, stray])
    assert f"is dated {stray.date}" in question.text and question.rows == (len(LINES) + 2,)
    narrowed, whole = answers_in(tmp_path, question)
    assert narrowed == DEMAND and whole["Market"] < 0.85 * narrowed["Market"]


def test_a_missing_month(tmp_path):
    lines = order_lines(0, weeks=20)
    before = [x for x in lines if x.date < MIDWAY]
    after = [x for x in lines if x.date >= MIDWAY + datetime.timedelta(weeks=4)]
    question = asked(tmp_path, before + after)
    assert "no orders between 2025-04-11 and 2025-05-12" in question.text
    expected = true_demand(after, 10), true_demand(before, 6), true_demand(before + after, 20)
    assert answers_in(tmp_path, question) == [*map(pytest.approx, expected)]


def test_lines_that_cover_a_part_of_the_span(tmp_path):
    rows = with_column(LINES, lambda line: "New" if line.date >= MIDWAY else "Old")
    question = asked(tmp_path, rows, "only: {Branch: [New]}", (*HEADER, "Branch"))
    later = [line for line in LINES if line.date >= MIDWAY]
    assert answers_in(tmp_path, question) == [pytest.approx(true_demand(later, n)) for n in (6, 12)]


def test_a_start_long_before_the_first_order(tmp_path):
    stray = Line("Z", datetime.date(2015, 3, 3), "Deli", "Flour", 1)
    question = asked(tmp_path, [*LINES, stray], "from: 2024-01-01")
    assert answers_in(tmp_path, question)[0] == DEMAND


def test_only_meets_empty_cells(tmp_path):
    rows = with_column(LINES, "North") + with_column(EXTRA, "")
    question = asked(tmp_path, rows, "only: {Branch: [North]}", (*HEADER, "Branch"))
    assert answers_in(tmp_path, question) == [pytest.approx(true_demand(LINES + EXTRA)), DEMAND]


def test_skip_names_a_value_that_is_nearly_there(tmp_path):
    question = asked(tmp_path, LINES, "skip: {Product: [Fluor]}")
    rest = pytest.approx(true_demand(x for x in LINES if x.product != "Flour"))
    assert answers_in(tmp_path, question) == [rest, DEMAND]


@pytest.mark.parametrize("cell", ["NULL", "0000-00-00", "n/a"])
def test_orders_that_are_not_shipped_yet(cell, tmp_path):
    waiting = [line._replace(date=cell) for line in EXTRA]
    question = asked(tmp_path, LINES + waiting)
    assert share(waiting, LINES + waiting) in question.text
    assert answers_in(tmp_path, question) == [DEMAND]


def test_a_few_empty_dates_may_be_as_above(tmp_path):
    undated = [line._replace(date="") for line in EXTRA[:5]]
    skipped, as_above = answers_in(tmp_path, asked(tmp_path, LINES + undated))
    assert skipped == DEMAND and as_above == pytest.approx(true_demand(LINES + undated))


def test_lines_that_may_be_cash_sales_or_as_above(tmp_path):
    """A third of the orders lack their customer, so neither reading is the table's habit."""
    rows, named, above = [], [], []
    for n, (_, lines) in enumerate(grouped(LINES, "order")):
        is_named = n == 0 or n % 3 != 0
        payer = lines[0].customer if is_named else above[-1].customer
        rows += [lines[0]._replace(customer=payer if is_named else "")]
        rows += [line._replace(customer="") for line in lines[1:]]
        named += lines if is_named else []
        above += [line._replace(customer=payer) for line in lines]
    rows = [row[1:] for row in rows]
    question = asked(tmp_path, rows, header=HEADER[1:])
    as_above, skipped = answers_in(tmp_path, question)
    assert as_above == pytest.approx(true_demand(above))
    assert skipped == pytest.approx(true_demand([Line("", *row) for row in rows if row[1]]))


def test_many_lines_with_no_quantity(tmp_path):
    rows = LINES + [line._replace(order=f"X{line.order}", quantity="") for line in LINES]
    assert answers_in(tmp_path, asked(tmp_path, rows)) == [DEMAND]


@pytest.mark.parametrize("days", [[1] * 6, [31, 28, 31, 30, 31, 30], [2, 3, 3, 1, 2, 2]])
def test_monthly_totals_give_demand_and_no_replay(days, tmp_path):
    rows = [("a", datetime.date(2025, n + 1, day), 10 + n) for n, day in enumerate(days)]
    question = asked(tmp_path, rows, header=("id", "date", "quantity"))
    totals, orders = answered(tmp_path, question)
    assert demands(totals) == {"a": 150} and totals.orders is None
    assert demands(orders) == pytest.approx({"a": 150}, rel=0.02) and orders.orders


@pytest.mark.parametrize(("step", "keys"), [(1, ""), (2, ""), (1, "period: week")])
def test_orders_a_week_apart_stand_for_whole_weeks(step, keys, tmp_path):
    rows = [("a", MONDAY + datetime.timedelta(weeks=step * n), 7) for n in range(5)]
    problem = read_export(tmp_path, rows, keys, ("id", "date", "quantity"))
    assert demands(problem) == pytest.approx({"a": 7 * 52 / step})
    assert (problem.orders is None) == bool(keys)


def test_orders_of_customers_that_the_table_lacks(tmp_path):
    listed = "id,max_weeks\nDeli,1\nMarket,\n"
    question = asked(tmp_path, LINES, customers=listed)
    assert "All Saints" in question.text
    added, skipped = answered(tmp_path, question)
    assert demands(added) == DEMAND and added.customers[0].max_weeks == 1
    assert demands(skipped) == pytest.approx({n: true_demand(LINES)[n] for n in ("Deli", "Market")})
    placed = "id,x,y\nDeli,1,2\nMarket,-5,3\n"
    question = asked(tmp_path, LINES, more="depot: {x: 0, y: 0}", customers=placed)
    assert answers_in(tmp_path, question) == [demands(skipped)]


def test_a_stranger_with_next_to_no_units_is_left_out(tmp_path):
    listed = as_csv([[name] for name in true_demand(LINES)], ["id"])
    problem = read_export(tmp_path, [*LINES, Line("Z", MIDWAY, "New", "x", 1)], customers=listed)
    assert demands(problem) == DEMAND and "lacks: New. They are left out" in settled(problem)


def with_turnover(lines, midway=MIDWAY):
    gone = ("Market", "Deli")
    return [line for line in lines if line.customer != gone[line.date < midway]]


def test_customers_who_came_or_went_are_planned_as_they_order_now(tmp_path):
    lines = with_turnover(LINES)
    mean, problem = true_demand(lines), read_export(tmp_path, lines)
    steady = {name: units for name, units in mean.items() if name not in ("Deli", "Market")}
    assert demands(problem) == pytest.approx(steady | {"Deli": 2 * mean["Deli"]})
    for name, words in (("Deli", f"started late: Deli (from {MIDWAY})"), ("Market", "stopped")):
        assert f"{mean[name] / sum(mean.values()):.1%} of the units, {words}" in settled(problem)
    assert demands(read_export(tmp_path, lines, "started_late: skip")) == pytest.approx(steady)
    problem = read_export(tmp_path, lines, "started_late: mean, stopped: mean")
    assert demands(problem) == pytest.approx(mean) and not problem.findings


def test_in_a_year_with_seasons_a_late_start_may_be_seasonal(tmp_path):
    start = MONDAY + datetime.timedelta(weeks=26)
    lines = [x for x in order_lines(0, weeks=52) if x.customer != "Deli" or x.date >= start]
    seasons = "seasons: [{name: spring, first_week: 12}, {name: rest, first_week: 24}]"
    units = total(line for line in lines if line.customer == "Deli")
    expected = [units / 26] * 2, [0, units / 40]
    problems = answered(tmp_path, asked(tmp_path, lines, more=seasons))
    for problem, weekly in zip(problems, expected, strict=True):
        found = season_demand(problem)[[*demands(problem)].index("Deli")] / [12, 40]
        assert found == pytest.approx(weekly)


def test_an_export_in_which_most_stop_is_asked_about(tmp_path):
    lines = [line for line in LINES if line.date < MIDWAY or line.customer == "Deli"]
    mean = true_demand(lines)
    expected = [pytest.approx({"Deli": mean["Deli"]}), pytest.approx(mean)]
    assert answers_in(tmp_path, asked(tmp_path, lines)) == expected


def test_orders_of_a_busy_season_are_not_a_years_mean(tmp_path):
    seasons = "seasons: [{name: busy, first_week: 9, %s}, {name: rest, first_week: 25}]"
    question = asked(tmp_path, LINES, more=seasons % "demand_factor: 3")
    of_their_weeks, of_the_year = answered(tmp_path, question)
    weekly = total(line for line in LINES if line.customer == "Deli") / 12
    assert season_demand(of_their_weeks)[0] == pytest.approx([16 * weekly, 36 * weekly / 3])
    assert demands(of_the_year) == DEMAND
    assert answers_in(tmp_path, asked(tmp_path, LINES, more=seasons % "")) == [DEMAND]


def test_clean_tables_get_no_question_and_seldom_a_finding(tmp_path):
    """Customers order at random, some seldom, and all rest for three weeks."""
    noticed = 0
    for seed in range(40):
        draw = random.Random(seed)
        rates = {f"s{n}": draw.choice([0.03, 0.1, 0.3, 0.9]) for n in range(draw.choice([5, 80]))}
        rows = [
            (shop, MONDAY + datetime.timedelta(day), draw.randint(1, 4), "Draft beer", "kg")
            for day in [*range(40), *range(61, 120)]
            for shop, rate in rates.items()
            for _ in range(draw.randint(1, 3) * (draw.random() < rate))
        ]
        header = "id", "date", "quantity", "Item", "Unit"
        noticed += bool(read_export(tmp_path, rows, header=header).findings)
    assert noticed <= 2
