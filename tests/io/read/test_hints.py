"""A finding's text suits a form: only its hint speaks of the problem file."""

import re

import pytest

import fleetx
from fleetx.io.read.problem_file import read_unrouted
from fleetx.io.read.problem_spec import ProblemSpec
from tests.files import read_files, workbook_of

FOR_EDITORS = re.compile(r"`|problem file|YAML| --\w")
SHOPS = "id,annual_demand\na,1200\nb,800\n"
PLACED = "id,annual_demand,x,y\na,1200,5.1,52.1\n"
PRODUCTS = "products: [{name: Dry}, {name: Cold}]\n"


def orders(header="id,date,quantity,Kind", quantity="9", day="2025-03-{:02}", kind="box"):
    lines = (f"{shop},{day.format(n)},{quantity},{kind}\n" for n in (3, 10) for shop in "ab")
    return f"{header}\n{''.join(lines)}"


def under_orders(keys):
    return f"orders: {{file: orders.csv, {keys}}}"


def with_a_copy(book):
    book.copy_worksheet(book.active)


CHOICES = [
    ("", {"customers": "Shop,annual_demand\na,5"}),
    ("", {"customers": "id,Cases\na,5"}),
    ("columns: {max_weeks: Life}", {"customers": "id,annual_demand,Lives\na,5,2"}),
    ("", {"customers": "id;annual_demand\na;1,200"}),
    ("", {"customers": "id;annual_demand\n" + "".join(f"s{n};1,20{n}\n" for n in range(9))}),
    ("", {"customers": workbook_of([["id", "annual_demand"], ["a", 5]], with_a_copy)}),
    ("depot: {lat: 52, lon: 5}\nroads: map.osm", {"customers": PLACED}),
    ("depot: {x: 0, y: 0}", {"customers": "id,annual_demand,x,y\na,5,2000000,0"}),
    (PRODUCTS, {"customers": "id,Dry cases,Cold cases\na,5,5"}),
    (PRODUCTS, {"orders": orders(kind="Dry").replace("Dry", "Cold", 1).replace("Dry", "?")}),
    ("", {"orders": orders("id,date,Cases,Kind")}),
    ("", {"orders": orders(quantity='"1,200"')}),
    ("", {"orders": orders(day="{:02}/03/2025")}),
    ("", {"orders": "id,customer,date,quantity\n1,a,2025-03-03,9\n2,a,2025-03-10,9"}),
    (
        "",
        {
            "customers": SHOPS,
            "today": "Shop,vehicle,vehicle_type,weekdays,every_weeks\na,v,van,Tue,1",
        },
    ),
    ("", {"customers": "id,annual_demand\na,5", "distances": "from,to,Way\ndepot,a,4\na,depot,4"}),
    (
        "",
        {"customers": "id,annual_demand\na,5", "distances": "from;to;km\ndepot;a;4,200\na;depot;4"},
    ),
    ("", {"customers": "id,annual_demand\na,5", "distances": "from,to,km\np,a,4\na,p,4\nq,a,5"}),
]
OTHERS = [
    ("", {"customers": orders()}),
    ("", {"customers": "id,annual_demand\n" + "a,5\n" * 9}),
    ("", {"customers": "id,demand\na,5"}),
    ("", {"customers": "id,annual_demand\nCafé,5".encode("cp1252")}),
    ("", {"customers": b"id,annual_demand\n\x81\x8d,5"}),
    ("decimal: ','", {"customers": "id,annual_demand\na,9.5\nb,8.25"}),
    ("columns: {Shop: id}", {"customers": SHOPS}),
    ("trip_cost: '1,200'", {"customers": SHOPS}),
    ("trip_cost: 1.200", {"customers": SHOPS}),
    ("depot: {x: 2000000, y: 0}", {"customers": PLACED}),
    ("depot: {lat: 52, lon: 5}\nroads: map.osm", {"customers": SHOPS}),
    ("depot: {lat: 52, lon: 5}", {"customers": "id,annual_demand,At\na,5,SRID=28992;POINT(1 2)"}),
    ("speed: 50\nconfirmed: {unused: all}", {"customers": SHOPS}),
    ("", {"customers": "id,annual_demand,opening_hours\na,5,Mo 08:00-12:00; Mo 14:00-18:00"}),
    ("", {"customers": "id\na", "orders": orders()}),
    ("orders: 20*.csv", {}),
    (PRODUCTS + "columns: {product: Class}", {"orders": orders()}),
    (PRODUCTS + under_orders("product_of: {box: Wet}"), {"orders": orders()}),
    *(
        (under_orders(keys), {"orders": orders()})
        for keys in (
            *("only: {Knd: box}", "only: {Kind: bag}", "skip: {Kind: box}", "skip: {Kind: bag}"),
            *("skip: {quantity: 9}", "only: {date: 2025-03-03}", "units: {Kind: {bag: 2}}"),
            *("from: 2026-01-01", "corrections: [{row: 2, column: id, was: z}]"),
        )
    ),
]


def findings_of(folder, keys, tables):
    try:
        return read_files(folder, keys, **tables).findings
    except fleetx.FleetxError as error:
        return error.findings


@pytest.mark.parametrize(("keys", "tables"), CHOICES + OTHERS)
def test_no_text_speaks_of_the_problem_file(keys, tables, tmp_path):
    findings = findings_of(tmp_path, keys, tables)
    assert findings
    for finding in findings:
        shown = [finding.text, *(answer.meaning for answer in finding.answers)]
        assert not FOR_EDITORS.search(" ".join(shown))
        assert finding.hint in str(finding)


@pytest.mark.parametrize(("keys", "tables"), CHOICES)
def test_a_fault_that_is_a_choice_has_an_answer_that_ends_it(keys, tables, tmp_path):
    fault = next(f for f in findings_of(tmp_path, keys, tables) if f.kind == "fault")
    assert fault.hint and str(fault) == fault.message
    answer = fault.answers[0]
    spec = ProblemSpec.load(tmp_path / "problem.yaml").set((answer.key,), answer.value)
    try:
        read_unrouted(spec)
    except fleetx.FleetxError as error:
        assert all(finding.kind != "fault" for finding in error.findings)
