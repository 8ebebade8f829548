import datetime
import logging
import random
import re

import pytest

import fleetx
from fleetx.io.read.orders.other_columns import PROBED_LINES
from fleetx.problem.seasons import season_demand
from tests.helpers import read_files, workbook_of
from tests.io.orders.exports import (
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

LINES = order_lines(0)
MIDWAY = MONDAY + datetime.timedelta(weeks=6)


def advised(caplog):
    """The key that the last notice advises, which a user would paste."""
    return re.findall("`([^`]+)` under `orders`", caplog.text)[-1]


def with_column(lines, value):
    return [(*line, value(line)) for line in lines]


def share(some, lines):
    return f"{total(some) / total(lines):.1%}"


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
        assert read_export(tmp_path, LINES, keys) == read_export(tmp_path, lines)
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
        ("only: {Prodct: [Flour]}", "no column Prodct, which `only` names. Did you mean Product"),
        ("only: {Product: [Flower]}", "no line has Flower, which `only` names. .*Flour"),
        ("only: {Product: []}", "orders.only.Product: should not be empty"),
        ("only: [Flour]", "orders.only: should be a set of keys"),
        ("only: {id: [Deli]}, skip: {id: [Deli]}", "leave no line"),
        ("skip: {Date: [2025-03-03]}", "give `from` and `to`"),
        ("form: 2025-03-03", "unknown key. Did you mean from"),
        ("from: 03/04/2025", "orders.from: '03/04/2025' is not one clear date"),
        ("from: 2025-04-01, to: 2025-03-01", "from 2025-04-01 is after to 2025-03-01"),
        ("from: 2026-01-01", "the orders run from 2025-03-03 to 2025-05-23"),
        ("from: 2025-03-04, to: 2025-03-05", "none of the chosen lines lies from"),
        ("units: {Product: {Flour: 2}}", "`units` gives no size for Colgate Total"),
        ("units: {Product: {Flour: SIZE}}", "orders.units.Product.Flour: should be a number"),
        ("stopped: yes", "orders.stopped: should be 'mean' or 'skip'"),
    ],
)
def test_a_wrong_key_is_explained(keys, cause, tmp_path):
    with pytest.raises(fleetx.FleetxError, match=cause) as caught:
        read_export(tmp_path, LINES, keys)
    assert len(caught.value.causes) == 1


def test_lines_that_cover_part_of_the_span_are_pointed_out(tmp_path, caplog):
    rows = with_column(LINES, lambda line: "New" if line.date >= MIDWAY else "Old")
    read_export(tmp_path, rows, "only: {Branch: [New]}", (*HEADER, "Branch"))
    assert f"the chosen lines run from {MIDWAY}" in caplog.text


@pytest.mark.parametrize(
    ("title", "sound", "odd"),
    [
        ("Status", "Shipped", lambda _: "Cancelled"),
        ("Order state", "done", lambda line: ["draft", "CANCELED: no stock"][line.quantity % 2]),
        ("Vorgang", "Geliefert", lambda _: "Storniert"),
        ("Is cancelled", "FALSE", lambda _: "TRUE"),
        ("Cancelled at", "", lambda line: line.date),
    ],
)
def test_the_notice_on_cancelled_lines_gives_the_key_that_settles_it(
    title, sound, odd, tmp_path, caplog
):
    void = [line._replace(order=f"X{n}") for n, line in enumerate(LINES[::6])]
    rows = with_column(LINES, lambda _: sound) + with_column(void, odd)
    read_export(tmp_path, rows, header=(*HEADER, title))
    assert f"with {share(void, LINES + void)} of the units" in caplog.text
    keys = advised(caplog)
    caplog.clear()
    assert demand_in(tmp_path, rows, keys, (*HEADER, title)) == pytest.approx(true_demand(LINES))
    assert not caplog.text


def test_cancelled_lines_are_seen_at_the_end_of_a_long_export(tmp_path, caplog):
    lines = order_lines(0, shops=[f"s{n}" for n in range(500)])
    rows = [*with_column(lines, lambda _: "Sent"), (*lines[0], "Cancelled")]
    read_export(tmp_path, rows, header=(*HEADER, "Status"))
    assert len(lines) > PROBED_LINES and "Status says Cancelled in 1 line" in caplog.text


def test_the_notice_on_mixed_units_gives_the_key_that_settles_it(tmp_path, caplog):
    flour = [line for line in LINES if line.product == "Flour"]
    rows = with_column(LINES, lambda x: "PAL" if x in flour else ["case", "Cases"][x.quantity % 2])
    read_export(tmp_path, rows, header=(*HEADER, "Packed in"))
    assert f"{share(flour, LINES)} in PAL" in caplog.text
    keys = advised(caplog).replace("SIZE", "'40,5'")
    caplog.clear()
    expected = true_demand(
        x._replace(quantity=40.5 * x.quantity) if x in flour else x for x in LINES
    )
    assert demand_in(tmp_path, rows, keys, (*HEADER, "Packed in")) == pytest.approx(expected)
    assert not caplog.text


@pytest.mark.parametrize("form", ["appended", "sorted", "three columns", "numbered", "scattered"])
def test_the_notice_on_repeated_lines_gives_the_key_that_settles_it(form, tmp_path, caplog):
    twice = [line for line in LINES if 0 <= (line.date - MIDWAY).days < 14]
    twice = LINES[::40] if form == "scattered" else twice
    rows, header = sorted(LINES + twice) if form == "sorted" else LINES + twice, HEADER
    if form == "three columns":
        rows, header = [(x.customer, x.date, x.quantity) for x in rows], ("id", "date", "quantity")
    elif form == "numbered":
        rows, header = [(n, *line) for n, line in enumerate(rows)], ("Line", *HEADER)
    read_export(tmp_path, rows, header=header)
    assert f"{len(twice)} lines, with {share(twice, LINES + twice)} of the units" in caplog.text
    found = demand_in(tmp_path, rows, advised(caplog), header)
    assert found == pytest.approx(true_demand(LINES))
    caplog.clear()
    found = demand_in(tmp_path, rows, "repeats: keep", header)
    assert found == pytest.approx(true_demand(LINES + twice)) and not caplog.text


def with_turnover(lines, midway=MIDWAY):
    gone = ("Market", "Deli")
    return [line for line in lines if line.customer != gone[line.date < midway]]


def test_customers_who_came_or_went_are_named_and_planned_as_asked(tmp_path, caplog):
    lines = with_turnover(LINES)
    mean = true_demand(lines)
    assert demand_in(tmp_path, lines) == pytest.approx(mean)
    for name, words in (("Deli", f"started late: Deli (from {MIDWAY})"), ("Market", "stopped")):
        assert f"{mean[name] / sum(mean.values()):.1%} of the units, {words}" in caplog.text
    assert "`started_late: present_rate`" in caplog.text and advised(caplog) == "stopped: skip"

    steady = {name: own for name, own in mean.items() if name not in ("Deli", "Market")}
    found = demand_in(tmp_path, lines, "started_late: present_rate, stopped: skip")
    assert found == pytest.approx(steady | {"Deli": 2 * mean["Deli"]})
    problem = read_export(tmp_path, lines, "started_late: skip, stopped: skip")
    assert problem == read_export(tmp_path, [x for x in lines if x.customer in steady])
    caplog.clear()
    assert demand_in(tmp_path, lines, "started_late: mean, stopped: mean") == pytest.approx(mean)
    assert not caplog.text


def test_the_present_rate_holds_in_the_seasons_before_the_start(tmp_path):
    lines = with_turnover(order_lines(0, weeks=52), MONDAY + datetime.timedelta(weeks=26))
    seasons = "seasons: [{name: spring, first_week: 12}, {name: rest, first_week: 24}]"
    problem = read_export(tmp_path, lines, "started_late: present_rate", more=seasons)
    weekly = season_demand(problem)[[c.id for c in problem.customers].index("Deli")] / [12, 40]
    assert weekly == pytest.approx(total(x for x in lines if x.customer == "Deli") / 26)


def test_clean_tables_get_no_notice(tmp_path, caplog):
    """Customers order at random, some seldom, and all rest for three weeks."""
    caplog.set_level(logging.WARNING)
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
        caplog.clear()
        read_files(tmp_path, orders=as_csv(rows, ("id", "date", "quantity", "Item", "Unit")))
        noticed += bool(caplog.text)
    assert noticed <= 2
