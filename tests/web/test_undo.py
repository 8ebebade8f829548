"""Random sequences of the page's edits, undos and redos, against a plain list of what it held."""

import random
from contextlib import suppress
from datetime import date

import pytest

import fleetx
from fleetx.runtime.errors import InputError
from fleetx.web import record_edits
from fleetx.web.adjusting import Adjusting
from fleetx.web.document import Document
from fleetx.web.field_edits import field_edits
from tests.web.browsing import SHOPS, sales, shops, write
from tests.web.test_files import upload

PROBLEM = """\
# Our depot.\r
orders: {file: orders.csv, columns: {id: Account, date: Delivery date, quantity: Net kg}}\r
customers:\r
  file: shops.csv  # from the CRM\r
  columns: {id: Account}\r
depot: {lat: 52, lon: 5.5}\r
vehicle_types:\r
  # Leased until 2027.\r
  - {name: van, capacity: 900, ownership_cost: 9000, stop_cost: 7}\r
  - {name: truck, capacity: 2000, ownership_cost: 16000, stop_cost: 9}  # a quote\r
holding_cost: 5  # money and space\r
order_cost: 9\r
fill_rate: 0\r
"""
FIELDS = [("holding_cost",), ("trip_cost",), ("depot", "lat"), ("calendar", "daily")]
RECORDS = {"vehicle_types": "vehicle type", "products": "product", "depots": "depot"}


def act(draw, folder, document, solution):
    spec = document.spec
    key = draw.choice(list(RECORDS))
    number = draw.randrange(len(spec.listed(key)) or 1)
    adjusting = Adjusting(document.adjustments(), solution.problem, draw.sample(SHOPS, 2))
    match draw.randrange(9):
        case 0 | 1:
            place = draw.choice(FIELDS)
            edits = field_edits(spec, place, draw.choice(["", "1", "0"]))
            document.change(edits, "a field")
        case 2:
            document.change(record_edits.adding(spec, key, RECORDS[key]), "a record")
        case 3 if spec.listed(key):
            document.change(record_edits.removing(spec, key, number), "a record")
        case 4 if spec.listed(key):
            with suppress(InputError):
                document.change(
                    record_edits.renaming(spec, key, number, draw.choice("ABC")), "name"
                )
        case 5:
            upload(folder, document, {"orders.csv": sales(date(2025, draw.randint(2, 9), 3))})
        case 6:
            document.adjust(adjusting.pinned(solution), "a pin")
        case 7:
            document.adjust(
                adjusting.on_days("day_sets", ["Mon", draw.choice(["Wed", "Fri"])]), "days"
            )
        case 8:
            document.adjust(adjusting.cleared(), "clearing")


def held(folder):
    """What another program finds in the folder."""
    document = Document(folder)
    return document.spec.written, document.adjustments()


@pytest.mark.parametrize("seed", range(8))
def test_undoing_it_all_gives_the_problem_that_it_began_with(seed, folder):
    write(folder, "", orders=sales(), shops=shops())
    path = folder.root / "problem.yaml"
    path.write_bytes(PROBLEM.encode())
    files = {path: path.read_bytes() for path in folder.root.iterdir()}
    problem = fleetx.read_problem(path)
    solution = fleetx.solve(problem, time_limit=0.3)
    document = Document(folder)
    draw = random.Random(seed)
    past = [held(folder)]
    future = []
    for _ in range(50):
        chance = draw.random()
        if chance < 0.2:
            document.undo()
            future += [past.pop()] if len(past) > 1 else []
        elif chance < 0.3:
            document.redo()
            past += [future.pop()] if future else []
        else:
            act(draw, folder, document, solution)
            if held(folder) != past[-1]:
                past.append(held(folder))
                future.clear()
        assert held(folder) == past[-1]

    assert len(past) > 5
    while document.to_undo:
        document.undo()
    assert fleetx.read_problem(path) == problem
    assert {path: path.read_bytes() for path in files} == files


def test_an_edit_from_outside_is_never_undone(folder):
    write(folder, "speed: 30\n")
    document = Document(folder)
    document.change({("speed",): "40"}, "the speed")
    document.path.write_text(outside := "speed: 40\nmax_stops: 9\n")
    with pytest.raises(InputError, match="changed outside"):
        document.undo()
    document.undo()
    assert document.path.read_text() == outside


def test_a_product_takes_its_compartments_and_consignments_along(folder):
    keys = (
        "products: [{name: Dry}, {name: Cold}, {name: Ice}]\nconsignments: [[dry], [Cold, Ice]]\n"
    )
    write(
        folder, keys + "vehicle_types: [{compartments: {dry: 5}}, {compartments: {Ice: 2, Dry: 1}}]"
    )
    spec = Document(folder).spec

    def after(edits):
        keys = spec.set_all(edits).written
        return keys.get("consignments"), [kind["compartments"] for kind in keys["vehicle_types"]]

    assert after(record_edits.renaming(spec, "products", 0, "Ambient")) == (
        [["Ambient"], ["Cold", "Ice"]],
        [{"Ambient": "5"}, {"Ice": "2", "Ambient": "1"}],
    )
    # The first type must not come to take any mix.
    assert after(record_edits.removing(spec, "products", 0)) == (
        None,
        [{"Cold": "0"}, {"Ice": "2"}],
    )
    assert after(record_edits.consigning(spec, "Ice", "Dry"))[0] == [["Dry", "Ice"], ["Cold"]]
