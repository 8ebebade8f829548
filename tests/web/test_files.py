"""What the page does to the folder's files, without a browser."""

import datetime
import json
import time

import pytest
import xlsxwriter

import fleetx
from fleetx.runtime.errors import InputError
from fleetx.web.adjusting import Adjusting
from fleetx.web.checking import checked
from fleetx.web.document import Document, EditedElsewhereError
from fleetx.web.example import write_example
from fleetx.web.folder import safe_name
from fleetx.web.runs import Runs, Task
from fleetx.web.uploads import taken_in, together, using
from tests.web.browsing import COSTS

WRITTEN = "# Our depot.\ncustomers: shops.csv\n"


def document_of(folder, text):
    (folder.root / "problem.yaml").write_bytes(text.encode())
    return Document(folder)


def upload(folder, document, files):
    """Each takes the place of any earlier table of its kind."""
    (stage := folder.root.parent / "stage").mkdir(exist_ok=True)
    drops = []
    for name, content in files.items():
        draft = stage / safe_name(name)
        draft.write_bytes(content.encode() if type(content) is str else content)
        drops += taken_in(folder, document.spec, draft)
    for drop in together(drops):
        document.change(using(document.spec, drop), "a drop")


def adjust(folder, document, names, cells_of):
    unadjusted = checked(folder, document.spec.set(("adjustments",), None)).problem
    document.adjust(cells_of(Adjusting(document.adjustments(), unadjusted, names)), "a rule")


def test_an_edit_from_outside_is_not_overwritten(folder):
    document = document_of(folder, WRITTEN)
    document.path.write_text(outside := WRITTEN + "speed: 30\n")
    with pytest.raises(EditedElsewhereError):
        document.change({("speed",): "50"}, "the speed")
    assert document.path.read_text() == outside and document.spec.written["speed"] == "30"
    document.path.write_text(broken := "a: [")
    for _ in range(2):
        with pytest.raises(InputError):
            document.change({("speed",): "50"}, "the speed")
    assert document.path.read_text() == broken and "not valid YAML" in document.fault


@pytest.mark.parametrize(
    ("table", "key", "columns"),
    [
        ("id,date,quantity\na,2025-01-06,4\nb,2025-01-07,5\n", "orders", None),
        (
            "Sales\n\nNr;Kunde;Datum;Menge;Preis\n7;A;06.01.2025;1,5;9\n8;A;07.01.2025;2;9\n",
            "orders",
            {"id": "Kunde", "date": "Datum", "quantity": "Menge"},
        ),
        (
            "Order no\tCustomer name\tCustomer no\tShipped\tUnit price\tCases\n"
            "1\tMill\t40011\t6 Jan 2025\t3.5\t4\n2\tMill\t40011\t7 Jan 2025\t3.5\t5\n",
            "orders",
            {"id": "Customer no", "date": "Shipped", "quantity": "Cases"},
        ),
        ("Shop,2025-01-06,2025-01-13\na,4,5\nb,6,\n", "orders", None),
        (
            "Store,Since,GPS lat,GPS lng,Cases a year\n"
            "a,2020-01-01,52.1,5.1,40\nb,2021-01-01,52.2,5.2,50\n",
            "customers",
            {"id": "Store", "lat": "GPS lat", "lon": "GPS lng", "annual_demand": "Cases a year"},
        ),
        ("customer,vehicle,vehicle_type,weekdays,every_weeks\na,v-1,v,Mon,1\n", "today", None),
        (
            "Account,Truck,Truck type,Days,Every n weeks\na,T1,van,Mon,1\nb,T1,van,Tue+Fri,2\n",
            "today",
            {
                "weekdays": "Days",
                "customer": "Account",
                "vehicle_type": "Truck type",
                "vehicle": "Truck",
                "every_weeks": "Every n weeks",
            },
        ),
        ("name,capacity,ownership_cost\nvan,5,9\n", "vehicle_types", None),
        (
            "Model,Capacity (cases),Lease a year\nvan,5,9\n",
            "vehicle_types",
            {"capacity": "Capacity (cases)", "ownership_cost": "Lease a year", "name": "Model"},
        ),
        (
            "Account,Postcode,Customer since\na,6700,2019-03-13\nb,6701,2019-03-14\n",
            "customers",
            {"id": "Account"},
        ),
        (
            "Customer No,Invoice date,Pieces,Line total\na,2025-01-06,4,38.0\nb,2025-01-06,2,19\n",
            "orders",
            {"date": "Invoice date", "id": "Customer No", "quantity": "Pieces"},
        ),
        ("id,Dry_demand,Frozen_demand\na,4,5\nb,6,\n", "customers", None),
    ],
)
def test_a_table_and_its_columns_are_guessed(table, key, columns, folder):
    upload(folder, document := Document(folder), {"export.csv": table})
    stated = {"file": "export.csv", "columns": columns} if columns else "export.csv"
    assert document.spec.written == {"vehicle_types": [{"name": "van"}], key: stated}


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../../up.csv", "up.csv"),
        ("C:\\Users\\me\\Bestellungen März.CSV", "Bestellungen März.csv"),
        ("/etc/.hidden.csv", "hidden.csv"),
        ("<b>:*.csv", "_b___.csv"),
        ("NUL.csv", "_NUL.csv"),
    ],
)
def test_an_uploads_name_stays_in_the_folder(given, kept):
    assert safe_name(given) == kept


def test_an_upload_replaces_no_file_and_a_bad_one_is_not_kept(folder, tmp_path):
    document, table = Document(folder), "id,annual_demand\na,5\n"
    (folder.root / "a-2.csv").symlink_to(tmp_path / "outside.csv")
    for text in table, table, table + "b,6\n":
        upload(folder, document, {"a.csv": text})
    for name, content, words in [
        ("problem.yaml", "a: 1", "expected a table"),
        ("b.csv", b"\0\1\2" * 99 + b"\xff", "b.csv"),
        ("b.xlsx", b"PK\x03\x04", "b.xlsx"),
        ("b.csv", "", "expected a header"),
        ("b.osm.pbf", "<html>", "is no extract"),
    ]:
        with pytest.raises(InputError, match=words):
            upload(folder, document, {name: content})
    names = sorted(path.name for path in folder.root.iterdir())
    assert names == ["a-2.csv", "a-3.csv", "a.csv", "problem.yaml"]
    assert (folder.root / "a.csv").read_text() == table and not (tmp_path / "outside.csv").exists()


@pytest.mark.parametrize("key", ["customers", "orders", "distances", "today", "roads"])
@pytest.mark.parametrize("path", ["../secret.csv", "..\\secret.csv", "{}/secret.csv", "link.csv"])
def test_a_problem_cannot_name_a_file_outside(key, path, folder, tmp_path):
    (secret := tmp_path / "secret.csv").write_text("id,annual_demand\nsecret,5\n")
    (folder.root / "link.csv").symlink_to(secret)
    for given in (name := path.format(tmp_path)), {"file": name}:
        source = document_of(folder, f"{COSTS}{key}: {json.dumps(given)}").spec
        (remark,) = checked(folder, source).remarks
        assert "outside this folder" in remark.text
        with pytest.raises(InputError, match="outside this folder"):
            Runs(folder).start(source, Task())


def test_remarks_know_their_field_or_their_rows(folder):
    (folder.root / "shops.csv").write_text("id,annual_demand\na,5\nb,many\nc,0\n")
    text = "customers: shops.csv\nvehicle_types: [{}, {}]\n"
    remarks = checked(folder, document_of(folder, text).spec).remarks
    assert {(r.is_fault, r.rows) for r in remarks if r.table} == {(True, (3,)), (False, (4,))}
    fields = {own.field for own in remarks if own.text == "a value is needed"}
    assert len(fields) == 8 and {"vehicle_types[2].capacity", "order_cost"} < fields


def write_customers(folder, form):
    """Returns the problem's keys that name them."""
    if form == "list":
        return "customers: [{id: '007', annual_demand: 5.5}, {id: b, annual_demand: 6}]\n"
    if form == "orders":
        (folder.root / "o.csv").write_text("Shop,date,quantity\n007,2025-01-06,4\nb,2025-02-07,5\n")
        return "orders: o.csv\ncolumns: {id: Shop}\n"
    if form == "csv":
        table = "Shops\nid;annual_demand;split_into\n007;1.200,5;2\nb;6,5;\nZoë;0;\n"
        (folder.root / "c.csv").write_bytes(table.encode("cp1252"))
        return "customers: c.csv\n"
    with xlsxwriter.Workbook(folder.root / "c.xlsx") as book:
        sheet, clock = book.add_worksheet("Shops"), book.add_format({"num_format": "hh:mm"})
        for number, row in enumerate([["id", "annual_demand", "opens"], ["007", 1.234], ["b", 6]]):
            sheet.write_row(number, 0, row)
        sheet.write_datetime(1, 2, datetime.time(8, 30), clock)
    return "customers: {file: c.xlsx, sheet: Shops}\ndecimal: ','\nservice_minutes: 5\n"


@pytest.mark.parametrize("form", ["list", "orders", "csv", "workbook"])
def test_pins_and_days_change_nothing_else(form, folder):
    document = document_of(folder, COSTS + write_customers(folder, form))
    solution = fleetx.solve(fleetx.read_problem(document.path), time_limit=1)
    first, *between, last = solution.problem.customers
    tables = {path: path.read_bytes() for path in folder.root.iterdir() if path != document.path}
    adjust(folder, document, {"b"}, lambda adjusting: adjusting.pinned(solution))
    adjust(folder, document, {first.id}, lambda it: it.on_days("day_sets", ["Thu", "Mon"]))

    after = fleetx.read_problem(document.path)
    assert after.customers[:-1] == (
        first.model_copy(update={"day_sets": (("Mon", "Thu"),)}),
        *between,
    )
    assert after.customers[-1].model_copy(update={"pinned_days": None}) == last
    assert fleetx.solve(after, time_limit=1).plan.patterns["b"] == solution.plan.patterns["b"]
    assert not after.today and all(path.read_bytes() == data for path, data in tables.items())

    adjust(folder, document, {"b", first.id}, Adjusting.cleared)
    assert fleetx.read_problem(document.path) == solution.problem


def test_a_rule_replaces_no_table_of_the_users(folder):
    (folder.root / "c.csv").write_text("id,annual_demand\na,100\nb,200\n")
    (mine := folder.root / "adjustments.csv").write_text(table := "id,weekdays\nb,Fri\n")
    document = document_of(folder, f"{COSTS}customers: c.csv\nadjustments: adjustments.csv\n")
    adjust(folder, document, {"a"}, lambda it: it.on_days("weekdays", ["Tue"]))
    days = [customer.weekdays for customer in fleetx.read_problem(document.path).customers]
    assert days == [("Tue",), ("Fri",)] and mine.read_text() == table

    adjust(folder, document, {"a"}, lambda it: it.on_days("weekdays", ["Wed"]))
    (edited := folder.root / "adjustments-2.csv").write_text(table)
    with pytest.raises(InputError, match="changed outside this page"):
        document.undo()
    assert edited.read_text() == table


def ended(runs):
    deadline = time.monotonic() + 120
    while runs.live and time.monotonic() < deadline:
        time.sleep(0.05)
    return runs.all()[0]


def test_a_run_outlives_edits_and_says_why_it_failed(folder):
    (document := Document(folder)).write(write_example(folder), "the example")
    document.change({("vehicle_types", n, "max_hours"): "0.5" for n in (0, 1)}, "the hours")
    (runs := Runs(folder)).start(document.spec, Task(time_limit=1))
    (folder.root / "shops.csv").unlink()
    with pytest.raises(InputError, match="under way"):
        runs.start(document.spec, Task())
    assert not (run := ended(runs)).summary and "max_hours" in run.task.causes[0]
